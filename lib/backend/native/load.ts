import type { Addon } from '../../../binding.js';
import { firstLine, hostProcess } from '../host.js';
import { hasPrebuild, locateAddon } from './locate.js';

/** Equals kRevision in native/node/addon.cc. */
const REVISION = 7;

export type AddonOrReason =
  { addon: Addon; reason?: undefined } | { addon?: undefined; reason: string };

let loaded: AddonOrReason | undefined;
let warned = false;

/** The addon, or why there is none. The first call loads it. */
export function loadAddon(): AddonOrReason {
  loaded ??= attempt();
  return loaded;
}

/** Warns, once, where the addon should have loaded: the fallback is correct but slower. */
export function warnOfFallback(name: 'wasm' | 'ts', reason: string): void {
  const host = hostProcess();
  if (warned || !host || !hasPrebuild(host)) return;
  warned = true;
  const language = name === 'wasm' ? 'WebAssembly' : 'TypeScript';
  host.emitWarning(`overpaint is using its slower ${language} back end, because ${reason}`, {
    code: 'OVERPAINT_FALLBACK',
    detail: `Set OVERPAINT_BACKEND to "${name}" to accept this, or to "native" to make it an error.`,
  });
}

function attempt(): AddonOrReason {
  const host = hostProcess();
  if (!host) return { reason: 'this environment cannot load native addons' };
  try {
    const file = locateAddon(host);
    const addon: Addon = host.getBuiltinModule('node:module').createRequire(file)(file);
    if (addon.revision === REVISION) return { addon };
    return { reason: `${file} belongs to another version of overpaint` };
  } catch (error) {
    return { reason: `the addon did not load: ${firstLine(error)}` };
  }
}
