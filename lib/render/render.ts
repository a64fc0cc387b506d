import { currentBackend, currentThreads } from '../backend/settings.js';
import { checkBudget, type MemoryShare } from '../engine/budget.js';
import { Lease } from '../engine/buffer-pool.js';
import { abortable, checkAborted, machineFailure } from '../engine/errors.js';
import { loadSharp } from '../formats/sharp/load.js';
import type { CheckedJob } from '../job/job.js';
import { bytesOf, release } from '../storage/content.js';
import { JobFiles } from './job-files.js';
import { openBase } from './open.js';
import type { Settings } from './options.js';
import { joinResults, type RenderResult, resultOf, skippedResult } from './result.js';
import { make } from './route.js';
import { type Encoded, labelOf, tasksOf } from './task.js';

// V8's words and the addon's, which name no file.
const NO_MEMORY = /^(?:Array buffer allocation failed|there is no memory to composite with)/;

/** Throws now what would otherwise fail every job: no codecs, or a bad setting in the environment. */
export async function checkReady(): Promise<void> {
  currentThreads();
  if (!currentBackend().addon) await loadSharp();
}

/** Runs a job within its memory budget, unless it is done already. */
export async function renderChecked(job: CheckedJob, settings: Settings): Promise<RenderResult> {
  const { budget = checkBudget(), signal } = settings;
  const files = new JobFiles(job, settings);
  checkAborted(signal);
  if (await files.isDone()) return skippedResult(job);
  return budget.run((share) => runStages(job, settings, files, share), signal);
}

async function runStages(
  job: CheckedJob,
  settings: Settings,
  files: JobFiles,
  share: MemoryShare,
): Promise<RenderResult> {
  // Each try has its own, since a codec may still be reading the buffers of one that failed.
  const lease = new Lease();
  let made: Encoded[] = [];
  try {
    await files.fetch(share, lease);
    const base = await openBase(job, files.open, lease);
    const tasks = tasksOf(job, { settings, base, open: files.open, share, lease });
    // sharp cannot be stopped, and may take a minute to encode.
    made = await abortable(make(tasks), settings.signal);
    const results: RenderResult[] = [];
    for (const [i, task] of tasks.entries()) {
      const data = task.job.output ? undefined : await bytesOf(made[i].data);
      results.push(resultOf(task, made[i], data));
    }
    await files.write(tasks, made, share);
    lease.end();
    return joinResults(job, results);
  } catch (error) {
    // Whatever a codec made of an input that lost its memory, that is the cause to report.
    files.checkIntact();
    if (!NO_MEMORY.test((error as Error)?.message)) throw error;
    throw machineFailure('ERR_OUT_OF_MEMORY', `there is no memory to make ${labelOf(job)}`, error);
  } finally {
    for (const { data } of made) release(data);
  }
}
