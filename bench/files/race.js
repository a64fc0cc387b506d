import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { cpuColumns, median } from '../timing.js';

const CHILD = fileURLToPath(new URL('child.js', import.meta.url));
const SPARE_THREADS = 3;

// The mean difference per sample, in levels, above which two contenders did not do the same work.
const SAME_PICTURE = 0.25;
// What encoding anew and converting a profile leave in a thumbnail. A missing mark leaves far more.
const CODEC_NOISE = 3;

export function measure(setup, { library, task, runtime = process.execPath }) {
  const { folder, concurrency, again = true } = setup;
  const outDir = join(folder, `${library}-${task}`);
  rmSync(outDir, { recursive: true, force: true });
  mkdirSync(outDir);
  const work = JSON.stringify({ ...setup, library, task, outDir, again });
  const env = { ...process.env, UV_THREADPOOL_SIZE: String(concurrency + SPARE_THREADS) };
  return { outDir, ...JSON.parse(execFileSync(runtime, [CHILD, work], { env })) };
}

function pixelsOf(file, shrinkTo) {
  const picture = sharp(file, { autoOrient: true });
  return (shrinkTo ? picture.resize(shrinkTo, shrinkTo, { fit: 'fill' }) : picture)
    .raw()
    .toBuffer();
}

async function difference(a, b, shrinkTo) {
  const [x, y] = await Promise.all([a, b].map((file) => pixelsOf(file, shrinkTo)));
  if (x.length !== y.length) return Number.POSITIVE_INFINITY;
  let sum = 0;
  const allowed = shrinkTo ? CODEC_NOISE : 0;
  for (let i = 0; i < x.length; i++) sum += Math.max(0, Math.abs(x[i] - y[i]) - allowed);
  return sum / x.length;
}

/**
 * Prints how the contenders compare with the first. They take turns, and ratios are taken within a
 * round, so that a change in the machine's speed meets them all. Their `sample` files must show the
 * same picture, at a width of `setup.compareAt` if their codecs' noise differs.
 */
export async function race(setup, sample, contenders) {
  const rounds = Array.from({ length: setup.rounds }, () =>
    contenders.map((contender) => measure(setup, contender)),
  );
  const rows = {};
  for (const [i, { name }] of contenders.entries()) {
    const [ours, theirs] = [0, i].map((k) => join(rounds[0][k].outDir, sample));
    const levels = await difference(ours, theirs, setup.compareAt);
    if (!(levels < SAME_PICTURE)) throw new Error(`${name} is off by ${levels} levels`);
    const ratiosWhen = (state) =>
      rounds.map((round) => round[i][state].seconds / round[0][state].seconds);
    const [ratios, warm] = [ratiosWhen('warm'), rounds.map((round) => round[i].warm)];
    rows[name] = {
      'files/s': +(setup.count / median(warm.map(({ seconds }) => seconds))).toFixed(1),
      'time ÷ ours': +median(ratios).toFixed(2),
      range: [Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2)).join('–'),
      'first batch': +median(ratiosWhen('cold')).toFixed(2),
      ...cpuColumns(warm),
      'peak MiB': Math.round(median(rounds.map((round) => round[i].peakMiB))),
      'output KiB': Math.round(statSync(theirs).size / 1024),
    };
  }
  console.table(rows);
}
