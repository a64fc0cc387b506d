// Fuzzes the JPEG codec and the PNG coder under AddressSanitizer and UBSan, for some seconds each:
//   node scripts/fuzz.js [seconds]
// It needs Clang with libFuzzer, zlib's headers and cjpeg. Corpora and findings stay in build-fuzz/.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { cjpeg, KINDS, scene } from '../test/render/preserve-jpeg/kinds.js';

const FOLDER = 'build-fuzz';

// The bytes after a file, from which native/jpeg/fuzz/fuzzer.cc chooses the mark and the work.
const CHOICES = {
  corner: [0, 0, 3, 1, 9, 9, 2, 0, 0, 0, 0, 0],
  tiled: [3, 29, 7, 0, 0, 0, 13, 1, 0, 0, 0, 0],
  none: [2, 224, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  recode: [2, 0, 3, 1, 9, 9, 2, 0, 1, 89, 3, 0],
  turned: [0, 5, 3, 1, 9, 9, 2, 0, 1, 250, 1, 4],
  encode: [2, 2, 3, 1, 9, 9, 2, 0, 2, 99, 2, 64],
  shrunk: [2, 6, 0, 0, 0, 0, 0, 0, 2, 49, 0, 9],
};

function run(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (status === 0) return;
  console.error(error ? `Cannot run ${command}: ${error.message}` : `${command} failed`);
  process.exit(1);
}

const seconds = Number(process.argv[2] ?? 30);
if (!Number.isInteger(seconds) || seconds < 1) {
  console.error('Usage: node scripts/fuzz.js [seconds]');
  process.exit(2);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
run('cmake', [
  `-B${FOLDER}`,
  '-DCMAKE_CXX_COMPILER=clang++',
  '-DOVERPAINT_FUZZ=ON',
  '-DOVERPAINT_SANITIZE=address,undefined,float-cast-overflow',
]);
run('cmake', ['--build', FOLDER, '--target', 'fuzz_jpeg', 'fuzz_png']);

for (const codec of ['jpeg', 'png']) mkdirSync(`${FOLDER}/${codec}`, { recursive: true });
for (const [i, args] of Object.values(KINDS).entries()) {
  const file = cjpeg(scene(35 + i, i % 3 ? 48 : 19), args);
  for (const [name, choices] of Object.entries(CHOICES)) {
    writeFileSync(`${FOLDER}/jpeg/seed-${i}-${name}`, Buffer.concat([file, Buffer.from(choices)]));
  }
}
for (const [codec, longest] of Object.entries({ jpeg: 8192, png: 256 })) {
  run(`${FOLDER}/fuzz_${codec}`, [
    `${FOLDER}/${codec}`,
    `-max_total_time=${seconds}`,
    `-artifact_prefix=${FOLDER}/${codec}-`,
    `-max_len=${longest}`,
    '-timeout=60',
    '-verbosity=0',
    '-print_funcs=0',
    '-print_final_stats=1',
  ]);
}
