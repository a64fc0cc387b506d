// Makes a batch that replaces its inputs resumable. Each job's ticket is on the disk before its file
// is touched, so a later run repeats the same jobs, and those take effect once. Every folder has its
// own journal, which any command that comes for a file finds, under whatever name it is mounted.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { skipped } from '../../batch/in-place/render-once.js';
import type { Ticket } from '../../batch/in-place/ticket.js';
import { fileStamp } from '../../batch/in-place/version.js';
import { codeOf, failure, quote, toError } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import type { RenderResult } from '../../render/render.js';
import { fileKey, type Location, pathKey, realPath } from '../../storage/paths.js';
import { fingerprint, JobKeys, oldFingerprint, wayFrom } from './job-keys.js';
import { type Entry, JournalFile, journalPath, type Progress } from './journal-file.js';
import { type Locks, nameOf } from './locks.js';

/** A job that replaces its input, or that puts a file of another format among the inputs. */
export interface Planned {
  readonly job: CheckedJob;
  readonly output: Location;
  readonly converts?: boolean;
}

/** What tells one command from another, whichever files it finds. */
export interface Batch {
  /** Its files, folders and globs, or the file that its jobs come from. */
  readonly args: readonly string[];
  /** `--out-dir`, or the current folder. A journal of the first format lies there. */
  readonly folder: string;
  /** What all its jobs have in common. */
  readonly common: CheckedJob;
  /** Its jobs come from a file, which may name only some of them in a later run. */
  readonly listed?: boolean;
}

export interface JournalOptions {
  readonly locks: Locks;
  /** For messages. */
  readonly command: string;
  /** Without it, the jobs come one by one, and only journals that exist are kept up. */
  readonly batch?: Batch;
  readonly readOnly?: boolean;
}

interface Slot {
  readonly output: Location;
  readonly converts?: boolean;
  entry: Entry;
  /** Absent if there is nowhere to keep the entry. */
  home?: JournalFile;
  /** The journal of the unfinished run that the entry is from. */
  readonly from?: JournalFile;
}

/** Failures after which the file may have been replaced all the same. */
const IN_DOUBT =
  /^(?:ABORT_ERR|ERR_(?:INPUT_CHANGED|ALREADY_RUNNING|JOB_\w+|WORKER_FAILED|REDIS_\w+|QUEUE_CLOSED))$/;

export class Journal {
  readonly #options: JournalOptions;
  readonly #keys = new JobKeys();
  readonly #folders = new Map<string, Promise<JournalFile[]>>();
  /** By the job's output, as it is spelled. */
  readonly #slots = new Map<string, Slot>();
  readonly #planned = new Map<string, Slot>();
  /** The journals that earlier runs left, and whether each had changed a file. */
  readonly #earlier = new Map<JournalFile, boolean>();
  readonly #own = new Map<string, JournalFile>();
  readonly #adoptedOld = new Set<Progress>();
  #omitsFolders = false;

  constructor(options: JournalOptions) {
    this.#options = options;
  }

  /** The paths of the journals that this run goes on with. */
  get resumed(): string[] {
    return [...new Set([...this.#slots.values()].flatMap(({ from }) => from?.path ?? []))];
  }

  get paths(): string[] {
    return [...new Set([...this.#slots.values()].flatMap(({ home }) => home?.path ?? []))];
  }

  /** Locks the files and reads what is known of them. It throws if they are not this run's to change. */
  async plan(jobs: readonly Planned[]): Promise<void> {
    const { locks, batch } = this.#options;
    const keys = [];
    for (const { job, output } of jobs) keys.push(await this.#keys.of(job, output));
    await locks.take(jobs.map(({ output }) => output));
    const beside = batch ? await this.#journalsIn(realPath(batch.folder)) : [];
    for (const [i, planned] of jobs.entries()) {
      const { output, converts } = planned;
      const journals = await this.#journalsIn(dirname(output.real));
      const entry = { file: nameOf(output), keys: keys[i], id: randomUUID() };
      const known =
        this.#findEarlier(output, entry, journals) ??
        this.#findOld(planned, entry, [...journals, ...beside]);
      if (batch && !known) locks.checkUnchanged(output);
      // Of two jobs for one file, the batch runs only one.
      const slot = this.#planned.get(pathKey(output.real)) ?? { output, converts, entry, ...known };
      this.#planned.set(pathKey(output.real), slot);
      this.#slots.set(output.path, slot);
    }
    if (batch) this.#checkOldAreMatched();
  }

  /** Lists the planned files in their journals, and gives the reason if some cannot have one. */
  async begin(): Promise<Error | undefined> {
    const { batch, command, readOnly } = this.#options;
    if (!batch || readOnly) return undefined;
    const homeless = [...this.#slots.values()].filter(({ home }) => !home);
    const folders = new Set(homeless.map(({ output }) => dirname(output.real)));
    const anchor = fileKey(batch.folder);
    const id = fingerprint(batch.args.map((arg) => wayFrom(anchor, fileKey(arg))).sort());
    for (const folder of this.#folders.keys()) {
      const path = journalPath(folder, fingerprint([id, wayFrom(anchor, pathKey(folder))]));
      const found = (await this.#journalsIn(folder)).find((each) => each.path === path);
      if (found || folders.has(folder)) this.#own.set(folder, found ?? new JournalFile(path));
    }
    let count = this.#own.size;
    for (const { heading } of batch.listed ? this.#own.values() : []) {
      count = Math.max(count, heading?.folders ?? 0);
    }
    this.#omitsFolders = count > this.#own.size;
    const heading = { batch: id, folders: count, command };
    const writing = [...this.#own].map(([folder, own]) =>
      own.add(heading).catch((error) => {
        if (existsSync(own.path)) throw error;
        this.#own.delete(folder);
        return toError(error);
      }),
    );
    for (const slot of homeless) this.#own.get(dirname(slot.output.real))?.add(slot.entry);
    const errors = await Promise.all(writing);
    for (const slot of homeless) slot.home = this.#own.get(dirname(slot.output.real));
    return errors.find((error) => error !== undefined);
  }

  /** Runs a job. One that replaces its input gets a ticket, or is skipped if it is known to be done. */
  async run<R extends object>(
    job: CheckedJob,
    render: (ticket?: Ticket) => Promise<R>,
  ): Promise<R | RenderResult> {
    const slot = this.#slots.get(job.output as string);
    if (!slot) return render();
    const { output, entry } = slot;
    const { file, keys, id, sha256, made, result } = entry;
    const commit = async (facts: Partial<Entry>): Promise<void> => {
      this.#options.locks.checkHeld(output);
      slot.entry = { file, keys, id, ...facts };
      if (!this.#options.readOnly) await slot.home?.commit(slot.entry);
    };
    if (slot.converts) return commit({ converted: true }).then(() => render());
    if (!slot.from && !this.#options.batch) return render();
    if (result && result === (await fileStamp(output))) return skipped(output);
    try {
      const pin = (sha256: string): Promise<void> => commit({ sha256 });
      const seal = (sha256: string, made: string): Promise<void> => commit({ sha256, made });
      const ending = await render({ id, sha256, made, pin, seal });
      // With its date kept, the original may have the very stamp of the result.
      const stamped = 'width' in ending && !job.keepDates;
      if (stamped) this.#note(slot, { ...slot.entry, result: await fileStamp(output) });
      return ending;
    } catch (error) {
      // The user may put a sound copy in place of a file that failed.
      const untouched = !sha256 || codeOf(error) === 'ERR_DAMAGED_IMAGE';
      if (untouched && !IN_DOUBT.test(codeOf(error) ?? '')) this.#noteFailed(slot);
      if (codeOf(error) === 'ERR_INPUT_CHANGED' && slot.from) {
        toError(error).message += `; the job is from the unfinished batch in ${slot.from.path}`;
      }
      throw error;
    }
  }

  /** A batch whose jobs have all succeeded has nothing to resume. */
  async close(outcome: 'succeeded' | 'failed' | 'stopped'): Promise<void> {
    if (this.#options.readOnly) return;
    for (const slot of outcome === 'failed' ? this.#slots.values() : []) {
      const { sha256, converted, failed } = slot.entry;
      if (!sha256 && !converted && !failed) this.#noteFailed(slot);
    }
    const all = new Set([...this.#own.values(), ...this.#earlier.keys()]);
    for (const journal of all) await journal.settled();
    if (outcome !== 'succeeded') return;
    await Promise.all(this.#finished([...all]).map(({ path }) => rm(path, { force: true })));
  }

  #journalsIn(folder: string): Promise<JournalFile[]> {
    const journals =
      this.#folders.get(folder) ??
      JournalFile.allIn(folder).then((found) => {
        for (const journal of found) this.#earlier.set(journal, journal.touched);
        return found;
      });
    this.#folders.set(folder, journals);
    return journals;
  }

  #findEarlier(output: Location, fresh: Entry, journals: JournalFile[]): Partial<Slot> | undefined {
    let found: Partial<Slot> | undefined;
    for (const journal of journals) {
      const entry = journal.entries.get(fresh.file);
      if (!entry) continue;
      if (entry.keys.some((key) => fresh.keys.includes(key))) {
        const known = { ...entry, keys: fresh.keys };
        if (!found?.entry?.sha256) found = { entry: known, home: journal, from: journal };
      } else if (!entry.failed && this.#earlier.get(journal)) {
        const { command, folders = 1 } = journal.heading ?? {};
        const more = folders > 1 ? `, and the journals in its ${folders - 1} other folders` : '';
        const message = `${quote(output.path)} belongs to an unfinished batch with other layers or job flags, which has already changed files; finish that one first ("${command}"), or, to draw on its files as they are now, delete ${journal.path}${more}`;
        throw failure('ERR_CANNOT_RESUME', message);
      }
    }
    return found;
  }

  /** An entry of the first format moves to a journal of this one. */
  #findOld({ job }: Planned, fresh: Entry, journals: JournalFile[]): Partial<Slot> | undefined {
    const old = journals.filter(({ oldEntries }) => oldEntries.size > 0);
    const key = old.length > 0 ? oldFingerprint(job) : '';
    let found: Partial<Slot> | undefined;
    for (const from of old) {
      const progress = from.oldEntries.get(key);
      if (!progress) continue;
      this.#adoptedOld.add(progress);
      const { id, sha256, result } = progress;
      if (!found?.entry?.sha256) found = { entry: { ...fresh, id, sha256, result }, from };
    }
    return found;
  }

  /** The first format does not name its files, so any file may be one that it has changed. */
  #checkOldAreMatched(): void {
    const resumed = this.resumed;
    for (const { path, oldEntries } of this.#earlier.keys()) {
      const entries = [...oldEntries.values()];
      if (resumed.includes(path) || entries.some((each) => this.#adoptedOld.has(each))) continue;
      if (!entries.some(({ sha256 }) => sha256)) continue;
      const message = `${path} is from an unfinished batch of an earlier release, which had other paths, layers or job flags and has already changed files; finish it first, with the same command and the folders where they were, or, to draw on the files as they are now, delete that journal`;
      throw failure('ERR_CANNOT_RESUME', message);
    }
  }

  /**
   * This command's journals, and those of any other whose work this run has finished: a shell's glob
   * gives other arguments once a bad file is removed, but the jobs are the same.
   */
  #finished(journals: readonly JournalFile[]): JournalFile[] {
    const { batch, locks } = this.#options;
    const oldName = batch && basename(journalPath('', oldFingerprint(batch.common, batch.args)));
    const omitted = ({ path, entries }: JournalFile): Entry[] =>
      [...entries.values()].filter(({ file, failed }) => {
        const real = join(dirname(path), file);
        return !failed && !this.#planned.has(pathKey(real)) && existsSync(real);
      });
    const isDone = ({ result, converted }: Entry) => result || converted;
    // A run of a shortened list leaves the batch unfinished, though it is the same command.
    const isWhole =
      !this.#omitsFolders && [...this.#own.values()].every((own) => omitted(own).every(isDone));
    const covered = new Set(journals.filter((journal) => omitted(journal).length === 0));
    const batchOf = ({ heading }: JournalFile): string => `${heading?.batch} ${heading?.folders}`;
    const counts = new Map<string, number>();
    for (const each of covered) counts.set(batchOf(each), (counts.get(batchOf(each)) ?? 0) + 1);
    return journals.filter((journal) => {
      const { path, heading, entries, oldEntries } = journal;
      if (oldEntries.size > 0) {
        const touched = [...oldEntries.values()].filter(({ sha256 }) => sha256);
        return basename(path) === oldName || touched.every((each) => this.#adoptedOld.has(each));
      }
      if (locks.isClaimed(dirname(path), entries.keys())) return false;
      if (isWhole && this.#own.get(dirname(path)) === journal) return true;
      if (!covered.has(journal)) return false;
      return !journal.touched || (counts.get(batchOf(journal)) ?? 0) >= (heading?.folders ?? 1);
    });
  }

  #noteFailed(slot: Slot): void {
    const { file, keys, id } = slot.entry;
    this.#note(slot, { file, keys, id, failed: true });
  }

  /** Writes a line whose loss can do no harm. */
  #note(slot: Slot, entry: Entry): void {
    slot.entry = entry;
    if (!this.#options.readOnly) slot.home?.add(entry).catch(() => {});
  }
}

/** The outputs of those jobs that an unfinished batch has begun. They are no new inputs. */
export async function begunConversions(
  jobs: readonly Planned[],
  batchFolder: string,
): Promise<Set<string>> {
  const journals = new Map<string, JournalFile[]>();
  const begun = new Set<string>();
  for (const { job, output } of jobs) {
    const [folder, beside] = [dirname(output.real), realPath(batchFolder)];
    for (const each of [folder, beside]) {
      if (!journals.has(each)) journals.set(each, await JournalFile.allIn(each));
    }
    const isBegun =
      journals.get(folder)?.some(({ entries }) => entries.get(nameOf(output))?.converted) ||
      journals.get(beside)?.some(({ oldEntries }) => oldEntries.has(oldFingerprint(job)));
    if (isBegun) begun.add(pathKey(output.real));
  }
  return begun;
}
