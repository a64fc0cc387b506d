import { hash } from 'node:crypto';
import { failure, overwritesInput, quote } from '../engine/errors.js';
import { checkJob } from '../job/check-job.js';
import { type CheckedJob, filesOf, outputsOf } from '../job/job.js';
import { locate } from '../storage/locate.js';
import { isObjectUrl, replacesObject } from '../storage/object-url.js';
import { type Location, pathKey } from '../storage/paths.js';

interface Claimant {
  /** What messages call the job. */
  readonly name?: string;
  /** Whether it has `outputs`, none of which may replace an input. */
  readonly isSet?: boolean;
}

/** Finds the collisions of one batch, whose jobs run in no fixed order. */
export class Ledger {
  /** Every input, and whether a job that reads it has been claimed. */
  readonly #read = new Map<string, boolean>();
  /** Every output, and the name of its job if it has one. */
  readonly #written = new Map<string, string | undefined>();
  readonly #overwrite: boolean;
  readonly #root: string | undefined;

  constructor({ overwrite = false, root }: { overwrite?: boolean; root?: string }) {
    this.#overwrite = overwrite;
    this.#root = root;
  }

  /** Protects a later job's inputs from the jobs before it, which is possible when all are known. */
  protect(inputs: readonly (string | Location)[]): void {
    for (const input of inputs) {
      this.#read.set(keyOf(typeof input === 'string' ? this.#locate(input) : input), false);
    }
  }

  /** Protects the inputs of jobs that are all at hand, as an array's are and a stream's are not. */
  protectAll(jobs: unknown): void {
    if (!Array.isArray(jobs)) return;
    for (const job of jobs) {
      try {
        this.protect(filesOf(checkJob(job)));
      } catch {
        // The job reports this when its turn comes.
      }
    }
  }

  /** `claimFiles` for a job. It gives the job's files on the disk, by their paths. */
  claim(job: CheckedJob): ReadonlyMap<string, Location> {
    const located = new Map<string, Location>();
    const find = (path: string): Location => {
      const file = this.#locate(path);
      if (!isObjectUrl(path)) located.set(path, file);
      return file;
    };
    const isSet = job.outputs !== undefined;
    this.claimFiles(filesOf(job).map(find), outputsOf(job).map(find), { isSet });
    return located;
  }

  /** Enters a job's files, or throws if it collides with an earlier job. */
  claimFiles(inputs: readonly Location[], outputs: readonly Location[], job: Claimant = {}): void {
    const reads = inputs.map((input) => {
      const key = keyOf(input);
      if (!this.#written.has(key)) return key;
      const message = `${quote(input.path)} is the output of an earlier job, which may not have run yet; use a second batch`;
      throw failure('ERR_READS_OUTPUT', message);
    });
    try {
      const writes = outputs.map((output) => this.#checkOutput(output, reads, job));
      for (const key of writes) this.#written.set(key, job.name);
    } finally {
      for (const key of reads) this.#read.set(key, true);
    }
  }

  #locate(path: string): Location {
    return isObjectUrl(path) ? { path, real: path } : locate(path, this.#root);
  }

  #checkOutput(output: Location, ownReads: readonly string[], { name, isSet }: Claimant): string {
    const [{ path }, key] = [output, keyOf(output)];
    if (this.#written.has(key)) {
      const rival = this.#written.get(key);
      const message =
        rival && name
          ? `${quote(rival)} and ${quote(name)} would both be written to ${quote(path)}`
          : `${quote(path)} is already the output of an earlier job`;
      throw failure('ERR_DUPLICATE_OUTPUT', message);
    }
    if (this.#read.has(key) || ownReads.includes(key)) {
      if (isObjectUrl(path)) throw replacesObject(path);
      if (isSet || !this.#overwrite) throw overwritesInput(path, isSet);
    }
    if (!this.#read.get(key)) return key;
    const message = `${quote(path)} is read by an earlier job, which may not have run yet; use a second batch`;
    throw failure('ERR_READS_OUTPUT', message);
  }
}

/** A batch remembers every job, and a path would take five times the memory of these 96 bits. */
function keyOf({ real }: Location): string {
  // V8 copies a slice of under 13 characters, and lets go of the rest.
  return hash('sha256', pathKey(real), 'binary').slice(0, 12);
}
