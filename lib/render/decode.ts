import type { Layer } from '../composite/layer.js';
import { cached, pixelsOf } from '../engine/cache.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { converterFor } from '../formats/color/convert.js';
import { type DecodeOptions, decode } from '../formats/decode.js';
import { blankImage, borrowImage } from '../formats/pixels/convert.js';
import { framesOf } from '../formats/pixels/frames.js';
import { checkPixels } from '../formats/pixels/limits.js';
import type { Pass } from '../formats/pixels/pass.js';
import { draw } from '../formats/pixels/run.js';
import { isDeep } from '../image/surface.js';
import { isGradient } from '../job/fill.js';
import { everyLayer } from '../job/job.js';
import type { Background, ResizePlan } from '../job/resize.js';
import { gradientImage, isOpaqueFill } from '../layers/fill.js';
import { layerInProfile } from './draw/layer-colors.js';
import type { Base } from './open.js';
import { keptProfile, type Task } from './task.js';

/** How a task decodes `file`, which is its base or a page of it. */
export function decodeOptions(task: Task, file: ImageFile): Omit<DecodeOptions, 'scale'> {
  const { maxPixels, signal } = task.settings;
  const allFrames = file.frames > 1 && !file.page && keepsPlaying(task, file);
  return { maxPixels, signal, allFrames, ownColors: keptProfile(task, file) !== undefined };
}

function keepsPlaying({ job, format }: Task, file: ImageFile): boolean {
  // An animation that stays in its format is expected to go on playing, or to be refused.
  if (file.format === format.name) return true;
  if (format.name !== 'png') return format.sequence === 'frames';
  // Programs write a GIF as PNG to get a still, so a PNG plays only when it is asked to.
  const named = job.format === 'apng' || /\.apng$/i.test(job.output ?? '');
  return named || everyLayer(job.layers).some(({ animate }) => animate);
}

/** The pixels to draw on. A template's are shared with other jobs, and must not be changed. */
export function decodeBase(
  task: Task,
  file: Base,
  plan: ResizePlan,
  pass?: Pass,
): Promise<Picture> {
  const { signal, ...options } = decodeOptions(task, file);
  const { template, isHeldWhole } = file;
  if (!template) return decodeResized(file, plan, { ...options, signal, pass, lease: task.lease });
  // With no signal, since one job's abort must not fail the others that wait for the pixels.
  const key = `picture ${JSON.stringify([plan, options, isHeldWhole])} ${template}`;
  return cached(key, () => decodeResized(file, plan, options), pixelsOf);
}

/** Decodes a picture at its planned size, with what lies around it in the picture's colours. */
export async function decodeResized(
  file: ImageFile,
  { scale, padding, ...size }: ResizePlan,
  options: Omit<DecodeOptions, 'scale'>,
): Promise<Picture> {
  if (!padding) return decode(file, { ...options, scale });
  const frames = options.allFrames ? file.frames : 1;
  checkPixels(`${file.label}, resized,`, { ...size, frames }, options.maxPixels);
  const picture = await decode(file, { ...options, scale });
  const deep = isDeep(picture.image);
  const converter = options.ownColors ? converterFor(file.traits.profile) : undefined;
  const backgrounds: Layer[] = [];
  let opaque = picture.image.layout === 'rgb';
  for (const background of padding.backgrounds) {
    opaque = (await isOpaqueFill('background', background.fill)) && opaque;
    const layer = await backgroundLayer(background, deep);
    backgrounds.push(converter ? await layerInProfile(layer, converter) : layer);
  }
  // The first background covers all of it.
  const image = (options.lease ? borrowImage : blankImage)(
    { width: size.width, height: size.height * frames },
    opaque ? 'rgb' : 'rgba',
    deep ? 16 : 8,
  );
  options.lease?.add(image.data);
  const targets = framesOf({ image, frames });
  for (const [i, frame] of framesOf(picture).entries()) {
    const layers = [...backgrounds, { image: frame, left: padding.left, top: padding.top }];
    await draw(
      targets[i],
      layers.map((layer): Layer => ({ ...layer, blend: 'copy' })),
    );
  }
  return { ...picture, image };
}

async function backgroundLayer(background: Background, deep: boolean): Promise<Layer> {
  const { fill = 'transparent', left, top, ...size } = background;
  if (!isGradient(fill)) return { color: fill, left, top, ...size };
  return { image: await gradientImage(fill, size, deep), left, top };
}
