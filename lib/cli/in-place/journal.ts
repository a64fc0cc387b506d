// An unfinished batch has one journal, a file of JSON lines: a heading, and an entry whenever
// something is learnt about a file. Paths in it start from its folder, so that the two can move.
import { appendFileSync, closeSync, constants, openSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { dirname, relative, resolve, sep } from 'node:path';
import { isMissing, quietly, writeFailure } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import { pathKey } from '../../storage/paths.js';

export interface Batch {
  /** Its files, folders and globs, or the files that its jobs come from. */
  readonly args: readonly string[];
  /** `--out-dir`, or the current folder. */
  readonly folder: string;
  /** What all its jobs have in common. */
  readonly common: CheckedJob;
  /** Its jobs come from a file, which may name only some of them in a later run. */
  readonly listed?: boolean;
}

export interface Heading {
  /** A fingerprint of the command's inputs, and the id of its tickets. */
  readonly batch?: string;
  readonly id?: string;
  /** For messages: the command, and where the journal was then. */
  readonly command?: string;
  readonly folder?: string;
  /** The folders and files that the batch is for, and the keys of its jobs. */
  readonly scope?: readonly string[];
  readonly jobs?: readonly string[];
  /** How many journals the batch has, if it is of the second format. */
  readonly folders?: number;
}

export interface JournalEntry {
  /** The first format has no `file` and no `keys`, but `job`, a fingerprint of both. */
  file: string;
  keys: readonly string[];
  readonly job?: string;
  /** Of the ticket. Absent if another batch made this result from one of ours. */
  readonly id?: string;
  /** The digests of the original and of the result. The first is stored before the file changes. */
  readonly sha256?: string;
  readonly made?: string;
  readonly size?: number;
  /** Set once the file is replaced: its stamp, which spares reading it, or '' if that cannot. */
  readonly result?: string;
  /** The result is made from a file of another format, which stays. */
  converted?: boolean;
  /** The job failed, and left the file as it was. */
  readonly failed?: true;
}

export class Journal {
  readonly path: string;
  readonly folder: string;
  heading: Heading = {};
  /** Oldest first. Their `file` is a `pathKey`, as are the members of `scope`. */
  readonly entries = new Map<string, JournalEntry>();
  readonly scope = new Set<string>();
  readonly keys = new Set<string>();
  /** The batch has done all that it could, and stops no other. */
  settled = false;
  #flushed: Promise<unknown> = Promise.resolve();
  #nextFlush: Promise<void> | undefined;

  constructor(path: string) {
    this.path = path;
    this.folder = pathKey(dirname(path));
  }

  async read(): Promise<void> {
    const absolute = (way: string): string => pathKey(resolve(this.folder, way));
    for (const text of (await readFile(this.path, 'utf8')).split('\n')) {
      // A line that is cut short does not count: a file is touched only once its line is whole.
      const line = Object(text && quietly(() => JSON.parse(text)));
      if (typeof line.batch === 'string') this.heading = line;
      else if (line.settled) this.settled = true;
      else if (typeof line.job === 'string') this.#take({ ...line, file: line.job, keys: [] });
      else if (Array.isArray(line.keys)) this.#take({ ...line, file: absolute(line.file) });
    }
    for (const way of this.heading.scope ?? []) this.scope.add(absolute(way));
    for (const key of this.heading.jobs ?? []) this.keys.add(key);
  }

  /** The entries of the files that the batch may have written. */
  get written(): JournalEntry[] {
    return [...this.entries.values()].filter(({ sha256, converted }) => sha256 || converted);
  }

  /** Gives false if the journal has gone. */
  add(entry: JournalEntry): boolean {
    this.#take(entry);
    const line = { ...entry, file: wayFrom(this.folder, entry.file) };
    return append(this.path, `\n${JSON.stringify(line)}`);
  }

  /** Resolves once all lines are on the disk. Those that come meanwhile share the next flush. */
  flush(): Promise<void> {
    this.#nextFlush ??= this.#flushed.then(async () => {
      this.#nextFlush = undefined;
      const file = await open(this.path, 'r+').catch(() => {});
      await file?.datasync().finally(() => file.close());
    });
    this.#flushed = this.#nextFlush.catch(() => {});
    return this.#nextFlush.catch((cause) => Promise.reject(writeFailure(this.path, cause)));
  }

  /** An entry replaces those of its file that have the same result or none. */
  #take(entry: JournalEntry): void {
    for (const made of [undefined, entry.made]) this.entries.delete(`${made} ${entry.file}`);
    this.entries.set(`${entry.made} ${entry.file}`, entry);
    for (const key of entry.keys) this.keys.add(key);
  }
}

/** Gives false if there is no such file: a journal or a lock that was removed must stay away. */
export function append(path: string, text: string): boolean {
  let file: number | undefined;
  try {
    file = openSync(path, constants.O_WRONLY | constants.O_APPEND);
    appendFileSync(file, text);
    return true;
  } catch (cause) {
    if (isMissing(cause)) return false;
    throw writeFailure(path, cause);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function wayFrom(folder: string, key: string): string {
  return relative(folder, key).replaceAll(sep, '/');
}
