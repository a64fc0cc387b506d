import { hash } from 'node:crypto';
import { failure, overwritesInput, quote } from '../engine/errors.js';
import { checkJob } from '../job/check-job.js';
import { type CheckedJob, filesOf } from '../job/job.js';
import { locate } from '../storage/locate.js';
import { isObjectUrl, replacesObject } from '../storage/object-url.js';
import { type Location, pathKey } from '../storage/paths.js';

/** Who reads and who writes which file in one batch. Its jobs run in no fixed order. */
export class Ledger {
  /** Every input, and whether a job that reads it has been entered. */
  readonly #read = new Map<string, boolean>();
  readonly #written = new Set<string>();
  readonly #overwrite: boolean;
  readonly #root: string | undefined;

  constructor({ overwrite = false, root }: { overwrite?: boolean; root?: string }) {
    this.#overwrite = overwrite;
    this.#root = root;
  }

  /** Protects a job's inputs from the jobs before it, which is possible when all are known. */
  protect(job: CheckedJob): void {
    for (const path of filesOf(job)) this.#read.set(this.#keyOf(path), false);
  }

  /** Protects the inputs of jobs that are all at hand, as an array's are and a stream's are not. */
  protectAll(jobs: unknown): void {
    if (!Array.isArray(jobs)) return;
    for (const job of jobs) {
      try {
        this.protect(checkJob(job));
      } catch {
        // The job reports this when its turn comes.
      }
    }
  }

  /** Enters a job and gives its files on the disk, or throws if it collides with an earlier one. */
  claim(job: CheckedJob): ReadonlyMap<string, Location> {
    const located = new Map<string, Location>();
    const inputs = filesOf(job).map((path) => {
      const key = this.#keyOf(path, located);
      if (this.#written.has(key)) {
        const message = `${quote(path)} is the output of an earlier job, which may not have run yet; use a second batch`;
        throw failure('ERR_READS_OUTPUT', message);
      }
      return key;
    });
    try {
      if (job.output !== undefined)
        this.#claimOutput(job.output, this.#keyOf(job.output, located), inputs);
    } finally {
      for (const key of inputs) this.#read.set(key, true);
    }
    return located;
  }

  #keyOf(path: string, located?: Map<string, Location>): string {
    if (isObjectUrl(path)) return digestOf(path);
    const file = locate(path, this.#root);
    located?.set(path, file);
    return digestOf(pathKey(file.real));
  }

  #claimOutput(output: string, key: string, ownInputs: readonly string[]): void {
    if (this.#written.has(key)) {
      const message = `${quote(output)} is already the output of an earlier job`;
      throw failure('ERR_DUPLICATE_OUTPUT', message);
    }
    if (this.#read.has(key) || ownInputs.includes(key)) {
      if (isObjectUrl(output)) throw replacesObject(output);
      if (!this.#overwrite) throw overwritesInput(output);
    }
    if (this.#read.get(key)) {
      const message = `${quote(output)} is read by an earlier job, which may not have run yet; use a second batch`;
      throw failure('ERR_READS_OUTPUT', message);
    }
    this.#written.add(key);
  }
}

/** A batch remembers every job, and a path would take five times the memory of these 96 bits. */
function digestOf(key: string): string {
  // V8 copies a slice of under 13 characters, and lets go of the rest.
  return hash('sha256', key, 'binary').slice(0, 12);
}
