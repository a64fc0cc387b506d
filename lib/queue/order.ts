// Jobs that one producer queues for one file take effect in order. A later job cannot name the
// version that it is for, which does not exist yet, so it names the jobs before it instead.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as BullJob } from 'bullmq';
import { LRUCache } from 'lru-cache';
import { isSigned } from '../batch/in-place/ticket.js';
import { freshStats, stampOf, versionOf } from '../batch/in-place/version.js';
import type { CheckedJob } from '../job/job.js';
import type { Location } from '../storage/paths.js';
import { ANSWER_TIMEOUT_MS, within } from './connection.js';
import { type InPlace, MAX_EARLIER } from './message.js';
import { addNotes, notesOf } from './notes.js';

export type FindJob = (id: string) => Promise<BullJob | undefined>;

/** The jobs that a producer has stored for one file. */
interface Chain {
  readonly ids: readonly string[];
  /** Of the last job: a digest of it, and the jobs that it follows. */
  readonly digest: string;
  readonly after: readonly string[];
}

/** The promise is in an object so that a caller can go on before it settles. */
export interface Storing {
  readonly storing: Promise<unknown>;
}

const REMEMBERED_FILES = 100_000;

// A job that is handed back goes to the end of the queue, so a worker first waits this long for
// the jobs before it.
const PATIENCE_MS = 1000;
const POLL_MS = 10;

// No file has this digest.
const NO_VERSION = '0'.repeat(64);

/** A producer's memory of the files that its jobs replace. */
export class FileChains {
  readonly #chains = new LRUCache<string, Promise<Chain | undefined>>({
    maxSize: REMEMBERED_FILES,
    sizeCalculation: () => 1,
  });
  readonly #find: FindJob;

  constructor(find: FindJob) {
    this.#find = find;
  }

  /** Calls `store`, in the order of these calls, with the ids of the jobs that must end first. */
  join(
    file: string,
    id: string,
    job: CheckedJob,
    store: (after: readonly string[]) => Promise<Storing>,
  ): Promise<Storing> {
    const digest = createHash('sha256').update(JSON.stringify(job)).digest('base64');
    const earlier = this.#chains.get(file) ?? Promise.resolve(undefined);
    const joining = earlier.then(async (chain) => {
      const ids = chain && (await findAll(chain.ids, this.#find)).some(isPending) ? chain.ids : [];
      // The same job twice in a row is taken for a mistake. Both name one version, so one takes effect.
      const after = ids.length > 0 && chain?.digest === digest ? chain.after : ids;
      const next = { ids: [...ids, id].slice(-MAX_EARLIER), digest, after };
      return { ...(await store(after)), next };
    });
    const stored = joining.then(({ storing, next }) => storing.then(() => next));
    this.#chains.set(
      file,
      stored.catch(() => earlier),
    );
    return joining;
  }
}

/** The jobs that one follows, once they have all ended, or nothing if it is too early. */
export async function endedJobs(
  ids: readonly string[],
  find: FindJob,
): Promise<BullJob[] | undefined> {
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    const jobs = await findAll(ids, find);
    const pending = jobs.filter(isPending).at(-1);
    if (!pending) return jobs;
    if (performance.now() > deadline) return undefined;
    if (!(await within(ANSWER_TIMEOUT_MS, pending.isActive()))) return undefined;
    await sleep(POLL_MS);
  }
}

/** The digest of the version that a job is for, which is what the jobs before it left. */
export async function versionAfter(
  entry: BullJob,
  { sha256: seen, after = [] }: InPlace,
  earlier: readonly BullJob[],
  file: Location,
): Promise<string> {
  const noted = notesOf(entry).sha256;
  if (noted) return noted;
  const version = await versionOf(file);
  const notes = earlier.map(notesOf);
  const isResult =
    after.some((id) => isSigned(version, id)) ||
    notes.some(({ result }) => result === stampOf(version.stats));
  // If they all failed, the file is as the producer saw it, or else as the first of them did.
  const original = seen ?? notes.find(({ sha256 }) => sha256)?.sha256;
  const untouched = original
    ? original === version.sha256
    : earlier.length === after.length && !earlier.some(({ returnvalue }) => returnvalue);
  if (!isResult && !untouched) return NO_VERSION;
  await addNotes(entry, { sha256: version.sha256 });
  return version.sha256;
}

/** A file system whose times are too coarse loses the signature by which the next job knows it. */
export async function noteResult(entry: BullJob, file: Location): Promise<void> {
  const stats = await freshStats(file);
  if (!stats || stats.mtimeNs % 1_000_000n !== 0n) return;
  // The job is done. Without the note, the next one fails and leaves the file alone.
  await addNotes(entry, { result: stampOf(stats) }).catch(() => {});
}

async function findAll(ids: readonly string[], find: FindJob): Promise<BullJob[]> {
  return (await Promise.all(ids.map(find))).filter((job) => job !== undefined);
}

function isPending({ finishedOn }: BullJob): boolean {
  return !finishedOn;
}
