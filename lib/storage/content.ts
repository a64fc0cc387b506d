import type { Addon } from '../../binding.js';
import { loadAddon } from '../backend/native/load.js';
import { jobAddon, type Part } from '../engine/addon.js';
import { isBorrowed, trimPools } from '../engine/buffer-pool.js';
import { isOwn } from '../engine/ownership.js';

/** An encoded file, in one part or several. Those that the addon holds never pass through here. */
export type Content = Part | readonly Part[];

// Fewer are copied sooner than the pool could be asked to.
const MIN_GATHERED = 1 << 18;

export function partsOf(content: Content): readonly Part[] {
  return Array.isArray(content) ? content : [content as Part];
}

export function isHeld(part: Part): boolean {
  return !ArrayBuffer.isView(part);
}

export function lengthOf(content: Content): number {
  return partsOf(content).reduce((sum, part) => sum + part.length, 0);
}

/** The content in a buffer that holds nothing else, and that a user may therefore be given. */
export async function bytesOf(
  content: Content,
  allocate: (length: number) => Buffer = Buffer.allocUnsafeSlow,
): Promise<Buffer<ArrayBuffer>> {
  const parts = partsOf(content);
  const [first] = parts;
  if (parts.length === 1 && ArrayBuffer.isView(first) && fillsItsBuffer(first)) {
    return Buffer.from(first.buffer as ArrayBuffer);
  }
  const whole = allocate(lengthOf(parts)) as Buffer<ArrayBuffer>;
  const onPool =
    parts.some(isHeld) ||
    (whole.length >= MIN_GATHERED && jobAddon() && (parts as Uint8Array[]).every(isOwn));
  if (onPool) {
    await holder().gather(parts, whole);
  } else {
    let at = 0;
    for (const part of parts as Uint8Array[]) {
      whole.set(part, at);
      at += part.length;
    }
  }
  return whole;
}

/** Frees what the addon holds of the content. */
export function release(content: Content): void {
  for (const part of partsOf(content)) if (isHeld(part)) holder().release(part);
  trimPools();
}

/** `bytesOf` and then `release`. */
export function takeBytes(
  content: Content,
  allocate?: (length: number) => Buffer,
): Promise<Buffer<ArrayBuffer>> {
  return bytesOf(content, allocate).finally(() => release(content));
}

function fillsItsBuffer(bytes: ArrayBufferView): boolean {
  return bytes.byteLength === bytes.buffer.byteLength && isOwn(bytes) && !isBorrowed(bytes);
}

/** The addon, even if `configure` has chosen another back end since the bytes were made. */
function holder(): Addon {
  const { addon } = loadAddon();
  if (!addon) throw new Error('only the compiled core holds bytes');
  return addon;
}
