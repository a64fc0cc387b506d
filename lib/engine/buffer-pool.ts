// Fresh memory costs a page fault for every 4 KiB, and hastens the next garbage collection. So a
// job's large buffers pass on to the next job, or are freed as soon as it ends.
import { setTimeout } from 'node:timers';
import { allocate } from '../backend/allocate.js';
import { drawingTurns, jobAddon } from './addon.js';
import { cachedBytes, cacheLimit, isCached } from './cache.js';
import { isOwn } from './ownership.js';

const MIN_POOLED = 1 << 16;
// What a job on a camera photo takes of this pool and of the addon's, each.
const BYTES_PER_TURN = 32 * 2 ** 20;
const IDLE_MS = 2000;

const lent = new WeakSet<ArrayBufferLike>();
/** The one that came back last is last, and the likeliest to be in the processor's cache. */
const idle: ArrayBufferLike[] = [];
let idleBytes = 0;
let addonLimit = 0;
let timer: NodeJS.Timeout | undefined;

/** The buffers of one job, which all go back to the pool when it ends. */
export class Lease {
  readonly #views = new Set<ArrayBufferView>();

  /** Takes memory that belongs to this job alone. */
  add<T extends ArrayBufferView>(view: T): T {
    this.#views.add(view);
    return view;
  }

  /** Only once no thread uses them. After a failure one may, so they are left to the collector. */
  end(): void {
    for (const view of this.#views) giveBack(view);
    this.#views.clear();
  }
}

/** Bytes that another job may have left, and that a user must therefore never see. */
export function borrow(length: number): Buffer {
  if (length < MIN_POOLED) return Buffer.allocUnsafeSlow(length);
  const fits = ({ byteLength }: ArrayBufferLike): boolean =>
    byteLength >= length && byteLength <= 4 * length;
  const found = idle.findLastIndex(fits);
  const buffer = found < 0 ? allocate(roundedUp(length)) : idle.splice(found, 1)[0];
  if (found >= 0) idleBytes -= buffer.byteLength;
  lent.add(buffer);
  return Buffer.from(buffer, 0, length);
}

export function isBorrowed({ buffer }: ArrayBufferView): boolean {
  return lent.has(buffer);
}

/** For scratch memory that does not outlive its function. A job's own goes into its `Lease`. */
export function giveBack(view: ArrayBufferView): void {
  const { buffer, byteLength } = view;
  if (isCached(view)) return;
  if (lent.delete(buffer)) {
    idle.push(buffer);
    idleBytes += buffer.byteLength;
  } else if (byteLength >= MIN_POOLED && byteLength === buffer.byteLength && isOwn(view)) {
    if (!idle.includes(buffer)) jobAddon()?.detach(buffer);
  }
  trimPools();
}

/** This pool and the addon's share what the cache leaves of its limit, and empty when idle. */
export function trimPools(): void {
  const limit = cacheLimit();
  // A full cache is mostly stale, so it must not leave the pools with nothing.
  const room = Math.max(limit - cachedBytes(), limit / 4);
  limitPools(Math.min(Math.floor(room / 2), BYTES_PER_TURN * drawingTurns()));
  timer = timer?.refresh() ?? setTimeout(emptyPools, IDLE_MS).unref();
}

export function emptyPools(): void {
  limitPools(0);
}

function limitPools(bytes: number): void {
  const addon = jobAddon();
  while (idleBytes > bytes) {
    const [oldest] = idle.splice(0, 1);
    idleBytes -= oldest.byteLength;
    addon?.detach(oldest);
  }
  if (bytes !== addonLimit) addon?.limitPool(bytes);
  if (addon) addonLimit = bytes;
}

/** To a quarter of a power of two, so that an idle buffer is likely to fit the next file too. */
function roundedUp(length: number): number {
  const step = Math.min(2 ** Math.ceil(Math.log2(length) - 2), 2 ** 20);
  return Math.ceil(length / step) * step;
}
