import sharp from 'sharp';
import { expectNear, png } from '../helpers/files.js';

export const PATCHES = [
  [200, 60, 50],
  [60, 160, 80],
  [128, 128, 128],
  [224, 172, 140],
];

/** The patches side by side, 16 pixels square each. */
export const patches = png(64, 16, (x) => [...PATCHES[x >> 4], 255]);

export const P3 = (await sharp(await sharp(patches).withIccProfile('p3').toBuffer()).metadata())
  .icc;

/** What the patches' values show as when they are Display P3. */
export const PATCHES_AS_P3 = [
  [218, 41, 39],
  [0, 163, 69],
  [128, 128, 128],
  [234, 169, 135],
];

/** A pixel of an image from `readImage`, in 8 bits. */
export function pixelAt({ data, width, layout }, x, y) {
  const start = (y * width + x) * layout.length;
  const scale = data.BYTES_PER_ELEMENT > 1 ? 257 : 1;
  return [...data.subarray(start, start + layout.length)].map((v) => Math.round(v / scale));
}

export function expectPatches(image, colors = PATCHES, tolerance = 3) {
  for (const [i, color] of colors.entries())
    expectNear(pixelAt(image, 16 * i + 8, 8).slice(0, 3), color, tolerance);
}
