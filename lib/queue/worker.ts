import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as BullJob } from 'bullmq';
import type { Outcome } from '../batch/outcomes.js';
import { checkBudget } from '../engine/budget.js';
import { toError } from '../engine/errors.js';
import { checkMaxPixels } from '../formats/pixels/limits.js';
import type { Job } from '../job/job.js';
import { checkConcurrency, checkRoot } from '../render/options.js';
import { checkReady } from '../render/render.js';
import type { RenderResult } from '../render/result.js';
import { checkBuckets, checkHeader } from '../storage/object-url.js';
import { checkAccess } from '../storage/s3/storage.js';
import { checkInteger, checkKeys } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import { ANSWER_TIMEOUT_MS, closeSoon, connect, listWorkers, within } from './connection.js';
import { fromMessage, type Message, toReason } from './message.js';
import { QUEUE_KEYS, type QueueOptions } from './options.js';
import { endedJobs, type FindJob } from './order.js';
import { runner } from './runner.js';
import { Triage, type Verdict } from './triage.js';

/** The options of `startWorker`. */
export interface WorkerOptions extends QueueOptions {
  /**
   * Jobs' paths start from this folder, and may not lead out of it. Only a worker with `buckets`
   * may go without, and it then touches no local file.
   */
  root?: string | URL;
  /** The `s3://` prefixes that jobs may read and write. Default: none. */
  buckets?: readonly (string | URL)[];
  /** The `Cache-Control` header of the objects that it writes, for jobs that were sent with none. */
  cacheControl?: string;
  /**
   * How many jobs run at once. Default: two more than there are processors. With `buckets` it is 12
   * times that, up to 256, and the further jobs only download and upload.
   */
  concurrency?: number;
  /** Bytes that the running jobs may take together. Default: most of what the process may have. */
  memory?: number;
  /** Refuses a larger image before decoding it. Default 250,000,000. */
  maxPixels?: number;
  /** Milliseconds of silence after which a worker's jobs go to another. Default 30,000. */
  stallTimeout?: number;
  /** Called after each attempt. `job` is absent if the message was not a valid one. */
  onOutcome?: (outcome: Outcome<Job | undefined> & { id: string }) => void;
  /** Called when Redis fails. The worker keeps reconnecting. */
  onError?: (error: Error) => void;
}

/** A running worker, as `startWorker` gives it. */
export interface RenderWorker {
  /** Takes no more jobs, finishes the running ones, and disconnects. */
  close(): Promise<void>;
}

const KEYS = new Set([
  ...QUEUE_KEYS,
  'root',
  'buckets',
  'cacheControl',
  'concurrency',
  'memory',
  'maxPixels',
  'stallTimeout',
  'onOutcome',
  'onError',
]);

export const DEFAULT_STALL_TIMEOUT_MS = 30_000;

// A job that kills every worker it meets must not go round for ever.
const MAX_STALLS = 2;

// Time for the workers that are idle to see that a job is due, before this one asks for it again.
const PASS_ON_DELAY_MS = 50;

// A worker holds a job whose turn has not come for a moment, so that it does not spin.
const TOO_EARLY_MS = 50;

// BullMQ would wait 15 seconds after a refused connection.
const RUN_RETRY_DELAY_MS = 1000;

/**
 * Starts taking jobs from a queue. It resolves once the worker has all its connections.
 *
 * @throws `ERR_BULLMQ_MISSING`, `ERR_REDIS_URL`, `ERR_REDIS_UNREACHABLE` or `ERR_REDIS_AUTH`;
 * `ERR_REDIS_REFUSED` for a cluster that cannot hold the queue; `ERR_FILE_NOT_FOUND` for a `root` that
 * does not exist; `ERR_SHARP_MISSING`; and, with `buckets`, `ERR_AWS_SDK_MISSING` or `ERR_S3_AUTH`.
 * @example
 * ```js
 * // Needs Redis
 * import { startWorker } from 'overpaint/queue';
 *
 * const worker = await startWorker({ redis: process.env.REDIS_URL, root: '.' });
 * await worker.close();
 * ```
 */
export async function startWorker(options: WorkerOptions): Promise<RenderWorker> {
  const given = checkKeys('options', options, KEYS);
  const buckets = checkBuckets('options.buckets', given.buckets);
  const remote = buckets.length > 0;
  const root =
    remote && given.root === undefined ? undefined : checkRoot('options.root', given.root);
  const cacheControl = checkHeader('options.cacheControl', given.cacheControl);
  const maxPixels = checkMaxPixels('options.maxPixels', given.maxPixels);
  const concurrency = checkConcurrency('options.concurrency', given.concurrency, remote);
  const stall = given.stallTimeout ?? DEFAULT_STALL_TIMEOUT_MS;
  const stallTimeout = checkInteger('options.stallTimeout', stall, 1000, 2 ** 31 - 1);
  const onOutcome = checkListener('options.onOutcome', options.onOutcome);
  const onError = checkListener('options.onError', options.onError);
  await checkReady();
  await checkAccess(buckets);
  const budget = checkBudget('options.memory', given.memory);
  const { bullmq, client, address, name, starting, disconnect } = await connect(given, onError);
  const report = (error: unknown): void => onError(address.failure(error));

  // Redis allows only printable ASCII, and no space, in a client's name.
  const self = `${hostname().replace(/[^\w.-]/g, '_')}-${randomBytes(4).toString('hex')}`;
  const queue = new bullmq.Queue(name, { connection: client, skipMetasUpdate: true });
  // The worker reports the faults of the connection that they share.
  queue.on('error', () => {});
  const triage = new Triage(self, { root, buckets }, () =>
    within(ANSWER_TIMEOUT_MS, listWorkers(queue, address)),
  );

  const run = runner({ name, maxPixels, budget, root, buckets, cacheControl });
  const findJob: FindJob = (id) => within(ANSWER_TIMEOUT_MS, queue.getJob(id));

  const passOn = async (entry: BullJob, after: number): Promise<never> => {
    await sleep(after);
    const moving = entry.moveToDelayed(Date.now() + PASS_ON_DELAY_MS, entry.token);
    // If Redis is away, the job stalls, which passes it on too.
    await within(ANSWER_TIMEOUT_MS, moving).catch(report);
    throw new bullmq.DelayedError();
  };

  const attempt = async (entry: BullJob): Promise<RenderResult> => {
    const { id = '', data } = entry;
    const wait = await triage.before(entry);
    if (wait) return passOn(entry, wait.passOnAfter);
    let job: Message['job'] | undefined;
    try {
      const message = fromMessage(data);
      job = message.job;
      const earlier = await endedJobs(message.inPlace?.after ?? [], findJob).catch(report);
      if (!earlier) return passOn(entry, TOO_EARLY_MS);
      const result = await run(entry, message, earlier);
      if (!result.skipped) triage.succeeded();
      onOutcome({ id, job, result });
      return result;
    } catch (thrown) {
      const error = toError(thrown);
      onOutcome({ id, job, error });
      const verdict = await triage.after(entry, job, error).catch((): Verdict => 'retry');
      if (typeof verdict === 'object') return passOn(entry, verdict.passOnAfter);
      throw new (verdict === 'retry' ? Error : bullmq.UnrecoverableError)(toReason(error));
    }
  };

  const running = new Set<Promise<unknown>>();
  const worker = new bullmq.Worker(
    name,
    (entry) => {
      const pending = attempt(entry).finally(() => running.delete(pending));
      running.add(pending);
      return pending;
    },
    {
      connection: client,
      name: self,
      autorun: false,
      concurrency,
      lockDuration: stallTimeout,
      stalledInterval: stallTimeout,
      maxStalledCount: MAX_STALLS,
      runRetryDelay: RUN_RETRY_DELAY_MS,
    },
  );
  worker.on('error', report);
  await starting(worker.waitUntilReady());
  worker.run().catch(report);

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    const graceful = worker.close();
    graceful.catch(() => {});
    do {
      await Promise.allSettled(running);
      await closeSoon(graceful);
    } while (running.size > 0);
    disconnect();
  };
  return { close: () => (closing ??= close()) };
}

/** A listener's own fault is an uncaught exception, as with any event, and not the job's. */
function checkListener<T>(name: string, listener: ((event: T) => void) | undefined) {
  if (listener !== undefined && typeof listener !== 'function') {
    throw invalidType(name, 'a function', listener);
  }
  return (event: T): void => queueMicrotask(() => listener?.(event));
}
