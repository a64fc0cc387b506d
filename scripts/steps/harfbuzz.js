// Writes dist/text/harfbuzz.js. lib/text/harfbuzz.ts says why. The WebAssembly stays in the
// package, which package.json therefore pins to one version.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, StepError } from './project.js';

const FOLDER = join(ROOT, 'node_modules/harfbuzzjs');

/** One of the package's files, in which each pattern must be found. */
function edited(file, edits) {
  return edits.reduce(
    (code, [pattern, replacement]) => {
      if (code.search(pattern) >= 0) return code.replace(pattern, replacement);
      throw new StepError(`harfbuzzjs has changed: ${file} no longer matches ${pattern}.`);
    },
    readFileSync(join(FOLDER, file), 'utf8'),
  );
}

export function wrapHarfBuzz() {
  const runtime = edited('dist/harfbuzz.js', [
    [/if\(ENVIRONMENT_IS_NODE\)\{const\{createRequire\}[^}]*\}/, ''],
    [/var ENVIRONMENT_IS_NODE=[^;]*;/, 'const ENVIRONMENT_IS_NODE=false;'],
    [/\brequire\("\w+"\)/g, 'undefined'],
    [/import\.meta\.url/g, '""'],
    [/export default createHarfBuzz;/, ''],
  ]);
  const classes = edited('dist/index.mjs', [
    [/^import createHarfBuzz .*$/m, ''],
    [/^init\(await createHarfBuzz\(\)\);$/m, ''],
    [
      /^export (\{[\w, ]+\});$/m,
      `export async function startHarfBuzz(wasmBinary) {
  init(await createHarfBuzz({ wasmBinary, locateFile: String }));
  return $1;
}`,
    ],
  ]);
  const licence = `/*! harfbuzzjs\n\n${readFileSync(join(FOLDER, 'LICENSE'), 'utf8')}*/`;
  writeFileSync(join(ROOT, 'dist/text/harfbuzz.js'), [licence, runtime, classes].join('\n'));
}
