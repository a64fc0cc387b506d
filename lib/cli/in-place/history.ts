import { statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { signature, signatureOf } from '../../batch/in-place/ticket.js';
import { stampOf, versionOf } from '../../batch/in-place/version.js';
import { isMissing, quietly, readFailure } from '../../engine/errors.js';
import { statOf } from '../../storage/locate.js';
import { realPath } from '../../storage/paths.js';
import { JobKeys, type Planned } from './job-keys.js';
import { type Batch, Journal, type JournalEntry } from './journal.js';
import { upgrade } from './old-journals.js';

export type Known = readonly [Journal, JournalEntry];
type Where = 'below' | 'in' | 'above';

// A file bears one of n signatures by chance n times in a million.
const MAX_SIGNATURES = 32;

/** What the journals in and above some files' folders know. Results are found by their content. */
export class History {
  readonly journals: Journal[] = [];
  readonly keys = new JobKeys();
  /** The digests of results that were found under another name than they were written to. */
  readonly moved = new Set<string | undefined>();
  readonly #unread: Journal[] = [];
  readonly #folders = new Map<string, Promise<void>>();
  readonly #ownKeys = new Set<string>();
  readonly #scopes = new Map<string, Journal[]>();
  readonly #latest = new Map<string, Map<Journal, JournalEntry>>();
  /** By digest or else by stamp. Until a worker reports, only its ticket's signature is known. */
  readonly #results = new Map<string, Known[]>();
  readonly #signed = new Map<number, Known[]>();
  readonly #sizes = new Set<number>();

  async read(jobs: Planned[], batch?: Batch): Promise<void> {
    for (const planned of jobs) {
      await this.keys.load(planned.job);
      this.#ownKeys.add(this.keys.of(planned));
    }
    for (const folder of foldersOf(batch)) await this.#search(folder, 'below');
    const near = new Set(jobs.map(({ output }) => dirname(output.real)));
    for (const folder of near.add(realPath(batch?.folder ?? '.'))) await this.#search(folder, 'in');
    for (const above of [...near].flatMap(ancestry)) await this.#search(above, 'above');
    const found = this.#unread.splice(0);
    upgrade(found, jobs, this.keys, batch);
    for (const journal of found) {
      this.journals.push(journal);
      for (const path of journal.scope) push(this.#scopes, path, journal);
      for (const entry of journal.entries.values()) this.learn(journal, entry);
    }
  }

  learn(journal: Journal, entry: JournalEntry): void {
    const { file, id, sha256, made, result, size = Number.parseInt(result ?? '', 10) } = entry;
    const latest = this.#latest.get(file) ?? new Map<Journal, JournalEntry>();
    if (!id && latest.get(journal)?.made !== sha256) this.moved.add(sha256);
    this.#latest.set(file, latest.set(journal, entry));
    // A mark that changes no byte cannot be told from its absence, and does no harm twice.
    if (made === sha256) return;
    if (made) this.#sizes.add(size);
    const key = made ?? result;
    const isTwin = ([home, other]: Known) => home === journal && kindOf(other) === kindOf(entry);
    if (key && !this.resultsOf(key).some(isTwin)) push(this.#results, key, [journal, entry]);
    if (!key && id) push(this.#signed, signature(id), [journal, entry]);
  }

  /** The entries whose result a file is now, whatever its name. */
  async resultsAt({ output, key: file }: Planned): Promise<Known[]> {
    const stats = quietly(() => statSync(output.real, { bigint: true }));
    if (!stats?.isFile() || this.#latest.size === 0) return [];
    const [stamp, latest] = [stampOf(stats), this.latestAt(file)];
    let digest = latest.find(([, { result }]) => result === stamp)?.[1].made;
    if (!digest && (this.#sizes.has(Number(stats.size)) || this.#sizes.has(Number.NaN))) {
      digest = (await versionOf(output).catch(() => undefined))?.sha256;
    }
    if (digest && !latest.some(([, { made }]) => made === digest)) this.moved.add(digest);
    const signed = (this.#signed.get(signatureOf(stats)) ?? []).filter(
      ([, entry]) => this.#signed.size <= MAX_SIGNATURES || entry.file === file,
    );
    return [...this.resultsOf(digest), ...this.resultsOf(stamp), ...signed];
  }

  resultsOf(digest = ''): Known[] {
    return this.#results.get(digest) ?? [];
  }

  /** Whether an entry is of a job that this batch has too. */
  isOwn([{ folder }, { keys }]: Known, planned: Planned): boolean {
    if (keys.some((key) => this.#ownKeys.has(key))) return true;
    return keys.includes(this.keys.of(planned, folder));
  }

  /** The last entry of each journal for a file of this name. */
  latestAt(file: string): Known[] {
    return [...(this.#latest.get(file) ?? [])];
  }

  /** The unfinished batches that have this job too. */
  sharing(planned: Planned): Journal[] {
    const paths = this.#scopes.size > 0 ? ancestry(planned.key) : [];
    const hasJob = (each: Journal) =>
      this.keys.both(planned, each).some((key) => each.keys.has(key));
    return [...new Set(paths.flatMap((path) => this.#scopes.get(path) ?? []))].filter(hasJob);
  }

  #search(folder: string, where: Where): Promise<void> {
    if (!this.#folders.has(folder)) this.#folders.set(folder, this.#list(folder, where));
    return this.#folders.get(folder) as Promise<void>;
  }

  async #list(folder: string, where: Where): Promise<void> {
    for (const each of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const isSubfolder = each.isDirectory() && !each.name.startsWith('.');
      if (where === 'below' && isSubfolder) await this.#search(join(folder, each.name), where);
      if (!/^\.overpaint-\w+\.journal$/.test(each.name) || !each.isFile()) continue;
      const journal = new Journal(join(folder, each.name));
      await journal.read().catch((cause) => {
        // One in a folder such as /tmp may be another user's.
        if (!isMissing(cause) && where !== 'above') throw readFailure(journal.path, cause);
      });
      this.#unread.push(journal);
    }
  }
}

/** The outputs that an unfinished run of these jobs has made. They are no new inputs. */
export async function begunConversions(jobs: Planned[], batch: Batch): Promise<Set<string>> {
  const [history, begun] = [new History(), new Set<string>()];
  await history.read(jobs, batch);
  for (const planned of jobs) {
    const made = (await history.resultsAt(planned)).filter((each) => history.isOwn(each, planned));
    const sent = history.latestAt(planned.key).filter(([, entry]) => !entry.made);
    if ([...made, ...sent].some(([, entry]) => entry.converted)) begun.add(planned.key);
  }
  return begun;
}

/** The real paths of the arguments that are folders. */
export function foldersOf(batch?: Batch): string[] {
  return (batch?.args ?? []).filter((arg) => statOf(arg)?.isDirectory()).map(realPath);
}

/** A path, and the folders above it from the nearest. */
export function ancestry(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...ancestry(dirname(path))];
}

const kindOf = ({ keys, id, converted }: JournalEntry): string => `${keys} ${!id} ${converted}`;

function push<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}
