import { yieldToEventLoop } from '../../../engine/event-loop.js';
import type { Image } from '../../../support/image.js';
import { type Form, type Raster, rowBytesOf } from '../form.js';

const PIXELS_PER_STEP = 1 << 15;

/** Visits runs of pixels, numbered through all rows, for as long as `visit` says true. */
export async function everyRun(
  pixels: number,
  visit: (from: number, to: number) => boolean,
): Promise<boolean> {
  for (let from = 0; from < pixels; from += PIXELS_PER_STEP) {
    await yieldToEventLoop();
    if (!visit(from, Math.min(from + PIXELS_PER_STEP, pixels))) return false;
  }
  return true;
}

/** Makes rows of samples. Those of fewer than 8 bits are in the low bits of a byte each. */
export async function packRows(
  samples: Raster['data'],
  { width, height }: Image,
  form: Form,
): Promise<Raster> {
  const { depth } = form;
  if (depth >= 8) return { form, data: samples, width, height };
  const [rowBytes, mask] = [rowBytesOf(form, width), (1 << depth) - 1];
  const data = new Uint8Array(rowBytes * height);
  await everyRun(width * height, (from, to) => {
    let row = Math.floor(from / width) * rowBytes;
    for (let at = from, x = from % width; at < to; at++) {
      const bit = x * depth;
      data[row + (bit >>> 3)] |= (samples[at] & mask) << (8 - depth - (bit & 7));
      if (++x < width) continue;
      x = 0;
      row += rowBytes;
    }
    return true;
  });
  return { form, data, width, height };
}
