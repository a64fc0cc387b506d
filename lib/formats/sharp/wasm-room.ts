import { readFileSync } from 'node:fs';
import { machineFailure } from '../../engine/errors.js';
import type { ErrorCode } from '../../support/errors.js';

declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => object };

// What V8 reserves around each WebAssembly memory, with some to spare for code and a thread.
const NEEDED_BYTES = 10.5 * 2 ** 30;

/**
 * Throws `code` if a limit on address space (`ulimit -v`) leaves no room for one more WebAssembly
 * memory. Call it before loading a package that Emscripten built, which would abort instead.
 */
export function checkWasmRoom(code: ErrorCode, activity: string): void {
  const free = freeAddressSpace();
  if (free >= NEEDED_BYTES) return;
  let cause: unknown;
  try {
    // With --disable-wasm-trap-handler a memory reserves almost nothing, so measure one.
    new WebAssembly.Memory({ initial: 1, maximum: 1 });
    if (free - freeAddressSpace() < NEEDED_BYTES / 2) return;
  } catch (error) {
    cause = error;
  }
  const message = `${activity} needs WebAssembly, for which Node reserves 10 GB of address space, and the limit of this process (ulimit -v) leaves less; raise it, or run Node with --disable-wasm-trap-handler, which NODE_OPTIONS also takes`;
  throw machineFailure(code, message, cause);
}

/** The bytes that `ulimit -v` still allows, or Infinity. Only Linux enforces that limit. */
export function freeAddressSpace(): number {
  try {
    const limit = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'));
    if (!limit) return Number.POSITIVE_INFINITY;
    const used = /^VmSize:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'));
    return Number(limit[1]) - 1024 * Number(used?.[1] ?? 0);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
