// A journal is a file of JSON lines in the folder whose files it lists: a heading, and an entry
// whenever something is learnt about a file. Of each, the last counts.
import { appendFile, open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isMissing, readFailure, writeFailure } from '../../engine/errors.js';
import { quietly } from './lock-file.js';

export interface Heading {
  /** The same in all the journals of one batch. */
  readonly batch: string;
  /** In how many folders the batch has a journal. */
  readonly folders: number;
  readonly command: string;
}

/** How far a job has come. */
export interface Progress {
  /** Of its ticket. */
  readonly id: string;
  /** Of the original. From here on, the file may have been replaced. */
  readonly sha256?: string;
  /** The digest of the result. */
  readonly made?: string;
  /** The stamp of the result, which spares reading it. */
  readonly result?: string;
}

export interface Entry extends Progress {
  readonly file: string;
  /** A job that has any of these keys is the same job. */
  readonly keys: readonly string[];
  /** The job has begun to make this file from another, so a later run must not take it for an input. */
  readonly converted?: true;
  /** The job failed, and left the file as it was. */
  readonly failed?: true;
}

const NAME = /^\.overpaint-\w+\.journal$/;

export function journalPath(folder: string, name: string): string {
  return join(folder, `.overpaint-${name}.journal`);
}

export class JournalFile {
  readonly path: string;
  heading: Heading | undefined;
  readonly entries = new Map<string, Entry>();
  /** The lines of the first format, by the job's fingerprint. */
  readonly oldEntries = new Map<string, Progress>();
  #lines: string[] = [];
  #urgent = false;
  #flushing: Promise<unknown> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(path: string) {
    this.path = path;
  }

  static async allIn(folder: string): Promise<JournalFile[]> {
    const found = [];
    for (const name of await readdir(folder).catch(() => [])) {
      if (!NAME.test(name)) continue;
      const journal = new JournalFile(join(folder, name));
      try {
        for await (const line of (await open(journal.path)).readLines()) journal.#read(line);
        found.push(journal);
      } catch (cause) {
        if (!isMissing(cause)) throw readFailure(journal.path, cause);
      }
    }
    return found;
  }

  /** Whether its batch may have written any file. */
  get touched(): boolean {
    for (const { sha256, converted } of this.entries.values()) if (sha256 || converted) return true;
    return false;
  }

  /** Resolves once the line is on the disk. */
  commit(line: Entry): Promise<void> {
    this.#urgent = true;
    return this.add(line);
  }

  /** Lines that come while the disk is busy share the next write. */
  add(line: Heading | Entry): Promise<void> {
    if ('file' in line) this.entries.set(line.file, line);
    else this.heading = line;
    // The break comes first, to end a line that a crash has cut short.
    this.#lines.push(`\n${JSON.stringify(line)}`);
    if (!this.#next) {
      this.#next = this.#flushing.then(() => this.#flush());
      this.#flushing = this.#next.catch(() => {});
    }
    return this.#next;
  }

  async settled(): Promise<void> {
    await this.#flushing;
  }

  async #flush(): Promise<void> {
    const [text, flush] = [this.#lines.join(''), this.#urgent];
    [this.#lines, this.#urgent, this.#next] = [[], false, undefined];
    try {
      await appendFile(this.path, text, { flush });
    } catch (cause) {
      throw writeFailure(this.path, cause);
    }
  }

  /** A line that is cut short does not count: a file is touched only once its line is whole. */
  #read(text: string): void {
    const line = Object(text && quietly(() => JSON.parse(text)));
    if (typeof line.batch === 'string') this.heading = line;
    if (typeof line.id !== 'string') return;
    if (typeof line.job === 'string') this.oldEntries.set(line.job, line);
    if (typeof line.file === 'string' && Array.isArray(line.keys))
      this.entries.set(line.file, line);
  }
}
