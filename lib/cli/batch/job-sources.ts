import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { utimes } from 'node:fs/promises';
import { checkAborted, failure, quote } from '../../engine/errors.js';
import { type CheckedJob, outputsOf } from '../../job/job.js';
import { statOf } from '../../storage/locate.js';
import { isObjectUrl } from '../../storage/object-url.js';
import type { Storage } from '../../storage/storage.js';

interface Watched {
  readonly path: string;
  readonly digest?: string;
  stamp?: string;
  /** Settles once the version with that stamp has been compared with the first. */
  compared?: Promise<void>;
}

/**
 * The jobs file, or the template and its rows. Once one is saved with other content, the batch must
 * write nothing more: an output from the old content would be newer, and `--update` would keep it.
 */
export class JobSources {
  readonly #files: Watched[] = [];
  readonly #changed = new AbortController();
  /** Aborts with the error that ends the batch. */
  readonly signal: AbortSignal = this.#changed.signal;

  /** Call it before the files are read. Pipes are left out. */
  static async open(paths: readonly (string | undefined)[]): Promise<JobSources> {
    const sources = new JobSources();
    for (const path of paths) {
      const stamp = path && path !== '-' && stampOf(path);
      if (stamp) sources.#files.push({ path, stamp, digest: await digestOf(path) });
    }
    return sources;
  }

  /** Aborts and throws if a file has other content. One that was only touched or removed has not. */
  async check(): Promise<void> {
    for (const file of this.#files) {
      const stamp = stampOf(file.path) ?? file.stamp;
      if (stamp !== file.stamp) [file.stamp, file.compared] = [stamp, this.#compare(file)];
      await file.compared;
    }
    checkAborted(this.signal);
  }

  /** An object's date cannot be set afterwards, so it is checked just before its upload. */
  writerOf(job: CheckedJob, storage: Storage): Storage['write'] | undefined {
    if (this.#files.length === 0 || !outputsOf(job).some(isObjectUrl)) return undefined;
    return (...args) => this.check().then(() => storage.write(...args));
  }

  /** If a file was saved while the job ran, its outputs are backdated, so that `--update` redoes it. */
  async checkWritten(job: CheckedJob): Promise<void> {
    await this.check().catch(async (error) => {
      const files = outputsOf(job).filter((output) => !isObjectUrl(output));
      await Promise.allSettled(files.map((file) => utimes(file, 0, 0)));
      throw error;
    });
  }

  async #compare({ path, digest }: Watched): Promise<void> {
    if ((await digestOf(path)) === digest) return;
    const message = `${quote(path)} was changed while the batch ran, so the batch has stopped; run it again`;
    this.#changed.abort(failure('ERR_INPUT_CHANGED', message));
  }
}

function stampOf(path: string): string | undefined {
  const stats = statOf(path);
  return stats?.isFile()
    ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`
    : undefined;
}

async function digestOf(path: string): Promise<string | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
    return hash.digest('hex');
  } catch {
    // Reading its jobs will report why.
    return undefined;
  }
}
