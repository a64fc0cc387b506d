import { currentBackend, currentThreads } from '../backend/settings.js';
import { checkAborted, machineFailure, quote } from '../engine/errors.js';
import { giveBack } from '../engine/spares.js';
import { type FileFormat, FORMATS, formatOfName, PNG } from '../formats/codec/file-format.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import { loadSharp } from '../formats/sharp/load.js';
import { checkJob } from '../job/check-job.js';
import type { Canvas, CheckedJob, Job } from '../job/job.js';
import { bytesOf, release } from '../storage/content.js';
import { checkKeys } from '../support/check.js';
import type { Image } from '../support/image.js';
import type { Warn, Warning } from '../support/warnings.js';
import { canvasFile, openBase } from './base.js';
import { findFiles } from './job-files.js';
import { checkSettings, RENDER_KEYS, type RenderOptions, type Settings } from './options.js';
import type { Made } from './task.js';
import { make } from './ways/choose.js';

/** What a job made. */
export interface RenderResult {
  /** The job's output, if it has one. */
  output?: string;
  /** The encoded file, if the job has no output. */
  data?: Uint8Array;
  /** Of the first frame or page. Both are 0 for a skipped job, whose files are not opened. */
  width: number;
  /** As `width`. */
  height: number;
  /** Set when the job was done already, as `skipExisting` or `update` found. */
  skipped?: true;
  /** Of a job with `preserve`: whether all that the layers leave alone decodes as before. */
  preserved?: boolean;
  /** Why the picture was encoded anew, if `preserved` is false. */
  reason?: string;
  /** What the job did or left out that its author may not expect. Absent if there is nothing. */
  warnings?: Warning[];
}

/** The result of a job of type `J`, whose `output` is a string if the job has one. */
export type ResultOf<J> = RenderResult &
  (J extends { output: string | URL } ? { output: string } : unknown);

const KEYS = new Set(RENDER_KEYS);
// V8's words and the addon's, which name no file.
const NO_MEMORY = /^(?:Array buffer allocation failed|there is no memory to composite with)/;

/**
 * Makes one picture from files. A job that fails has written nothing.
 *
 * @throws An error whose `code` names the cause, such as `ERR_UNKNOWN_KEY` or `ERR_INVALID_TYPE` for
 * a bad job, `ERR_FILE_NOT_FOUND`, `ERR_DAMAGED_IMAGE` or `ERR_PIXEL_LIMIT` for an input,
 * `ERR_OVERWRITES_INPUT` or `ERR_FILE_WRITE` for the output, and `ABORT_ERR` after an abort.
 * @example
 * ```js
 * import { render } from 'overpaint/io';
 *
 * const layers = [{ input: 'logo.png', width: '20%', gravity: 'southeast' }];
 * const { output } = await render({ input: 'photo.jpg', layers, preserve: true, output: 'out.jpg' });
 * ```
 */
export function render(
  job: Job & { output?: undefined },
  options?: RenderOptions,
): Promise<RenderResult & { data: Uint8Array<ArrayBuffer> }>;
export function render(
  job: Job & { output: string | URL },
  options?: RenderOptions,
): Promise<RenderResult & { output: string }>;
export function render(job: Job, options?: RenderOptions): Promise<RenderResult>;
export async function render(job: Job, options: RenderOptions = {}): Promise<RenderResult> {
  return renderChecked(checkJob(job), checkSettings(checkKeys('options', options, KEYS)));
}

/** Throws now what would otherwise fail every job: no codecs, or a bad setting in the environment. */
export async function checkReady(): Promise<void> {
  currentBackend();
  currentThreads();
  await loadSharp();
}

/** The stages of a job. */
export async function renderChecked(job: CheckedJob, settings: Settings): Promise<RenderResult> {
  checkAborted(settings.signal);
  const files = findFiles(job, settings);
  const { output, open } = files;
  if (output && (await files.isDone())) {
    return { output: output.path, width: 0, height: 0, skipped: true };
  }
  await files.fetch();

  const label = output ? quote(output.path) : 'the result';
  const warnings = new Map<string, Warning>();
  const warn: Warn = (warning) => warnings.set(`${warning.code} ${warning.message}`, warning);
  const borrowed: Image[] = [];
  let made: Made | undefined;
  try {
    const base = job.input
      ? await openBase(await open('job.input', job.input))
      : canvasFile(job.canvas as Canvas);
    const format = chooseFormat(job, base);
    made = await make({ job, settings, base, format, label, open, warn, borrowed });
    files.checkIntact();
    if (output) await files.write(output, made.data, format);
    const place = output ? { output: output.path } : { data: await bytesOf(made.data) };

    // Not after a failure, when a codec may still be reading them.
    if (base.borrowed) giveBack(base.borrowed);
    for (const image of borrowed) giveBack(image.data);
    return resultOf(job, place, made, [...warnings.values()]);
  } catch (error) {
    // Whatever a codec made of an input that lost its memory, that is the cause to report.
    files.checkIntact();
    if (!NO_MEMORY.test((error as Error)?.message)) throw error;
    throw machineFailure('ERR_OUT_OF_MEMORY', `there is no memory to make ${label}`, error);
  } finally {
    if (made) release(made.data);
  }
}

function resultOf(
  job: CheckedJob,
  place: Pick<RenderResult, 'output' | 'data'>,
  { width, height, reason }: Made,
  warnings: Warning[],
): RenderResult {
  const result: RenderResult = { ...place, width, height };
  if (job.preserve) result.preserved = !reason;
  if (job.preserve && reason) result.reason = reason;
  if (warnings.length > 0) result.warnings = warnings;
  return result;
}

function chooseFormat({ format, output }: CheckedJob, base: ImageFile): FileFormat {
  const named = format ? FORMATS.get(format) : output && formatOfName(output);
  // HEIC cannot be written, and holds photos.
  return named || FORMATS.get(base.format === 'heic' ? 'jpeg' : (base.format ?? '')) || PNG;
}
