import type { Image } from '../../../support/image.js';
import { ColorType, type Form, plainForm, type Raster } from '../form.js';
import { asDirect, deepened } from './direct.js';
import { asPalette } from './palette.js';

/**
 * Decoded RGB or RGBA in its file's own form, or else in the next one that holds it without loss.
 * Gives nothing where that is the form that it has already.
 */
export async function narrow(image: Image, original: Form): Promise<Raster | undefined> {
  const { colorType, depth, transparency } = original;
  if (plainForm(image).depth !== Math.max(depth, 8)) return undefined;
  switch (colorType) {
    case ColorType.palette:
      return asPalette(image, original);
    case ColorType.rgb:
      return transparency?.length === 6
        ? asDirect(image, { colorType, depth, transparency })
        : undefined;
    case ColorType.grayAlpha:
      return asDirect(image, { colorType, depth });
    case ColorType.gray:
      return narrowGray(image, original);
    default:
      return undefined;
  }
}

async function narrowGray(image: Image, original: Form): Promise<Raster | undefined> {
  const { depth } = plainForm(image);
  for (let bits = original.depth; bits <= depth; bits *= 2) {
    const raster = await asDirect(image, deepened(original, bits));
    if (raster) return raster;
  }
  const withAlpha =
    image.layout === 'rgba'
      ? await asDirect(image, { colorType: ColorType.grayAlpha, depth })
      : undefined;
  // A scan with a coloured stamp has few colours.
  return withAlpha ?? (original.depth < 8 ? asPalette(image, original) : undefined);
}
