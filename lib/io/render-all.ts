import { Ledger } from '../batch/ledger.js';
import { checkJobs, isStream, type Outcome, outcomes } from '../batch/outcomes.js';
import { checkBudget } from '../engine/budget.js';
import { yieldToEventLoop } from '../engine/event-loop.js';
import { checkJob } from '../job/check-job.js';
import { type CheckedJob, filesOf, type JobRequest } from '../job/job.js';
import {
  checkConcurrency,
  checkSettings,
  RENDER_KEYS,
  type RenderAllOptions,
} from '../render/options.js';
import { renderChecked } from '../render/render.js';
import type { ResultOf } from '../render/result.js';
import { discardStreams } from '../storage/stream.js';
import { checkKeys } from '../support/check.js';

const KEYS = new Set([...RENDER_KEYS, 'concurrency', 'memory']);

/**
 * Renders jobs a few at a time, as the result is iterated, and yields each as it ends. A job that
 * fails yields its error, and the rest go on.
 *
 * @throws `ERR_INVALID_TYPE`, `ERR_OUT_OF_RANGE` or `ERR_UNKNOWN_KEY` for a bad argument, and
 * `ERR_FILE_NOT_FOUND` for a `root` that does not exist. The loop throws `ABORT_ERR` after an abort.
 * @example
 * ```js
 * import { renderAll } from 'overpaint/io';
 *
 * const jobs = [{ input: 'photo.jpg', layers: [{ input: 'logo.png' }], output: 'marked/photo.jpg' }];
 * for await (const { job, error } of renderAll(jobs, { update: true })) {
 *   if (error) console.error(job.input, error.message);
 * }
 * ```
 */
export function renderAll<J extends JobRequest>(
  jobs: Iterable<J> | AsyncIterable<J>,
  options: RenderAllOptions = {},
): AsyncIterableIterator<Outcome<J, ResultOf<J>>> {
  const given = checkKeys('options', options, KEYS);
  const settings = checkSettings(given, !isStream(checkJobs('jobs', jobs)));
  const concurrency = checkConcurrency(
    'options.concurrency',
    given.concurrency,
    settings.storage.remote,
  );
  const budget = checkBudget('options.memory', given.memory);
  const ledger = new Ledger(settings);
  const checked = new Map<J, CheckedJob>();
  const run = async (job: J, signal?: AbortSignal) => {
    try {
      const known = checked.get(job) ?? checkJob(job);
      checked.delete(job);
      const located = ledger.claim(known);
      return (await renderChecked(known, { ...settings, budget, signal, located })) as ResultOf<J>;
    } finally {
      discardStreams(job);
    }
  };
  const feed = Array.isArray(jobs) ? surveyed(jobs, ledger, checked, settings.signal) : jobs;
  return outcomes(feed, run, { concurrency, signal: settings.signal });
}

/** Yields an array's jobs, once it has checked them all and protected their inputs. */
async function* surveyed<J>(
  jobs: readonly J[],
  ledger: Ledger,
  checked: Map<J, CheckedJob>,
  signal?: AbortSignal,
): AsyncGenerator<J> {
  // Most jobs share their layers' files.
  let previous: string[] = [];
  for (const job of jobs) {
    await yieldToEventLoop();
    if (signal?.aborted) return;
    try {
      const known = checkJob(job);
      const paths = filesOf(known);
      checked.set(job, known);
      ledger.protect(paths.filter((path, i) => path !== previous[i]));
      previous = paths;
    } catch {
      // The job reports this when its turn comes.
    }
  }
  yield* jobs;
}
