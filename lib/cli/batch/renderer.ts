import { randomUUID } from 'node:crypto';
import { renderOnce } from '../../batch/in-place/render-once.js';
import type { Ticket } from '../../batch/in-place/ticket.js';
import { checkBudget } from '../../engine/budget.js';
import { type CheckedJob, filesOf, outputsOf } from '../../job/job.js';
import { JobFiles } from '../../render/job-files.js';
import { checkConcurrency, type Settings } from '../../render/options.js';
import { checkReady, renderChecked } from '../../render/render.js';
import { skippedResult } from '../../render/result.js';
import { checkWritable } from '../../storage/atomic-write.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { applyCacheFlag, memoryOf } from '../flags.js';
import { RUN_ID } from '../in-place/runs.js';
import type { BatchFlags } from './flags.js';
import type { Ending } from './report.js';
import type { Work } from './work.js';

/** The settings that differ from job to job. */
export type OwnSettings = Pick<Settings, 'located' | 'jobChanged' | 'write'>;

/** Where a batch's jobs run: in this process, on workers, or nowhere. */
export interface Renderer {
  readonly concurrency: number;
  /** A job with a ticket replaces its input. The ticket, and not `skipExisting`, tells if it is done. */
  run(job: CheckedJob, ticket?: Ticket, own?: OwnSettings): Promise<Ending>;
  /** Something that the user should know before the jobs start. */
  readonly warning?: string;
  close?(): Promise<void>;
}

const IN_PLACE = { overwrite: true, skipExisting: false, update: undefined };

export function openRenderer(
  work: Work,
  flags: BatchFlags,
  signal: AbortSignal,
): Promise<Renderer> {
  if (flags.dryRun) return nowhere(work, flags, signal);
  return flags.redis ? onWorkers(work, flags, signal) : here(work, flags, signal);
}

async function here(work: Work, flags: BatchFlags, signal: AbortSignal): Promise<Renderer> {
  const { buckets } = work.settings;
  await checkReady();
  if (buckets.length > 0) await (await import('../../storage/s3/storage.js')).checkAccess(buckets);
  applyCacheFlag(flags);
  const budget = checkBudget('--memory', memoryOf(flags));
  const settings = { ...work.settings, signal, budget, tag: RUN_ID };
  return {
    concurrency: checkConcurrency('--concurrency', flags.concurrency, settings.storage.remote),
    run: (job, ticket, own) =>
      ticket
        ? renderOnce(job, { ...settings, ...own, ...IN_PLACE }, ticket)
        : renderChecked(job, { ...settings, ...own }),
  };
}

async function nowhere(work: Work, flags: BatchFlags, signal: AbortSignal): Promise<Renderer> {
  const { storage } = work.settings;
  const settings = { ...work.settings, signal };
  const seen = new Set<string>();
  return {
    // One at a time keeps the list in order.
    concurrency: storage.remote ? checkConcurrency('--concurrency', flags.concurrency, true) : 1,
    async run(job, ticket, own) {
      if (!ticket && (await new JobFiles(job, { ...settings, ...own }).isDone()))
        return skippedResult(job);
      for (const path of filesOf(job)) {
        // Workers may have files that this machine has not.
        if (seen.has(path) || (flags.redis && !flags.outDir && !isObjectUrl(path))) continue;
        const file = storage.locate(path);
        // Opening a file that is not there gives the error its words.
        if (!(await storage.stat(file, signal))) await storage.open(file, { signal });
        if (path !== job.input) seen.add(path);
      }
      for (const output of flags.redis ? [] : outputsOf(job)) {
        if (!isObjectUrl(output)) await checkWritable(storage.locate(output));
      }
      return { planned: true };
    },
  };
}

async function onWorkers(work: Work, flags: BatchFlags, signal: AbortSignal): Promise<Renderer> {
  const [{ toMessage }, { WINDOW }, { openSender }] = await Promise.all([
    import('../../queue/message.js'),
    import('../../queue/producer.js'),
    import('../../queue/sender.js'),
  ]);
  const { redis, queue: name, detach } = flags;
  const { overwrite, skipExisting, update } = work.settings;
  const sender = await openSender({ redis, name });
  const batch = work.piped ? undefined : randomUUID();
  // Some hosted servers do not list their clients.
  const idle = !detach && (await sender.countWorkers().catch(() => undefined)) === 0;
  return {
    concurrency: WINDOW,
    async run(job, ticket, own) {
      // Workers get finished jobs, so only this machine can tell if what filled them in has changed.
      const decidesHere = update && (flags.template !== undefined || own?.jobChanged);
      if (
        decidesHere &&
        !ticket &&
        (await new JobFiles(job, { ...work.settings, ...own }).isDone())
      ) {
        return skippedResult(job);
      }
      const policy = decidesHere
        ? { overwrite, skipExisting: false }
        : { overwrite, skipExisting, ...(update && { update }) };
      const message = toMessage(job, ticket ? IN_PLACE : policy, flags.cacheControl);
      const sending = { signal, ticket, patient: true, batch };
      return detach ? { id: await sender.add(message, sending) } : sender.run(message, sending);
    },
    warning: idle ? 'no worker is connected yet; waiting for "overpaint worker"' : undefined,
    close: sender.close,
  };
}
