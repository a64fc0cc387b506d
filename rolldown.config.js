// What Node loads: the entry points and the command, joined into a few CommonJS files that share
// one copy of the library. Node takes about a millisecond to load a module, and Jest takes only
// CommonJS. `import` gets thin wrappers around the same files. Bundlers get the separate modules,
// so that they can leave some out.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ENTRIES } from './scripts/steps/entries.js';
import { tracedAddon, tracedPackages } from './scripts/steps/traced.js';

// These stay where npm installs them. All other packages are copied in, with their licences: either
// `require` cannot load them, or finding their many files would take longer than running them.
const LEFT_OUT =
  /^(?:sharp|bullmq|ioredis|bmp-ts|csv-parse|jsonc-parser|postcss-value-parser|tinyglobby)(?:\/|$)/;

function licenceOf(name) {
  const folder = `node_modules/${name}`;
  const { version } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
}

const licences = {
  name: 'licences',
  generateBundle() {
    const packageOf = (id) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id)?.[1] ?? [];
    const ids = Array.from(this.getModuleIds(), (id) => id.replaceAll('\\', '/'));
    const names = new Set(['harfbuzzjs', ...ids.flatMap(packageOf)]);
    const source = [...names].sort().map(licenceOf).join('\n\n');
    this.emitFile({ type: 'asset', fileName: 'LICENSES.txt', source });
  },
};

// Neither Jest nor an Electron renderer can import() a package, so one that is loaded late comes
// through `require`. lib/formats/sharp/load.ts says why sharp is imported wherever it can be.
const required = (name) => `({ ...require(${name}), default: require(${name}) })`;
const lazyRequire = {
  name: 'lazy-require',
  renderChunk: (code) =>
    code.replace(/\bimport\(("[^"]+")\)/g, (call, name) =>
      name === '"sharp"'
        ? `${call}.catch((error) => {
            if (!/^ERR_VM_DYNAMIC_IMPORT/.test(error.code)) throw error;
            return ${required(name)};
          })`
        : `Promise.resolve().then(() => ${required(name)})`,
    ),
};

// Node takes milliseconds to set up each of these, and most jobs call none of them.
const SLOW_BUILTIN =
  /\b(?:let|const) (\w+) = (require\("node:(?:child_process|crypto|net|stream[/\w]*|worker_threads|zlib)"\));/g;
const lazyBuiltins = {
  name: 'lazy-builtins',
  renderChunk: (code) =>
    code.replace(SLOW_BUILTIN, (line, name, call) =>
      code.includes(`__toESM(${name}`)
        ? line
        : `const ${name} = new Proxy({}, { get: (held, key) => (held.module ??= ${call})[key] });`,
    ),
};

// A tracer follows the chunk that looks for a file, and so finds that file's name there.
const TRACED = { 'backend/native/locate.js': tracedAddon, 'text/packages.js': tracedPackages };
const traced = {
  name: 'traced',
  generateBundle(_, bundle) {
    for (const [module, names] of Object.entries(TRACED)) {
      const holdsIt = ({ moduleIds }) => moduleIds?.includes(resolve('dist', module));
      Object.values(bundle).find(holdsIt).code += names();
    }
  },
};

// The WebAssembly kernels are a third of the library's text, and the addon makes them unnecessary.
const LAZY_WASM = '\0lazy-wasm';
const lazyWasm = {
  name: 'lazy-wasm',
  resolveId(id, importer) {
    if (importer === LAZY_WASM) return { id, external: true };
    return importer && id.endsWith('/wasm/load.js') ? LAZY_WASM : undefined;
  },
  load: (id) =>
    id === LAZY_WASM
      ? "export const loadWasm = () => require('./wasm.cjs').loadWasm();"
      : undefined,
};

export default {
  input: {
    ...Object.fromEntries(ENTRIES.map(({ name, module }) => [name, `dist/${module}.js`])),
    cli: 'dist/cli/main.js',
    // Node scans a CommonJS file that is imported. A second entry leaves index.cjs little to scan.
    library: 'dist/index.js',
    wasm: 'dist/backend/wasm/load.js',
  },
  platform: 'node',
  external: LEFT_OUT,
  // In CommonJS, lib/backend/installed.ts finds itself by __filename.
  transform: { define: { 'import.meta.url': 'undefined' } },
  logLevel: 'warn',
  plugins: [licences, lazyRequire, lazyBuiltins, lazyWasm, traced],
  output: {
    dir: 'dist/node',
    format: 'cjs',
    strict: true,
    entryFileNames: '[name].cjs',
    comments: false,
    chunkFileNames: 'shared-[name].cjs',
  },
};
