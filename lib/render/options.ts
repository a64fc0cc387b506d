import { statSync } from 'node:fs';
import { drawingTurns } from '../engine/addon.js';
import type { Budget } from '../engine/budget.js';
import { failure, overwritesInput, quote } from '../engine/errors.js';
import { checkMaxPixels } from '../formats/pixels/limits.js';
import { checkBuckets, checkHeader, isObjectUrl, replacesObject } from '../storage/object-url.js';
import { openStorage, withCacheControl } from '../storage/open-storage.js';
import { checkPath, type Location, realPath } from '../storage/paths.js';
import type { Storage } from '../storage/storage.js';
import { checkMaxInputBytes } from '../storage/stream.js';
import { checkBoolean, checkInteger } from '../support/check.js';
import { invalidType } from '../support/errors.js';

/** What may happen to a file that is already under an output's name. */
export interface OutputPolicy {
  /** Lets an output replace a file that is also an input, but never an object. Default `false`. */
  overwrite?: boolean;
  /**
   * Does nothing for a job whose output exists. A job that replaces its input is refused.
   * Default `false`.
   */
  skipExisting?: boolean;
  /**
   * Does nothing for a job whose output was written after all its input files last changed. It
   * overrules `skipExisting`. A job that replaces its input is refused. Default `false`.
   */
  update?: boolean;
}

/** The options of `render`. */
export interface RenderOptions extends OutputPolicy {
  /** Refuses a larger image before decoding it. Default 250,000,000. */
  maxPixels?: number;
  /** Refuses a stream that brings more bytes. Default 256 MiB. */
  maxInputBytes?: number;
  /** Paths start from this folder, and may not lead out of it, even through a symbolic link. */
  root?: string | URL;
  /**
   * The `s3://` prefixes that a job may read and write, such as `'s3://uploads/2026/'`.
   * Default: none, so every such URL is refused.
   */
  buckets?: readonly (string | URL)[];
  /**
   * The `Cache-Control` header of the objects that are written to S3, such as
   * `'public, max-age=86400'`. Default: none.
   */
  cacheControl?: string;
  /** Stops the work. No output is left half written. */
  signal?: AbortSignal;
}

/** The options of `renderAll`. */
export interface RenderAllOptions extends RenderOptions {
  /**
   * How many jobs run at once. Default: two more than there are processors. With `buckets` it is 12
   * times that, up to 256, and the further jobs only download and upload.
   */
  concurrency?: number;
  /** Bytes that the running jobs may take together. Default: most of what the process may have. */
  memory?: number;
}

/** `update` is absent unless it is true, as a queue's message has it. */
export interface Policy extends OutputPolicy {
  overwrite: boolean;
  skipExisting: boolean;
}

export interface Settings extends Policy {
  readonly maxPixels: number;
  readonly maxInputBytes?: number;
  /** A real path. */
  readonly root?: string;
  /** Default: the disk, under `root`. */
  readonly storage?: Storage;
  /** Those of one job's files that have just been found, so that no link is followed twice. */
  readonly located?: ReadonlyMap<string, Location>;
  /** The files that the jobs themselves came from, which `update` counts among their inputs. */
  readonly alsoReads?: readonly string[];
  /** When the job itself may last have changed, in milliseconds since 1970, for `update`. */
  readonly jobChanged?: number;
  /** Goes into the names of temporary files, so that a later run can tell which are its own. */
  readonly tag?: string;
  readonly signal?: AbortSignal;
  /** That of a batch, which limits its own jobs. Default: the process's, and a wait for a turn. */
  readonly budget?: Budget;
  /** Writes the output, in place of the storage. */
  readonly write?: Storage['write'];
}

export const POLICY_KEYS = ['overwrite', 'skipExisting', 'update'];
export const RENDER_KEYS = [
  ...POLICY_KEYS,
  'maxPixels',
  'maxInputBytes',
  'root',
  'buckets',
  'cacheControl',
  'signal',
];

const MAX_CONCURRENCY = 1024;

// A job that is drawn in 10 ms spends ten times as long on two requests to a distant server.
const JOBS_PER_TURN = 12;
const MAX_TRANSFERS = 256;

export function checkPolicy(name: string, given: Record<string, unknown>): Policy {
  return {
    overwrite: checkBoolean(`${name}.overwrite`, given.overwrite ?? false),
    skipExisting: checkBoolean(`${name}.skipExisting`, given.skipExisting ?? false),
    ...(checkBoolean(`${name}.update`, given.update ?? false) && { update: true }),
  };
}

/** Throws unless a job may write to `path`, which it also reads. */
export function checkInPlace(path: string, policy: OutputPolicy, isSet = false): void {
  if (isObjectUrl(path)) throw replacesObject(path);
  if (isSet || !policy.overwrite) throw overwritesInput(path, isSet);
  if (!policy.skipExisting && !policy.update) return;
  const option = policy.update ? 'update (--update)' : 'skipExisting (--skip-existing)';
  const message = `${quote(path)} is its job's input and output, so ${option} cannot tell whether the job is done`;
  throw failure('ERR_CANNOT_RESUME', message);
}

/** `batch` says that all the jobs for these settings exist already. */
export function checkSettings(
  given: Record<string, unknown>,
  batch = false,
): Settings & { storage: Storage } {
  const root = given.root === undefined ? undefined : checkRoot('options.root', given.root);
  const buckets = checkBuckets('options.buckets', given.buckets);
  const cacheControl = checkHeader('options.cacheControl', given.cacheControl);
  return {
    ...checkPolicy('options', given),
    maxPixels: checkMaxPixels('options.maxPixels', given.maxPixels),
    maxInputBytes: checkMaxInputBytes('options.maxInputBytes', given.maxInputBytes),
    root,
    storage: withCacheControl(openStorage({ root, buckets, batch }), cacheControl),
    signal: checkSignal('options.signal', given.signal),
  };
}

export function checkRoot(name: string, value: unknown): string {
  const path = checkPath(name, value, "a folder's path");
  const root = realPath(path);
  try {
    if (statSync(root).isDirectory()) return root;
  } catch {
    // Missing or unreachable: the same advice applies.
  }
  throw failure(
    'ERR_FILE_NOT_FOUND',
    `${name} must be a folder that exists, but is ${quote(path)}`,
  );
}

export function checkSignal(name: string, value: unknown): AbortSignal | undefined {
  if (value === undefined) return undefined;
  const signal = Object(value) as AbortSignal;
  if (typeof signal.aborted === 'boolean' && typeof signal.addEventListener === 'function') {
    return signal;
  }
  throw invalidType(name, 'an AbortSignal', value);
}

export function checkConcurrency(name: string, value: unknown, remote = false): number {
  if (value !== undefined) return checkInteger(name, value, 1, MAX_CONCURRENCY);
  const turns = drawingTurns();
  return remote ? Math.max(turns, Math.min(JOBS_PER_TURN * turns, MAX_TRANSFERS)) : turns;
}
