import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue, QueueEvents } from 'bullmq';
import { failure } from '../engine/errors.js';
import type { RenderResult } from '../render/result.js';
import { type Connection, closeSoon } from './connection.js';
import { fromReason } from './message.js';

/** Waits for a command for a limited time, and restates its failure. */
export type Ask = <T>(command: Promise<T>, ms?: number) => Promise<T>;

interface Waiter {
  resolve(result: RenderResult): void;
  reject(error: unknown): void;
  /** False until Redis has confirmed the job and once it is withdrawn, when its absence is no loss. */
  stored: boolean;
}

const SWEEP_INTERVAL_MS = 1000;
const WITHDRAW_INTERVAL_MS = 100;

// Shorter than other commands' timeout, so that an abort does not wait for a failover.
const WITHDRAW_TIMEOUT_MS = 5000;

// How long an abort waits for a running job, whose worker may have died.
const PATIENCE_MS = 20_000;

/** Learns how jobs end: at once from BullMQ's events, and by asking, as events can be lost. */
export class Watcher {
  readonly #waiters = new Map<string, Waiter>();
  readonly #client: Connection['client'];
  readonly #queue: Queue;
  readonly #ask: Ask;
  readonly #events: QueueEvents;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor({ bullmq, client, name }: Connection, queue: Queue, ask: Ask) {
    this.#client = client;
    this.#queue = queue;
    this.#ask = ask;
    this.#events = new bullmq.QueueEvents(name, { connection: client })
      .on('completed', ({ jobId, returnvalue }) => {
        this.#take(jobId)?.resolve(returnvalue as unknown as RenderResult);
      })
      .on('failed', ({ jobId, failedReason }) => this.fail(jobId, fromReason(failedReason)))
      // The sweep reports a connection that stays down.
      .on('error', () => {});
    this.#schedule();
  }

  /** Settles as the job does, or as `storing` does if that fails. */
  watch(id: string, storing: Promise<unknown>): Promise<RenderResult> {
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject, stored: false };
      this.#waiters.set(id, waiter);
      storing.then(
        () => {
          waiter.stored = true;
        },
        (error) => this.fail(id, error),
      );
    });
  }

  /**
   * Takes a job off the queue and fails it with `reason`, unless a worker has it or has ended it.
   * With `patient`, such a job is waited for, and settles as it ends.
   */
  async withdraw(
    id: string,
    storing: Promise<unknown>,
    reason: Error,
    patient: boolean,
  ): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    await this.#ask(Promise.allSettled([storing]), WITHDRAW_TIMEOUT_MS);
    // A job that fails comes back for another attempt, and can be withdrawn then.
    while (this.#waiters.has(id)) {
      if ((await this.#unqueue(id)) || !patient) return this.fail(id, reason);
      if (await this.#look(id)) return;
      if (performance.now() > deadline) {
        throw failure(
          'ERR_JOB_RUNNING',
          'a worker still has the job, and may yet write its output',
        );
      }
      await sleep(WITHDRAW_INTERVAL_MS);
    }
  }

  /** BullMQ's `remove` alone would also erase a job that has just ended, and give the same answer. */
  async #unqueue(id: string): Promise<boolean> {
    const [client, queue] = [this.#client, this.#queue];
    const taking = [
      client.lrem(queue.toKey('wait'), 1, id),
      client.zrem(queue.toKey('delayed'), id),
    ];
    const counts = await this.#ask(Promise.all(taking), WITHDRAW_TIMEOUT_MS);
    if (counts.every((count) => count === 0)) return false;
    // Before the sweep can find it gone.
    const waiter = this.#waiters.get(id);
    if (waiter) waiter.stored = false;
    await this.#ask(queue.remove(id));
    return true;
  }

  fail(id: string, error: unknown): void {
    this.#take(id)?.reject(error);
  }

  async close(error: Error): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#failAll(error);
    await closeSoon(this.#events.close());
  }

  #take(id: string): Waiter | undefined {
    const waiter = this.#waiters.get(id);
    this.#waiters.delete(id);
    return waiter;
  }

  #failAll(error: unknown): void {
    for (const id of this.#waiters.keys()) this.fail(id, error);
  }

  #schedule(): void {
    if (this.#closed) return;
    this.#timer = setTimeout(async () => {
      await this.#sweep().catch((error) => this.#failAll(error));
      this.#schedule();
    }, SWEEP_INTERVAL_MS);
  }

  /** Jobs start in order, so this stops at the first that is still to end. */
  async #sweep(): Promise<void> {
    if (this.#waiters.size === 0) return;
    // Only a write shows that the server has become a replica, whose jobs may never end.
    await this.#ask(this.#client.del(this.#queue.toKey('overpaint-probe')));
    for (const [id, { stored }] of this.#waiters) {
      if (!stored || !(await this.#look(id))) return;
    }
  }

  /** Settles a job's waiter if the job has ended, and says whether it has. */
  async #look(id: string): Promise<boolean> {
    const job = await this.#ask(this.#queue.getJob(id));
    if (job && !job.finishedOn) return false;
    if (!job) this.fail(id, failure('ERR_JOB_LOST', 'the job vanished from Redis before it ended'));
    else if (job.returnvalue) this.#take(id)?.resolve(job.returnvalue);
    else this.fail(id, fromReason(job.failedReason));
    return true;
  }
}
