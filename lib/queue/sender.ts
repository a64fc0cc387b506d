import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import type { JobsOptions } from 'bullmq';
import { pinVersion, type Ticket } from '../batch/in-place/ticket.js';
import { abortError, checkAborted, codeOf, failure } from '../engine/errors.js';
import { checkInPlace, checkRoot } from '../render/options.js';
import type { RenderResult } from '../render/result.js';
import { isObjectUrl } from '../storage/object-url.js';
import { fileKey, realPath } from '../storage/paths.js';
import { ANSWER_TIMEOUT_MS, closeSoon, connect, listWorkers, within } from './connection.js';
import { type InPlace, type Message, pathsOf, replacesFile } from './message.js';
import { FileChains, type Storing } from './order.js';
import { type Ask, Watcher } from './watcher.js';

export interface Sending {
  readonly signal?: AbortSignal;
  /** After an abort, still waits for a job that a worker has started. */
  readonly patient?: boolean;
  /** For a job that replaces its input, and may have been sent before. */
  readonly ticket?: Ticket;
  /** The same for jobs that all exist already. Workers then ask S3 less often. */
  readonly batch?: string;
}

/** Puts checked messages on a queue, for `openQueue` and for the command line. */
export interface Sender {
  add(message: Message, sending?: Sending): Promise<string>;
  run(message: Message, sending: Sending): Promise<RenderResult>;
  countWorkers(): Promise<number>;
  close(): Promise<void>;
}

const DAY_SECONDS = 24 * 60 * 60;

const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: { age: DAY_SECONDS, count: 10_000 },
  removeOnFail: { age: 7 * DAY_SECONDS, count: 100_000 },
};

export async function openSender(given: Record<string, unknown>): Promise<Sender> {
  const root = given.root === undefined ? '.' : checkRoot('options.root', given.root);
  const connection = await connect(given);
  const { bullmq, client, address, name } = connection;
  const queue = new bullmq.Queue(name, { connection: client, defaultJobOptions: JOB_OPTIONS });
  // Each command reports its own failure.
  queue.on('error', () => {});
  await connection.starting(queue.waitUntilReady());
  let watcher: Watcher | undefined;
  let closing: Promise<void> | undefined;

  const closed = (): Error => failure('ERR_QUEUE_CLOSED', 'the queue was closed');
  const ask: Ask = (command, ms = ANSWER_TIMEOUT_MS) =>
    within(ms, command).catch((error) => {
      throw closing ? closed() : address.failure(error);
    });
  const chains = new FileChains((id) => ask(queue.getJob(id)));
  const store = (id: string, message: Message): Storing => {
    if (closing) throw closed();
    return { storing: ask(queue.add('render', message, { jobId: id })) };
  };
  const send = async (id: string, given: Message, sending: Sending): Promise<Storing> => {
    const { signal, ticket, batch } = sending;
    const { job } = given;
    const message = batch && pathsOf(job).some(isObjectUrl) ? { ...given, batch } : given;
    if (!replacesFile(message, root)) return store(id, message);
    const path = job.output as string;
    checkInPlace(path, message);
    const storeAfter = async (after: readonly string[]): Promise<Storing> => {
      const version = await nameVersion(path, root, ticket ?? { id, pin: async () => {} }, signal);
      return store(id, { ...message, inPlace: after.length > 0 ? { ...version, after } : version });
    };
    // A batch that has tickets has one job for each file.
    return ticket ? storeAfter([]) : chains.join(fileKey(path, root), id, job, storeAfter);
  };

  return {
    async add(message, sending = {}) {
      const id = randomUUID();
      await (await send(id, message, sending)).storing;
      return id;
    },

    async run(message, sending) {
      const { signal, patient = false } = sending;
      checkAborted(signal);
      const id = randomUUID();
      const { storing } = await send(id, message, sending);
      if (closing) return storing.then(() => Promise.reject(closed()));
      watcher ??= new Watcher(connection, queue, ask);
      const watching = watcher;
      const withdraw = async (): Promise<void> => {
        const reason = abortError(signal);
        const withdrawing = watching.withdraw(id, storing, reason, patient);
        if (patient) return withdrawing.catch((error) => watching.fail(id, error));
        await closeSoon(withdrawing);
        watching.fail(id, reason);
      };
      const ending = watching.watch(id, storing);
      if (signal?.aborted) withdraw();
      else signal?.addEventListener('abort', withdraw);
      return ending.finally(() => signal?.removeEventListener('abort', withdraw));
    },

    countWorkers: async () => (await ask(listWorkers(queue, address))).length,

    close() {
      closing ??= (async () => {
        await Promise.all([watcher?.close(closed()), closeSoon(queue.close())]);
        connection.disconnect();
      })();
      return closing;
    },
  };
}

/** Says which version of its file a job is for, if this machine can see it. */
async function nameVersion(
  path: string,
  root: string,
  ticket: Ticket,
  signal?: AbortSignal,
): Promise<InPlace> {
  let { sha256 } = ticket;
  try {
    sha256 ??= (await pinVersion({ path, real: realPath(resolve(root, path)) }, ticket, signal))
      .sha256;
  } catch (error) {
    // The first worker that reads the file notes its version, or reports why it cannot.
    if (!/^ERR_(?:FILE_NOT_FOUND|FILE_READ|NOT_A_FILE)$/.test(codeOf(error) ?? '')) throw error;
  }
  checkAborted(signal);
  return { id: ticket.id, sha256 };
}
