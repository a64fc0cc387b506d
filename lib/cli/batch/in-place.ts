// A batch that replaces its inputs. It stores each result's digest before the file is replaced, and
// draws on no file that has such a digest. A run moves the journals that it will finish into its
// own, so that removing that one file ends the batch.
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { changedSince } from '../../batch/in-place/render-once.js';
import { isInPlace, type Ticket } from '../../batch/in-place/ticket.js';
import { digestOf, freshStats, stampOf, versionOf } from '../../batch/in-place/version.js';
import { codeOf, failure, quietly, quote, writeFailure } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import { skippedResult } from '../../render/result.js';
import { lengthOf } from '../../storage/content.js';
import { statOf } from '../../storage/locate.js';
import { fileKey, isInside, pathKey, realPath } from '../../storage/paths.js';
import type { Storage } from '../../storage/storage.js';
import { ancestry, foldersOf, History, type Known } from '../in-place/history.js';
import { fingerprint, type Planned } from '../in-place/job-keys.js';
import { append, type Batch, Journal, type JournalEntry, wayFrom } from '../in-place/journal.js';
import { Locks } from '../in-place/locks.js';
import { wholeBatches } from '../in-place/old-journals.js';
import { commandLine, printNotice } from '../terminal.js';
import type { BatchFlags } from './flags.js';
import type { BatchEnd, Ending } from './report.js';
import { plannedOf, type Work } from './work.js';

type Render = (ticket?: Ticket, write?: Storage['write']) => Promise<Ending>;

/** Failures after which the file may have been replaced all the same. */
const IN_DOUBT =
  /^(?:ABORT_ERR|ERR_(?:INPUT_CHANGED|JOB_\w+|WORKER_FAILED|REDIS_\w+|QUEUE_CLOSED))$/;
/** Failures that lie in an input, and that another run would meet again. */
const BAD_INPUT =
  /^ERR_(?:\w+_IMAGE|FILE_(?:READ|NOT_FOUND)|NOT_A_FILE|PIXEL_LIMIT|INPUT_CHANGED)$/;
const LOSES_METADATA =
  'the originals are replaced, and lose their metadata (capture date, copyright, location); add --keep-metadata to keep it, or --strip-location to keep all but the location';

export class InPlaceBatch {
  readonly #work: Work;
  readonly #flags: BatchFlags;
  readonly #locks: Locks;
  readonly #history = new History();
  readonly #byOutput = new Map<string, Planned>();
  /** The journals that this run goes on with. */
  readonly #resumed = new Set<Journal>();
  #journal: Journal | undefined;
  #id: string = randomUUID();
  #warned = false;

  constructor(work: Work, flags: BatchFlags) {
    this.#work = work;
    this.#flags = flags;
    this.#locks = new Locks(commandLine(), flags.dryRun);
  }

  get resumed(): boolean {
    return this.#resumed.size > 0;
  }

  /** Takes the files, or throws if they are another run's. */
  async claim(): Promise<void> {
    if (!this.#work.inPlace) return;
    await this.#plan(this.#work.inPlace.jobs, this.#work.inPlace.batch);
    const { update, skipExisting } = this.#flags;
    if (this.resumed || !(update || skipExisting)) return;
    const message = `${update ? '--update' : '--skip-existing'} cannot tell which files were already changed in place, as no unfinished run of this same command left a journal; without it, every file is changed`;
    throw failure('ERR_CANNOT_RESUME', message);
  }

  async begin(): Promise<void> {
    const { batch, jobs = [] } = this.#work.inPlace ?? {};
    const [earlier] = this.#resumed;
    if (earlier) printNotice(`resuming the unfinished batch in ${dirname(earlier.path)}`);
    this.#id = earlier?.heading.id ?? this.#id;
    if (batch && !this.#flags.dryRun) await this.#startJournal(batch, jobs);
  }

  async run(job: CheckedJob, render: Render): Promise<Ending> {
    if (this.#work.piped && isInPlace(job)) await this.#plan([plannedOf(job)]);
    const planned = this.#byOutput.get(job.output as string);
    const { update, skipExisting } = this.#flags;
    // Without a journal, the job itself refuses these two.
    if (!planned || (!this.resumed && (update || skipExisting))) return render();
    const [{ output, converts }, history] = [planned, this.#history];
    const isOwn = (known: Known): boolean => history.isOwn(known, planned);
    const results = await history.resultsAt(planned);
    // A conversion is done again, unless that would lose another batch's mark.
    if (results.some((known) => isOwn(known) && !(converts && known[1].id)))
      return skippedResult(job);

    const earlier = converts ? undefined : await this.#checkUnedited(planned);
    const id = earlier?.id ?? this.#id;
    let facts: Partial<JournalEntry> = { id, converted: converts || undefined };
    const commit = async (more: Partial<JournalEntry>): Promise<void> => {
      // The file may have been swapped since it was looked at.
      if (history.resultsOf(more.sha256).some(isOwn)) throw changedSince(output);
      facts = { ...facts, ...more };
      await Promise.all(this.#record(planned, facts, results).map((each) => each.flush()));
    };
    try {
      if (converts) {
        if (this.#flags.redis) await commit({});
        return await render(undefined, async (file, content, writing) => {
          await commit({ made: await digestOf(content), size: lengthOf(content) });
          return this.#locks.write(file, content, writing);
        });
      }
      const pin = (sha256: string): Promise<void> => commit({ sha256 });
      const ticket = { id, sha256: earlier?.sha256, pin, seal: commit };
      const ending = await render(ticket, this.#locks.write);
      if (!('width' in ending)) return ending;
      const version = facts.made ? undefined : await versionOf(output).catch(() => {});
      const stats = version?.stats ?? (await freshStats(output));
      const { made = version?.sha256, size = Number(stats?.size) } = facts;
      // With its date kept, the original may have the very stamp of the result.
      const result = stats && Number(stats.size) === size && !job.keepDates ? stampOf(stats) : '';
      const done = { sha256: ticket.sha256, ...facts, made, size, result };
      if (made) quietly(() => this.#record(planned, done, results));
      return ending;
    } catch (error) {
      this.#locks.check(output);
      // The user may put a sound copy in place of a file that failed.
      const code = codeOf(error) ?? '';
      if (!IN_DOUBT.test(code) && (!earlier || code === 'ERR_DAMAGED_IMAGE')) {
        quietly(() => this.#record(planned, { id, failed: true }, []));
      }
      throw error;
    }
  }

  /** Without an outcome, the batch never began. `codes` are those of its failures. */
  close(outcome: BatchEnd | undefined, codes: ReadonlySet<string | undefined>): void {
    const journal = this.#locks.areHeld() ? this.#journal : undefined;
    const onWorkers = this.#flags.redis !== undefined;
    // Workers may have replaced files that this machine cannot see.
    const hasWritten = onWorkers || journal?.written.length;
    const ends = outcome === 'succeeded' || (outcome === 'failed' && !hasWritten);
    if (journal && outcome === 'failed' && !ends) {
      const isSettled = [...codes].every((code) => BAD_INPUT.test(code ?? ''));
      if (isSettled) quietly(() => append(journal.path, '\n{"settled":true}'));
      printNotice(`while ${journal.path} exists, the same command changes no file twice`);
    }
    const isDated = this.#work.inPlace?.jobs.some(({ job }) => job.keepDates);
    this.#locks.release(ends && (isDated || onWorkers));
    // Last of all, so that a run that is killed at any earlier step can be repeated.
    if (journal && ends) rmSync(journal.path, { force: true });
  }

  async #plan(jobs: Planned[], batch?: Batch): Promise<void> {
    const history = this.#history;
    await this.#locks.take(jobs.map(({ output }) => output));
    await history.read(jobs, batch);
    const results = await Promise.all(jobs.map((planned) => history.resultsAt(planned)));
    const foreign: [Planned, Journal][] = [];
    for (const [i, planned] of jobs.entries()) {
      const [{ output }, found] = [planned, results[i]];
      const own = found.filter((known) => history.isOwn(known, planned)).map(([each]) => each);
      if (!this.#byOutput.has(output.path)) this.#byOutput.set(output.path, planned);
      for (const journal of [...history.sharing(planned), ...own]) this.#resumed.add(journal);
      for (const [journal] of own.length > 0 ? [] : found) foreign.push([planned, journal]);
      if (batch && found.length === 0) await this.#locks.checkNotJustMarked(output);
    }
    // Two unfinished batches must not wait for each other, so one that resumes goes on.
    const blocks = (journal: Journal) =>
      !journal.settled && (!batch || !this.resumed || this.#resumed.has(journal));
    const obstacle = foreign.find(([, journal]) => blocks(journal));
    if (obstacle) throw belongsToAnother(...obstacle);
    const loses = jobs.some(({ job, converts }) => !converts && job.keepMetadata === undefined);
    if (loses && !this.#warned) printNotice(LOSES_METADATA);
    this.#warned ||= loses;
  }

  /** Gives the entry of a job that a worker may still have. Throws if a result was edited. */
  async #checkUnedited(planned: Planned): Promise<JournalEntry | undefined> {
    for (const known of this.#history.latestAt(planned.key)) {
      const [journal, entry] = known;
      const { sha256, made, result } = entry;
      const isGone = made && (result === undefined || this.#history.moved.has(made));
      if (!sha256 || isGone || !this.#history.isOwn(known, planned)) continue;
      if (sha256 === (await versionOf(planned.output)).sha256) return entry;
      const { path } = existsSync(journal.path) ? journal : (this.#journal ?? journal);
      throw changedSince(planned.output, `; to draw on all files as they are, delete ${path}`);
    }
    return undefined;
  }

  /** Tells each batch that has this job too, and each whose result is being drawn on. */
  #record(planned: Planned, facts: Partial<JournalEntry>, drawnOn: readonly Known[]): Journal[] {
    if (this.#flags.dryRun) return [];
    this.#locks.check(planned.output);
    const [file, history] = [planned.key, this.#history];
    const entryFor = (to: Journal) => ({ ...facts, file, keys: history.keys.both(planned, to) });
    const told = history.sharing(planned).filter((journal) => journal.add(entryFor(journal)));
    const own = this.#journal;
    if (own && !own.add(entryFor(own))) throw writeFailure(own.path, 'it has been removed');
    if (own && facts.made) history.learn(own, entryFor(own));
    for (const [journal, { keys, converted }] of facts.made && !planned.converts ? drawnOn : []) {
      quietly(() => journal.add({ ...facts, id: undefined, file, keys, converted }));
    }
    return own ? [own, ...told] : told;
  }

  async #startJournal(batch: Batch, jobs: Planned[]): Promise<void> {
    const [history, byFile] = [this.#history, new Map(jobs.map((each) => [each.key, each]))];
    const scope = new Set(foldersOf(batch).map(pathKey));
    const isInScope = (path: string): boolean => ancestry(path).some((each) => scope.has(each));
    for (const file of byFile.keys()) if (!isInScope(file)) scope.add(file);
    const anchor = fileKey(batch.folder);
    const id = fingerprint(batch.args.map((arg) => wayFrom(anchor, fileKey(arg))).sort());

    const create = (folder: string): Journal => {
      const journal = new Journal(join(folder, `.overpaint-${fingerprint(randomUUID())}.journal`));
      const heading = { batch: id, command: commandLine(), folder: journal.folder, id: this.#id };
      const keys = new Set(jobs.flatMap((planned) => history.keys.both(planned, journal)));
      const ways = [...scope].map((path) => wayFrom(journal.folder, path));
      writeFileSync(journal.path, JSON.stringify({ ...heading, scope: ways, jobs: [...keys] }));
      return journal;
    };
    const homes = homesOf(batch, jobs);
    for (const folder of homes) this.#journal ??= quietly(() => create(folder));
    const own = this.#journal;
    if (own && !this.#locks.areHeld()) rmSync(own.path, { force: true });
    this.#locks.check();
    if (!own) return printNotice(`cannot write in ${homes[0]}, so this batch cannot be resumed`);

    for (const journal of this.#resumed) {
      for (const entry of journal.written) {
        const isOwn = (like?: Planned) => like && history.isOwn([journal, entry], like);
        const like = [byFile.get(entry.file), jobs[0]].find(isOwn);
        const keys = like ? history.keys.both(like, own) : entry.keys;
        own.add({ ...entry, job: undefined, keys });
      }
    }
    if (this.resumed) await own.flush();
    // Another run's batch ends with this one if it has no work left that this one has not.
    const finished = history.journals.filter((journal) => {
      const [paths, isSame] = [[...journal.scope], journal.heading.batch === id];
      const isOver = ({ failed, result }: JournalEntry) =>
        failed || (isSame && result !== undefined);
      const over = new Set([...journal.entries.values()].filter(isOver).map(({ file }) => file));
      const isLeft = (path: string) => !isInScope(path) && !over.has(path) && existsSync(path);
      const isIdle = journal.written.length === 0 && paths.some(isInScope);
      return (this.#resumed.has(journal) || isIdle) && !paths.some(isLeft);
    });
    this.#locks.check();
    for (const { path } of wholeBatches(finished, batch, id)) quietly(() => rmSync(path));
  }
}

/** Where the journal may go, best first: above all the files, but on their disk. */
function homesOf({ listed, folder }: Batch, jobs: Planned[]): string[] {
  const folders = [...new Set(jobs.map(({ output }) => dirname(output.real)))];
  const [first] = folders;
  const above = ancestry(first).find((up) => folders.every((each) => isInside(up, each))) ?? first;
  const isNear = above !== dirname(above) && statOf(above)?.dev === statOf(first)?.dev;
  return [listed ? (isNear ? above : first) : realPath(folder), ...folders, realPath(folder)];
}

function belongsToAnother({ output }: Planned, { path, folder, heading }: Journal): Error {
  const { command, folder: then = folder } = heading;
  const advice = !command
    ? 'of an earlier release with other paths, layers or job flags; finish it first, with the same command and the folders where they were'
    : `with other layers or job flags; finish that one first${then === folder ? '' : ', but with the paths that its files have now'} ("${command}")`;
  const message = `${quote(output.path)} is a result of an unfinished batch ${advice}, or, to draw on its files as they are now, delete ${path}`;
  return failure('ERR_CANNOT_RESUME', message);
}
