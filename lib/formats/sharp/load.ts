import type sharp from 'sharp';
import { isElectronRenderer } from '../../backend/host.js';
import { requireDependency, whyNotLoaded } from '../../backend/installed.js';
import { machineFailure, toError } from '../../engine/errors.js';
import { once } from '../../support/once.js';

let prefersRequire = false;

/**
 * `require` takes half the time of `import`. But a program that imports sharp too would load it a
 * second time, which resets its settings, so only the command does this.
 */
export function preferToRequireSharp(): void {
  prefersRequire = true;
}

/** sharp is optional, and takes a while to load, so it loads on first use. */
export const loadSharp = once(() =>
  importSharp().catch((cause) => {
    const message = `this image needs sharp: ${whyNotLoaded('sharp', cause)}`;
    throw machineFailure('ERR_SHARP_MISSING', message, cause);
  }),
);

async function importSharp(): Promise<typeof sharp> {
  if (process.versions.electron && process.platform === 'linux') {
    const wasm = (await import('./wasm-build.js')).requireWasmBuild();
    if (wasm) return wasm;
  }
  if (prefersRequire || isElectronRenderer()) return requireDependency('sharp');
  return (await import('sharp')).default;
}

/** libvips repeats itself over several lines; the first says enough. */
export function codecReason(error: unknown): string {
  const text = toError(error).message.replace(/^Warning treated as error.*\n/, '');
  const [first] = text.trim().split('\n');
  return first.replace(/^Input buffer has corrupt header:\s*/, '') || 'its header is corrupt';
}

// How the codecs, C++ and V8 each say that they ran out of memory.
const NO_MEMORY =
  /allocate enough memory|out of memory|insufficient memory|no space for|memory allocation|bad_alloc|allocation failed|cannot allocate|unable to allocate/i;

/** Searches every line of the message, since the cause may follow a line about its effect. */
export function isOutOfMemory(error: unknown): boolean {
  return NO_MEMORY.test(toError(error).message);
}
