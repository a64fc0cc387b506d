// Fresh memory costs a page fault for every 4 KiB, and hastens the next garbage collection. So a
// job's large buffers pass on to the next job, or are freed as soon as it is done with them.
import { setTimeout } from 'node:timers';
import { allocate } from '../backend/allocate.js';
import { cpuCount } from '../backend/cpu-count.js';
import { jobAddon } from './addon.js';
import { isOwn } from './ownership.js';

const SPARE_BYTES_PER_CPU = 32 * 2 ** 20;
const LEAST_CPUS = 4;
const LEAST_BORROWED = 1 << 16;
const IDLE_MS = 2000;

const lent = new WeakSet<ArrayBufferLike>();
/** The one that came back last is last, and the likeliest to be in the processor's cache. */
const spares: ArrayBufferLike[] = [];
let spareBytes = 0;
let mostSpareBytes: number | undefined;
let idle: NodeJS.Timeout | undefined;

/** Bytes that another job may have left, and that a user must therefore never see. */
export function borrow(length: number): Buffer {
  if (length < LEAST_BORROWED) return Buffer.allocUnsafeSlow(length);
  const fits = ({ byteLength }: ArrayBufferLike): boolean =>
    byteLength >= length && byteLength <= 4 * length;
  const found = spares.findLastIndex(fits);
  const buffer = found < 0 ? allocate(roundedUp(length)) : spares.splice(found, 1)[0];
  if (found >= 0) spareBytes -= buffer.byteLength;
  lent.add(buffer);
  return Buffer.from(buffer, 0, length);
}

export function isBorrowed({ buffer }: ArrayBufferView): boolean {
  return lent.has(buffer);
}

/** Call it on what belongs to one job alone, once no thread reads or writes it any more. */
export function giveBack(view: ArrayBufferView): void {
  const { buffer, byteLength } = view;
  if (lent.delete(buffer)) {
    mostSpareBytes ??= SPARE_BYTES_PER_CPU * Math.max(cpuCount(), LEAST_CPUS);
    spares.push(buffer);
    spareBytes += buffer.byteLength;
    shrinkTo(mostSpareBytes);
  } else if (byteLength >= LEAST_BORROWED && byteLength === buffer.byteLength && isOwn(view)) {
    if (!spares.includes(buffer)) jobAddon()?.detach(buffer);
  }
  dropSparesWhenIdle();
}

export function dropSparesWhenIdle(): void {
  idle = idle?.refresh() ?? setTimeout(dropSpares, IDLE_MS).unref();
}

export function dropSpares(): void {
  shrinkTo(0);
  jobAddon()?.dropSpares();
}

function shrinkTo(bytes: number): void {
  while (spareBytes > bytes) {
    const [oldest] = spares.splice(0, 1);
    spareBytes -= oldest.byteLength;
    jobAddon()?.detach(oldest);
  }
}

/** To a quarter of a power of two, so that a spare is likely to fit the next file too. */
function roundedUp(length: number): number {
  const step = Math.min(2 ** Math.ceil(Math.log2(length) - 2), 2 ** 20);
  return Math.ceil(length / step) * step;
}
