import { isInPlace } from '../../batch/in-place/ticket.js';
import { Ledger } from '../../batch/ledger.js';
import { quote } from '../../engine/errors.js';
import { type CheckedJob, filesOf } from '../../job/job.js';
import { statOf } from '../../storage/locate.js';
import { usage } from '../exit-code.js';
import type { Planned } from '../in-place/job-keys.js';
import { encodingOf } from '../job-flags.js';
import type { BatchFlags } from './flags.js';
import { type BatchEntry, type BatchSettings, plannedOf, settingsOf, type Work } from './work.js';

/** The flags are defaults, for jobs that do not say. */
export async function workFromJobsFile(path: string, flags: BatchFlags): Promise<Work> {
  const { readJobsFile } = await import('../jobs-file/read.js');
  const defaults = encodingOf(flags);
  async function* entries(): AsyncGenerator<BatchEntry> {
    for await (const entry of readJobsFile(path)) {
      yield 'job' in entry ? { ...entry, job: { ...defaults, ...entry.job } } : entry;
    }
  }
  // A pipe can be read only once.
  const piped = isPipe(path);
  const settings = settingsOf(flags, { alsoReads: piped ? [] : [path], piped });
  if (piped) return { entries: entries(), settings, ledger: new Ledger(settings), piped };
  const work = await survey(entries(), settings, { layers: [], ...defaults });
  if (work.total === 0) throw usage(`found no job in ${quote(path)}`);
  return { ...work, entries: entries() };
}

/** A first pass, which counts the jobs and learns every input. */
export async function survey(
  entries: AsyncIterable<BatchEntry>,
  settings: BatchSettings,
  common: CheckedJob,
): Promise<Omit<Work, 'entries'>> {
  const { overwrite, alsoReads: args = [] } = settings;
  const ledger = new Ledger(settings);
  const jobs: Planned[] = [];
  let total = 0;
  for await (const entry of entries) {
    total++;
    if (!('job' in entry)) continue;
    const { job } = entry;
    ledger.protect(filesOf(job));
    if (overwrite && isInPlace(job)) jobs.push(plannedOf(job));
  }
  ledger.protect(args);
  const batch = { args, folder: '.', common, listed: true };
  const inPlace = jobs.length > 0 ? { batch, jobs } : undefined;
  return { total, settings, ledger, inPlace };
}

export function isPipe(path: string): boolean {
  const stats = statOf(path);
  return path === '-' || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}
