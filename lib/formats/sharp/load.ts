import { createRequire } from 'node:module';
import type sharp from 'sharp';
import { ownPath } from '../../backend/installed.js';
import { machineFailure, toError } from '../../engine/errors.js';

export type SharpFactory = typeof sharp;

let loading: Promise<SharpFactory> | undefined;

let importSharp = async (): Promise<SharpFactory> => (await import('sharp')).default;

/**
 * `require` takes half the time of `import`. But a program that imports sharp too would load it a
 * second time, which resets its settings, so only the command does this.
 */
export function preferToRequireSharp(): void {
  importSharp = async () => createRequire(ownPath(process))('sharp');
}

/** sharp is optional, and takes a while to load, so it loads on first use. */
export function loadSharp(): Promise<SharpFactory> {
  loading ??= importSharp().catch((cause) => {
    const reason = toError(cause).message.trim().split('\n')[0];
    const message = `reading and writing image files needs sharp: run "npm install sharp" (${reason})`;
    throw machineFailure('ERR_SHARP_MISSING', message, cause);
  });
  return loading;
}

/** libvips repeats itself over several lines; the first says enough. */
export function codecReason(error: unknown): string {
  const text = toError(error).message.replace(/^Warning treated as error.*\n/, '');
  const [first] = text.trim().split('\n');
  return first.replace(/^Input buffer has corrupt header:\s*/, '') || 'its header is corrupt';
}

// Each codec has its own words for it, as have C++ and V8.
const NO_MEMORY =
  /allocate enough memory|out of memory|insufficient memory|no space for|memory allocation|bad_alloc|allocation failed|cannot allocate|unable to allocate/i;

/** Every line counts, since the cause may follow a line about its effect. */
export function isOutOfMemory(error: unknown): boolean {
  return NO_MEMORY.test(toError(error).message);
}
