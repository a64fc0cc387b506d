// Which back end is in use. This is apart from settings.ts so that the colour functions can reach
// the addon without a bundle of them taking in the WebAssembly and TypeScript kernels.
import type { Addon } from '../../binding.js';
import { checkName } from '../support/check.js';
import { withCode } from '../support/errors.js';
import { environment } from './host.js';
import { loadAddon } from './native/load.js';
import type { Kernels } from './wasm/load.js';

/** What draws the pixels: one of five builds of the native core, WebAssembly or TypeScript. */
export type BackendName = 'avx512' | 'avx2' | 'sse4' | 'neon' | 'scalar' | 'wasm' | 'ts';

/** A back end, or a rule for choosing one. */
export type BackendChoice = BackendName | 'native' | 'auto';

export interface Backend {
  readonly name: BackendName;
  /** The native addon, when it is what runs the pixels. */
  readonly addon: Addon | undefined;
  /** An index into `addon.targets`. */
  readonly target: number;
  /** The WebAssembly kernels, when they run the pixels. */
  readonly wasm: Kernels | undefined;
}

export const BACKEND_VARIABLE = 'OVERPAINT_BACKEND';

const CHOICES = [
  'auto',
  'native',
  'avx512',
  'avx2',
  'sse4',
  'neon',
  'scalar',
  'wasm',
  'ts',
] as const;

/** Empty until `configure` or the first use. */
export const chosen: { backend?: Backend } = {};

export function checkChoice(name: string, value: unknown): BackendChoice {
  return checkName(name, value, new Map(CHOICES.map((each) => [each, each])));
}

export function choiceOfEnvironment(): BackendChoice {
  return checkChoice(BACKEND_VARIABLE, environment(BACKEND_VARIABLE) ?? 'auto');
}

export function nativeTargets(): readonly BackendName[] {
  return loadAddon().addon?.targets ?? [];
}

/** The native back end for a choice, or nothing if WebAssembly or TypeScript is to be used. */
export function chooseNative(name: string, choice: BackendChoice): Backend | undefined {
  if (choice === 'wasm' || choice === 'ts') return undefined;
  const { addon, reason } = loadAddon();
  const targets = nativeTargets();
  const target = choice === 'auto' || choice === 'native' ? 0 : targets.indexOf(choice);
  if (addon && target >= 0) return { name: targets[target], addon, target, wasm: undefined };
  if (choice === 'auto') return undefined;
  const cause = reason ?? `of the native back ends this processor runs only ${targets.join(', ')}`;
  throw unavailable(name, choice, cause);
}

/** The back end in use. If none has been chosen yet, this tries only the addon. */
export function backendWithoutFallback(): Backend | undefined {
  chosen.backend ??= chooseNative(BACKEND_VARIABLE, choiceOfEnvironment());
  return chosen.backend;
}

export function unavailable(name: string, choice: BackendChoice, cause: string): Error {
  return withCode(new Error(`${name} is "${choice}", but ${cause}`), 'ERR_BACKEND_UNAVAILABLE');
}
