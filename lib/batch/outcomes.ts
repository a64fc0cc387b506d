import { pMapIterable } from 'p-map';
import { checkAborted, toError } from '../engine/errors.js';
import type { Job } from '../job/job.js';
import type { RenderResult } from '../render/result.js';
import { invalidType } from '../support/errors.js';

/** How one job ended. `job` is the very object that was given. */
export type Outcome<J = Job, R = RenderResult> =
  | { job: J; result: R; error?: undefined }
  | { job: J; result?: undefined; error: Error & { code?: string } };

export type Jobs<J> = Iterable<J> | AsyncIterable<J>;

export interface RunOptions {
  readonly concurrency: number;
  readonly signal?: AbortSignal;
  /** Called if the loop is left while jobs run, before they are waited for. */
  readonly onBreak?: () => void;
}

export function checkJobs<J>(name: string, jobs: Jobs<J>): Jobs<J> {
  if (
    typeof jobs === 'object' &&
    jobs &&
    (Symbol.asyncIterator in jobs || Symbol.iterator in jobs)
  ) {
    return jobs;
  }
  throw invalidType(name, 'an iterable or async iterable of jobs', jobs);
}

/** Whether more jobs may come about while the first ones run, for files that do not exist yet. */
export function isStream<J>(jobs: Jobs<J>): boolean {
  return Symbol.asyncIterator in jobs;
}

/**
 * Runs jobs a few at a time and yields each as it ends. However the loop ends (an abort, an error
 * from `jobs`, a `break`), no job is still running afterwards. Each running job has a signal of its
 * own, which follows the given one: Node warns of more than ten listeners on one signal.
 */
export async function* outcomes<J, R>(
  jobs: Jobs<J>,
  run: (job: J, signal?: AbortSignal) => Promise<R>,
  { concurrency, signal, onBreak }: RunOptions,
): AsyncGenerator<Outcome<J, R>, void> {
  const running = new Set<Promise<R>>();
  const controllers: AbortController[] = [];
  const idle: AbortController[] = [];
  const follower = (): AbortController => {
    if (idle.length === 0) controllers.push(new AbortController());
    return idle.pop() ?? controllers[controllers.length - 1];
  };
  const attempt = async (job: J): Promise<Outcome<J, R> | undefined> => {
    const own = signal && follower();
    const pending = (async () => {
      checkAborted(signal);
      return run(job, own?.signal);
    })();
    running.add(pending);
    try {
      return { job, result: await pending };
    } catch (thrown) {
      const error = toError(thrown);
      return signal?.aborted && error.name === 'AbortError' ? undefined : { job, error };
    } finally {
      running.delete(pending);
      if (own) idle.push(own);
    }
  };

  // Held back until the jobs that did start have been reported.
  const sourceErrors: unknown[] = [];
  const feed = until(signal && follower().signal, jobs, (error) => sourceErrors.push(error));
  const abortAll = (): void => {
    for (const controller of controllers) controller.abort(signal?.reason);
  };
  if (signal?.aborted) abortAll();
  signal?.addEventListener('abort', abortAll);
  try {
    for await (const outcome of pMapIterable(feed, attempt, {
      concurrency,
      preserveOrder: false,
    })) {
      if (outcome) yield outcome;
    }
  } finally {
    if (running.size > 0) onBreak?.();
    await Promise.allSettled(running);
    signal?.removeEventListener('abort', abortAll);
  }
  if (sourceErrors.length > 0) throw sourceErrors[0];
  checkAborted(signal);
}

/** Passes items on until they end or fail, or the signal aborts, even while none is coming. */
async function* until<T>(
  signal: AbortSignal | undefined,
  items: Jobs<T>,
  onError: (error: unknown) => void,
): AsyncGenerator<T> {
  const iterator = (async function* () {
    yield* items;
  })();
  let stop = (): void => {};
  const onAbort = (): void => stop();
  signal?.addEventListener('abort', onAbort);
  try {
    while (!signal?.aborted) {
      const next = await new Promise<IteratorResult<T> | undefined>((resolve, reject) => {
        stop = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } catch (error) {
    onError(error);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    // Not awaited: it queues behind a next() that may never settle.
    iterator.return().catch(() => {});
  }
}
