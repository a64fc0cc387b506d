// What the command line does and says around a batch that replaces its inputs.

import { isInPlace, type Ticket } from '../../batch/in-place/ticket.js';
import { failure } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import { locate } from '../../storage/locate.js';
import { Journal } from '../in-place/journal.js';
import { Locks } from '../in-place/locks.js';
import { commandLine, printNotice } from '../terminal.js';
import type { BatchFlags } from './flags.js';
import type { Ending, Outcome } from './report.js';
import type { Work } from './work.js';

export class InPlace {
  readonly #work: Work;
  readonly #flags: BatchFlags;
  readonly #locks: Locks;
  readonly #journal: Journal;
  #warned = false;

  constructor(work: Work, flags: BatchFlags) {
    const [command, readOnly] = [commandLine(), flags.dryRun];
    this.#work = work;
    this.#flags = flags;
    this.#locks = new Locks(command, readOnly);
    this.#journal = new Journal({
      locks: this.#locks,
      command,
      batch: work.inPlace?.batch,
      readOnly,
    });
  }

  get resumed(): boolean {
    return this.#journal.resumed.length > 0;
  }

  get resumable(): boolean {
    return this.#journal.paths.length > 0;
  }

  /** Takes the files, or throws if they are another run's. */
  async claim(): Promise<void> {
    const { inPlace } = this.#work;
    if (!inPlace) return;
    await this.#journal.plan(inPlace.jobs);
    const { update, skipExisting } = this.#flags;
    if (this.resumed || !(update || skipExisting)) return;
    // Without a journal, nothing tells the files that are marked from those that are not.
    const message = `${update ? '--update' : '--skip-existing'} cannot tell which files were already changed in place, as no unfinished run of this same command left a journal; without it, every file is changed`;
    throw failure('ERR_CANNOT_RESUME', message);
  }

  async begin(): Promise<void> {
    const error = await this.#journal.begin();
    if (error) printNotice(`${error.message}; this batch cannot be resumed if it is stopped`);
    if (this.resumed)
      printNotice(`resuming the unfinished batch in ${some(this.#journal.resumed)}`);
    for (const { job, converts } of this.#work.inPlace?.jobs ?? []) {
      if (!converts) this.#warnOfMetadata(job);
    }
  }

  async run(job: CheckedJob, render: (ticket?: Ticket) => Promise<Ending>): Promise<Ending> {
    if (this.#work.piped && isInPlace(job)) {
      await this.#journal.plan([{ job, output: locate(job.output as string) }]);
      this.#warnOfMetadata(job);
    }
    return this.#journal.run(job, render);
  }

  /** Without an outcome, the batch never began. */
  async close(outcome?: Outcome): Promise<void> {
    await this.#journal.close(outcome ?? 'stopped').finally(this.#locks.release);
    if (outcome !== 'failed' || !this.resumable || this.#flags.dryRun) return;
    printNotice(
      `while ${some(this.#journal.paths)} exists, the same command changes no file twice`,
    );
  }

  #warnOfMetadata({ keepMetadata }: CheckedJob): void {
    if (this.#warned || keepMetadata !== undefined) return;
    this.#warned = true;
    printNotice(
      'the originals are replaced, and lose their metadata (capture date, copyright, location); add --keep-metadata to keep it, or --strip-location to keep all but the location',
    );
  }
}

function some([first, ...others]: readonly string[]): string {
  return others.length > 0 ? `${first} (one of ${others.length + 1})` : first;
}
