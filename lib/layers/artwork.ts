// What a layer shows. Nothing is made until it is asked for, so that the cache holds the finished
// layer and none of the steps on the way.
import type { Layer } from '../composite/layer.js';
import { cached, isKnown, pixelsOf } from '../engine/cache.js';
import type { Picture } from '../formats/codec/picture.js';
import type { Rectangle } from '../image/view.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { type LayerContext, reserve } from './context.js';

/** The size of one frame, which may be a pixel off. */
export interface Extent extends Size {
  readonly frames: number;
  /** The most memory that making it takes. */
  readonly bytes: number;
}

export interface Drawn extends Picture {
  /** The rectangle that is placed, where that is not the whole frame: no gap and no shadow. */
  readonly body?: Rectangle;
}

export interface Artwork {
  /** Says all that decides the pixels. Absent if they may change unnoticed. */
  readonly key?: string;
  /**
   * Set where the pixels are grey, and say how much of this colour shows. They take a quarter of
   * the memory, and serve every colour, so the key leaves it out.
   */
  readonly color?: string;
  /** Comes before `make`, and throws if the result would be too large. */
  measure(): Promise<Extent>;
  /** Gives pixels that the caller owns. It must not wait for memory, as other jobs wait for it. */
  make(): Promise<Drawn>;
}

/** The cached pixels, which must not be changed. Every job that uses them gets their warnings. */
export async function shared(art: Artwork, context: LayerContext): Promise<Drawn> {
  const key = cacheKey(art, context);
  if (!isKnown(key)) {
    const { bytes } = await art.measure();
    if (!isKnown(key)) await reserve(context, bytes);
  }
  const picture = await stored(art, context);
  for (const warning of picture.warnings ?? []) context.warn(warning);
  return picture;
}

/** Like `shared`, but reserves no memory. It is for a `make` whose `measure` counted this artwork. */
export function stored(art: Artwork, context: LayerContext): Promise<Drawn> {
  return cached(cacheKey(art, context), art.make, pixelsOf);
}

function cacheKey({ key }: Artwork, { maxPixels }: LayerContext): string | undefined {
  return key && `layer ${maxPixels} ${key}`;
}

/** The keys of a `composite` layer that shows a frame of an artwork with this `color`. */
export function showing(frame: Image, color: string | undefined): Layer {
  return color ? { color, mask: frame } : { image: frame };
}

export function frameSize({ image, frames }: Picture): Size {
  return { width: image.width, height: image.height / frames };
}

/** What RGBA takes, at the depth of 8 bits that nearly all layers have. */
export function rgbaBytes({ width, height }: Size, frames = 1): number {
  return 4 * width * height * frames;
}
