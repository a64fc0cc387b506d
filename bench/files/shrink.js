// The sections that make photos smaller.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import sharp from 'sharp';
import { fromRegistry } from '../../test/platforms/tools.js';
import { measure } from './race.js';
import { writePhotos } from './samples.js';
import { mark, originalsOf } from './watermark.js';
import { photoPath, WIDTHS } from './workloads.js';

const TARGETS = { 1600: [5, 2], 800: [3, 1.3], 400: [2.5, 1.3] };

const contender = (name, library, task) => ({ name, library, task });
const bun = () => ({
  ...contender('Bun.Image', 'bun', 'shrinkPlain'),
  runtime: fromRegistry('@oven/bun-linux-x64@1.5.0', 'bin/bun'),
});
const plainContenders = () => [
  contender('overpaint', 'overpaint', 'shrinkPlain'),
  bun(),
  contender('sharp', 'sharp', 'shrinkPlain'),
];

async function eachSide(setup, title, contenders, target) {
  for (const side of Object.keys(TARGETS).map(Number).reverse()) {
    const work = { perSlot: 10, target: target(TARGETS[side]) };
    await mark({ ...setup, side }, `${title}, within ${side} pixels`, contenders, work);
  }
}

/** Against ImageMagick's Lanczos of the whole decoded photo, to the size that the file has. */
async function psnrOf(file, original) {
  const { data, info } = await sharp(file)
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const resize = ['-filter', 'Lanczos', '-resize', `${info.width}x${info.height}!`];
  // At a depth of 8, ImageMagick would truncate where it should round.
  const args = [original, '-auto-orient', ...resize, '-depth', '16', '-endian', 'LSB', 'rgb:-'];
  const exact = execFileSync('convert', args, { maxBuffer: 1 << 28 });
  const errorAt = (i) => data[i] - Math.round(exact.readUInt16LE(2 * i) / 257);
  const squares = data.reduce((sum, _, i) => sum + errorAt(i) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * data.length) / squares);
}

export const SHRINK_SECTIONS = {
  shrink: (setup) =>
    eachSide(
      setup,
      'Shrunk, with a logo',
      [contender('overpaint', 'overpaint', 'shrink'), contender('sharp', 'sharp', 'shrink')],
      ([times]) => `${times}× sharp's speed`,
    ),

  'shrink-plain': (setup) =>
    eachSide(setup, 'Shrunk', plainContenders(), ([, times]) => `${times}× Bun.Image's speed`),

  async fidelity(setup) {
    const originals = await originalsOf(setup);
    const count = originals.length;
    await writePhotos(setup.folder, count, originals);
    console.log("\nPSNR in dB against ImageMagick's Lanczos, from the worst photo to the best");
    const rows = {};
    for (const side of Object.keys(TARGETS).map(Number)) {
      for (const each of plainContenders()) {
        const { outDir } = measure({ ...setup, count, side, format: 'png', again: false }, each);
        const all = [];
        for (let i = 0; i < count; i++) {
          all.push(await psnrOf(join(outDir, `${i}.png`), photoPath(setup.folder, i)));
        }
        const range = [Math.min(...all), Math.max(...all)].map((dB) => dB.toFixed(1)).join('–');
        rows[each.name] = { ...rows[each.name], [side]: range };
      }
    }
    console.table(rows);
    console.log('The target is 48 dB at worst.');
  },

  sizes: (setup) =>
    mark(
      setup,
      `The widths ${WIDTHS.join(', ')} with a logo`,
      [
        contender('overpaint, outputs', 'overpaint', 'sizes'),
        contender('sharp, one decode', 'sharp', 'sizes'),
        contender('sharp, a decode each', 'sharp', 'sizesApart'),
      ],
      { perSlot: 5, target: '6× the speed of the better sharp script' },
    ),
};
