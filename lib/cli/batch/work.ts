import type { Ledger } from '../../batch/ledger.js';
import type { CheckedJob } from '../../job/job.js';
import { checkSettings, type Settings } from '../../render/options.js';
import { locate } from '../../storage/locate.js';
import { pathKey } from '../../storage/paths.js';
import type { Storage } from '../../storage/storage.js';
import type { Planned } from '../in-place/job-keys.js';
import type { Batch } from '../in-place/journal.js';
import type { BatchFlags } from './flags.js';

/** Where in a jobs file or a spreadsheet an entry comes from. */
export interface Origin {
  readonly line?: number;
  readonly row?: number;
}

export interface JobEntry extends Origin {
  /** Its text templates are not filled in yet. */
  readonly job: CheckedJob;
  readonly fill?: (signal: AbortSignal) => Promise<CheckedJob>;
  /** When its texts may last have changed, if its files do not show that. */
  readonly jobChanged?: number;
  /** Its input is a HEIC that nobody named, which is left out if workers cannot decode it. */
  readonly optional?: boolean;
}

/** A job, or why there is none. */
export type BatchEntry =
  | JobEntry
  | (Origin & { readonly error: Error; readonly input?: string; readonly output?: string });

export type BatchSettings = Settings & {
  readonly storage: Storage;
  readonly buckets: readonly string[];
};

/** What a batch has to do. */
export interface Work {
  readonly entries: Iterable<BatchEntry> | AsyncIterable<BatchEntry>;
  /** Unknown for jobs from a pipe, and while a bucket is listed. */
  readonly total?: number;
  readonly settings: BatchSettings;
  /** Absent if the entries have been checked for collisions already. */
  readonly ledger?: Ledger;
  /** Absent if no job is known to replace its input. */
  readonly inPlace?: { readonly batch: Batch; readonly jobs: Planned[] };
  /** Set if a job is not known before its turn, and may be newer than the batch. */
  readonly piped?: boolean;
  /** Throws what would fail every job. It takes a while, so the files are locked first. */
  readonly preflight?: () => Promise<void>;
}

/** `buckets` are those that the command was given, and `alsoReads` the files that its jobs are in. */
export function settingsOf(
  { overwrite, skipExisting, update, maxPixels, cacheControl, allow = [] }: BatchFlags,
  { buckets = [], alsoReads = [], piped = false }: BatchScope,
): BatchSettings {
  const given = { overwrite, skipExisting, update, maxPixels, buckets: [...allow, ...buckets] };
  return {
    ...checkSettings({ ...given, cacheControl }, !piped),
    buckets: given.buckets,
    alsoReads,
  };
}

/** For a job that replaces its input. */
export function plannedOf(job: CheckedJob): Planned {
  const { path, real } = locate(job.output as string);
  return { job, output: { path, real }, key: pathKey(real) };
}

interface BatchScope {
  readonly buckets?: readonly string[];
  readonly alsoReads?: readonly string[];
  readonly piped?: boolean;
}
