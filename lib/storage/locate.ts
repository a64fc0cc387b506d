// Real paths are never cached: moving a folder and leaving a link changes the real path of every
// file below it, and nothing in those files' own stats.
import { realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { performance } from 'node:perf_hooks';
import { failure, quote } from '../engine/errors.js';
import { isObjectUrl, objectsRefused } from './object-url.js';
import { isInside, type Location, realPath } from './paths.js';

const FRESH_MS = 5;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // Reading it will report why.
    return undefined;
  }
}

/** Finds a file on the disk. With a `root`, which is a real path, it must be under that folder. */
export function locate(path: string, root?: string): Location {
  if (isObjectUrl(path)) throw objectsRefused();
  const whole = root === undefined ? resolve(path) : resolve(root, path);
  const stats = statOf(whole);
  const real = stats ? quickRealPath(whole) : realOfMissing(whole);
  if (root !== undefined && !isInside(root, real)) {
    throw failure('ERR_OUTSIDE_ROOT', `${quote(path)} leads outside the root folder`);
  }
  return { path, real, seen: stats && { stats, at: performance.now() } };
}

/** The stats that `locate` got, if that was a moment ago. They spare opening the file a second call. */
export function freshStats({ seen }: Location): Stats | undefined {
  return seen && performance.now() - seen.at < FRESH_MS ? seen.stats : undefined;
}

function realOfMissing(path: string): string {
  return join(quickRealPath(dirname(path)), basename(path));
}

function quickRealPath(likelyToExist: string): string {
  try {
    return realpathSync.native(likelyToExist);
  } catch {
    return realPath(likelyToExist);
  }
}
