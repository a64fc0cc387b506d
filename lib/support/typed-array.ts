import { withCode } from './errors.js';

/** The class name of a typed array. Unlike `instanceof`, it holds across realms such as Jest's. */
export function typedArrayKind(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : undefined;
}

/** True when the array's buffer was transferred away, or shrank from under it. */
export function isDetached(array: Pick<Uint8Array, 'length' | 'at'>): boolean {
  if (array.length > 0) return false;
  try {
    array.at(0);
    return false;
  } catch {
    return true;
  }
}

export function detachedError(name: string): Error {
  const message = `${name} must be attached to its memory, but its buffer was transferred or shrunk`;
  return withCode(new TypeError(message), 'ERR_DETACHED_BUFFER');
}
