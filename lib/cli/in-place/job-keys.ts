// Journals store these fingerprints, so a job must give the same ones in every release.
import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { versionOf } from '../../batch/in-place/version.js';
import { type CheckedJob, filesOf, mapPaths } from '../../job/job.js';
import { locate } from '../../storage/locate.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { fileKey, type Location } from '../../storage/paths.js';
import { type Journal, wayFrom } from './journal.js';

/** A job that replaces its input, or that puts a file of another format among the inputs. */
export interface Planned {
  readonly job: CheckedJob;
  readonly output: Location;
  /** The output's `pathKey`. */
  readonly key: string;
  readonly converts?: boolean;
}

export function fingerprint(value: unknown): string {
  // Flags may come in any order.
  const sorted = (_: string, part: unknown): unknown =>
    typeof part !== 'object' || part === null || Array.isArray(part)
      ? part
      : Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex').slice(0, 20);
}

/**
 * Two jobs that share a key draw the same mark. One key names the layers by their content, and so
 * outlasts a move of the photos. The other names them by their way from the journal's folder, and so
 * outlasts an edit of the logo.
 */
export class JobKeys {
  readonly #files = new Map<string, { key: string; content: string }>();
  /** Most batches give every job the same array of layers. */
  readonly #prints = new WeakMap<object, Map<string | undefined, string>>();

  async load(job: CheckedJob): Promise<void> {
    for (const path of filesOf({ layers: job.layers })) {
      if (this.#files.has(path)) continue;
      // A producer need not have the files that its workers have.
      const version = isObjectUrl(path) ? undefined : await versionOf(locate(path)).catch(() => {});
      this.#files.set(path, { key: fileKey(path), content: version?.sha256 ?? path });
    }
  }

  both(planned: Planned, { folder }: Journal): string[] {
    return [this.of(planned), this.of(planned, folder)];
  }

  /** The key by way from `folder`, or without it the key by content. */
  of({ job, key: file, converts }: Planned, folder?: string): string {
    // What is kept of the metadata is no part of the mark, so a batch may resume with more of it.
    const { input, layers, output, keepMetadata, keepDates, version, ...rest } = job;
    const way = (from: string, key: string) => (isObjectUrl(key) ? key : wayFrom(from, key));
    const name = (path: string): string => {
      const { key = path, content = path } = this.#files.get(path) ?? {};
      return folder === undefined ? content : way(folder, key);
    };
    const prints = this.#prints.get(layers) ?? new Map();
    if (!prints.has(folder)) prints.set(folder, fingerprint(mapPaths(layers, name)));
    this.#prints.set(layers, prints);
    const base = converts || typeof input !== 'string' || input === output ? file : fileKey(input);
    return fingerprint([base === file ? null : way(dirname(file), base), prints.get(folder), rest]);
  }
}
