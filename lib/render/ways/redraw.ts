import { checkAborted } from '../../engine/errors.js';
import { giveBack } from '../../engine/spares.js';
import type { ImageFile } from '../../formats/codec/image-file.js';
import type { Sheet } from '../../formats/codec/picture.js';
import { converterFor, isDrawable } from '../../formats/color/convert.js';
import { checkSize } from '../../formats/decode.js';
import { encode, encodePages } from '../../formats/encode.js';
import { planBase } from '../../job/extend.js';
import { everyLayer } from '../../job/job.js';
import { decodeResized } from '../base.js';
import { drawLayers } from '../draw/draw-layers.js';
import { redrawingBytes } from '../estimate.js';
import { sheetOf } from '../sheet.js';
import { drawContext, type Made, type Task } from '../task.js';

/** Why `preserve` cannot keep what the layers leave alone, if it cannot. */
export function obstacleTo({ job, format }: Task, file: ImageFile): string | undefined {
  const { profile } = file.traits;
  const { scale, padding } = planBase(file, job);
  if (!file.format) return 'the base is not an image file';
  if (file.format !== format.name)
    return `the input is ${file.format} and the output is ${format.name}`;
  if (scale || padding) return `the picture is ${scale || !job.extend ? 'resized' : 'extended'}`;
  if (file.unpreservable) return file.unpreservable;
  return profile && !isDrawable(profile)
    ? 'its colour profile is not a usable RGB or grey one'
    : undefined;
}

/** Decodes the base, draws on it and encodes it. `known` is an obstacle already met. */
export async function redraw(task: Task, known?: string): Promise<Made> {
  const { job, base, format, label } = task;
  const { width, height } = planBase(base, job);
  let reason = known;
  const sheetFor = (file: ImageFile, page: number): Promise<Sheet> => {
    const obstacle = known ?? (job.preserve ? obstacleTo(task, file) : undefined);
    reason ??= obstacle;
    const original = job.preserve && !obstacle ? { bytes: base.bytes, page } : undefined;
    return drawSheet(task, file, original);
  };
  async function* pages(): AsyncGenerator<Sheet> {
    for (let i = 0; base.page && i < base.frames; i++) yield sheetFor(await base.page(i), i);
  }

  const request = { label, quality: job.quality, fast: job.fast };
  if (base.page && base.frames > 1 && format.sequence === 'pages') {
    const data = await encodePages(pages(), format, request);
    return { data, width, height, reason };
  }
  const sheet = await sheetFor(base, 0);
  const data = await encode(
    sheet,
    format,
    sheet.original ? { ...request, quality: undefined } : request,
  );
  giveBack(sheet.image.data);
  return { data, width, height, reason };
}

async function drawSheet(task: Task, file: ImageFile, original: Sheet['original']): Promise<Sheet> {
  const {
    job,
    format,
    settings: { maxPixels, signal },
  } = task;
  checkAborted(signal);
  const own = file.traits.profile;
  const profile = job.preserve && own && isDrawable(own) && format.name !== 'gif' ? own : undefined;
  const converter = converterFor(profile);
  const plan = planBase(file, job);
  const allFrames = file.frames > 1 && !file.page && keepsPlaying(task, file);
  const options = {
    maxPixels,
    allFrames,
    ownColors: profile !== undefined,
    lossy: format.name === 'jpeg',
  };
  // Before waiting for memory that the job will never be allowed.
  checkSize(file, { ...options, scale: plan.scale });
  await task.settings.share?.set(redrawingBytes(task, file, plan));
  const decoding = decodeResized(file, plan, options);
  const picture = await drawLayers(decoding, job.layers, drawContext(task, plan, converter));
  checkAborted(signal);
  return sheetOf(task, file, picture, { profile, original });
}

function keepsPlaying({ job, format }: Task, file: ImageFile): boolean {
  // An animation that stays in its format is expected to go on playing, or to be refused.
  if (file.format === format.name) return true;
  if (format.name !== 'png') return format.sequence === 'frames';
  // Programs write a GIF as PNG to get a still, so a PNG plays only when it is asked to.
  const named = job.format === 'apng' || /\.apng$/i.test(job.output ?? '');
  return named || everyLayer(job.layers).some(({ animate }) => animate);
}
