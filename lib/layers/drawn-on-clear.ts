import type { CompositeAsyncOptions } from '../composite/composite-async.js';
import type { Layer } from '../composite/layer.js';
import { draw } from '../formats/pixels/run.js';
import { createImage } from '../image/create.js';
import { isDeep } from '../image/surface.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';

interface Options extends CompositeAsyncOptions {
  /** The result takes this image's depth. Default: 8 bits. */
  readonly like?: Image;
  readonly layout?: 'rgba' | 'gray';
}

/** A new image with layers on it, which is straight RGBA by default. */
export async function drawnOnClear(
  { width, height }: Size,
  layers: Layer | readonly Layer[],
  { like, layout = 'rgba', ...options }: Options = {},
): Promise<Image> {
  const image = createImage(width, height, { layout, depth: like && isDeep(like) ? 16 : 8 });
  await draw(image, layers, options);
  return image;
}
