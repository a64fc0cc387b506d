import type { Image } from '../../support/image.js';
import { fromPixels, isDeep, toPixels } from '../sharp/raw.js';
import { mapFrames } from './frames.js';

// For EXIF's orientations 1 to 8: mirror left to right or not, then turn clockwise.
const TO_UPRIGHT: readonly (readonly [mirror: boolean, degrees: number])[] = [
  [false, 0],
  [true, 0],
  [false, 180],
  [true, 180],
  [true, 270],
  [false, 90],
  [true, 90],
  [false, 270],
];

export async function toUpright(image: Image, frames: number, orientation: number): Promise<Image> {
  if (orientation === 1) return image;
  const [mirror, degrees] = TO_UPRIGHT[orientation - 1];
  return mapFrames(image, frames, async (frame) =>
    toPixels((await fromPixels(frame)).flop(mirror).rotate(degrees), isDeep(frame)),
  );
}

/** Undoes `toUpright`. Every orientation but the two quarter turns is its own inverse. */
export function toStored(image: Image, frames: number, orientation: number): Promise<Image> {
  return toUpright(image, frames, orientation === 6 ? 8 : orientation === 8 ? 6 : orientation);
}
