import type { Queue } from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { failure, toError } from '../engine/errors.js';
import { expected, invalidType, withCode } from '../support/errors.js';
import { checkAddress, type RedisAddress } from './address.js';

export type BullMQ = typeof import('bullmq');

export interface Connection {
  readonly bullmq: BullMQ;
  readonly client: Redis;
  readonly address: RedisAddress;
  /** The queue's name. */
  readonly name: string;
  /** Waits a few seconds for a step of starting up. If it fails, so does the connection. */
  starting(step: Promise<unknown>): Promise<void>;
  /** Ends `client` and every copy that BullMQ made of it, in whatever state they are. */
  disconnect(): void;
}

export const DEFAULT_QUEUE = 'overpaint';

// Long enough to ride out a restart or a failover.
export const ANSWER_TIMEOUT_MS = 15_000;

const CONNECT_TIMEOUT_MS = 5000;
const RECONNECT_DELAY_MS = 1000;
const CLOSE_TIMEOUT_MS = 2000;
const DISCONNECT_TIMEOUT_MS = 100;
const RECONNECT_AND_RESEND = 2;

// Twice the longest that BullMQ lets a command block. A failover can leave a socket open and mute.
const SILENCE_MS = 20_000;

/** Connects, or fails within seconds. Once it has connected, it reconnects for ever. */
export async function connect(
  given: Record<string, unknown>,
  onDemoted?: (error: Error) => void,
): Promise<Connection> {
  const address = checkAddress('options.redis', given.redis);
  const name = checkQueueName('options.name', given.name ?? DEFAULT_QUEUE);
  const [bullmq, ioredis] = await loadPeers();
  const clients: Redis[] = [];
  let established = false;
  let lastError: unknown;

  /** A server that has become a replica keeps its connections, while its name moves on. */
  const reconnectOnError = (error: Error): false | typeof RECONNECT_AND_RESEND => {
    if (!/(?:^|[ -])READONLY /.test(error.message)) return false;
    onDemoted?.(address.failure(error));
    // Those that only read would never notice.
    for (const each of clients) if (each.status === 'ready') each.disconnect(true);
    return RECONNECT_AND_RESEND;
  };
  const open = (options: Pick<RedisOptions, 'connectionName' | 'lazyConnect'>): Redis => {
    const opened = new ioredis.Redis(address.url, {
      ...options,
      ...(address.serverName && { tls: { servername: address.serverName } }),
      // ioredis keeps the process alive this long after a socket that has already failed.
      disconnectTimeout: DISCONNECT_TIMEOUT_MS,
      socketTimeout: SILENCE_MS,
      // BullMQ insists: its commands must outlast a reconnection.
      maxRetriesPerRequest: null,
      retryStrategy: () => (established ? RECONNECT_DELAY_MS : null),
      reconnectOnError,
    });
    clients.push(opened);
    return opened.on('error', (error) => {
      lastError = error;
    });
  };
  const disconnect = (): void => {
    established = false;
    for (const each of clients) if (each.status !== 'end') each.disconnect();
  };
  const starting = async (step: Promise<unknown>): Promise<void> => {
    try {
      await within(CONNECT_TIMEOUT_MS, step);
    } catch (error) {
      disconnect();
      throw address.failure(lastError ?? error);
    }
  };

  const client = open({ lazyConnect: true });
  // BullMQ blocks on copies. It would give up for good on a lazy one whose first try failed, and
  // could not close it either.
  const duplicate = (options?: RedisOptions) => open({ connectionName: options?.connectionName });
  Object.assign(client, { duplicate });
  // ioredis reports a database that does not exist as an event, and carries on in database 0.
  await starting(client.connect().then(() => lastError && Promise.reject(lastError)));
  await starting(checkOneSlot(client, name));
  established = true;
  return { bullmq, client, address, name, starting, disconnect };
}

/** BullMQ's scripts use several keys at once, which a cluster allows only within one slot. */
async function checkOneSlot(client: Redis, name: string): Promise<void> {
  const keys = ['wait', 'active', 'meta'].map((key) => `bull:${name}:${key}`);
  await client.exists(keys).catch((error: Error) => {
    // The first word of a reply is its code.
    const [code, , node] = error.message.split(' ');
    if (code === 'CROSSSLOT') {
      const named = `{${name.replace(/[{}]/g, '') || DEFAULT_QUEUE}}`;
      error.message = `it is a cluster, where a queue's name must be in braces; give producers and workers the name (--queue) "${named}"`;
    } else if (code === 'MOVED') {
      error.message = `it is a cluster that keeps the queue "${name}" on another node; connect to ${node}`;
    } else if (code !== 'CLUSTERDOWN') {
      return;
    }
    throw error;
  });
}

/** The names of the connected workers. One that has none, or that the server hides, is ''. */
export async function listWorkers(queue: Queue, { database }: RedisAddress): Promise<string[]> {
  const clients = await queue.getWorkers();
  return clients
    .filter(({ db }) => db === undefined || Number(db) === database)
    .map(({ rawname = '' }) => rawname.split(':w:')[1] ?? '');
}

export function checkQueueName(name: string, value: unknown): string {
  if (typeof value !== 'string') throw invalidType(name, 'a string', value);
  if (value !== '' && !value.includes(':')) return value;
  throw withCode(new RangeError(expected(name, 'a name with no colon', value)), 'ERR_OUT_OF_RANGE');
}

function loadPeers(): Promise<[BullMQ, { Redis: typeof Redis }]> {
  return Promise.all([import('bullmq'), import('ioredis')]).catch((cause) => {
    const reason = toError(cause).message.split('\n')[0];
    const message = `the queue needs BullMQ: run "npm install bullmq ioredis" (${reason})`;
    throw failure('ERR_BULLMQ_MISSING', message, cause);
  });
}

/** Commands wait for as long as Redis is away, so whoever must not hang sets a deadline. */
export function within<T>(ms: number, command: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${ms / 1000} s`)), ms);
  });
  return Promise.race([command, deadline]).finally(() => clearTimeout(timer));
}

/** A polite close needs Redis to answer, and it may be gone. */
export async function closeSoon(closing: Promise<unknown> | undefined): Promise<void> {
  if (closing) await within(CLOSE_TIMEOUT_MS, closing).catch(() => {});
}
