import { setTimeout as sleep } from 'node:timers/promises';
import type { S3Client } from '@aws-sdk/client-s3';
import { importDependency, resolveDependency } from '../../backend/installed.js';
import { checkAborted, codeOf, machineFailure, toError } from '../../engine/errors.js';
import { splitUrl } from '../object-url.js';
import {
  type Action,
  correctedClock,
  isTransient,
  noCredentials,
  regionIn,
  toFailure,
} from './failures.js';
import { type HttpHandler, SILENCE_MS, Uploads } from './uploads.js';

type Sdk = typeof import('@aws-sdk/client-s3');

export type Send<T> = (client: S3Client, sdk: Sdk) => Promise<T>;

export interface RequestOptions {
  readonly signal?: AbortSignal;
  /** Default: `AWS_MAX_ATTEMPTS`, or six. */
  readonly attempts?: number;
}

const SDK = '@aws-sdk/client-s3';

const ATTEMPTS = 6;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 20_000;

// Learning a bucket's region, and the server's time, costs none of the attempts.
const MAX_CORRECTIONS = 2;

// The SDK would wait for ever.
const CONNECT_TIMEOUT_MS = 5000;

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
  readonly uploads = new Uploads();
  readonly #attempts = Number(process.env.AWS_MAX_ATTEMPTS) || ATTEMPTS;
  #account: Promise<Account> | undefined;

  /**
   * Sends a request until it succeeds or cannot. The SDK's own retries would stop at the headers,
   * and leave out a download that breaks off.
   */
  async request<T>(action: Action, url: string, asking: RequestOptions, send: Send<T>): Promise<T> {
    const { signal, attempts = this.#attempts } = asking;
    this.#account ??= openAccount(this.uploads);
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
        if (error instanceof FatalError) throw error.cause;
        const region = regionIn(error);
        const corrected = correctedClock(error) || (region && moved(Bucket, region, client));
        if (corrected && corrections++ < MAX_CORRECTIONS) {
          attempt--;
        } else if (attempt < attempts && isTransient(error)) {
          const longest = Math.min(FIRST_PAUSE_MS * 2 ** (attempt - 1), LONGEST_PAUSE_MS);
          // At random, so that jobs that were throttled together do not come back together.
          await sleep((longest * (1 + Math.random())) / 2, undefined, { signal }).catch(() => {});
        } else {
          throw toFailure(action, url, error, attempt);
        }
      }
    }
  }
}

/** Carries an error of our own out of `request`, untouched. */
export class FatalError extends Error {
  constructor(cause: unknown) {
    super(codeOf(cause), { cause });
  }
}

async function openAccount(uploads: Uploads): Promise<Account> {
  const sdk = await loadSdk();
  const home = await configuredRegion();
  // In its mode "auto", the SDK would ask the instance metadata service for the region after all.
  const common = { region: home, defaultsMode: 'legacy' } as const;
  const endpoint = await new sdk.S3Client(common).config.serviceConfiguredEndpoint?.();
  const sockets = {
    connectionTimeout: CONNECT_TIMEOUT_MS,
    httpAgent: new (process.getBuiltinModule('node:http').Agent)({ keepAlive: true }),
    httpsAgent: new (process.getBuiltinModule('node:https').Agent)({ keepAlive: true }),
  };
  // Only a client can make the SDK's handler, whose package is not one of ours.
  const [timed, untimed] = [SILENCE_MS, 0].map((socketTimeout) => {
    const { config } = new sdk.S3Client({
      ...common,
      requestHandler: { ...sockets, socketTimeout },
    });
    return config.requestHandler as HttpHandler;
  });
  const requestHandler: HttpHandler = {
    handle: (request, options) =>
      request.method === 'PUT'
        ? uploads.send(untimed, request, options)
        : timed.handle(request, options),
  };
  const clients = new Map<string, S3Client>();
  const regions = new Map<string, string>();
  const clientIn = (region: string): S3Client => {
    const client =
      clients.get(region) ??
      new sdk.S3Client({
        ...common,
        region,
        endpoint,
        // As the AWS command line does: few servers of one's own have a host name for each bucket.
        forcePathStyle: endpoint !== undefined,
        maxAttempts: 1,
        // RequestOptions first would cost every upload a round trip and a new connection.
        expectContinueHeader: false,
        requestHandler: requestHandler as S3Client['config']['requestHandler'],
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

/**
 * The region in the environment or in `~/.aws`. A client that is given none goes on to ask the
 * instance metadata service, so the SDK's reader of settings is called directly.
 */
async function configuredRegion(): Promise<string> {
  try {
    const { createRequire } = process.getBuiltinModule('node:module');
    const settings = createRequire(resolveDependency(SDK) as string)('@smithy/core/config');
    const sources = { ...settings.NODE_REGION_CONFIG_OPTIONS, default: DEFAULT_REGION };
    return (
      (await settings.loadConfig(sources, settings.NODE_REGION_CONFIG_FILE_OPTIONS)()) ||
      DEFAULT_REGION
    );
  } catch {
    // A later SDK may keep that reader elsewhere. S3 says where a bucket is, if not here.
    return process.env.AWS_REGION || DEFAULT_REGION;
  }
}

async function loadSdk(): Promise<Sdk> {
  try {
    const loaded = await importDependency<Sdk & { default?: Sdk }>(SDK);
    return loaded.default ?? loaded;
  } catch (cause) {
    const reason = toError(cause).message.split('\n')[0];
    const message = `s3:// URLs need the AWS SDK: run "npm install @aws-sdk/client-s3" (${reason})`;
    throw machineFailure('ERR_AWS_SDK_MISSING', message, cause);
  }
}
