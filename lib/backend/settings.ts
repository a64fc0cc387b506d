import { checkInteger, checkKeys } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import {
  BACKEND_VARIABLE,
  type Backend,
  type BackendChoice,
  type BackendName,
  checkChoice,
  choiceOfEnvironment,
  chooseNative,
  chosen,
  nativeTargets,
  unavailable,
} from './choice.js';
import { cpuCount } from './cpu-count.js';
import { environment } from './host.js';
import { loadAddon, warnOfFallback } from './native/load.js';
import { loadWasm } from './wasm/load.js';

export type { Backend, BackendName };

/** What `configure` takes. A key that is left out keeps its value. */
export interface Settings {
  /**
   * `'auto'` is the best there is; `'native'` is the best of the native core, or an error. Default:
   * `OVERPAINT_BACKEND`, or else `'auto'`.
   */
  backend?: BackendChoice;
  /**
   * The most threads that one call uses. `'auto'` is the processors available, up to 8. Default:
   * `OVERPAINT_THREADS`, or else `'auto'`.
   */
  threads?: number | 'auto';
}

/** What `info` gives. */
export interface Info {
  /** The back end in use. */
  backend: BackendName;
  /** Every back end that runs here, best first. */
  available: BackendName[];
  /** The most threads that one call uses. It is 1 without the native core. */
  threads: number;
  /** Why the native core is not available, and why WebAssembly is not, if that is so too. */
  fallbackReason?: string;
}

const MAX_THREADS = 256;
// Compositing is bound by memory, which a few cores saturate.
const MAX_AUTO_THREADS = 8;

const KEYS = /* @__PURE__ */ new Set(['backend', 'threads']);
const TYPESCRIPT: Backend = { name: 'ts', addon: undefined, target: 0, wasm: undefined };

let threads: number | undefined;

/**
 * Chooses the back end and the thread count for later calls on this JavaScript thread.
 *
 * @throws `ERR_BACKEND_UNAVAILABLE` for a back end that does not run here, and `ERR_INVALID_TYPE`,
 * `ERR_OUT_OF_RANGE`, `ERR_UNKNOWN_KEY` or `ERR_UNKNOWN_NAME` for a bad setting.
 * @example
 * ```js
 * import { configure } from 'overpaint';
 *
 * configure({ backend: 'auto', threads: 2 });
 * ```
 */
export function configure(settings: Settings): void {
  const given = checkKeys('settings', settings, KEYS);
  const count = given.threads === undefined ? threads : chooseThreads('threads', given.threads);
  if (given.backend !== undefined) {
    chosen.backend = chooseBackend('backend', checkChoice('backend', given.backend));
  }
  threads = count;
}

/**
 * Says what runs the pixels.
 *
 * @throws What `configure` throws, if `OVERPAINT_BACKEND` or `OVERPAINT_THREADS` holds a bad
 * setting.
 * @example
 * ```js
 * import { info } from 'overpaint';
 *
 * const { backend, threads } = info();
 * console.log(backend, threads);
 * ```
 */
export function info(): Info {
  const { name, addon } = currentBackend();
  return {
    backend: name,
    available: available(),
    threads: addon ? currentThreads() : 1,
    ...(loadAddon().addon ? {} : { fallbackReason: fallbackReason() }),
  };
}

export function currentBackend(): Backend {
  chosen.backend ??= chooseBackend(BACKEND_VARIABLE, choiceOfEnvironment());
  return chosen.backend;
}

export function currentThreads(): number {
  if (threads === undefined) {
    const text = environment('OVERPAINT_THREADS')?.trim() ?? 'auto';
    threads = chooseThreads('OVERPAINT_THREADS', /^\d+$/.test(text) ? Number(text) : text);
  }
  return threads;
}

function available(): BackendName[] {
  return [...nativeTargets(), ...(loadWasm().kernels ? (['wasm'] as const) : []), 'ts'];
}

function fallbackReason(): string {
  return [loadAddon().reason, loadWasm().reason].filter(Boolean).join('; and ');
}

function chooseBackend(name: string, choice: BackendChoice): Backend {
  if (choice === 'ts') return TYPESCRIPT;
  const native = chooseNative(name, choice);
  if (native) return native;
  const { kernels, reason } = loadWasm();
  if (choice === 'auto') warnOfFallback(kernels ? 'wasm' : 'ts', fallbackReason());
  if (kernels) return { name: 'wasm', addon: undefined, target: 0, wasm: kernels };
  if (choice === 'auto') return TYPESCRIPT;
  throw unavailable(name, choice, reason);
}

function chooseThreads(name: string, value: unknown): number {
  if (value === 'auto') return Math.min(cpuCount(), MAX_AUTO_THREADS);
  if (typeof value === 'number') return checkInteger(name, value, 1, MAX_THREADS);
  throw invalidType(name, `"auto" or a whole number from 1 to ${MAX_THREADS}`, value);
}
