import { checkAborted, failure } from '../engine/errors.js';
import type { OutputPicture } from '../formats/codec/picture.js';
import { encode } from '../formats/encode.js';
import { writerFor } from '../formats/registry.js';
import { type Content, lengthOf, release } from '../storage/content.js';
import { type Description, writeRequest } from './describe.js';
import type { Encoded, Task } from './task.js';

/** Encodes a finished picture, at the highest quality that `maxBytes` allows. */
export async function encodeToFit(
  task: Task,
  picture: OutputPicture,
  finish: Description['finish'],
): Promise<Pick<Encoded, 'data' | 'quality'>> {
  const { job, format } = task;
  const encodeAt = async (quality?: number): Promise<Content> =>
    finish(await encode(picture, format, { ...writeRequest(task), quality }));
  // A file that is preserved has no quality to choose.
  const usual = picture.original ? undefined : (await writerFor(format)).defaultQuality;
  if (!job.maxBytes || !usual) {
    return { data: checkFits(task, await encodeAt(usual && job.quality)) };
  }

  const staysLossless = picture.traits.lossless && picture.cameAs === format.name;
  let best: { data: Content; quality: number } | undefined;
  let least = 0;
  // Size grows with quality, so each try halves the range. Most files fit at the first.
  let [low, high] = [1, job.quality ?? (staysLossless ? 100 : usual)];
  for (let quality = high; low <= high; quality = (low + high + 1) >> 1) {
    checkAborted(task.settings.signal);
    const data = await encodeAt(quality);
    least = lengthOf(data);
    if (least > job.maxBytes) {
      release(data);
      high = quality - 1;
    } else {
      if (best) release(best.data);
      best = { data, quality };
      low = quality + 1;
    }
  }
  if (best) return best;
  throw tooLarge(task, `${least} even at quality 1`);
}

/** For a file whose quality cannot be lowered. */
export function checkFits(task: Task, data: Content): Content {
  const size = lengthOf(data);
  if (size <= (task.job.maxBytes ?? size)) return data;
  release(data);
  const why =
    task.format.name === 'jpeg' ? '"preserve" keeps its quality' : 'has no quality to lower';
  throw tooLarge(task, `${size}, and ${why}`);
}

function tooLarge({ label, job }: Task, has: string): Error {
  const message = `${label} must have at most ${job.maxBytes} bytes (maxBytes), but has ${has}`;
  return failure('ERR_OUTPUT_TOO_LARGE', message);
}
