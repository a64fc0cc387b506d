import { giveBack } from '../../engine/spares.js';
import type { ImageFile, ReadRequest } from '../codec/image-file.js';
import type { Picture } from '../codec/picture.js';
import { converterFor, isDrawable } from '../color/convert.js';
import { borrowImage } from '../pixels/convert.js';
import { scaledSize, scalePixels } from '../pixels/scale.js';
import { callJpegAddon, hasJpegAddon, isRefusal, surfaceOf } from './addon.js';

// sharp scales as it decodes, and so never holds a picture this large.
const MOST_PIXELS = 1 << 25;

/**
 * Decodes for scaling down, with the codes checked in the same pass. It gives nothing for a file
 * that is left to sharp.
 */
export async function readScaled(
  file: ImageFile,
  { scale, ownColors }: ReadRequest,
): Promise<Picture | undefined> {
  const { orientation, profile } = file.traits;
  const size = scaledSize(file, scale);
  const ratio = Math.min(file.width / size.width, file.height / size.height);
  const suits = ratio > 1 && scale?.filter !== 'nearest' && (!profile || isDrawable(profile));
  if (!suits || scale?.area || file.unpreservable || !hasJpegAddon()) return undefined;

  // As sharp chooses, so that both leave the same work to the Lanczos filter.
  const shrink = [8, 4, 2].find((each) => ratio >= each + 1) ?? 1;
  const [width, height] = [file.width, file.height].map((side) => Math.floor(side / shrink));
  if (width * height > MOST_PIXELS) return undefined;
  const decoded = borrowImage({ width, height }, 'rgb', 8);
  try {
    await callJpegAddon('decodeJpeg', {
      file: file.bytes,
      orientation,
      shrink,
      ...surfaceOf(decoded),
    });
  } catch (error) {
    if (isRefusal(error)) return void giveBack(decoded.data);
    throw error;
  }
  const image = await scalePixels(decoded, 1, { ...scale, ...size });
  giveBack(decoded.data);
  const converter = ownColors ? undefined : converterFor(profile);
  return { image: converter ? await converter.toSrgb(image) : image, frames: 1 };
}
