import { randomUUID } from 'node:crypto';
import { Ledger } from '../batch/ledger.js';
import { checkJobs, isStream, type Outcome, outcomes } from '../batch/outcomes.js';
import { codeOf } from '../engine/errors.js';
import { checkStoredJob } from '../job/check-job.js';
import type { JobRequest } from '../job/job.js';
import { checkPolicy, checkSignal, type OutputPolicy, POLICY_KEYS } from '../render/options.js';
import type { RenderResult } from '../render/result.js';
import { checkAllowed, checkBuckets, checkHeader, isObjectUrl } from '../storage/object-url.js';
import { checkKeys } from '../support/check.js';
import { type Message, pathsOf, toMessage } from './message.js';
import { QUEUE_KEYS, type QueueOptions } from './options.js';
import { openSender } from './sender.js';

/** The options of `openQueue`. */
export interface ProducerOptions extends QueueOptions {
  /**
   * Where this machine sees the workers' root. Default: the current folder. A file that a job
   * replaces is read from here, so that the job can say which version it is for.
   */
  root?: string | URL;
  /**
   * The `s3://` prefixes that this producer's jobs may name. A worker must allow them too.
   * Default: none, so every such URL is refused.
   */
  buckets?: readonly (string | URL)[];
}

/** The options of a queue's `add`. */
export interface QueueAddOptions extends OutputPolicy {
  /**
   * The `s3://` prefixes that this call's jobs may name. Default: the `buckets` that the queue was
   * opened with.
   */
  buckets?: readonly (string | URL)[];
  /** The `Cache-Control` header of the objects that are written. Default: the worker's. */
  cacheControl?: string;
}

/** The options of a queue's `render` and `renderAll`. */
export interface QueueRenderOptions extends QueueAddOptions {
  /** Withdraws what no worker has started. `renderAll` still yields the rest, as they end. */
  signal?: AbortSignal;
}

/** Sends jobs to workers. A job needs an `output` or `outputs`, and its paths start from their root. */
export interface RenderQueue {
  /** Stores a job, and gives its BullMQ id without waiting for a worker. */
  add(job: JobRequest, options?: QueueAddOptions): Promise<string>;
  /** Stores a job and waits for it to end. */
  render(job: JobRequest, options?: QueueRenderOptions): Promise<RenderResult>;
  /** Like `renderAll` of `overpaint/io`. It throws if Redis fails, as every job then would. */
  renderAll<J extends JobRequest>(
    jobs: Iterable<J> | AsyncIterable<J>,
    options?: QueueRenderOptions,
  ): AsyncIterableIterator<Outcome<J>>;
  /** How many workers are connected. */
  countWorkers(): Promise<number>;
  /** Disconnects. Stored jobs stay, and calls that still wait for one reject. */
  close(): Promise<void>;
}

/** How many of a batch's jobs are in Redis at a time. */
export const WINDOW = 1000;

const OPEN_KEYS = new Set([...QUEUE_KEYS, 'root', 'buckets']);
const ADD_KEYS = new Set([...POLICY_KEYS, 'buckets', 'cacheControl']);
const RENDER_KEYS = new Set([...ADD_KEYS, 'signal']);

export function isRedisFailure(error: unknown): boolean {
  return codeOf(error)?.startsWith('ERR_REDIS_') === true;
}

/**
 * Connects to a queue as a producer.
 *
 * @throws `ERR_BULLMQ_MISSING`, `ERR_REDIS_URL`, `ERR_REDIS_UNREACHABLE` or `ERR_REDIS_AUTH`;
 * `ERR_REDIS_REFUSED` for a cluster that cannot hold the queue.
 * @example
 * ```js
 * // Needs Redis
 * import { openQueue } from 'overpaint/queue';
 *
 * const queue = await openQueue({ redis: process.env.REDIS_URL });
 * await queue.add({ input: 'photo.jpg', layers: [{ input: 'logo.png' }], output: 'out.jpg' });
 * await queue.close();
 * ```
 */
export async function openQueue(options: ProducerOptions): Promise<RenderQueue> {
  const opening = checkKeys('options', options, OPEN_KEYS);
  const buckets = checkBuckets('options.buckets', opening.buckets);
  const sender = await openSender(opening);
  return {
    async add(job, addOptions = {}) {
      return sender.add(checkCall(addOptions, ADD_KEYS, buckets).messageOf(job));
    },

    async render(job, renderOptions = {}) {
      const { messageOf, signal } = checkCall(renderOptions, RENDER_KEYS, buckets);
      return sender.run(messageOf(job), { signal });
    },

    async *renderAll(jobs, renderOptions = {}) {
      const { policy, messageOf, signal: given } = checkCall(renderOptions, RENDER_KEYS, buckets);
      const batch = isStream(checkJobs('jobs', jobs)) ? undefined : randomUUID();
      const ledger = new Ledger(policy);
      ledger.protectAll(jobs);
      const stop = new AbortController();
      const signal = given ? AbortSignal.any([given, stop.signal]) : stop.signal;
      const send = (job: JobRequest, own?: AbortSignal): Promise<RenderResult> => {
        const checked = checkStoredJob(job);
        ledger.claim(checked);
        return sender.run(messageOf(checked), { signal: own, batch, patient: true });
      };
      const limits = { concurrency: WINDOW, signal, onBreak: () => stop.abort() };
      for await (const outcome of outcomes(jobs, send, limits)) {
        if (isRedisFailure(outcome.error)) throw outcome.error;
        yield outcome;
      }
    },

    countWorkers: sender.countWorkers,
    close: sender.close,
  };
}

function checkCall(options: unknown, keys: ReadonlySet<string>, defaultBuckets: readonly string[]) {
  const given = checkKeys('options', options, keys);
  const policy = checkPolicy('options', given);
  const buckets = checkBuckets('options.buckets', given.buckets ?? defaultBuckets);
  const cacheControl = checkHeader('options.cacheControl', given.cacheControl);
  const messageOf = (job: unknown): Message => {
    const message = toMessage(job, policy, cacheControl);
    for (const url of pathsOf(message.job).filter(isObjectUrl)) checkAllowed(url, buckets);
    return message;
  };
  return { policy, messageOf, signal: checkSignal('options.signal', given.signal) };
}
