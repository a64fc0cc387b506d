// Fuzzes the JPEG and PNG codecs and the scaler under AddressSanitizer and UBSan, for some seconds each:
//   node scripts/fuzz.js [seconds]
// It needs Clang with libFuzzer, zlib's headers and cjpeg. Corpora and findings stay in build-fuzz/.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { chunksFor, KINDS as PNG_KINDS } from '../test/formats/png/kinds.js';
import { cjpeg, KINDS, scene } from '../test/render/preserve-jpeg/kinds.js';

const FOLDER = 'build-fuzz';

// Each fuzzer, and its longest input.
const FUZZERS = { jpeg: 12_000, png_reader: 4096, png_writer: 256 };

// The bytes after a file, which are `Choices` in test/fuzz/pass.h.
const CHOICES = Object.entries({
  patch: [0, 0, 3, 1, 9, 9, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0],
  tiled: [15, 5, 7, 0, 0, 0, 13, 1, 4, 0, 0, 0, 0, 0, 0, 0],
  none: [18, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 2, 0, 0, 0, 0],
  recode: [2, 0, 3, 1, 9, 9, 2, 0, 0, 89, 3, 1, 0, 0, 0, 0],
  turned: [32, 5, 3, 1, 9, 9, 2, 0, 0, 50, 1, 2, 0, 0, 0, 0],
  shrunk: [18, 6, 0, 0, 0, 0, 0, 0, 0, 99, 3, 2, 13, 9, 0, 0],
  enlarged: [0, 0, 3, 1, 9, 9, 2, 0, 0, 79, 2, 0, 70, 50, 3, 1],
  png: [130, 2, 3, 1, 9, 9, 2, 0, 1, 0, 0, 0, 20, 0, 0, 2],
  tiny: [2, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 1, 1, 0, 0],
  picked: [192, 7, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 17, 40, 2, 0],
});

/** As test/fuzz/png_reader.cc takes it. */
function bareChunk([type, data]) {
  return Buffer.concat([Buffer.of(data.length >> 8, data.length), Buffer.from(type), data]);
}

const SEEDS = {
  // Every fourth is long enough to be read in lanes.
  jpeg: Object.values(KINDS).map(
    (args, i) => () =>
      cjpeg(i % 4 === 3 ? scene(140 + i, 90) : scene(35 + i, i % 3 ? 48 : 19), args),
  ),
  png_reader: PNG_KINDS.map((kind, i) => () => {
    const deflated = ([type, data]) =>
      type === 'rows' && i % 3 === 0 ? ['IDAT', deflateSync(data)] : [type, data];
    return Buffer.concat(
      chunksFor(kind, 1 + (i % 19), 18)
        .map(deflated)
        .map(bareChunk),
    );
  }),
  png_writer: [],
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
const targets = Object.keys(FUZZERS).map((codec) => `fuzz_${codec}`);
run('cmake', [
  '--build',
  FOLDER,
  '--parallel',
  `${availableParallelism()}`,
  '--target',
  ...targets,
]);

for (const [codec, longest] of Object.entries(FUZZERS)) {
  mkdirSync(`${FOLDER}/${codec}`, { recursive: true });
  for (const [i, make] of SEEDS[codec].entries()) {
    const file = make();
    for (const [name, choices] of CHOICES.filter((_, j) => (i + j) % 3 === 0)) {
      writeFileSync(
        `${FOLDER}/${codec}/seed-${i}-${name}`,
        Buffer.concat([file, Buffer.from(choices)]),
      );
    }
  }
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
