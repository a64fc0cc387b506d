import type { Sharp } from 'sharp';
import { toSurface } from '../../image/surface.js';
import type { Image } from '../../support/image.js';
import { loadSharp } from './load.js';

/**
 * A pipeline that starts from pixels, and keeps their depth and their greyness. They are tight,
 * straight, of 8 or 16 bits, and in a layout of `LAYOUT_BY_COUNT`. Frames lie one under another.
 */
export async function fromPixels(image: Image, frames = 1): Promise<Sharp> {
  const { data, width, height, channels, depth } = toSurface('image', image);
  // sharp tells the depth by the array's constructor, which a subclass or another realm fails.
  const Samples = depth === 16 ? Uint16Array : Uint8Array;
  const samples = new Samples(data.buffer as ArrayBuffer, data.byteOffset, data.length);
  const pageHeight = frames > 1 ? height / frames : undefined;
  const pipeline = (await loadSharp())(samples, {
    raw: { width, height, channels: channels.count, pageHeight },
    pages: frames,
    limitInputPixels: false,
  });
  if (channels.count < 3) return pipeline.toColourspace(depth === 16 ? 'grey16' : 'b-w');
  return depth === 16 ? pipeline.toColourspace('rgb16') : pipeline;
}

/** Runs a pipeline to straight RGB or RGBA. */
export async function toPixels(pipeline: Sharp, deep: boolean): Promise<Image> {
  const { data, info } = await pipeline
    .toColourspace(deep ? 'rgb16' : 'srgb')
    .raw({ depth: deep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  if (info.channels > 4) throw new Error(`${info.channels} channels exceed the limit of 4`);
  return {
    data: deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data,
    width: info.width,
    height: info.height,
    layout: info.channels === 4 ? 'rgba' : 'rgb',
    alpha: 'straight',
  };
}
