// The first format has one journal, which knows jobs by their absolute paths. The second has one in
// each folder, which lists every file from the start. These functions fill in what they lack.
import { basename, parse } from 'node:path';
import { type CheckedJob, mapPaths } from '../../job/job.js';
import { fileKey } from '../../storage/paths.js';
import { fingerprint, type JobKeys, type Planned } from './job-keys.js';
import type { Batch } from './journal.js';
import { type Journal, wayFrom } from './journal.js';

export function upgrade(journals: Journal[], jobs: Planned[], keys: JobKeys, batch?: Batch): void {
  const pending = new Set<string | undefined>();
  for (const journal of journals.filter(({ heading }) => !heading.scope)) {
    const { heading, entries, scope } = journal;
    const byPrint = new Map(heading.batch ? [] : jobs.map((job) => [firstPrint(job.job), job]));
    const isSame = batch && isNamed(journal, firstPrint(batch.common, batch.args));
    for (const entry of entries.values()) {
      const planned = byPrint.get(entry.job ?? '');
      const like = planned ?? (isSame && !batch.listed ? jobs[0] : undefined);
      if (like) entry.keys = [keys.of(like)];
      for (const key of entry.keys) journal.keys.add(key);
      if (planned) [entry.file, entry.converted] = [planned.key, planned.converts];
      // An entry that no job matches may be of any file, so only its own command ends the batch.
      const isUnknown = entry.file === entry.job && entry.sha256 && !isSame;
      scope.add(isUnknown ? parse(journal.path).root : entry.file);
      if (!(entry.made || entry.converted || entry.failed)) pending.add(heading.batch);
    }
  }
  for (const each of journals) {
    if (each.heading.folders) each.settled = !pending.has(each.heading.batch);
  }
}

/** Those of the `finished` journals that are not just a part of a batch of the second format. */
export function wholeBatches(finished: readonly Journal[], batch: Batch, id: string): Journal[] {
  const counts = new Map<string | undefined, number>();
  for (const journal of finished) {
    const name = fingerprint([id, wayFrom(fileKey(batch.folder), journal.folder)]);
    // The same command finds all the folders that are left, unless its list was cut short.
    const count = !batch.listed && isNamed(journal, name) ? Infinity : 1;
    counts.set(journal.heading.batch, (counts.get(journal.heading.batch) ?? 0) + count);
  }
  return finished.filter(
    ({ heading }) => (heading.folders ?? 1) <= (counts.get(heading.batch) ?? 0),
  );
}

function isNamed({ path }: Journal, name: string): boolean {
  return basename(path) === `.overpaint-${name}.journal`;
}

function firstPrint(job: CheckedJob, args: readonly string[] = []): string {
  const keyOf = (path: unknown): string => (path ? fileKey(path as string) : '');
  const { input, output, layers } = job;
  const paths = { input: keyOf(input), output: keyOf(output), layers: mapPaths(layers, keyOf) };
  return fingerprint([{ ...job, ...paths }, args.map(keyOf).sort()]);
}
