import { sep } from 'node:path';
import type { MemoryShare } from '../engine/budget.js';
import type { Lease } from '../engine/buffer-pool.js';
import { abortable, checkAborted, failure, quote } from '../engine/errors.js';
import { type CheckedJob, inputsOf, outputsOf, variantsOf } from '../job/job.js';
import { lengthOf } from '../storage/content.js';
import { diskStorage } from '../storage/disk.js';
import { locate } from '../storage/locate.js';
import { isObjectUrl } from '../storage/object-url.js';
import { type Location, pathKey } from '../storage/paths.js';
import { type CheckedInput, memorySource, type Source, watchMemory } from '../storage/source.js';
import type { Facts, Storage, Writing } from '../storage/storage.js';
import { type InputStream, isInputStream, readStream } from '../storage/stream.js';
import { isUpToDate, outwait } from '../storage/up-to-date.js';
import { checkInPlace, type Settings } from './options.js';
import { mediaType } from './result.js';
import type { Encoded, Task } from './task.js';
import { type PendingWrite, writeTogether } from './write.js';

/** The files of one job, found and checked against its settings. */
export class JobFiles {
  /** Throws if the memory of an input has been transferred since the job began. */
  readonly checkIntact: () => void;
  readonly #job: CheckedJob;
  readonly #settings: Settings;
  readonly #storage: Storage;
  readonly #inputs: readonly CheckedInput[];
  /** Those that it reads and writes, by their paths. */
  readonly #files = new Map<string, Location>();
  readonly #sources = new Map<CheckedInput, Promise<Source>>();
  /** Under `update`, the inputs as they were before any was read. */
  #before: (readonly [Location, Facts | undefined])[] = [];

  /** Throws if the job may not touch one of its files. */
  constructor(job: CheckedJob, settings: Settings) {
    this.#job = job;
    this.#settings = settings;
    this.#storage = settings.storage ?? diskStorage(settings.root);
    this.#inputs = inputsOf(job);
    this.checkIntact = watchMemory(this.#inputs);
    this.#checkOutputs(this.#paths().map((path) => pathKey(this.#find(path).real)));
  }

  /** Whether every output is there already, and the settings say to leave it. */
  async isDone(): Promise<boolean> {
    const { update, skipExisting, alsoReads = [], jobChanged, signal } = this.#settings;
    if (!update && !skipExisting) return false;
    const variants = variantsOf(this.#job);
    const outputs = outputsOf(this.#job).map((path) => this.#find(path));
    const read = update ? [...new Set(this.#paths())].map((path) => this.#find(path)) : [];
    if (update) read.push(...alsoReads.map((path) => locate(path)));
    const stats = (files: Location[]) =>
      Promise.all(files.map((f) => this.#storage.stat(f, signal)));
    const [made, facts] = await Promise.all([stats(outputs), stats(read)]);
    this.#before = read.map((file, i) => [file, facts[i]]);
    if (outputs.length < variants.length || !made.every(isWhole)) return false;
    if (!update) return true;

    const known = facts.filter((each) => each !== undefined);
    // Nothing says when bytes in memory last changed.
    if (known.length < read.length || this.#paths().length < this.#inputs.length) return false;
    const changes = jobChanged ? [...known, { changed: jobChanged }] : known;
    return variants.every(({ keepDates, input }, i) =>
      isUpToDate(outputs[i], made[i], changes, keepDates && input ? known[0] : undefined),
    );
  }

  /** Brings in streams and far files, so that no turn to draw is spent waiting for them. */
  async fetch(share: MemoryShare, lease: Lease): Promise<void> {
    const { signal, budget } = this.#settings;
    const { input: base } = this.#job;
    const streams = this.#inputs.filter(isInputStream);
    if (streams.length > 0) {
      await share.listen();
      const stop = new AbortController();
      // The parts of one upload come in an order that is not ours to choose.
      const parts = streams.map((stream) => this.#receive(stream, stop.signal, lease));
      await abortable(Promise.all(parts), signal).catch((error) => {
        stop.abort();
        throw error;
      });
    }
    // The base comes last and keeps its memory, as a job must not wait for more while it has some.
    const objects = this.#storage.remote ? this.#paths().filter(isObjectUrl) : [];
    for (const path of [...new Set(objects)].reverse()) {
      const shared = path !== base || objects.lastIndexOf(path) > 0;
      const source = this.#storage.open(this.#find(path), {
        signal,
        shared,
        reserve: share.receive,
      });
      this.#sources.set(path, source);
      await source;
    }
    // A batch runs no more jobs than there are turns, unless some only transfer.
    if (!budget || this.#storage.remote) await share.takeTurn();
  }

  /** Opens each file once, so that the whole job sees one version of it. */
  readonly open = async (name: string, input: CheckedInput): Promise<Source> => {
    if (isInputStream(input)) return this.#receive(input, this.#settings.signal);
    if (typeof input !== 'string') return memorySource(name, input);
    const { signal } = this.#settings;
    const source = this.#sources.get(input) ?? this.#storage.open(this.#find(input), { signal });
    this.#sources.set(input, source);
    return source;
  };

  /** Writes those of the results that have an output, all or none. */
  async write(tasks: readonly Task[], made: readonly Encoded[], share: MemoryShare): Promise<void> {
    const { signal, tag, update, write = this.#storage.write } = this.#settings;
    const writes: PendingWrite[] = [];
    let uploaded = 0;
    for (const [i, { job, format }] of tasks.entries()) {
      if (job.output === undefined) continue;
      const file = this.#find(job.output);
      const date =
        job.keepDates && job.input ? (await this.open('', job.input)).modified : undefined;
      const modified = date === undefined ? date : () => toSeconds(date);
      const writing: Writing = { signal, tag, type: mediaType(format), modified };
      writes.push({ file, write: (confirm) => write(file, made[i].data, { ...writing, confirm }) });
      if (isObjectUrl(file.real)) uploaded += lengthOf(made[i].data);
    }
    if (uploaded > 0) share.send(uploaded);
    if (update) for (const { file } of writes) await this.#checkUnchanged(file);
    this.checkIntact();
    checkAborted(signal);
    await (writes.length > 1 ? writeTogether(writes, this.#storage, signal) : writes[0]?.write());
  }

  #paths(): string[] {
    return this.#inputs.filter((input) => typeof input === 'string');
  }

  #find(path: string): Location {
    const file =
      this.#files.get(path) ?? this.#settings.located?.get(path) ?? this.#storage.locate(path);
    this.#files.set(path, file);
    return file;
  }

  #checkOutputs(read: readonly string[]): void {
    const written: string[] = [];
    for (const path of outputsOf(this.#job)) {
      const key = pathKey(this.#find(path).real);
      if (written.includes(key)) {
        throw failure('ERR_DUPLICATE_OUTPUT', `${quote(path)} is in job.outputs twice`);
      }
      if (
        !isObjectUrl(path) &&
        written.some((other) => key.startsWith(other + sep) || other.startsWith(key + sep))
      ) {
        const message = `cannot write ${quote(path)}: job.outputs has one path as both a file and a folder`;
        throw failure('ERR_NOT_A_FILE', message);
      }
      written.push(key);
      if (read.includes(key)) checkInPlace(path, this.#settings, this.#job.outputs !== undefined);
    }
  }

  #receive(stream: InputStream, signal?: AbortSignal, lease?: Lease): Promise<Source> {
    const { maxInputBytes } = this.#settings;
    const isBase = stream === this.#job.input;
    const label = isBase ? 'job.input' : "a layer's stream";
    const source =
      this.#sources.get(stream) ??
      readStream(label, stream, maxInputBytes, signal).then((bytes) => {
        lease?.add(bytes);
        return { label, read: async () => bytes };
      });
    this.#sources.set(stream, source);
    return source;
  }

  /** An output that is written after a change would pass for up to date ever after. */
  async #checkUnchanged(output: Location): Promise<void> {
    await outwait(
      this.#before.flatMap(([, facts]) => facts ?? []),
      output,
    );
    for (const [file, facts] of this.#before) {
      if (isObjectUrl(file.real)) continue;
      if ((await this.#storage.stat(file))?.changed === facts?.changed) continue;
      const message = `${quote(file.path)} changed while the job ran, so ${quote(output.path)} was not written`;
      throw failure('ERR_INPUT_CHANGED', message);
    }
  }
}

/** An empty file is what a power cut leaves of one that was written just before. */
function isWhole(facts: Facts | undefined): facts is Facts {
  return facts !== undefined && facts.size > 0;
}

/** The middle of the microsecond, as Node cuts a time down to a whole one. */
function toSeconds(ms: number): number {
  return (Math.round(ms * 1000) + 0.5) / 1e6;
}
