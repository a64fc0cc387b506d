import { createHash, subtle } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { readFailure } from '../../engine/errors.js';
import { Gate } from '../../engine/gate.js';
import { borrow, giveBack } from '../../engine/spares.js';
import { bytesOf, type Content, partsOf } from '../../storage/content.js';
import type { Location } from '../../storage/paths.js';
import { fileSource } from '../../storage/source.js';

/** What a file held when it was read. */
export interface Version {
  readonly sha256: string;
  readonly stats: BigIntStats;
}

const CHUNK_BYTES = 512 * 1024;
// The pool hashes a copy, so a larger file is hashed here, a chunk at a time.
const MOST_AT_ONCE = 16 * 1024 * 1024;

// A producer has a thousand jobs in hand, and may not have as many files open.
const reading = new Gate(8);

export async function versionOf(file: Location, signal?: AbortSignal): Promise<Version> {
  // For its errors: opening a pipe would wait for ever.
  await fileSource(file);
  const leave = await reading.enter(1, signal);
  try {
    return await withFile(file.real, async (handle) => {
      const stats = await handle.stat({ bigint: true });
      if (stats.size <= MOST_AT_ONCE) {
        const bytes = borrow(Number(stats.size));
        const { bytesRead } = await handle.read(bytes, 0, bytes.length, 0);
        const sha256 = bytesRead === bytes.length && (await digestOf(bytes));
        giveBack(bytes);
        if (sha256) return { sha256, stats };
      }
      const hash = createHash('sha256');
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      for (;;) {
        const { bytesRead } = await handle.read(chunk, 0, chunk.length);
        if (bytesRead === 0) return { sha256: hash.digest('hex'), stats };
        hash.update(chunk.subarray(0, bytesRead));
      }
    });
  } catch (cause) {
    throw readFailure(file.path, cause);
  } finally {
    leave();
  }
}

export async function digestOfContent(content: Content): Promise<string> {
  const bytes = await bytesOf(content);
  const digest = await digestOf(bytes);
  const isCopy = partsOf(content).every(
    (part) => !ArrayBuffer.isView(part) || part.buffer !== bytes.buffer,
  );
  if (isCopy) giveBack(bytes);
  return digest;
}

async function digestOf(bytes: Uint8Array): Promise<string> {
  if (bytes.length <= MOST_AT_ONCE) {
    return Buffer.from(await subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>)).toString(
      'hex',
    );
  }
  const hash = createHash('sha256');
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    hash.update(bytes.subarray(at, at + CHUNK_BYTES));
    await nextTurn();
  }
  return hash.digest('hex');
}

async function withFile<T>(path: string, use: (handle: FileHandle) => Promise<T>): Promise<T> {
  const handle = await open(path);
  return use(handle).finally(() => handle.close());
}

/** Changes when a file is written to. Absent if it cannot be opened. */
export async function fileStamp(file: Location): Promise<string | undefined> {
  const stats = await freshStats(file);
  return stats && stampOf(stats);
}

/** NFS may answer `stat` from its cache, but asks the server when a file is opened. */
export async function freshStats({ real }: Location): Promise<BigIntStats | undefined> {
  const leave = await reading.enter(1);
  return withFile(real, (handle) => handle.stat({ bigint: true }))
    .catch(() => undefined)
    .finally(leave);
}

export function stampOf({ size, mtimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}`;
}
