// A social card with a new title in each job: web fonts in subsets, a bold word, Japanese and an
// emoji, cut to two lines over a gradient. From file to file, beside sharp, takumi, and satori
// with resvg.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { program } from 'commander';
import { render } from 'overpaint/io';
import sharp from 'sharp';
import unpack from 'woff2-encoder/decompress';
import { EMOJI, FONTS, INTER, SIZE } from './cards/design.js';
import { generatePhoto } from './files/samples.js';
import { cpuColumns, median } from './timing.js';

const CHILD = fileURLToPath(new URL('cards/child.js', import.meta.url));

// The mean difference per sample, in levels, between thumbnails of the same card. The contenders set
// type differently, and a card with no title or no scrim is much further off.
const SAME_PICTURE = 2.5;

// satori makes fewer, as it takes ten times as long.
const PEERS = {
  sharp: { target: 3, share: 1, needs: 'sharp' },
  takumi: { target: 1.5, share: 1, needs: '@takumi-rs/core' },
  satori: { target: 3, share: 0.05, needs: 'satori' },
};
const WORKS = [
  { name: 'a photo each, JPEG', format: 'jpg', count: 100 },
  { name: 'one photo, JPEG', format: 'jpg', count: 100, onePhoto: true },
  { name: 'one photo, PNG', format: 'png', count: 20, onePhoto: true },
];

const { filter, rounds, scale, keep } = program
  .option('--filter <pattern>', 'only the work whose name matches', (text) => new RegExp(text), /^/)
  .option('--rounds <count>', 'turns that each contender gets', Number, 2)
  .option('--scale <factor>', 'multiplies the number of cards', Number, 1)
  .option('--keep <folder>', 'leave the cards in this new folder, to look at')
  .parse()
  .opts();

if (keep) fs.mkdirSync(keep);
const folder = keep ? fs.realpathSync(keep) : fs.mkdtempSync(join(tmpdir(), 'overpaint-bench-'));
const at = (...names) => join(folder, ...names);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function isInstalled([peer, { needs }]) {
  try {
    return createRequire(import.meta.url).resolve(needs);
  } catch {
    console.warn(`${peer} is left out, as ${needs} is not installed here or in NODE_PATH`);
    return false;
  }
}

/** A copy of the photo for each job, and what the peers need in place of WOFF2 and a colour font. */
async function writeInputs(count) {
  for (const name of ['in', 'fonts']) fs.mkdirSync(at(name));
  const photo = sharp(await generatePhoto(at('original.jpg'), {})).resize(SIZE);
  await photo.jpeg({ quality: 90 }).toFile(at('in', '0.jpg'));
  for (let i = 1; i < count; i++) fs.copyFileSync(at('in', '0.jpg'), at('in', `${i}.jpg`));
  for (const [i, { file }] of FONTS.entries()) {
    fs.writeFileSync(at('fonts', `${i}.ttf`), await unpack(fs.readFileSync(file)));
  }
  fs.copyFileSync(INTER, at('fonts', 'inter.ttf'));
  fs.copyFileSync(EMOJI, at('fonts', 'emoji.ttf'));
  const config = `<fontconfig><dir>${at('fonts')}</dir><cachedir>${at('cache')}</cachedir></fontconfig>`;
  fs.writeFileSync(at('fonts.conf'), config);
  const layers = { text: '🚀', fontSize: 100, gravity: 'center' };
  await render({ canvas: { width: 128, height: 128 }, layers, output: at('rocket.png') });
}

/** The seconds are for each card. */
function measure(library, work, count) {
  fs.rmSync(at(library), { recursive: true, force: true });
  fs.mkdirSync(at(library));
  const args = [CHILD, JSON.stringify({ ...work, library, count })];
  const env = { ...process.env, FONTCONFIG_FILE: at('fonts.conf') };
  const { cold, warm } = JSON.parse(execFileSync(process.execPath, args, { cwd: folder, env }));
  return { ...warm, cold: cold.seconds / count, warm: warm.seconds / count };
}

async function checkSame(peer, { name, format }) {
  const thumbnail = (library) =>
    sharp(at(library, `0.${format}`))
      .resize(12)
      .removeAlpha()
      .raw();
  const [ours, theirs] = await Promise.all(
    ['overpaint', peer].map((each) => thumbnail(each).toBuffer()),
  );
  const levels = mean(Array.from(ours, (value, i) => Math.abs(value - theirs[i])));
  if (!(levels < SAME_PICTURE)) throw new Error(`${name} is ${levels} levels off ${peer}'s`);
}

try {
  sharp.cache(false);
  const works = WORKS.filter(({ name }) => filter.test(name));
  await writeInputs(2 * Math.ceil(scale * Math.max(...works.map(({ count }) => count))));
  const contenders = [['overpaint', { share: 1 }], ...Object.entries(PEERS).filter(isInstalled)];
  const rows = {};
  for (const work of works) {
    const countFor = (share) => Math.max(3, Math.ceil(work.count * scale * share));
    const times = Array.from({ length: rounds }, () =>
      contenders.map(([library, { share }]) => measure(library, work, countFor(share))),
    );
    for (const [i, [library, { target, share }]] of contenders.entries()) {
      const own = times.map((round) => round[i]);
      const ratioOf = (key) => median(times.map((round) => round[i][key] / round[0][key]));
      if (target) await checkSame(library, work);
      rows[`${work.name}: ${library}`] = {
        'cards/s': +(1 / median(own.map(({ warm }) => warm))).toFixed(1),
        ...cpuColumns(own),
        'time ÷ ours': +ratioOf('warm').toFixed(2),
        ...(target && { target: `${target}×, ${ratioOf('warm') >= target ? 'met' : 'missed'}` }),
        ...(share === 1 && { 'first batch ÷ ours': +ratioOf('cold').toFixed(2) }),
        KiB: Math.round(fs.statSync(at(library, `0.${work.format}`)).size / 1024),
      };
    }
  }
  console.table(rows);
} finally {
  if (!keep) fs.rmSync(folder, { recursive: true, force: true });
}
