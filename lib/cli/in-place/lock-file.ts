// A lock is a file of JSON lines that only grows: its owner, then a list of the names that it wants,
// then `true` once it holds them, and so on. An empty line is a sign of life.
import {
  appendFileSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../../engine/errors.js';

/** Locks have a folder of their own, so that finding them does not list thousands of photos. */
export const LOCKS = '.overpaint-locks';

export interface Owner {
  readonly pid: number;
  readonly host: string;
  readonly command: string;
  readonly started: string;
  /** Milliseconds between its signs of life. */
  readonly pulse: number;
}

// Another run removes the folder of locks when it leaves it empty.
const ATTEMPTS = 5;

/** Gives the lock's path, or nothing if the folder cannot be written to, as its files then cannot. */
export function createLock(folder: string, id: string, owner: Owner): string | undefined {
  const path = join(folder, LOCKS, id);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    try {
      if (!existsSync(dirname(path))) {
        mkdirSync(dirname(path));
        // Whoever may write to the folder may lock its files.
        quietly(() => chmodSync(dirname(path), statSync(folder).mode));
      }
      writeFileSync(path, `${JSON.stringify(owner)}\n`);
      quietly(() => chmodSync(path, 0o644));
      return path;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'EEXIST') break;
    }
  }
  removeLock(path);
  return undefined;
}

/** Not async: the pool may be busy with codecs for longer than a rival waits. */
export function addToLock(path: string, line?: readonly string[] | true): void {
  // A lock that another run has removed must stay away.
  const file = openSync(path, constants.O_WRONLY | constants.O_APPEND);
  try {
    appendFileSync(file, `${line ? JSON.stringify(line) : ''}\n`);
  } finally {
    closeSync(file);
  }
}

export function removeLock(path: string): void {
  quietly(() => rmSync(path));
  quietly(() => rmdirSync(dirname(path)));
}

export function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Another run's lock, as far as it has been read. */
export class RivalLock {
  readonly id: string;
  readonly path: string;
  owner: Partial<Owner> = {};
  readonly held = new Set<string>();
  readonly wanted = new Set<string>();
  size = 0;
  modified = 0;

  constructor(folder: string, id: string) {
    this.id = id;
    this.path = join(folder, LOCKS, id);
  }

  claims(name: string): boolean {
    return this.held.has(name) || this.wanted.has(name);
  }

  /** Reads what has been added, and tells whether the lock is still there. */
  refresh(): boolean {
    // NFS may answer `stat` from its cache, but asks the server when a file is opened.
    const file = quietly(() => openSync(this.path, 'r'));
    if (file === undefined) return false;
    try {
      const stats = fstatSync(file);
      if (!stats.isFile()) return false;
      this.modified = stats.mtimeMs;
      const added = Buffer.alloc(Math.max(stats.size - this.size, 0));
      readSync(file, added, 0, added.length, this.size);
      const whole = added.lastIndexOf('\n') + 1;
      this.size += whole;
      for (const line of added.toString('utf8', 0, whole).split('\n')) if (line) this.#take(line);
      return true;
    } finally {
      closeSync(file);
    }
  }

  #take(line: string): void {
    const value: unknown = quietly(() => JSON.parse(line));
    if (Array.isArray(value)) {
      for (const name of value) this.wanted.add(name);
    } else if (value === true) {
      for (const name of this.wanted) this.held.add(name);
      this.wanted.clear();
    } else if (value) {
      this.owner = value;
    }
  }
}
