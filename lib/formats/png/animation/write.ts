import pMap from 'p-map';
import { currentThreads } from '../../../backend/settings.js';
import type { Part } from '../../../engine/addon.js';
import { yieldToEventLoop } from '../../../engine/event-loop.js';
import type { Rectangle } from '../../../image/view.js';
import { asBuffer } from '../../../metadata/text.js';
import { takeBytes } from '../../../storage/content.js';
import type { Picture } from '../../codec/picture.js';
import { inStrips } from '../../pixels/strips.js';
import { chunk, words } from '../chunks.js';
import { compress, imageChunk } from '../compress/compress.js';
import { channelsOf, type Raster, rowBytesOf } from '../form.js';

const DEFAULT_DELAY = 100;
const LARGEST_SHORT = 0xffff;
const MAX_LOOPS = 2 ** 31 - 1;

/** The chunks of frames that lie one under another. Each holds only the area that has changed. */
export async function animationChunks(
  all: Raster,
  { frames, delays, loop = 0 }: Picture,
  fast: boolean,
): Promise<Part[]> {
  const [height, samples] = [all.height / frames, all.data.length / frames];
  const frameAt = (index: number): Raster => ({
    ...all,
    height,
    data: all.data.subarray(index * samples, (index + 1) * samples),
  });
  const coded = await pMap(
    Array(frames).keys(),
    async (index) => {
      const frame = frameAt(index);
      const area =
        index === 0
          ? { left: 0, top: 0, width: all.width, height }
          : await changedArea(frameAt(index - 1), frame);
      const part = index === 0 ? frame : await crop(frame, area);
      return { area, pieces: await compress(part, fast) };
    },
    { concurrency: currentThreads() },
  );

  const chunks: Part[] = chunk('acTL', words(frames, Math.min(loop, MAX_LOOPS)));
  let sequence = 0;
  for (const [index, { area, pieces }] of coded.entries()) {
    const place = words(sequence++, area.width, area.height, area.left, area.top);
    // The zeros say that the frame replaces its area, and stays.
    chunks.push(
      ...chunk('fcTL', place, fraction(delays?.[index] ?? DEFAULT_DELAY), Buffer.of(0, 0)),
    );
    for (const piece of pieces) {
      await yieldToEventLoop();
      if (index === 0) chunks.push(...imageChunk(piece));
      else chunks.push(...chunk('fdAT', words(sequence++), await takeBytes(piece.parts)));
    }
  }
  return chunks;
}

/** Seconds, as the finest fraction whose two numbers fit 16 bits. */
function fraction(milliseconds: number): Buffer {
  const over = (denominator: number): number => Math.round((milliseconds * denominator) / 1000);
  const denominator = [1000, 100, 10].find((each) => over(each) <= LARGEST_SHORT) ?? 1;
  return words(Math.min(over(denominator), LARGEST_SHORT) * 0x10000 + denominator);
}

/** It starts on a whole byte. A frame cannot be empty, so it has a pixel even if none changed. */
async function changedArea(before: Raster, after: Raster): Promise<Rectangle> {
  const rowBytes = rowBytesOf(after.form, after.width);
  const [a, b] = [asBuffer(before.data), asBuffer(after.data)];
  let [top, bottom, first, end] = [-1, 0, rowBytes, 0];
  await inStrips(after, (from, rows) => {
    for (let y = from, at = y * rowBytes; y < from + rows; y++, at += rowBytes) {
      if (a.compare(b, at, at + rowBytes, at, at + rowBytes) === 0) continue;
      if (top < 0) top = y;
      bottom = y + 1;
      for (let x = 0; x < first; x++) if (a[at + x] !== b[at + x]) first = x;
      for (let x = rowBytes; x > end; x--) if (a[at + x - 1] !== b[at + x - 1]) end = x;
    }
  });
  if (top < 0) return { left: 0, top: 0, width: 1, height: 1 };
  const bits = channelsOf(after.form) * after.form.depth;
  const [left, right] = [Math.floor((8 * first) / bits), Math.ceil((8 * end) / bits)];
  return { left, top, width: Math.min(right, after.width) - left, height: bottom - top };
}

async function crop({ form, data, width }: Raster, area: Rectangle): Promise<Raster> {
  const samplesIn = (pixels: number): number => rowBytesOf(form, pixels) / data.BYTES_PER_ELEMENT;
  const [stride, skipped, row] = [width, area.left, area.width].map(samplesIn);
  const part = new (form.depth > 8 ? Uint16Array : Uint8Array)(row * area.height);
  await inStrips(area, (top, rows) => {
    for (let y = top; y < top + rows; y++) {
      const from = (area.top + y) * stride + skipped;
      part.set(data.subarray(from, from + row), y * row);
    }
  });
  return { form, data: part, width: area.width, height: area.height };
}
