import { Color } from '../../color/color.js';
import { type ColorLike, resolveColor } from '../../color/color-like.js';
import type { Layer } from '../../composite/layer.js';
import { cached, isKnown } from '../../engine/cache.js';
import type { Converter } from '../../formats/color/convert.js';
import { convertedCopy, filledImage } from '../../formats/pixels/convert.js';
import { isDeep } from '../../formats/sharp/raw.js';
import type { Image } from '../../support/image.js';

// Numbers the images that layers show. One that comes again is from the cache, and has not changed.
const ids = new WeakMap<Image, number>();
let lastId = 0;

/** A layer that looks, on a base that stays in its own profile, as it would in sRGB. */
export async function layerInProfile(layer: Layer, converter: Converter): Promise<Layer> {
  const { image, color } = layer;
  if (color !== undefined) return { ...layer, color: await colorInProfile(color, converter) };
  if (!image) return layer;
  const key = keyOf(image, converter);
  if (!key) ids.set(image, ++lastId);
  const convert = async () =>
    converter.fromSrgb(await convertedCopy(image, 'rgba', isDeep(image) ? 16 : 8));
  return { ...layer, image: await cached(key, convert, ({ data }) => data.byteLength) };
}

/** The memory that converting these layers will take, beyond what is in the cache. */
export function conversionBytes(layers: readonly Layer[], converter: Converter): number {
  const imagesOf = ({ image, layers = [] }: Layer): Image[] =>
    image ? [image] : [layers].flat().flatMap(imagesOf);
  return [...new Set(layers.flatMap(imagesOf))]
    .filter((image) => !isKnown(keyOf(image, converter)))
    .reduce((sum, image) => sum + image.width * image.height * (isDeep(image) ? 8 : 4), 0);
}

function keyOf(image: Image, converter: Converter): string | undefined {
  return ids.has(image) ? `converted ${ids.get(image)} ${converter.id}` : undefined;
}

async function colorInProfile(color: ColorLike, converter: Converter): Promise<Color> {
  const pixel = await filledImage({ width: 1, height: 1 }, 'rgba', 8, color);
  const [red, green, blue] = (await converter.fromSrgb(pixel)).data;
  return new Color(red, green, blue, resolveColor('color', color).getAlpha());
}
