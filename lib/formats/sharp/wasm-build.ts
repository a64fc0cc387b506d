// Electron on Linux loads the system's GLib, and sharp's native build brings its own. Calls meant
// for one then reach the other, which can crash the process. sharp's WebAssembly build is immune.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import type sharp from 'sharp';
import { isElectronRenderer } from '../../backend/host.js';
import { resolveDependency } from '../../backend/installed.js';
import { checkWasmRoom } from './wasm-room.js';

const PACKAGE = '@img/sharp-wasm32';

/** sharp on WebAssembly, or nothing after a warning that says how to get that. */
export function requireWasmBuild(): typeof sharp | undefined {
  const entry = resolveDependency('sharp');
  if (entry === undefined) return undefined;
  const require = createRequire(entry);
  const { version } = require(join(dirname(entry), '..', 'package.json'));
  const install = `run "npm install ${PACKAGE}@${version}"`;
  // That build starts worker threads, which a renderer does not have.
  if (isElectronRenderer())
    return warn(`${install}, and run jobs in the main or a utility process`);
  if (wasmVersion(require) !== version) return warn(install);
  checkWasmRoom('ERR_SHARP_MISSING', PACKAGE);
  return requirePrivately(entry, new Map()) as typeof sharp;
}

function wasmVersion(require: NodeJS.Require): string | undefined {
  try {
    return require(`${PACKAGE}/package`).version;
  } catch {
    return undefined;
  }
}

function warn(remedy: string): undefined {
  const message = `this image needs sharp, whose native build can crash Electron on Linux; to use its WebAssembly build, ${remedy}`;
  process.emitWarning(message, { code: 'OVERPAINT_ELECTRON_SHARP' });
}

/**
 * sharp takes its WebAssembly build only where it finds no native one. So this runs a copy of its
 * modules, outside Node's cache, from which the native ones are hidden. The app's own sharp is
 * left as it is.
 */
function requirePrivately(file: string, loaded: Map<string, { exports: unknown }>): unknown {
  const known = loaded.get(file);
  if (known) return known.exports;
  const module = { exports: {} };
  loaded.set(file, module);
  const shared = createRequire(file);
  const require = (specifier: string): unknown => {
    if (specifier.endsWith('.node') && !specifier.startsWith(PACKAGE)) {
      throw new Error(`${specifier} is hidden`);
    }
    const isOwn = specifier.startsWith('./') && !specifier.endsWith('.json');
    return isOwn ? requirePrivately(shared.resolve(specifier), loaded) : shared(specifier);
  };
  const scope = { exports: module.exports, require, module, __dirname: dirname(file) };
  const run = compileFunction(readFileSync(file, 'utf8'), Object.keys(scope), { filename: file });
  run(...Object.values(scope));
  return module.exports;
}
