import type { Readable } from 'node:stream';
import { borrow, giveBack } from '../engine/buffer-pool.js';
import { abortError, failure, quietly, toError } from '../engine/errors.js';
import { checkInteger } from '../support/check.js';
import { invalidType, withCode } from '../support/errors.js';
import { typedArrayKind } from '../support/typed-array.js';

/**
 * A Node or web stream of an image file's bytes. It serves one job, which reads it to its end or
 * destroys it.
 */
export type InputStream =
  | { pipe(destination: never): unknown; on(event: 'error', listener: () => void): unknown }
  | { getReader(): unknown; readonly locked: boolean };

const DEFAULT_MAX_BYTES = 256 * 2 ** 20;
// No codec takes a larger file.
const LARGEST_FILE = 2 ** 31 - 1;
const FIRST_ROOM = 1 << 20;
const HOLDING_KEYS = ['input', 'mask', 'fontFile', 'layers', 'outputs'];
const USED = 'the stream has been read already';

const ignore = (): void => {};

/** The streams that a job has begun to read, or has destroyed. */
const taken = new WeakSet<InputStream>();

export function checkMaxInputBytes(name: string, value: unknown): number | undefined {
  return value === undefined ? undefined : checkInteger(name, value, 1, Number.MAX_SAFE_INTEGER);
}

export function isInputStream(value: unknown): value is InputStream {
  if (typeof value !== 'object' || value === null) return false;
  const { pipe, on, getReader } = value as Record<string, unknown>;
  return (
    typeof getReader === 'function' || (typeof pipe === 'function' && typeof on === 'function')
  );
}

/** A Node stream that fails while its job waits would end the process. It keeps the error for later. */
export function watchStream(stream: InputStream): InputStream {
  if ('pipe' in stream) stream.on('error', ignore);
  return stream;
}

/** Reads a stream to its end, into borrowed memory. On any failure it destroys the stream. */
export async function readStream(
  name: string,
  stream: InputStream,
  maxBytes = DEFAULT_MAX_BYTES,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  if (taken.has(stream)) throw unreadable(name, new Error(USED));
  taken.add(watchStream(stream));
  const { Readable, Writable, promises } = await import('node:stream');
  const limit = Math.min(maxBytes, LARGEST_FILE);
  let [room, length] = [Buffer.alloc(0) as Buffer, 0];
  let refusal: Error | undefined;
  const append = (chunk: unknown): void => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : (chunk as Uint8Array);
    if (typedArrayKind(bytes) !== 'Uint8Array')
      throw invalidType(`a chunk of ${name}`, 'bytes', chunk);
    const end = length + bytes.length;
    if (end > limit) throw tooLarge(name, limit);
    if (end > room.length) {
      const larger = borrow(Math.min(Math.max(end, 4 * room.length, FIRST_ROOM), limit));
      room.copy(larger, 0, 0, length);
      giveBack(room);
      room = larger;
    }
    room.set(bytes, length);
    length = end;
  };
  const sink = new Writable({
    objectMode: true,
    write(chunk, _, done) {
      try {
        append(chunk);
      } catch (error) {
        refusal = toError(error);
      }
      done(refusal);
    },
  });
  try {
    const source = 'pipe' in stream ? (stream as Readable) : Readable.fromWeb(stream as never);
    if (source.readableEnded) throw new Error(USED);
    // Unlike `destroy`, this leaves a server's socket open, so that it can answer with the error.
    await promises.pipeline(source, sink, { signal });
    return room.subarray(0, length);
  } catch (cause) {
    giveBack(room);
    if (signal?.aborted) throw abortError(signal);
    throw refusal ?? unreadable(name, cause);
  }
}

/**
 * Destroys the streams in a job that it has not read, so that their files and senders are let go.
 * The job is as it was given, and may have failed its check.
 */
export function discardStreams(job: unknown): void {
  const parts = new Set([job]);
  for (const part of parts) {
    quietly(() => {
      if (isInputStream(part)) {
        if (!taken.has(part)) readStream('', part, 1, AbortSignal.abort()).catch(ignore);
      } else if (Array.isArray(part)) {
        for (const each of Object.values(part)) parts.add(each);
      } else if (typeof part === 'object' && part !== null) {
        for (const key of HOLDING_KEYS) parts.add((part as Record<string, unknown>)[key]);
      }
    });
  }
}

function unreadable(name: string, cause: unknown): Error {
  return failure('ERR_FILE_READ', `cannot read ${name}: ${toError(cause).message}`, cause);
}

function tooLarge(name: string, limit: number): Error {
  const message = `${name} must have at most ${limit} bytes, but has more; maxInputBytes raises the limit`;
  return withCode(new RangeError(message), 'ERR_INPUT_TOO_LARGE');
}
