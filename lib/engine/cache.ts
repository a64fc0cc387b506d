import { LRUCache } from 'lru-cache';
import { checkInteger } from '../support/check.js';
import type { Image } from '../support/image.js';

export const DEFAULT_CACHE_BYTES = 256 * 1024 * 1024;

// What an entry costs besides its pixels, so that a million tiny ones are bounded too.
const ENTRY_BYTES = 4096;

let entries = makeCache(DEFAULT_CACHE_BYTES);
const making = new Map<string, Promise<object>>();

function makeCache(bytes: number): LRUCache<string, object> {
  return new LRUCache({ maxSize: Math.max(bytes, 1) });
}

/**
 * Empties the cache of decoded layers and sets its size. The default is 256 MiB; 0 turns it off.
 *
 * @throws `ERR_INVALID_TYPE` or `ERR_OUT_OF_RANGE` unless `bytes` is a whole number, 0 or more.
 * @example
 * ```js
 * import { setCacheSize } from 'overpaint/io';
 *
 * setCacheSize(64 * 1024 * 1024);
 * ```
 */
export function setCacheSize(bytes: number): void {
  entries = makeCache(checkInteger('bytes', bytes, 0, Number.MAX_SAFE_INTEGER));
}

/**
 * Makes a thing once for all who ask, who must not change it. The key starts with the kind of
 * thing, and is absent for one whose sources may change unnoticed.
 */
export async function cached<T extends object>(
  key: string | undefined,
  make: () => Promise<T>,
  bytesOf: (made: T) => number,
): Promise<T> {
  if (key === undefined) return make();
  return peek<T>(key) ?? together(key, () => make().then((made) => keep(key, made, bytesOf(made))));
}

/** Stores a thing that is made already, or gives a new size to one that has grown. */
export function keep<T extends object>(key: string, made: T, bytes: number): T {
  // The cache keeps the old size of a value that it holds already.
  entries.delete(key);
  entries.set(key, made, { size: ENTRY_BYTES + bytes });
  return made;
}

/** Makes a thing once for all who ask while it is being made, and does not keep it. */
export function together<T extends object>(
  key: string | undefined,
  make: () => Promise<T>,
): Promise<T> {
  if (key === undefined) return make();
  const pending = making.get(key) ?? make().finally(() => making.delete(key));
  making.set(key, pending);
  return pending as Promise<T>;
}

/** What the cache holds now, without waiting for what is being made. */
export function peek<T extends object>(key: string): T | undefined {
  return entries.get(key) as T | undefined;
}

/** Whether asking for it now would make nothing. */
export function isKnown(key: string | undefined): boolean {
  return key !== undefined && (entries.has(key) || making.has(key));
}

export function pictureBytes({ image }: { readonly image: Image }): number {
  return image.data.byteLength;
}
