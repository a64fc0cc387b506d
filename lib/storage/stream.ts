import type { Readable } from 'node:stream';
import { borrow, giveBack } from '../engine/buffer-pool.js';
import { abortError, failure, toError } from '../engine/errors.js';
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

const ignore = (): void => {};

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
    if (source.readableEnded) throw new Error('the stream has been read already');
    // Unlike `destroy`, this leaves a server's socket open, so that it can answer with the error.
    await promises.pipeline(source, sink, { signal });
    return room.subarray(0, length);
  } catch (cause) {
    if (signal?.aborted) throw abortError(signal);
    throw (
      refusal ?? failure('ERR_FILE_READ', `cannot read ${name}: ${toError(cause).message}`, cause)
    );
  }
}

/** Destroys a stream that will not be read, so that its file or its sender is let go. */
export function discardStream(stream: InputStream): void {
  readStream('', stream, 1, AbortSignal.abort()).catch(ignore);
}

function tooLarge(name: string, limit: number): Error {
  const message = `${name} must have at most ${limit} bytes, but has more; maxInputBytes raises the limit`;
  return withCode(new RangeError(message), 'ERR_INPUT_TOO_LARGE');
}
