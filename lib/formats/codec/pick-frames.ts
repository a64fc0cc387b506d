import { yieldToEventLoop } from '../../engine/event-loop.js';
import { createImage } from '../../image/create.js';
import { framesOf } from '../pixels/frames.js';
import type { Picture } from './picture.js';

/** Some frames of a tight 8-bit animation, with their delays. */
export async function pickFrames(picture: Picture, wanted: readonly number[]): Promise<Picture> {
  if (wanted.length === picture.frames) return picture;
  const frames = framesOf(picture);
  const [{ width, height, layout }] = frames;
  const image = createImage(width, height * wanted.length, { layout });
  for (const [i, index] of wanted.entries()) {
    await yieldToEventLoop();
    image.data.set(frames[index].data, i * frames[index].data.length);
  }
  const { delays } = picture;
  return {
    ...picture,
    image,
    frames: wanted.length,
    delays: delays && wanted.map((i) => delays[i]),
  };
}
