import { setMaxListeners } from 'node:events';
import { dirname } from 'node:path';
import type { Ticket } from '../../batch/in-place/ticket.js';
import { outcomes } from '../../batch/outcomes.js';
import { codeOf } from '../../engine/errors.js';
import { outputsOf } from '../../job/job.js';
import { JobFiles } from '../../render/job-files.js';
import { skippedResult } from '../../render/result.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { JOB_FAILED, usage } from '../exit-code.js';
import { removeLeftovers } from '../in-place/runs.js';
import { interruption } from '../interrupt.js';
import { asksForChange } from '../job-flags.js';
import type { GivenLayers } from '../layer-flags.js';
import type { BatchFlags } from './flags.js';
import { workFromFiles } from './from-files.js';
import { workFromJobsFile } from './from-jobs-file.js';
import type { InPlaceBatch } from './in-place.js';
import { JobSources } from './job-sources.js';
import { openRenderer, type Renderer } from './renderer.js';
import { type BatchEnd, type Ending, Report } from './report.js';
import type { BatchEntry, Work } from './work.js';

export async function runBatch(
  inputs: string[],
  layers: GivenLayers,
  flags: BatchFlags,
): Promise<void> {
  if (!flags.redis && (flags.queue || flags.detach)) {
    throw usage(`${flags.detach ? '--detach' : '--queue'} needs --redis`);
  }
  const sources = await JobSources.open([flags.jobs, flags.template, flags.rows]);
  // Until there is something to finish, Ctrl-C simply ends the process.
  const work = await findWork(inputs, layers, flags);
  const mayReplace = work.inPlace || (work.piped && flags.overwrite);
  const inPlace = mayReplace
    ? new (await import('./in-place.js')).InPlaceBatch(work, flags)
    : undefined;
  const signal = AbortSignal.any([interruption(), sources.signal]);
  setMaxListeners(0, signal);
  let renderer: Renderer | undefined;
  let outcome: BatchEnd | undefined;
  const codes = new Set<string | undefined>();
  try {
    await inPlace?.claim();
    await work.preflight?.();
    renderer = await openRenderer(work, flags, signal);
    await inPlace?.begin();
    outcome = await runJobs({ work, sources, inPlace, renderer, flags, signal, codes });
  } finally {
    // After an interruption, an idle pipe would keep the process alive.
    if (flags.jobs === '-') process.stdin.destroy();
    try {
      inPlace?.close(outcome, codes);
    } finally {
      await renderer?.close?.();
    }
  }
}

async function findWork(inputs: string[], given: GivenLayers, flags: BatchFlags): Promise<Work> {
  const { jobs, template, rows, rowsEncoding, outDir } = flags;
  const { layers } = given;
  const alone = inputs.length === 0 && layers.length === 0;
  if (jobs) {
    if (alone) return workFromJobsFile(jobs, flags);
    throw usage('--jobs takes no INPUT and no layer: each job names its own');
  }
  if (template || rows || rowsEncoding) {
    if (!template || !rows) throw usage('rows need both --template JOB.json and --rows DATA.csv');
    if (alone) return (await import('./from-rows.js')).workFromRows(template, rows, flags);
    throw usage('--template takes no INPUT and no layer: the template names its own');
  }
  if (inputs.length === 0) throw usage('batch needs files, folders or globs, or --jobs FILE');
  if (layers.length === 0 && !asksForChange(flags)) {
    throw usage('batch needs a layer: --layer FILE, --color TEXT or --text TEXT');
  }
  if (!outDir) throw usage('batch needs --out-dir FOLDER');
  return workFromFiles(inputs, given, outDir, flags);
}

interface BatchState {
  readonly work: Work;
  readonly sources: JobSources;
  readonly inPlace?: InPlaceBatch;
  readonly renderer: Renderer;
  readonly flags: BatchFlags;
  readonly signal: AbortSignal;
  /** Collects the codes of the jobs that fail. */
  readonly codes: Set<string | undefined>;
}

async function runJobs(run: BatchState): Promise<BatchEnd> {
  const { work, sources, inPlace, renderer, flags, signal } = run;
  const report = new Report(work.total, flags);
  if (renderer.warning) report.notice(renderer.warning);
  signal.addEventListener('abort', () => {
    if (!sources.signal.aborted) report.notice(adviceOnStopping(run));
  });
  const pace = { concurrency: renderer.concurrency, signal, onBreak: renderer.close };
  const folders = new Set<string>();
  let stopped = true;
  try {
    const ends = outcomes(work.entries, (entry) => runEntry(run, entry), pace);
    for await (const { job: entry, result, error } of ends) {
      if (endsBatch(error)) throw error;
      report.add(entry, result, error);
      if (error) run.codes.add(codeOf(error));
      for (const output of 'job' in entry ? outputsOf(entry.job) : []) {
        if (!isObjectUrl(output)) folders.add(dirname(output));
      }
    }
    stopped = false;
  } catch (error) {
    if (/^ERR_REDIS_/.test(codeOf(error) ?? '')) {
      report.notice('workers may yet run jobs that count as not done');
    }
    sources.signal.throwIfAborted();
    if (!signal.aborted) throw error;
    process.exitCode = signal.reason;
    return 'stopped';
  } finally {
    report.finish(stopped);
  }
  const resuming = flags.skipExisting || flags.update || inPlace?.resumed || false;
  for (const folder of flags.dryRun || flags.redis ? [] : folders)
    await removeLeftovers(folder, resuming);
  if (report.counts.failed === 0) return 'succeeded';
  process.exitCode = JOB_FAILED;
  return 'failed';
}

async function runEntry(
  { work, sources, inPlace, renderer, flags, signal }: BatchState,
  entry: BatchEntry,
): Promise<Ending> {
  // First, as a file that is saved while it is read gives broken entries.
  await sources.check();
  if ('error' in entry) throw entry.error;
  const { job, fill, optional, jobChanged } = entry;
  const located = work.ledger?.claim(job);
  const checked = sources.writerOf(job, work.settings.storage);
  const render = async (ticket?: Ticket, write = checked): Promise<Ending> => {
    const own = { located, jobChanged, write };
    // Filling a template may read the file, which a job that is done can spare.
    if (fill && !ticket && (await new JobFiles(job, { ...work.settings, ...own }).isDone())) {
      return skippedResult(job);
    }
    const ending = await renderer.run(fill ? await fill(signal) : job, ticket, own);
    if (!ticket && 'width' in ending && !ending.skipped) await sources.checkWritten(job);
    return ending;
  };
  const ending = inPlace ? inPlace.run(job, render) : render();
  if (!optional || !flags.redis) return ending;
  // Only a worker knows whether it can decode HEIC.
  return ending.catch((error) => {
    if (codeOf(error) !== 'ERR_UNSUPPORTED_IMAGE') throw error;
    return { ...skippedResult(job), warnings: [{ code: 'LEFT_OUT', message: error.message }] };
  });
}

/** Whether the jobs that follow must not run: Redis is away, or another run is ahead of this one. */
function endsBatch(error: unknown): boolean {
  return /^ERR_(?:REDIS_|ALREADY_RUNNING)/.test(codeOf(error) ?? '');
}

function adviceOnStopping({ work, inPlace, flags }: BatchState): string {
  if (flags.dryRun) return 'stopping';
  if (inPlace)
    return work.inPlace || inPlace.resumed ? 'stopping; the same command resumes' : 'stopping';
  return `stopping; ${flags.update ? 'the same command' : '--skip-existing'} resumes`;
}
