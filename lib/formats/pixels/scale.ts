import type { Sharp } from 'sharp';
import { giveBack } from '../../engine/spares.js';
import type { Rectangle } from '../../image/view.js';
import type { Image } from '../../support/image.js';
import { fromPixels, isDeep, toPixels } from '../sharp/raw.js';
import { borrowCopy, convertedCopy } from './convert.js';
import { mapFrames } from './frames.js';
import { inStrips, type Size } from './strips.js';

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
  /**
   * It is only laid over a JPEG's picture. A faint colour then counts by its alpha, and 8 bits keep
   * that product within a level, in a quarter of the time.
   */
  readonly overJpeg?: boolean;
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

export function withScale(pipeline: Sharp, { area, width, height, crop, filter }: Scale): Sharp {
  if (area) pipeline.extract(area);
  const kernel = filter === 'nearest' ? 'nearest' : 'lanczos3';
  if (width || height) {
    pipeline.resize({ width, height, kernel, ...(width && height && { fit: 'fill' }) });
  }
  return crop ? pipeline.extract(crop) : pipeline;
}

/** Scales tight, straight RGB or RGBA. */
export async function scalePixels(image: Image, frames: number, scale?: Scale): Promise<Image> {
  return isScaling(scale) ? mapFrames(image, frames, (frame) => scaleFrame(frame, scale)) : image;
}

async function scaleFrame(frame: Image, scale: Scale): Promise<Image> {
  const run = async (image: Image) =>
    toPixels(withScale(await fromPixels(image), scale), isDeep(image));
  const size = scaledSize(frame, scale);
  const resamples = size.width !== frame.width || size.height !== frame.height;
  if (frame.layout !== 'rgba' || !resamples) return run(frame);
  // sharp premultiplies and rounds down. In 8 bits, that darkens what is faint by many levels.
  if (scale.filter !== 'nearest') {
    if (scale.overJpeg || isDeep(frame) || (await isOpaque(frame))) return run(frame);
    const deep = await borrowCopy(frame, 'rgba', 16);
    return convertedCopy(await run(deep).finally(() => giveBack(deep.data)), 'rgba', 8);
  }
  const scaled = await run(frame);
  const colors = await run(await convertedCopy(frame, 'rgb', isDeep(frame) ? 16 : 8));
  const { data, width } = scaled;
  await inStrips(scaled, (top, rows) => {
    for (let i = top * width; i < (top + rows) * width; i++) {
      for (let c = 0; c < 3; c++) data[4 * i + c] = colors.data[3 * i + c];
    }
  });
  return scaled;
}

/** Of 8-bit RGBA. */
async function isOpaque(image: Image): Promise<boolean> {
  const { data, width } = image;
  let common = 255;
  await inStrips(image, (top, rows) => {
    if (common !== 255) return;
    let all = 255;
    for (let i = 4 * top * width + 3, end = 4 * (top + rows) * width; i < end; i += 4)
      all &= data[i];
    common = all;
  });
  return common === 255;
}
