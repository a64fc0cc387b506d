import type { MemoryShare } from '../engine/budget.js';
import type { Lease } from '../engine/buffer-pool.js';
import { quote } from '../engine/errors.js';
import { type FileFormat, FORMATS, formatOfName, PNG } from '../formats/codec/file-format.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import { converterFor, isDrawable } from '../formats/color/convert.js';
import { outputName } from '../job/check-job.js';
import { planBase } from '../job/extend.js';
import { type CheckedJob, variantsOf } from '../job/job.js';
import type { ResizePlan } from '../job/resize.js';
import type { LayerContext } from '../layers/context.js';
import type { Content } from '../storage/content.js';
import type { Size } from '../support/area.js';
import type { Warn, Warning } from '../support/warnings.js';
import type { DrawContext } from './draw/prepare.js';
import type { Base } from './open.js';
import type { Settings } from './options.js';

/** What all the outputs of a job share. */
interface JobState {
  readonly settings: Settings;
  readonly base: Base;
  readonly open: LayerContext['open'];
  readonly share: MemoryShare;
  readonly lease: Lease;
}

/** One output of a job whose base is open. */
export interface Task extends JobState {
  /** With this output's keys, and no `outputs`. */
  readonly job: CheckedJob;
  /** Whether the job has no other output. */
  readonly isAlone: boolean;
  readonly format: FileFormat;
  /** Of the first frame or page. */
  readonly plan: ResizePlan;
  /** What messages call the result, and the list of layers. */
  readonly label: string;
  readonly layersName: string;
  readonly warnings: Map<string, Warning>;
  readonly warn: Warn;
}

/**
 * `patch` changes only the blocks of a JPEG that lie under the layers. `pass` has the addon make a
 * JPEG or PNG a strip at a time. `whole` holds the picture in memory, and serves every other job.
 */
export type Route = 'patch' | 'pass' | 'whole';

/** An encoded result. `reason` says why `preserve` could not be had. */
export interface Encoded extends Size {
  readonly data: Content;
  readonly reason?: string;
  /** What `maxBytes` allowed. */
  readonly quality?: number;
}

export function tasksOf(whole: CheckedJob, state: JobState): Task[] {
  return variantsOf(whole).map((job, i) => {
    const warnings = new Map<string, Warning>();
    const nameOf = (key: keyof CheckedJob): string =>
      `${job[key] === whole[key] ? 'job' : outputName(whole, i)}.${key}`;
    return {
      ...state,
      job,
      isAlone: !whole.outputs,
      format: formatOf(job, state.base),
      plan: planBase(state.base, job, nameOf('crop')),
      label: whole.outputs && !job.output ? outputName(whole, i) : labelOf(job),
      layersName: nameOf('layers'),
      warnings,
      warn: (warning) => warnings.set(`${warning.code} ${warning.message}`, warning),
    };
  });
}

export function labelOf({ output }: CheckedJob): string {
  return output ? quote(output) : 'the result';
}

function formatOf({ format, output }: CheckedJob, base: ImageFile): FileFormat {
  const named = format ? FORMATS.get(format) : output && formatOfName(output);
  // HEIC cannot be written, and holds photos.
  return named || FORMATS.get(base.format === 'heic' ? 'jpeg' : (base.format ?? '')) || PNG;
}

/** The profile that the pixels of `file`, the base or one of its pages, stay in. Default: sRGB. */
export function keptProfile({ job, format }: Task, file: ImageFile): Uint8Array | undefined {
  const { profile } = file.traits;
  const isWanted = job.preserve || job.keepGainMap || job.keepProfile;
  return isWanted && profile && isDrawable(profile) && format.name !== 'gif' ? profile : undefined;
}

/** For drawing on `file`, the base or one of its pages, once that has the given size. */
export function drawContext(task: Task, file: ImageFile, { width, height }: Size): DrawContext {
  const { job, settings, format, open, warn, share, layersName } = task;
  return {
    base: { width, height },
    maxPixels: settings.maxPixels,
    signal: settings.signal,
    open,
    warn,
    reserve: share.add,
    linear: job.linear ?? false,
    deep: file.deep,
    writesJpeg: format.name === 'jpeg',
    holdsFrames: format.sequence === 'frames',
    converter: converterFor(keptProfile(task, file)),
    layersName,
  };
}
