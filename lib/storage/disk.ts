import { type Dirent, lstatSync, readdirSync, readlinkSync, type Stats } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { readFailure } from '../engine/errors.js';
import { writeAtomically } from './atomic-write.js';
import { locate, statOf } from './locate.js';
import { realPath } from './paths.js';
import { fileSource } from './source.js';
import type { Facts, Listed, Storage } from './storage.js';

// As many as Linux follows in one path.
const MAX_LINKS = 40;

/** With a `root`, which is a real path, a job's paths start from it and may not lead out of it. */
export function diskStorage(root?: string): Storage {
  return {
    remote: false,
    locate: (path) => locate(path, root),
    async stat({ path, real }) {
      const [facts, whole] = [factsOf(statOf(real)), resolve(root ?? '.', path)];
      if (!facts || whole === real) return facts;
      return { ...facts, changed: Math.max(facts.changed, lastRelinked(whole)) };
    },
    open: fileSource,
    write: writeAtomically,
    remove: ({ real }) => rm(real, { force: true }),
    async *list(folder, { except } = {}) {
      yield* walk(folder, [], except && realPath(except));
    },
  };
}

function factsOf(stats: Stats | undefined): Facts | undefined {
  if (!stats?.isFile()) return undefined;
  const { size, mtimeMs, ctimeMs, birthtimeMs } = stats;
  // FAT has no time of change. A camera's clock may be far ahead, and then says nothing.
  const changed = mtimeMs > Date.now() ? ctimeMs : Math.max(mtimeMs, ctimeMs);
  // macOS moves a file's birth back to an earlier modification time, and Windows gives a new file
  // the birth of the one that it replaces.
  const born = process.platform === 'linux' && birthtimeMs > 0;
  return { size, modified: mtimeMs, changed, created: born ? birthtimeMs : ctimeMs };
}

/** When a link on the way to a file was last made. It may since lead to another, older file. */
function lastRelinked(path: string): number {
  const ways = [path];
  let latest = 0;
  for (let i = 0; i < ways.length && i <= MAX_LINKS; i++) {
    for (let step = ways[i]; step !== dirname(step); step = dirname(step)) {
      try {
        const stats = lstatSync(step);
        if (!stats.isSymbolicLink()) continue;
        latest = Math.max(latest, stats.ctimeMs);
        ways.push(resolve(realPath(dirname(step)), readlinkSync(step)));
      } catch {
        // It has just gone, which reading the file will report.
      }
    }
  }
  return latest;
}

function* walk(folder: string, ancestors: readonly string[], except?: string): Generator<Listed> {
  const real = realPath(folder);
  if (ancestors.includes(real) || (ancestors.length > 0 && real === except)) return;
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (cause) {
    return yield { error: readFailure(folder, cause) };
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.')) continue;
    const path = join(folder, entry.name);
    const kind = entry.isSymbolicLink() ? statOf(path) : entry;
    if (kind?.isDirectory()) yield* walk(path, [...ancestors, real], except);
    else yield { path };
  }
}
