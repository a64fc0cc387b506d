import { Color } from '../../color/color.js';
import { type ColorLike, resolveColor } from '../../color/color-like.js';
import type { Layer } from '../../composite/layer.js';
import type { Converter } from '../../formats/color/convert.js';
import { convertedCopy, filledImage } from '../../formats/pixels/convert.js';
import { isDeep } from '../../image/surface.js';
import type { Image } from '../../support/image.js';

/** A layer that looks, on a base that stays in its own profile, as it would in sRGB. */
export async function layerInProfile(layer: Layer, converter: Converter): Promise<Layer> {
  const { image, color } = layer;
  if (color !== undefined) return { ...layer, color: await colorInProfile(color, converter) };
  if (!image) return layer;
  return { ...layer, image: await converter.fromSrgb(await convertedCopy(image, 'rgba')) };
}

/** The most memory that converting these images takes. */
export function conversionBytes(images: readonly Image[]): number {
  return images.reduce(
    (sum, image) => sum + image.width * image.height * (isDeep(image) ? 8 : 4),
    0,
  );
}

async function colorInProfile(color: ColorLike, converter: Converter): Promise<Color> {
  const pixel = await filledImage({ width: 1, height: 1 }, 'rgba', 8, color);
  const [red, green, blue] = (await converter.fromSrgb(pixel)).data;
  return new Color(red, green, blue, resolveColor('color', color).getAlpha());
}
