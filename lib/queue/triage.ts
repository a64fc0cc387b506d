// A worker that fails every job is also the fastest, and would take the whole batch. So a failure
// that may be the machine's counts only if the machine has shown that it works, or if every other
// worker has had its turn.
import { opendir, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Job as BullJob } from 'bullmq';
import { codeOf, isMachineFault, isMissing } from '../engine/errors.js';
import { type CheckedJob, filesOf } from '../job/job.js';
import { isObjectUrl } from '../storage/object-url.js';
import type { StorageScope } from '../storage/open-storage.js';
import { checkAccess } from '../storage/s3/storage.js';
import { addNotes, notesOf } from './notes.js';

/** To fail for good, to use up one attempt, or to give the job back after some milliseconds. */
export type Verdict = 'fail' | 'retry' | PassOn;

interface PassOn {
  readonly passOnAfter: number;
}

/** Faults that another try on the same machine may not meet. */
const TRANSIENT = new Set([
  undefined,
  'ERR_FILE_READ',
  'ERR_FILE_WRITE',
  'ERR_DISK_FULL',
  'ERR_OUT_OF_MEMORY',
  'ERR_S3_UNREACHABLE',
  // Credentials are renewed.
  'ERR_S3_AUTH',
]);

// A worker holds a job that it cannot do for a moment, so that it does not spin.
const PASS_ON_AGAIN: PassOn = { passOnAfter: 100 };
const PASS_ON_SLOWLY: PassOn = { passOnAfter: 1000 };
const PASS_ON: PassOn = { passOnAfter: 0 };

// How long a job waits for a share to be mounted, or for a worker that can reach its files.
const GRACE_MS = 5000;

// Where the server does not say which workers there are, a job is offered this many times.
const BLIND_OFFERS = 20;

/** Decides what one worker's failures mean. */
export class Triage {
  readonly #name: string;
  readonly #reach: StorageScope;
  readonly #listWorkers: () => Promise<string[]>;
  /** Whether this machine has rendered a job since it last came under suspicion. */
  #proven = false;

  constructor(name: string, reach: StorageScope, listWorkers: () => Promise<string[]>) {
    this.#name = name;
    this.#reach = reach;
    this.#listWorkers = listWorkers;
  }

  succeeded(): void {
    this.#proven = true;
  }

  /** Passes on a job that has failed here before, while another worker has yet to try it. */
  async before(entry: BullJob): Promise<PassOn | undefined> {
    const again = notesOf(entry).failedOn.includes(this.#name);
    return again && (await this.#othersMayTry(entry)) ? PASS_ON_AGAIN : undefined;
  }

  async after(entry: BullJob, job: CheckedJob | undefined, error: Error): Promise<Verdict> {
    const code = codeOf(error);
    const missing = code === 'ERR_FILE_NOT_FOUND';
    const transient = TRANSIENT.has(code);
    // Another machine may have the package, the font or the right that this one lacks.
    const lacking = !transient && isMachineFault(error);
    if (!job || !(missing || lacking || transient)) return 'fail';

    const place = missing && !lacking ? await placeOfMissing(job, this.#reach.root) : undefined;
    if (place === 'among others' && this.#proven) return 'fail';
    const proven = this.#proven;
    if (!lacking) this.#proven = false;
    const { failedOn, firstFailure = Date.now() } = notesOf(entry);
    await addNotes(entry, { failedOn: [...new Set([...failedOn, this.#name])], firstFailure });

    // Bad credentials are not the job's fault, so it waits as it would if there were no worker.
    if (code === 'ERR_S3_AUTH' && (await this.#isLockedOut())) return PASS_ON_SLOWLY;
    const cutOff = place === 'empty folder' || (code === 'ERR_S3_REFUSED' && !proven);
    if (cutOff && Math.abs(Date.now() - firstFailure) < GRACE_MS) return PASS_ON_SLOWLY;
    if (transient && proven) return 'retry';
    if (await this.#othersMayTry(entry)) return PASS_ON;
    return transient ? 'retry' : 'fail';
  }

  #isLockedOut(): Promise<boolean> {
    return checkAccess(this.#reach.buckets ?? []).then(
      () => false,
      () => true,
    );
  }

  async #othersMayTry(entry: BullJob): Promise<boolean> {
    const workers = await this.#listWorkers().catch((): string[] => []);
    if (!workers.includes(this.#name)) return entry.attemptsStarted < BLIND_OFFERS;
    const { failedOn } = notesOf(entry);
    return workers.some((worker) => !failedOn.includes(worker));
  }
}

/** A share that is not mounted is an empty folder, with the missing file somewhere below it. */
async function placeOfMissing(
  job: CheckedJob,
  root = '.',
): Promise<'among others' | 'no folder' | 'empty folder'> {
  let place: 'among others' | 'no folder' = 'among others';
  for (const file of filesOf(job)) {
    if (isObjectUrl(file)) continue;
    const path = resolve(root, file);
    if (await stat(path).catch(() => undefined)) continue;
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      const filled = await hasEntries(folder);
      if (filled) break;
      if (filled === false || folder === root || folder === dirname(folder)) return 'empty folder';
      place = 'no folder';
    }
  }
  return place;
}

/** Undefined for a folder that does not exist. */
async function hasEntries(folder: string): Promise<boolean | undefined> {
  try {
    const entries = await opendir(folder);
    return (await entries.read().finally(() => entries.close())) !== null;
  } catch (error) {
    return isMissing(error) ? undefined : false;
  }
}
