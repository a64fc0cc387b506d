import type { Rectangle } from '../../image/view.js';
import type { Size } from '../../support/area.js';

/** How a picture is scaled: smoothly, or with square pixels. */
export type Filter = 'lanczos' | 'nearest';

/** How to scale a frame. With one of `width` and `height` the other follows, keeping the shape. */
export interface Scale {
  /** The part of the frame that is scaled. Default: all. */
  readonly area?: Rectangle;
  readonly width?: number;
  readonly height?: number;
  /** The part of the scaled frame to keep. */
  readonly crop?: Rectangle;
  readonly filter?: Filter;
}

/** The size before the crop. */
export function scaledSize(whole: Size, { area, width, height }: Scale = {}): Size {
  const size = area ?? whole;
  const follow = (side: number, ratio: number): number => Math.max(1, Math.round(side * ratio));
  return {
    width: width ?? (height ? follow(size.width, height / size.height) : size.width),
    height: height ?? (width ? follow(size.height, width / size.width) : size.height),
  };
}

export function isScaling(scale: Scale | undefined): scale is Scale {
  return Boolean(scale?.width || scale?.height || scale?.area || scale?.crop);
}

/** The size after the crop. */
export function croppedSize(whole: Size, scale?: Scale): Size {
  const { width, height } = scale?.crop ?? scaledSize(whole, scale);
  return { width, height };
}

/** Whether pixels are mixed or picked, and not only cut out. */
export function resamples(whole: Size, scale?: Scale): boolean {
  const [from, to] = [scale?.area ?? whole, scaledSize(whole, scale)];
  return from.width !== to.width || from.height !== to.height;
}
