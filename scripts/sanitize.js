// Builds the addon with sanitizers, each in a folder of its own, and runs tests against it:
//   node scripts/sanitize.js [asan] [tsan]
// It needs Linux, GCC and an up-to-date dist/.
import { execFileSync, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const program = (name) => ['--expose-gc', `test/native/programs/${name}.js`];
const THREADED = ['pool', 'workers', 'lost-buffers', 'jobs', 'passes'].map(program);

const SANITIZERS = {
  asan: {
    flags: 'address,undefined,float-cast-overflow',
    // Node leaves its own memory to the system at exit. test/native/programs/memory.js finds leaks.
    env: { ASAN_OPTIONS: 'detect_leaks=0', UBSAN_OPTIONS: 'print_stacktrace=1' },
    runs: [
      ['test/reference/check.js', 'scalar'],
      [
        'node_modules/vitest/vitest.mjs',
        'run',
        'test/native/addon.test.ts',
        'test/formats/jpeg/codec.test.ts',
        'test/formats/pixels/scale.test.ts',
        'test/formats/png/reader.test.ts',
        'test/formats/png/writer.test.ts',
        'test/engine/job-memory.test.ts',
        'test/render/preserve-jpeg/addon.test.ts',
        'test/render/preserve-jpeg/odd-files.test.ts',
        ...['property', 'overlap', 'many-layers', 'transform', 'editing', 'corners', 'filters'].map(
          (name) => `test/composite/${name}.test.ts`,
        ),
      ],
      ...THREADED,
    ],
  },
  tsan: {
    flags: 'thread',
    // Node is not instrumented, so its own atomics would look like races.
    env: { TSAN_OPTIONS: 'halt_on_error=1 ignore_noninstrumented_modules=1' },
    runs: THREADED,
  },
};

function run(args, env) {
  console.log(`> node ${args.join(' ')}`);
  const { status, signal } = spawnSync(process.execPath, args, {
    stdio: 'inherit',
    env: { ...process.env, ...env },
  });
  if (status === 0) return;
  console.error(`Failed with ${signal ?? `status ${status}`}`);
  process.exit(1);
}

function library(name) {
  const options = { encoding: 'utf8' };
  return execFileSync(process.env.CXX ?? 'g++', [`-print-file-name=${name}`], options).trim();
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SANITIZERS);
if (process.platform !== 'linux' || !names.every((name) => Object.hasOwn(SANITIZERS, name))) {
  console.error('Usage, on Linux: node scripts/sanitize.js [asan] [tsan]');
  process.exit(2);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
for (const name of names) {
  const { flags, env, runs } = SANITIZERS[name];
  const folder = resolve(`build-${name}`);
  run([
    'node_modules/cmake-js/bin/cmake-js',
    'build',
    `--out=${folder}/build`,
    `--CDOVERPAINT_SANITIZE=${flags}`,
    `--parallel=${availableParallelism()}`,
    '--log-level=warn',
  ]);
  for (const args of runs) {
    run(args, {
      ...env,
      // The runtime must be in the process before Node allocates anything.
      LD_PRELOAD: library(`lib${name}.so`),
      OVERPAINT_PREBUILD: folder,
      OVERPAINT_BACKEND: 'native',
    });
  }
  console.log(`Clean under -fsanitize=${flags}`);
}
