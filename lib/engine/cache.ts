// The one cache: of layers, fonts, downloads, profiles and plans. The least recently used go first.
import { checkInteger } from '../support/check.js';
import type { Image } from '../support/image.js';

export const DEFAULT_CACHE_BYTES = 256 * 1024 * 1024;

// What an entry costs besides its pixels, so that a million tiny ones are bounded too.
const ENTRY_BYTES = 4096;

/** Bytes, or the arrays that an entry holds. Memory that several entries hold counts once. */
export type Weight = number | readonly ArrayBufferView[];

interface CacheEntry {
  readonly value: object;
  readonly bytes: number;
  readonly buffers: ReadonlySet<ArrayBufferLike>;
}

/** In the order of their last use. */
const entries = new Map<string, CacheEntry>();
const holders = new Map<ArrayBufferLike, number>();
const making = new Map<string, Promise<object>>();
/** The bounds of the memory budgets that have jobs running. */
const bounds: number[] = [];
let size = DEFAULT_CACHE_BYTES;
let total = 0;

/**
 * Empties the cache and sets its size, which bounds all that is kept between jobs: layers, fonts,
 * downloads and idle buffers. The default is 256 MiB; 0 keeps nothing.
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
  size = checkInteger('bytes', bytes, 0, Number.MAX_SAFE_INTEGER);
  shrinkTo(0);
}

/** The most that may be kept between jobs. */
export function cacheLimit(): number {
  return Math.min(size, ...bounds);
}

export function cachedBytes(): number {
  return total;
}

/** Holds the cache to this many bytes as well, until the given function is called. */
export function boundCache(bytes: number): () => void {
  bounds.push(bytes);
  shrinkTo(cacheLimit());
  return () => void bounds.splice(bounds.indexOf(bytes), 1);
}

/**
 * Makes a thing once for all who ask, who must not change it. The key starts with the kind of
 * thing, and is absent for one whose sources may change unnoticed.
 */
export async function cached<T extends object>(
  key: string | undefined,
  make: () => Promise<T>,
  weigh: (made: T) => Weight,
): Promise<T> {
  if (key === undefined) return make();
  return peek<T>(key) ?? together(key, () => make().then((made) => keep(key, made, weigh(made))));
}

/** Stores a thing that is made already, or gives a new weight to one that has grown. */
export function keep<T extends object>(key: string, value: T, weight: Weight): T {
  forget(key);
  const isNumber = typeof weight === 'number';
  const buffers = new Set(isNumber ? [] : weight.map(({ buffer }) => buffer));
  const bytes = ENTRY_BYTES + (isNumber ? weight : 0);
  let whole = bytes;
  for (const buffer of buffers) whole += buffer.byteLength;
  if (whole > cacheLimit()) return value;

  entries.set(key, { value, bytes, buffers });
  total += bytes;
  for (const buffer of buffers) hold(buffer, 1);
  shrinkTo(cacheLimit());
  return value;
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
  const entry = entries.get(key);
  if (entry && entries.delete(key)) entries.set(key, entry);
  return entry?.value as T | undefined;
}

/** Whether asking for it now would make nothing. */
export function isKnown(key: string | undefined): boolean {
  return key !== undefined && (entries.has(key) || making.has(key));
}

/** Whether an entry holds this memory, which therefore never changes. */
export function isCached({ buffer }: ArrayBufferView): boolean {
  return holders.has(buffer);
}

export function pixelsOf({ image }: { readonly image: Image }): Weight {
  return [image.data];
}

function hold(buffer: ArrayBufferLike, change: 1 | -1): void {
  const before = holders.get(buffer) ?? 0;
  if (before + change === 0) holders.delete(buffer);
  else holders.set(buffer, before + change);
  if (before === 0 || before + change === 0) total += change * buffer.byteLength;
}

function forget(key: string): void {
  const entry = entries.get(key);
  if (!entry) return;
  entries.delete(key);
  total -= entry.bytes;
  for (const buffer of entry.buffers) hold(buffer, -1);
}

function shrinkTo(bytes: number): void {
  if (total <= bytes) return;
  for (const key of entries.keys()) {
    forget(key);
    if (total <= bytes) return;
  }
}
