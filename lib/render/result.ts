import type { FileFormat } from '../formats/codec/file-format.js';
import { type CheckedJob, variantsOf } from '../job/job.js';
import { lengthOf } from '../storage/content.js';
import type { Warning } from '../support/warnings.js';
import type { Encoded, Task } from './task.js';

/** What a job made. */
export interface RenderResult {
  /** The job's output, if it has one. */
  output?: string;
  /** The encoded file, if the job has no output. */
  data?: Uint8Array;
  /** Of a job with `outputs`: a result for each entry, in order. */
  outputs?: RenderResult[];
  /**
   * Of the first frame or page, and of the first of `outputs`. Both are 0 for a skipped job, whose
   * files are not opened.
   */
  width: number;
  /** As `width`. */
  height: number;
  /** The file's format. Like `type` and `size`, it is absent if the job was skipped or has `outputs`. */
  format?: 'jpeg' | 'png' | 'webp' | 'avif' | 'tiff' | 'gif';
  /** The file's media type, such as `'image/jpeg'`. */
  type?: string;
  /** The file's length in bytes. */
  size?: number;
  /** Of a job with `maxBytes`: the quality that fitted, if the format has one. */
  quality?: number;
  /** Set when the job was done already, as `skipExisting` or `update` found. */
  skipped?: true;
  /** Of a job with `preserve`: whether all that the layers leave alone decodes as before. */
  preserved?: boolean;
  /** Why the picture was encoded anew, if `preserved` is false. */
  reason?: string;
  /** What the job did or left out that its author may not expect. Absent if there is nothing. */
  warnings?: Warning[];
}

/** The result of a job of type `J`, which has the `output` or `outputs` that the job has. */
export type ResultOf<J> = RenderResult &
  (J extends { output: string | URL } ? { output: string } : unknown) &
  (J extends { outputs: readonly unknown[] } ? { outputs: RenderResult[] } : unknown);

export function mediaType({ name }: FileFormat): string {
  return `image/${name}`;
}

export function resultOf(
  { job, format, warnings }: Task,
  made: Encoded,
  data?: Uint8Array,
): RenderResult {
  const { width, height, quality, reason } = made;
  const result: RenderResult = {
    ...(data ? { data } : { output: job.output }),
    width,
    height,
    format: format.name,
    type: mediaType(format),
    size: data?.length ?? lengthOf(made.data),
  };
  if (quality) result.quality = quality;
  if (job.preserve) result.preserved = !reason;
  if (job.preserve && reason) result.reason = reason;
  if (warnings.size > 0) result.warnings = [...warnings.values()];
  return result;
}

/** The result of a whole job, from one for each of its outputs. */
export function joinResults(job: CheckedJob, outputs: RenderResult[]): RenderResult {
  if (!job.outputs) return outputs[0];
  const [{ width, height, skipped }] = outputs;
  const all = outputs.flatMap(({ warnings = [] }) => warnings);
  const warnings = [...new Map(all.map((each) => [each.message, each])).values()];
  return {
    outputs,
    width,
    height,
    ...(skipped && { skipped }),
    ...(all.length > 0 && { warnings }),
  };
}

export function skippedResult(job: CheckedJob): RenderResult {
  const skip = ({ output }: CheckedJob): RenderResult => ({
    output,
    width: 0,
    height: 0,
    skipped: true,
  });
  return joinResults(job, variantsOf(job).map(skip));
}
