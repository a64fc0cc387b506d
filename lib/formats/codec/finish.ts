import { converterFor } from '../color/convert.js';
import { scalePixels } from '../pixels/scale.js';
import type { ReadRequest } from './image-file.js';
import type { Picture, Traits } from './picture.js';

/** Does the rest of a `ReadRequest` for a decoder that gives RGB or RGBA just as it is stored. */
export async function finishPicture(
  stored: Picture,
  { orientation, profile }: Traits,
  { scale, ownColors }: ReadRequest,
): Promise<Picture> {
  const image = await scalePixels(stored.image, stored.frames, scale, orientation);
  const converter = ownColors ? undefined : converterFor(profile);
  return { ...stored, image: converter ? await converter.toSrgb(image) : image };
}
