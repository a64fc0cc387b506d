import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { wrapEntries } from './entries.js';
import { wrapHarfBuzz } from './harfbuzz.js';
import { ROOT, readJson, StepError, TO_STDERR } from './project.js';
import { embedWasm } from './wasm.js';

function runTool(path, args, options, fault) {
  const command = [join(ROOT, 'node_modules', path), ...args];
  if (spawnSync(process.execPath, command, options).status !== 0) throw new StepError(fault);
}

/** Compiles lib/ into dist/. With `allowFallback`, a WebAssembly compiler that fails is no error. */
export function buildLibrary({ allowFallback = false } = {}) {
  // tsc would leave the output of a deleted source behind, and it would be packed.
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  runTool('typescript/bin/tsc', [], TO_STDERR, 'The TypeScript did not compile.');
  embedWasm({ allowFallback });
  wrapHarfBuzz();
  const quiet = { cwd: ROOT, stdio: ['ignore', 'ignore', 'inherit'] };
  runTool('rolldown/bin/cli.mjs', ['--config'], quiet, "Node's entry points did not bundle.");
  wrapEntries();
  chmodSync(join(ROOT, readJson(join(ROOT, 'package.json')).bin.overpaint), 0o755);
}
