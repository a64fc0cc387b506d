import { checkJob } from '../job/check-job.js';
import type { JobOutput, JobRequest } from '../job/job.js';
import { checkSettings, RENDER_KEYS, type RenderOptions } from '../render/options.js';
import { renderChecked } from '../render/render.js';
import type { RenderResult } from '../render/result.js';
import { discardStreams } from '../storage/stream.js';
import { checkKeys } from '../support/check.js';

const KEYS = new Set(RENDER_KEYS);

/**
 * Makes one picture from files, or several with `outputs`. A job that fails has written nothing.
 * Calls share the process's memory budget, and wait their turn when many come at once.
 *
 * @throws An error whose `code` names the cause, such as `ERR_UNKNOWN_KEY` or `ERR_INVALID_TYPE` for
 * a bad job, `ERR_FILE_NOT_FOUND`, `ERR_DAMAGED_IMAGE`, `ERR_PIXEL_LIMIT` or `ERR_INPUT_TOO_LARGE`
 * for an input, `ERR_OVERWRITES_INPUT`, `ERR_OUTPUT_TOO_LARGE` or `ERR_FILE_WRITE` for the output,
 * and `ABORT_ERR` after an abort.
 * @example
 * ```js
 * import { render } from 'overpaint/io';
 *
 * const layers = [{ input: 'logo.png', width: '20%', gravity: 'southeast' }];
 * const { output } = await render({ input: 'photo.jpg', layers, preserve: true, output: 'out.jpg' });
 * ```
 */
export function render(
  job: JobRequest & { outputs: readonly JobOutput[] },
  options?: RenderOptions,
): Promise<RenderResult & { outputs: RenderResult[] }>;
export function render(
  job: JobRequest & { output?: undefined },
  options?: RenderOptions,
): Promise<RenderResult & { data: Uint8Array<ArrayBuffer>; type: string; size: number }>;
export function render(
  job: JobRequest & { output: string | URL },
  options?: RenderOptions,
): Promise<RenderResult & { output: string }>;
export function render(job: JobRequest, options?: RenderOptions): Promise<RenderResult>;
export async function render(job: JobRequest, options: RenderOptions = {}): Promise<RenderResult> {
  try {
    return await renderChecked(checkJob(job), checkSettings(checkKeys('options', options, KEYS)));
  } finally {
    discardStreams(job);
  }
}
