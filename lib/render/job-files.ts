import { failure, quote } from '../engine/errors.js';
import type { FileFormat } from '../formats/codec/file-format.js';
import { type CheckedJob, inputsOf } from '../job/job.js';
import { type Content, lengthOf } from '../storage/content.js';
import { diskStorage } from '../storage/disk.js';
import { locate } from '../storage/locate.js';
import { isObjectUrl } from '../storage/object-url.js';
import { type Location, pathKey } from '../storage/paths.js';
import { type CheckedInput, memorySource, type Source, watchMemory } from '../storage/source.js';
import type { Facts } from '../storage/storage.js';
import { isUpToDate, outwait } from '../storage/up-to-date.js';
import { checkInPlace, type Settings } from './options.js';

/** The files of one job, found and checked against its settings. */
export interface JobFiles {
  readonly output?: Location;
  /** Whether the output is there already, and the settings say to leave it. */
  isDone(): Promise<boolean>;
  /** Brings in the files that are far away, so that the drawing will not wait for them. */
  fetch(): Promise<void>;
  open(name: string, input: CheckedInput): Promise<Source>;
  /** Throws if the memory of an input has been transferred since the job began. */
  checkIntact(): void;
  write(output: Location, content: Content, format?: FileFormat): Promise<void>;
}

export function findFiles(job: CheckedJob, settings: Settings): JobFiles {
  const { storage = diskStorage(settings.root), signal, share } = settings;
  const find = (path: string): Location => settings.located?.get(path) ?? storage.locate(path);
  const inputs = inputsOf(job);
  const paths = inputs.filter((input) => typeof input === 'string');
  const files = new Map([...new Set(paths)].map((path) => [path, find(path)]));
  const base = typeof job.input === 'string' ? files.get(job.input) : undefined;
  const output = job.output === undefined ? undefined : find(job.output);
  if (output && [...files.values()].some(({ real }) => pathKey(real) === pathKey(output.real))) {
    checkInPlace(output.path, settings);
  }
  const checkIntact = watchMemory(inputs);
  const fetched = new Map<Location, Source>();
  let modified: number | undefined;
  /** Under `update`, the inputs as they were before any was read. */
  let before: (readonly [Location, Facts | undefined])[] = [];

  async function isCurrent(output: Location): Promise<boolean> {
    const read = [...files.values(), ...(settings.alsoReads ?? []).map((path) => locate(path))];
    const [made, ...facts] = await Promise.all(
      [output, ...read].map((file) => storage.stat(file, signal)),
    );
    before = read.map((file, i) => [file, facts[i]]);
    const known = facts.filter((each) => each !== undefined);
    // Nothing says when bytes in memory last changed.
    if (!isWhole(made) || known.length < read.length || paths.length < inputs.length) return false;
    const changes = settings.jobChanged ? [...known, { changed: settings.jobChanged }] : known;
    return isUpToDate(output, made, changes, job.keepDates && base ? known[0] : undefined);
  }

  /** An output that is written after a change would pass for up to date ever after. */
  async function checkUnchanged(output: Location): Promise<void> {
    const known = before.flatMap(([, facts]) => facts ?? []);
    await outwait(known, output);
    for (const [file, facts] of before) {
      if (isObjectUrl(file.real) || (await storage.stat(file))?.changed === facts?.changed)
        continue;
      const message = `${quote(file.path)} changed while the job ran, so ${quote(output.path)} was not written`;
      throw failure('ERR_INPUT_CHANGED', message);
    }
  }

  return {
    output,
    checkIntact,

    async isDone() {
      if (!output) return false;
      if (settings.update) return isCurrent(output);
      return settings.skipExisting && isWhole(await storage.stat(output, signal));
    },

    async fetch() {
      if (!storage.remote) return;
      // The base comes last and keeps its memory, as a job must not wait for more while it has some.
      for (const file of [...files.values()].reverse()) {
        if (!isObjectUrl(file.real)) continue;
        const shared = file !== base || paths.lastIndexOf(file.path) > 0;
        fetched.set(file, await storage.open(file, { signal, shared, reserve: share?.receive }));
      }
    },

    async open(name, input) {
      const file = typeof input === 'string' ? (files.get(input) as Location) : undefined;
      const source = file
        ? (fetched.get(file) ?? (await storage.open(file, { signal })))
        : memorySource(name, input as Exclude<CheckedInput, string>);
      if (input === job.input) modified ??= source.modified;
      return source;
    },

    async write(output, content, format) {
      checkIntact();
      if (isObjectUrl(output.real)) share?.send?.(lengthOf(content));
      if (settings.update) await checkUnchanged(output);
      const date = job.keepDates ? modified : undefined;
      const type = format && `image/${format.name}`;
      const writing = {
        signal,
        tag: settings.tag,
        type,
        modified: date === undefined ? date : () => toSeconds(date),
      };
      await (settings.write ?? storage.write)(output, content, writing);
    },
  };
}

/** Whether `skipExisting` or `update` would leave a job out. It throws if the job is refused. */
export async function wouldSkip(job: CheckedJob, settings: Settings): Promise<boolean> {
  return findFiles(job, settings).isDone();
}

/** An empty file is what a power cut leaves of one that was written just before. */
function isWhole(facts: Facts | undefined): facts is Facts {
  return facts !== undefined && facts.size > 0;
}

/** The middle of the microsecond, as Node cuts a time down to a whole one. */
function toSeconds(ms: number): number {
  return (Math.round(ms * 1000) + 0.5) / 1e6;
}
