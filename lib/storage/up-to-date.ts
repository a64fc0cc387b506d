import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { statOf } from './locate.js';
import { isObjectUrl } from './object-url.js';
import type { Location } from './paths.js';
import { CLOCK_TICK_MS } from './source.js';
import type { Facts } from './storage.js';

const SECOND_MS = 1000;

// FAT stores a modification time to two seconds.
const COARSEST_DATE_MS = 2000;

type Change = Pick<Facts, 'changed'>;

/** By folder, when it was filled by a copy. Writing an output there wipes the evidence of that. */
const copies = new Map<string, { from: number; to: number }>();

/**
 * Whether an output was written after its inputs last changed. `dated` is the input whose
 * modification time it should show, which then says nothing of when it was written.
 */
export function isUpToDate(
  file: Location,
  output: Facts,
  inputs: readonly Change[],
  dated?: Facts,
): boolean {
  const { modified, created } = output;
  if (dated?.modified !== undefined && modified !== undefined) {
    if (isCopy(file) || Math.abs(modified - dated.modified) > COARSEST_DATE_MS) return false;
  }
  const written = dated ? created : Math.min(modified ?? created, output.changed);
  return inputs.every((input) => written > latestChange(input));
}

/**
 * Whether a file was copied with its dates, as by `cp -a`, so that its birth is not when it was drawn.
 * Such a copy was last read before it was made, or lies in a folder that was modified before it was.
 */
function isCopy({ real }: Location): boolean {
  const stats = isObjectUrl(real) ? undefined : statOf(real);
  if (!stats) return false;
  const { atimeMs, mtimeMs, dev } = stats;
  const born = process.platform === 'linux' ? stats.birthtimeMs : stats.ctimeMs;
  // A file system that keeps no exact time of access gives a rounded one, or the modification time.
  let found = atimeMs % SECOND_MS !== 0 && atimeMs !== mtimeMs && atimeMs < born - CLOCK_TICK_MS;
  for (let path = real; path !== dirname(path); ) {
    path = dirname(path);
    const folder = statOf(path);
    if (folder?.dev !== dev) break;
    const { birthtimeMs: from, ctimeMs: to } = folder;
    if (folder.mtimeMs < from) copies.set(path, { from, to });
    const copy = copies.get(path);
    found ||= copy !== undefined && copy.from <= born && born <= copy.to;
  }
  return found;
}

/** The latest time at which a file's folder can have got its name: that changes it and its parent. */
export function folderNamedAt(path: string): number {
  if (isObjectUrl(path)) return 0;
  const folder = dirname(resolve(path));
  return Math.min(...[folder, dirname(folder)].map((each) => statOf(each)?.ctimeMs ?? Date.now()));
}

/** A time in whole seconds stands for any moment of that second. */
function latestChange({ changed }: Change): number {
  return changed % SECOND_MS === 0 ? changed + SECOND_MS - 1 : changed;
}

/** Waits, for a second at most, until a write will get a later time than the inputs have. */
export async function outwait(inputs: readonly Change[], output: Location): Promise<void> {
  let latest = inputs.reduce((time, input) => Math.max(time, latestChange(input)), 0);
  if (isObjectUrl(output.real)) latest = SECOND_MS * (Math.floor(latest / SECOND_MS) + 1);
  const wait = latest + CLOCK_TICK_MS - Date.now();
  if (wait > 0 && wait <= SECOND_MS + CLOCK_TICK_MS) await sleep(wait);
}
