// What `module.enableCompileCache` does from Node 22 on, for Node 20: V8's bytecode for the files
// of dist/node/ is kept in the temporary folder, since compiling them is much of a short run.
import fs = require('node:fs');
import nodeModule = require('node:module');
import os = require('node:os');
import path = require('node:path');
import vm = require('node:vm');

/** Runs a CommonJS file and those beside it that it requires. A cache that fails is passed over. */
function requireCached(entry: string): void {
  const folder = attempt(privateFolder);
  const nodeRequire = nodeModule.createRequire(entry);
  if (folder === undefined) return void nodeRequire(entry);
  const modules = new Map<string, { exports: unknown }>();
  const saves: (() => void)[] = [];

  const load = (specifier: string): unknown => {
    if (!specifier.startsWith('./')) return nodeRequire(specifier);
    const known = modules.get(specifier);
    if (known) return known.exports;
    const module = { exports: {} };
    modules.set(specifier, module);

    const filename = path.join(path.dirname(entry), specifier);
    const cacheFile = path.join(folder, filename.replace(/\W/g, '_').slice(-200));
    // V8 checks its own version and flags, but of the source only the length.
    const { ino, size, ctimeMs } = fs.statSync(filename);
    const stamp = Buffer.from(`${[process.version, process.arch, ino, size, ctimeMs]}\n`);
    const stored = attempt(() => fs.readFileSync(cacheFile));
    const isCurrent = stored?.subarray(0, stamp.length).equals(stamp);
    const cachedData = isCurrent ? stored?.subarray(stamp.length) : undefined;

    const source = fs.readFileSync(filename, 'utf8').replace(/^#!/, '//');
    const wrapped = `(function (exports, require, module, __filename) {${source}\n})`;
    const script = new vm.Script(wrapped, { filename, cachedData });
    if (!cachedData || script.cachedDataRejected) {
      saves.push(() => save(cacheFile, Buffer.concat([stamp, script.createCachedData()])));
    }
    script.runInThisContext()(module.exports, load, module, filename);
    return module.exports;
  };

  // By the end of a good run, V8 has also compiled the functions that a job calls.
  process.once('exit', (code) => code === 0 && saves.forEach(attempt));
  load(`./${path.basename(entry)}`);
}

/** Bytecode is run unchecked, so no other user may be able to write it. */
function privateFolder(): string | undefined {
  const user = process.getuid?.();
  const folder = path.join(os.tmpdir(), `overpaint-code-cache-${user ?? 'user'}`);
  if (!fs.existsSync(folder)) fs.mkdirSync(folder, 0o700);
  const stats = fs.lstatSync(folder);
  const isPrivate = user === undefined || (stats.uid === user && (stats.mode & 0o077) === 0);
  return stats.isDirectory() && isPrivate ? folder : undefined;
}

/** Another run may be reading the file, so it is replaced whole. */
function save(file: string, bytes: Buffer): void {
  const temporary = `${file}.${process.pid}`;
  try {
    fs.writeFileSync(temporary, bytes);
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export = requireCached;
