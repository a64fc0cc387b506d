import { createImage } from '../../image/create.js';
import { isDeep } from '../../image/surface.js';
import type { Image } from '../../support/image.js';
import { strip } from './strips.js';

/** Views of the frames of an image, which lie one under another. */
export function framesOf({ image, frames }: { image: Image; frames: number }): Image[] {
  if (frames === 1) return [image];
  const height = image.height / frames;
  return Array.from({ length: frames }, (_, i) => strip(image, i * height, height));
}

/** Changes each frame of a tight image on its own, so that none bleeds into its neighbour. */
export async function mapFrames(
  image: Image,
  frames: number,
  change: (frame: Image) => Promise<Image>,
): Promise<Image> {
  if (frames === 1) return change(image);
  let all: Image | undefined;
  for (const [i, frame] of framesOf({ image, frames }).entries()) {
    const changed = await change(frame);
    all ??= createImage(changed.width, changed.height * frames, {
      layout: changed.layout,
      depth: isDeep(changed) ? 16 : 8,
    });
    all.data.set(changed.data, i * changed.data.length);
  }
  return all as Image;
}
