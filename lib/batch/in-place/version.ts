import { createHash, subtle } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { borrow, giveBack } from '../../engine/buffer-pool.js';
import { readFailure } from '../../engine/errors.js';
import { Semaphore } from '../../engine/semaphore.js';
import { bytesOf, type Content, isHeld, partsOf } from '../../storage/content.js';
import type { Location } from '../../storage/paths.js';
import { fileSource } from '../../storage/source.js';

/** What a file held when it was read. */
export interface Version {
  readonly sha256: string;
  readonly stats: BigIntStats;
}

// The thread pool hashes a copy, so a larger file is streamed.
const MAX_AT_ONCE = 16 * 1024 * 1024;

// A producer has a thousand jobs in hand, and may not have as many files open.
const reading = new Semaphore(8);

export async function versionOf(file: Location, signal?: AbortSignal): Promise<Version> {
  // For its errors: opening a pipe would wait for ever.
  await fileSource(file);
  const leave = await reading.acquire(1, signal);
  const read = async (handle: FileHandle, stats: BigIntStats): Promise<Version> => {
    if (stats.size <= MAX_AT_ONCE) {
      const bytes = borrow(Number(stats.size));
      const { bytesRead } = await handle.read(bytes, 0, bytes.length, 0);
      const sha256 = bytesRead === bytes.length && (await digestOf(bytes));
      giveBack(bytes);
      if (sha256) return { sha256, stats };
    }
    const hash = createHash('sha256');
    for await (const chunk of handle.createReadStream()) hash.update(chunk);
    return { sha256: hash.digest('hex'), stats };
  };
  return withFile(file, read, leave).catch((cause) =>
    Promise.reject(readFailure(file.path, cause)),
  );
}

export async function digestOf(content: Content): Promise<string> {
  const bytes = ArrayBuffer.isView(content) ? content : await bytesOf(content);
  const digest = await subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>);
  if (partsOf(content).some(isHeld)) giveBack(bytes);
  return Buffer.from(digest).toString('hex');
}

/** NFS may answer `stat` from its cache, but asks the server when a file is opened. */
export async function freshStats(file: Location): Promise<BigIntStats | undefined> {
  return withFile(file, async (_, stats) => stats, await reading.acquire(1)).catch(() => undefined);
}

/** Changes when a file is written to. */
export function stampOf({ size, mtimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}`;
}

type Use<T> = (handle: FileHandle, stats: BigIntStats) => Promise<T>;

function withFile<T>({ real }: Location, use: Use<T>, leave: () => void): Promise<T> {
  const using = async (handle: FileHandle) => use(handle, await handle.stat({ bigint: true }));
  const used = open(real).then((handle) => using(handle).finally(() => handle.close()));
  return used.finally(leave);
}
