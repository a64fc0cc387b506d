import { allocate } from '../../backend/allocate.js';
import { CHANNELS, LAYOUT_BY_COUNT } from '../../backend/format.js';
import { Operator } from '../../backend/operator.js';
import { wholePlan } from '../../backend/plan.js';
import type { ColorLike } from '../../color/color-like.js';
import { borrow } from '../../engine/buffer-pool.js';
import { createImage } from '../../image/create.js';
import { isDeep, toSurface } from '../../image/surface.js';
import type { Size } from '../../support/area.js';
import type { Image, Layout } from '../../support/image.js';
import { draw, run } from './run.js';

// What the library does in one call, done without holding the event loop.

/** A tight, straight copy. By default the format stays. */
export function convertedCopy(
  image: Image,
  layout = image.layout ?? 'rgba',
  depth: 8 | 16 = isDeep(image) ? 16 : 8,
): Promise<Image> {
  return copyInto(createImage(image.width, image.height, { layout, depth }), image);
}

/** The same in borrowed memory, for a job to give back. */
export function borrowCopy(
  image: Image,
  layout = image.layout ?? 'rgba',
  depth: 8 | 16 = isDeep(image) ? 16 : 8,
): Promise<Image> {
  return copyInto(borrowImage(image, layout, depth), image);
}

/** A tight, straight image of any content. */
export function borrowImage(size: Size, layout: Layout, depth: 8 | 16): Image {
  return blankImage(size, layout, depth, (bytes) => borrow(bytes).buffer);
}

/** A tight, straight image for a codec to fill. */
export function blankImage(
  { width, height }: Size,
  layout: Layout,
  depth: 8 | 16,
  memoryOf: (bytes: number) => ArrayBufferLike = allocate,
): Image {
  const length = width * height * CHANNELS[layout].count;
  const buffer = memoryOf((length * depth) / 8);
  const data = depth === 8 ? Buffer.from(buffer, 0, length) : new Uint16Array(buffer, 0, length);
  return { data, width, height, layout, alpha: 'straight' };
}

async function copyInto(copy: Image, image: Image): Promise<Image> {
  await run(wholePlan(toSurface('image', copy), Operator.convert, toSurface('image', image)));
  return copy;
}

export async function filledImage(
  size: Size,
  layout: Layout,
  depth: 8 | 16,
  color: ColorLike | undefined,
): Promise<Image> {
  const image = createImage(size.width, size.height, { layout, depth });
  if (color !== undefined) await draw(image, { color, blend: 'copy' });
  return image;
}

/**
 * The image as codecs take it: tight, straight, in RGB order, and with no more than they hold. If
 * its pixels are not the same array, they are borrowed.
 */
export async function storable(
  image: Image,
  holds: { readonly alpha: boolean; readonly deep: boolean },
): Promise<Image> {
  const source = toSurface('image', image);
  const { width, height, channels } = source;
  const depth = source.depth > 8 && holds.deep ? 16 : 8;
  if (channels.a >= 0 && !holds.alpha) return flattened(image, LAYOUT_BY_COUNT[channels.count - 2]);
  const layout = LAYOUT_BY_COUNT[channels.count - 1];
  const rowSamples = width * channels.count;
  const tight =
    source.stride === rowSamples * (source.depth / 8) && source.data.length === rowSamples * height;
  if (tight && channels.name === layout && source.depth === depth && !source.premultiplied) {
    return { data: source.data, width, height, layout, alpha: 'straight' };
  }
  return borrowCopy(image, layout, depth);
}

async function flattened(image: Image, layout: Layout): Promise<Image> {
  const flat = borrowImage(image, layout, 8);
  await draw(flat, [{ color: 'white', blend: 'copy' }, { image }]);
  return flat;
}
