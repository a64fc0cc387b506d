import { inflateSync } from 'fflate/browser';
import { firstLine } from '../host.js';
import type { Operator } from '../operator.js';
import { MemoryView } from './bytes.js';
import { EMBEDDED_MODULE } from './embedded-module.js';
import { passesSwizzleTest, swizzleTest } from './engine-check.js';

/** What native/wasm/exports.cc exports. */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  bufferBytes(): number;
  filterBytes(): number;
  describe(
    role: number,
    layout: number,
    bits: number,
    premultiplied: boolean,
    byLuminance: boolean,
    width: number,
    height: number,
  ): number;
  run(operator: Operator, opacity: number, masked: boolean, linear: boolean): void;
  describeAxis(down: boolean, ...numbers: number[]): void;
  describePerspective(...numbers: number[]): void;
  runTransformed(
    operator: Operator,
    opacity: number,
    nearest: boolean,
    linear: boolean,
    originX: number,
    originY: number,
  ): void;
  runFiltered(...numbers: number[]): void;
}

export interface Kernels extends Omit<Exports, 'memory' | 'bufferBytes'> {
  /** The module's memory, which never grows. */
  readonly memory: MemoryView;
  readonly bufferBytes: number;
}

// Only the DOM's types declare this.
declare const WebAssembly: {
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: Exports };
};

type KernelsOrReason =
  { kernels: Kernels; reason?: undefined } | { kernels?: undefined; reason: string };

let loaded: KernelsOrReason | undefined;

/** The WebAssembly kernels, or why there are none. The first call compiles them. */
export function loadWasm(): KernelsOrReason {
  loaded ??= attempt();
  return loaded;
}

function attempt(): KernelsOrReason {
  if (!EMBEDDED_MODULE) return { reason: 'this copy of overpaint was built without WebAssembly' };
  if (typeof WebAssembly !== 'object') return { reason: 'this environment has no WebAssembly' };
  const bytes = inflateSync(fromBase64(EMBEDDED_MODULE));
  const instantiate = (code: Uint8Array) =>
    new WebAssembly.Instance(new WebAssembly.Module(code)).exports;
  try {
    if (!passesSwizzleTest(instantiate(swizzleTest()))) {
      return { reason: 'this engine compiles WebAssembly SIMD wrongly for this processor' };
    }
    const exports = instantiate(bytes);
    const { memory, bufferBytes } = exports;
    return {
      kernels: {
        ...exports,
        memory: new MemoryView(memory.buffer, 0, memory.buffer.byteLength),
        bufferBytes: bufferBytes(),
      },
    };
  } catch (error) {
    if (lacksSimd(bytes)) return { reason: 'WebAssembly has no SIMD in this environment' };
    // The engine's words name the cause: a Content-Security-Policy, a size limit or memory.
    return { reason: `WebAssembly was refused: ${firstLine(error)}` };
  }
}

/** SIMD is the newest feature that the module uses. */
function lacksSimd(bytes: Uint8Array): boolean {
  try {
    return !WebAssembly.validate(bytes);
  } catch {
    return false;
  }
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** Decodes base64 that has no padding. Worklets have neither `atob` nor `Buffer`. */
export function fromBase64(text: string): Uint8Array {
  const values = new Uint8Array(128);
  for (let i = 0; i < DIGITS.length; i++) values[DIGITS.charCodeAt(i)] = i;
  const digit = (at: number): number => (at < text.length ? values[text.charCodeAt(at)] : 0);
  const bytes = new Uint8Array((text.length * 3) >> 2);
  for (let from = 0, to = 0; from < text.length; from += 4, to += 3) {
    const group =
      (digit(from) << 18) | (digit(from + 1) << 12) | (digit(from + 2) << 6) | digit(from + 3);
    bytes[to] = group >> 16;
    bytes[to + 1] = group >> 8;
    bytes[to + 2] = group;
  }
  return bytes;
}
