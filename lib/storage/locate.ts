// Asking the system about its files is a good part of what a job costs the JavaScript thread, so
// each file is asked about once, and a real path is worked out only for a file that is new.
import { realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { performance } from 'node:perf_hooks';
import { failure, quote } from '../engine/errors.js';
import { isObjectUrl, objectsRefused } from './object-url.js';
import { isInside, type Location, realPath } from './paths.js';

const MOST_REMEMBERED = 4096;
const FRESH_MS = 5;

/** Paths that had no link in them, and the files that they led to. */
const plain = new Map<string, Pick<Stats, 'ino' | 'dev' | 'ctimeMs'>>();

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
  const real = stats ? realOfExisting(whole, stats) : realOfMissing(whole);
  if (root !== undefined && !isInside(root, real)) {
    throw failure('ERR_OUTSIDE_ROOT', `${quote(path)} leads outside the root folder`);
  }
  return { path, real, seen: stats && { stats, at: performance.now() } };
}

/** What `locate` saw of the file, if that was a moment ago. */
export function freshStats({ seen }: Location): Stats | undefined {
  return seen && performance.now() - seen.at < FRESH_MS ? seen.stats : undefined;
}

function realOfExisting(path: string, stats: Stats): string {
  const before = plain.get(path);
  const isSame = before?.ino === stats.ino && before.dev === stats.dev;
  // Moving a file or linking to it changes its ctime.
  if (isSame && before.ctimeMs === stats.ctimeMs) return path;
  const real = quickRealPath(path);
  if (plain.size >= MOST_REMEMBERED) plain.clear();
  if (real === path && stats.isFile())
    plain.set(path, { ino: stats.ino, dev: stats.dev, ctimeMs: stats.ctimeMs });
  return real;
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
