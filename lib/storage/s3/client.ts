import { setTimeout as sleep } from 'node:timers/promises';
import type { S3Client } from '@aws-sdk/client-s3';
import { importDependency } from '../../backend/import-dependency.js';
import { checkAborted, codeOf, machineFailure, toError } from '../../engine/errors.js';
import { splitUrl } from '../object-url.js';
import {
  type Action,
  correctedClock,
  isOutage,
  noCredentials,
  regionIn,
  restate,
} from './failures.js';

type Sdk = typeof import('@aws-sdk/client-s3');

export type Send<T> = (client: S3Client, sdk: Sdk) => Promise<T>;

export interface Asking {
  readonly signal?: AbortSignal;
  /** Default: `AWS_MAX_ATTEMPTS`, or six. */
  readonly attempts?: number;
}

const ATTEMPTS = 6;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 20_000;

// Learning a bucket's region, and the server's time, costs none of the attempts.
const MOST_CORRECTIONS = 2;

// The SDK would wait for ever.
const CONNECT_TIMEOUT_MS = 5000;
const SILENCE_MS = 10_000;

// What the AWS command line assumes. Servers that have no regions accept it.
const DEFAULT_REGION = 'us-east-1';

interface Account {
  readonly sdk: Sdk;
  clientFor(bucket: string): S3Client;
  /** Notes where a bucket is, and says whether `client` had asked elsewhere. */
  moved(bucket: string, region: string, client: S3Client): boolean;
}

let latest: { readonly settings: string; readonly connection: Connection } | undefined;

/** Jobs share their sockets and credentials, for as long as the environment stays the same. */
export function connect(): Connection {
  const names = Object.keys(process.env).filter((name) => name.startsWith('AWS_'));
  const settings = JSON.stringify(names.map((name) => [name, process.env[name]]));
  if (latest?.settings !== settings) latest = { settings, connection: new Connection() };
  return latest.connection;
}

export class Connection {
  readonly #attempts = Number(process.env.AWS_MAX_ATTEMPTS) || ATTEMPTS;
  #account: Promise<Account> | undefined;

  /**
   * Sends a request until it succeeds or cannot. The SDK's own retries would stop at the headers,
   * and leave out a download that breaks off.
   */
  async ask<T>(action: Action, url: string, asking: Asking, send: Send<T>): Promise<T> {
    const { signal, attempts = this.#attempts } = asking;
    this.#account ??= openAccount();
    const { sdk, clientFor, moved } = await this.#account;
    const { Bucket } = splitUrl(url);
    let corrections = 0;
    for (let attempt = 1; ; attempt++) {
      checkAborted(signal);
      const client = clientFor(Bucket);
      await client.config.credentials().catch(() => Promise.reject(noCredentials(action, url)));
      try {
        return await send(client, sdk);
      } catch (error) {
        checkAborted(signal);
        if (error instanceof Final) throw error.cause;
        const region = regionIn(error);
        const corrected = correctedClock(error) || (region && moved(Bucket, region, client));
        if (corrected && corrections++ < MOST_CORRECTIONS) {
          attempt--;
        } else if (attempt < attempts && isOutage(error)) {
          const longest = Math.min(FIRST_PAUSE_MS * 2 ** (attempt - 1), LONGEST_PAUSE_MS);
          // At random, so that jobs that were throttled together do not come back together.
          await sleep((longest * (1 + Math.random())) / 2, undefined, { signal }).catch(() => {});
        } else {
          throw restate(action, url, error, attempt);
        }
      }
    }
  }
}

/** Carries an error of our own out of `ask`, untouched. */
export class Final extends Error {
  constructor(cause: unknown) {
    super(codeOf(cause), { cause });
  }
}

async function openAccount(): Promise<Account> {
  const sdk = await loadSdk();
  const { config } = new sdk.S3Client({});
  const [home, endpoint] = await Promise.all([
    config.region().catch(() => DEFAULT_REGION),
    config.serviceConfiguredEndpoint?.(),
  ]);
  const clients = new Map<string, S3Client>();
  const regions = new Map<string, string>();
  const clientIn = (region: string): S3Client => {
    const client =
      clients.get(region) ??
      new sdk.S3Client({
        region,
        endpoint,
        // As the AWS command line does: few servers of one's own have a host name for each bucket.
        forcePathStyle: endpoint !== undefined,
        maxAttempts: 1,
        // Asking first would cost every upload a round trip and a new connection.
        expectContinueHeader: false,
        // It would be computed on the JavaScript thread. TLS guards the bytes, and we count them.
        responseChecksumValidation: 'WHEN_REQUIRED',
        requestHandler: {
          connectionTimeout: CONNECT_TIMEOUT_MS,
          socketTimeout: SILENCE_MS,
          // The number of jobs is the limit.
          httpAgent: { maxSockets: Number.POSITIVE_INFINITY },
          httpsAgent: { maxSockets: Number.POSITIVE_INFINITY },
        },
      });
    clients.set(region, client);
    return client;
  };
  return {
    sdk,
    clientFor: (bucket) => clientIn(regions.get(bucket) ?? home),
    moved(bucket, region, client) {
      regions.set(bucket, region);
      return clientIn(region) !== client;
    },
  };
}

async function loadSdk(): Promise<Sdk> {
  try {
    const loaded = await importDependency<Sdk & { default?: Sdk }>('@aws-sdk/client-s3');
    return loaded.default ?? loaded;
  } catch (cause) {
    const reason = toError(cause).message.split('\n')[0];
    const message = `s3:// URLs need the AWS SDK: run "npm install @aws-sdk/client-s3" (${reason})`;
    throw machineFailure('ERR_AWS_SDK_MISSING', message, cause);
  }
}
