// Whole jobs, from file to file, beside sharp. `--help` lists the sections.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, program } from 'commander';
import { info } from 'overpaint';
import sharp from 'sharp';
import { measure, race } from './files/race.js';
import { writeTraits } from './files/samples.js';
import { SHRINK_SECTIONS } from './files/shrink.js';
import { WATERMARK_SECTIONS } from './files/watermark.js';
import { AVATAR } from './files/workloads.js';

const AVATARS_PER_SLOT = 140;

const SECTIONS = {
  ...SHRINK_SECTIONS,
  ...WATERMARK_SECTIONS,

  async stack(setup) {
    const count = setup.files ?? AVATARS_PER_SLOT * setup.concurrency;
    const { layers, size } = AVATAR;
    await writeTraits(setup.folder, size);
    console.log(`\nStack ${layers} PNGs of ${size}×${size}, ${count} times`);
    await race({ ...setup, count }, '0.png', [
      { name: 'overpaint', library: 'overpaint', task: 'stack' },
      { name: 'overpaint, fast', library: 'overpaint', task: 'stackFast' },
      { name: 'sharp', library: 'sharp', task: 'stack' },
    ]);
    console.log("The target is 10× sharp's speed.");
  },

  async memory(setup) {
    const { size } = setup;
    await writeTraits(setup.folder, size);
    console.log(`\nPeak memory against the number of jobs, stacking ${size}×${size}`);
    const row = (count) => {
      const { peakMiB } = measure(
        { ...setup, count, again: false },
        { library: 'overpaint', task: 'stack' },
      );
      return [`${count} jobs`, { 'peak MiB': Math.round(peakMiB) }];
    };
    console.table(Object.fromEntries([1000, 10_000].map(row)));
  },
};

const DEFAULT_SECTIONS = [
  'shrink',
  'sizes',
  'preserve',
  'tiled',
  'huge',
  'watermark',
  'stack',
  'memory',
];

program
  .name('node bench/files.js')
  .addArgument(
    new Argument('[sections...]', `default: ${DEFAULT_SECTIONS}`).choices(Object.keys(SECTIONS)),
  )
  .option('--rounds <count>', 'turns that each contender gets', Number, 3)
  .option('--files <count>', 'outputs in each turn', Number)
  .option('--photos <folder>', 'JPEGs to mark, in place of the generated one')
  .option('--concurrency <jobs>', 'for every contender', Number, availableParallelism() + 2)
  .option('--size <pixels>', 'of the pictures in the memory section', Number, 128)
  .parse();

const options = program.opts();
console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
console.log(
  `overpaint on ${info().backend}, sharp ${sharp.versions.sharp}, ${options.concurrency} jobs at once`,
);
for (const name of program.args.length > 0 ? program.args : DEFAULT_SECTIONS) {
  const folder = mkdtempSync(join(tmpdir(), 'overpaint-bench-'));
  try {
    await SECTIONS[name]({ ...options, folder });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
