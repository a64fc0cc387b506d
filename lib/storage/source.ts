import { existsSync, type Stats, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { types } from 'node:util';
import { borrow } from '../engine/buffer-pool.js';
import { failure, isMissing, quote, readFailure, toError } from '../engine/errors.js';
import { markForeign } from '../engine/ownership.js';
import { toSurface } from '../image/surface.js';
import { invalidType, show, withCode } from '../support/errors.js';
import type { Image } from '../support/image.js';
import { typedArrayKind } from '../support/typed-array.js';
import { freshStats } from './locate.js';
import { checkPlace, type Location, realPath } from './paths.js';
import { readBorrowed } from './read-file.js';
import { type InputStream, isInputStream, watchStream } from './stream.js';

/** A path, a `file:` URL, or the bytes of an image file. A job also takes an `s3://` URL. */
export type Input = string | URL | Uint8Array | ArrayBuffer | Blob;

/** A path, a stream, or what a caller holds in memory. */
export type CheckedInput = string | Uint8Array | Blob | Image | InputStream;

/**
 * An encoded image. The codecs only ever see its bytes: given a path, libvips would treat
 * `[…]` in the name as options, serve a changed file from its cache, and let an SVG read its
 * neighbours.
 */
export interface Source {
  /** What messages call it. */
  readonly label: string;
  /** Changes whenever the content does. Absent if that cannot be promised. */
  readonly version?: string;
  /** Its modification time, in milliseconds since 1970, if it is a file. */
  readonly modified?: number;
  /** Set if it is decoded already, and so has no bytes. */
  readonly image?: Image;
  /** With `alone`, the bytes are for one job only, which gives them back, and may be borrowed. */
  read(alone?: boolean): Promise<Uint8Array>;
  /** Set if `read` gives new bytes each time. */
  readonly fresh?: true;
}

// File times advance in ticks, so a file this fresh could change again and keep its times.
export const CLOCK_TICK_MS = 20;

const COPIED_AT_ONCE = 1 << 22;

const SVG_TEXT = /^\s*<(?:svg|\?xml|!)/i;

/** Checks an `Input`: an encoded file. */
export function checkFile(
  name: string,
  value: unknown,
): Exclude<CheckedInput, Image | InputStream> {
  if (typedArrayKind(value) === 'Uint8Array') return value as Uint8Array;
  if (types.isAnyArrayBuffer(value)) {
    // A buffer that has been transferred has no length, and no view can be made of it.
    return value.byteLength === 0 ? new Uint8Array(0) : new Uint8Array(value);
  }
  return isBlob(value) ? value : checkPlace(name, value, "a file's path or its bytes");
}

/** Checks a job's base, layer or mask, which may also be a stream, or decoded already. */
export function checkInput(name: string, value: unknown): CheckedInput {
  if (isInputStream(value)) return watchStream(value);
  const isImage = ArrayBuffer.isView((value as Image | undefined)?.data);
  return isImage ? checkImage(name, value) : checkFile(name, value);
}

/** Checks a user's pixels, and marks them as such. */
export function checkImage(name: string, value: unknown): Image {
  const { data, width, height, stride, channels, premultiplied } = toSurface(name, value);
  const alpha = premultiplied ? 'premultiplied' : 'straight';
  return { data: markForeign(data), width, height, stride, layout: channels.name, alpha };
}

function isBlob(value: unknown): value is Blob {
  return (
    /^\[object (?:Blob|File)]$/.test(Object.prototype.toString.call(value)) &&
    typeof (value as Blob).arrayBuffer === 'function'
  );
}

export function memorySource(name: string, input: Uint8Array | Blob | Image): Source {
  if (ArrayBuffer.isView(input))
    return { label: name, fresh: true, read: (alone) => copyOf(input, alone) };
  if (isBlob(input)) {
    const fail = (cause: unknown): never => {
      throw failure('ERR_FILE_READ', `cannot read ${name}: ${toError(cause).message}`, cause);
    };
    return {
      label: name,
      modified: (input as { lastModified?: number }).lastModified,
      fresh: true,
      read: async (alone) => copyOf(new Uint8Array(await input.arrayBuffer().catch(fail)), alone),
    };
  }
  return {
    label: name,
    image: input,
    read: () => Promise.reject(invalidType(name, "a file's path or its bytes", input)),
  };
}

/** A user could free the original while a codec reads it on another thread. */
async function copyOf(bytes: Uint8Array, alone = false): Promise<Uint8Array> {
  const checkIntact = watchMemory([bytes]);
  const copy = alone ? borrow(bytes.length) : Buffer.allocUnsafeSlow(bytes.length);
  for (let at = 0; at < copy.length; at += COPIED_AT_ONCE) {
    if (at > 0) await nextTurn();
    checkIntact();
    copy.set(bytes.subarray(at, Math.min(at + COPIED_AT_ONCE, copy.length)), at);
  }
  return copy;
}

/** Gives a function that throws if any of the inputs has lost memory since this call. */
export function watchMemory(inputs: readonly CheckedInput[]): () => void {
  const watched = inputs.flatMap((input) => {
    const view = ArrayBuffer.isView(input) ? input : (input as Partial<Image>).data;
    return view ? { view, length: view.byteLength } : [];
  });
  return () => {
    if (watched.every(({ view, length }) => view.byteLength >= length)) return;
    const message = "the buffer of a job's input was transferred or shrunk while the job ran";
    throw withCode(new TypeError(message), 'ERR_DETACHED_BUFFER');
  };
}

export async function fileSource(file: Location): Promise<Source> {
  const { path, real } = file;
  const fail = (cause: unknown): never => {
    if (SVG_TEXT.test(path)) {
      const message = `cannot read ${show(path)}: a string is a path; give an SVG's text as bytes, with Buffer.from(text)`;
      throw failure('ERR_FILE_NOT_FOUND', message, cause);
    }
    const error = readFailure(path, cause);
    if (isMissing(cause) && existsOtherwiseComposed(real)) {
      error.message += '; a name that looks the same exists in another Unicode form (NFC or NFD)';
    }
    throw error;
  };
  const stats = freshStats(file) ?? statOf(real, fail);
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? 'a folder' : 'a device or a pipe';
    throw failure('ERR_NOT_A_FILE', `cannot read ${quote(path)}: it is ${kind}`);
  }
  const settled = Math.abs(Date.now() - stats.ctimeMs) > CLOCK_TICK_MS;
  // In Electron's archives, every stat makes up a new inode.
  const inode = /\.asar[\\/]/i.test(real) ? 0 : stats.ino;
  return {
    label: quote(path),
    version: settled ? [inode, stats.size, stats.mtimeMs, stats.ctimeMs, real].join() : undefined,
    modified: stats.mtimeMs,
    fresh: true,
    read: (alone) => (alone ? readBorrowed(real, stats.size) : readFile(real)).catch(fail),
  };
}

/** Not async: locating the file has just asked the same, and a trip to the pool costs far more. */
function statOf(real: string, fail: (cause: unknown) => never): Stats {
  try {
    return statSync(real);
  } catch (cause) {
    return fail(cause);
  }
}

/** Names that come from a Mac spell é as two characters, which only a Mac takes for the same. */
function existsOtherwiseComposed(real: string): boolean {
  return ['NFC', 'NFD']
    .map((form) => real.normalize(form))
    .some((other) => other !== real && existsSync(other) && realPath(other) === other);
}
