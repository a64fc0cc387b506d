// libwebp's animation encoder joins equal frames and clears the colours under alpha 0. So for
// `preserve` each frame is coded as a still, of the rectangle that differs from the frame before.
import { type Rectangle, view } from '../../image/view.js';
import type { Image } from '../../support/image.js';
import type { Picture } from '../codec/picture.js';
import { convertedCopy } from '../pixels/convert.js';
import { framesOf } from '../pixels/frames.js';
import { inStrips } from '../pixels/strips.js';
import { chunksOf, extendedFile, joinChunks, type RiffChunk, uintLE } from './chunks.js';

const DO_NOT_BLEND = 2;
const DEFAULT_DELAY = 100;

export async function exactAnimation(
  picture: Picture,
  encode: (frame: Image) => Promise<Uint8Array>,
): Promise<Buffer> {
  const { image, frames, delays, loop = 0 } = picture;
  const chunks: RiffChunk[] = [
    { type: 'ANIM', body: Buffer.concat([uintLE(4, 0), uintLE(2, Math.min(loop, 0xffff))]) },
  ];
  let before: Image | undefined;
  for (const [i, each] of framesOf(picture).entries()) {
    const frame = await convertedCopy(each, 'rgba', 8);
    const { area, sparse } = await changedArea(before, frame);
    const part = await convertedCopy(view(frame, area), 'rgba', 8);
    if (before && sparse) await clearUnchanged(part, area, before);
    const { left, top, width, height } = area;
    const delay = Math.min(delays?.[i] ?? DEFAULT_DELAY, 0xff_ffff);
    const fields = [left / 2, top / 2, width - 1, height - 1, delay].map((v) => uintLE(3, v));
    const coded = chunksOf(await encode(part)).filter(({ type }) => type === 'VP8L');
    const flags = uintLE(1, sparse ? 0 : DO_NOT_BLEND);
    chunks.push({ type: 'ANMF', body: Buffer.concat([...fields, flags, joinChunks(coded)]) });
    before = frame;
  }
  const hasAlpha = image.layout === 'rgba' || image.layout === 'gray-alpha';
  return extendedFile({ width: image.width, height: image.height / frames }, hasAlpha, chunks);
}

function wordsOf({ data }: Image): Uint32Array {
  return new Uint32Array(data.buffer, data.byteOffset, data.length / 4);
}

/** `sparse` says that few pixels of the area change, and that blending them in is exact. */
async function changedArea(
  before: Image | undefined,
  frame: Image,
): Promise<{ area: Rectangle; sparse: boolean }> {
  const { width, height, data } = frame;
  if (!before) return { area: { left: 0, top: 0, width, height }, sparse: false };
  const [old, now] = [wordsOf(before), wordsOf(frame)];
  let [left, top, right, bottom, changed, opaque] = [width, height, 0, 0, 0, true];
  await inStrips(frame, (first, rows) => {
    for (let y = first; y < first + rows; y++) {
      for (let x = 0, i = y * width; x < width; x++, i++) {
        opaque &&= data[4 * i + 3] === 255;
        if (old[i] === now[i]) continue;
        changed++;
        left = Math.min(left, x);
        right = Math.max(right, x);
        top = Math.min(top, y);
        bottom = y;
      }
    }
  });
  // A frame starts at even coordinates, and has at least one pixel.
  [left, top] = changed ? [left & ~1, top & ~1] : [0, 0];
  const area = { left, top, width: right - left + 1, height: bottom - top + 1 };
  return { area, sparse: opaque && 2 * changed < area.width * area.height };
}

function clearUnchanged(part: Image, { left, top, width }: Rectangle, before: Image) {
  const [old, now] = [wordsOf(before), wordsOf(part)];
  return inStrips(part, (first, rows) => {
    for (let y = first; y < first + rows; y++) {
      const row = (top + y) * before.width + left;
      for (let x = 0; x < width; x++)
        if (now[y * width + x] === old[row + x]) now[y * width + x] = 0;
    }
  });
}
