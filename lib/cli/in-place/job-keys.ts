import { createHash } from 'node:crypto';
import { dirname, relative, sep } from 'node:path';
import { versionOf } from '../../batch/in-place/version.js';
import { type CheckedJob, filesOf, mapPaths } from '../../job/job.js';
import { locate } from '../../storage/locate.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { fileKey, type Location, pathKey } from '../../storage/paths.js';

export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value, sortKeys)).digest('hex').slice(0, 20);
}

/** Flags may come in any order. */
function sortKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The way from a folder to a file, both given as keys. It is the same wherever both are mounted. */
export function wayFrom(folder: string, key: string): string {
  return isObjectUrl(key) ? key : relative(folder, key).replaceAll(sep, '/');
}

/**
 * Tells a later run which jobs are the same. One key names the layers by their way from the output's
 * folder, and so outlasts an edit of the logo. The other names them by their content, and so outlasts
 * a move of the photos without it.
 */
export class JobKeys {
  readonly #layers = new Map<string, { key: string; content?: string }>();
  /** Most batches give every job the same array of layers. */
  #last: { layers: unknown; folder: string; prints: string[] } | undefined;

  async of(job: CheckedJob, output: Location): Promise<string[]> {
    const folder = pathKey(dirname(output.real));
    // What is kept of the metadata is no part of the mark, so a batch may resume with more of it.
    const { input, layers, output: _, keepMetadata, keepDates, version, ...rest } = job;
    const converted = typeof input === 'string' && input !== output.path;
    const from = converted ? wayFrom(folder, fileKey(input)) : undefined;
    if (this.#last?.layers !== layers || this.#last.folder !== folder) {
      this.#last = { layers, folder, prints: await this.#printsOf(layers, folder) };
    }
    const base = from === wayFrom(folder, pathKey(output.real)) ? undefined : from;
    return this.#last.prints.map((print) => fingerprint([base, print, rest]));
  }

  async #printsOf(layers: CheckedJob['layers'], folder: string): Promise<string[]> {
    for (const path of filesOf({ layers })) {
      if (this.#layers.has(path)) continue;
      // A producer need not have the files that its workers have.
      const version = isObjectUrl(path) ? undefined : await versionOf(locate(path)).catch(() => {});
      this.#layers.set(path, { key: fileKey(path), content: version?.sha256 });
    }
    const byWay = (path: string): string => wayFrom(folder, this.#layers.get(path)?.key ?? path);
    const byContent = (path: string): string => this.#layers.get(path)?.content ?? path;
    return [byWay, byContent].map((name) => fingerprint(mapPaths(layers, name)));
  }
}

/** How the first format knew a job, and named a batch from its arguments: by absolute paths. */
export function oldFingerprint(job: CheckedJob, args: readonly string[] = []): string {
  const keyOf = (path: unknown): string => (path ? fileKey(path as string) : '');
  const { input, output, layers } = job;
  const paths = { input: keyOf(input), output: keyOf(output), layers: mapPaths(layers, keyOf) };
  return fingerprint([{ ...job, ...paths }, args.map(keyOf).sort()]);
}
