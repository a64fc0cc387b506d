// Turns and scales pixels that are in memory: in the addon, or else through sharp.
import type { Sharp } from 'sharp';
import { jobAddon } from '../../engine/addon.js';
import { isDeep } from '../../image/surface.js';
import { swapsAxes } from '../../metadata/orientation.js';
import type { Image } from '../../support/image.js';
import { fromPixels, toPixels } from '../sharp/raw.js';
import { blankImage, convertedCopy } from './convert.js';
import { mapFrames } from './frames.js';
import { croppedSize, isScaling, resamples, type Scale } from './geometry.js';
import { isRefusal, planOf, runPass } from './pass.js';
import { inStrips } from './strips.js';

// For EXIF's orientations 1 to 8: mirror left to right or not, then turn clockwise.
const TO_UPRIGHT: readonly (readonly [mirror: boolean, degrees: number])[] = [
  [false, 0],
  [true, 0],
  [false, 180],
  [true, 180],
  [true, 270],
  [false, 90],
  [true, 90],
  [false, 270],
];

/** Takes tight, straight RGB or RGBA of our own, and turns it upright before it scales it. */
export async function scalePixels(
  image: Image,
  frames: number,
  scale?: Scale,
  orientation = 1,
): Promise<Image> {
  if (orientation === 1 && !isScaling(scale)) return image;
  return mapFrames(
    image,
    frames,
    async (frame) =>
      (await withAddon(frame, scale, orientation)) ?? withSharp(frame, scale, orientation),
  );
}

/** Undoes turning upright. Every orientation but the two quarter turns is its own inverse. */
export function toStored(image: Image, frames: number, orientation: number): Promise<Image> {
  const inverse = orientation === 6 ? 8 : orientation === 8 ? 6 : orientation;
  return scalePixels(image, frames, undefined, inverse);
}

export function withScale(pipeline: Sharp, { area, width, height, crop, filter }: Scale): Sharp {
  if (area) pipeline.extract(area);
  const kernel = filter === 'nearest' ? 'nearest' : 'lanczos3';
  if (width || height) {
    pipeline.resize({ width, height, kernel, ...(width && height && { fit: 'fill' }) });
  }
  return crop ? pipeline.extract(crop) : pipeline;
}

async function withAddon(
  picture: Image,
  scale: Scale | undefined,
  orientation: number,
): Promise<Image | undefined> {
  if (!jobAddon()) return undefined;
  const { width, height, layout = 'rgba' } = picture;
  const viewed = swapsAxes(orientation) ? { width: height, height: width } : { width, height };
  const image = blankImage(croppedSize(viewed, scale), layout, isDeep(picture) ? 16 : 8);
  try {
    await runPass({ picture, ...viewed, orientation }, [{ scale, plan: planOf(image) }]);
    return image;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

async function withSharp(
  stored: Image,
  scale: Scale | undefined,
  orientation: number,
): Promise<Image> {
  const [mirror, degrees] = TO_UPRIGHT[orientation - 1];
  const frame =
    orientation === 1
      ? stored
      : await toPixels((await fromPixels(stored)).flop(mirror).rotate(degrees), isDeep(stored));
  if (!isScaling(scale)) return frame;
  const run = async (from: Image): Promise<Image> =>
    toPixels(withScale(await fromPixels(from), scale), isDeep(from));
  if (frame.layout !== 'rgba' || !resamples(frame, scale)) return run(frame);
  // sharp premultiplies in the picture's own depth, even to pick pixels, and so darkens faint ones.
  if (scale.filter === 'nearest') {
    const colors = await convertedCopy(frame, 'rgb', isDeep(frame) ? 16 : 8);
    return withColors(await run(frame), await run(colors));
  }
  if (isDeep(frame)) return run(frame);
  return convertedCopy(await run(await convertedCopy(frame, 'rgba', 16)), 'rgba', 8);
}

async function withColors(rgba: Image, { data: colors }: Image): Promise<Image> {
  const { data, width } = rgba;
  await inStrips(rgba, (top, rows) => {
    for (let i = top * width; i < (top + rows) * width; i++) {
      for (let c = 0; c < 3; c++) data[4 * i + c] = colors[3 * i + c];
    }
  });
  return rgba;
}
