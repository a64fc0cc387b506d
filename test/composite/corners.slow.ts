// ImageMagick's perspective judges corners.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { composite } from '../../lib/index.js';
import { blank } from '../helpers/images.js';

const [WIDTH, HEIGHT] = [400, 300];
const magick = ['magick', 'convert'].find((name) =>
  String(spawnSync(name, ['-version']).stdout).includes('ImageMagick'),
);

/** Waves, with a fine check over them that must average out. */
function picture(side, check) {
  const image = blank(side, side);
  for (let i = 0; i < side * side; i++) {
    const [x, y] = [i % side, Math.floor(i / side)];
    const wave = (t) => 128 + 80 * Math.sin((12 * t) / side) + ((x + y) % 2 ? check : -check);
    image.data.set([wave(x), wave(y), wave(x - y), 255], 4 * i);
  }
  return image;
}

function distorted({ data, width, height }, corners) {
  const from = ['0,0', `${width},0`, `${width},${height}`, `0,${height}`];
  const args = `-size ${width}x${height} -depth 8 rgba:- -virtual-pixel transparent
    -define distort:viewport=${WIDTH}x${HEIGHT}+0+0 -distort Perspective`.split(/\s+/);
  const points = from.map((point, i) => `${point} ${corners[i]}`).join(' ');
  return spawnSync(magick, [...args, points, '-depth', '8', 'rgba:-'], { input: data }).stdout;
}

test.for([
  ['a wall', 100, 0, [40.5, 60, 370, 12, 355, 290, 25, 210.25]],
  ['a floor', 300, 0, [150, 20, 250, 24, 395, 280, 5, 290]],
  ['a turned card', 300, 0, [300, 10, 380, 200, 120, 290, 30, 60]],
  ['a fine pattern, shrunk', 1200, 40, [150, 20, 250, 24, 395, 280, 5, 290]],
] as const)('%s', async ([, side, check, numbers], { annotate, skip }) => {
  skip(!magick, 'ImageMagick is not installed');
  const corners = [0, 2, 4, 6].map((i) => numbers.slice(i, i + 2));
  const image = picture(side, check);
  const theirs = distorted(image, corners);
  const { data } = composite(blank(WIDTH, HEIGHT), { image, corners });
  let [inside, most, ourArea, theirArea] = [0, 0, 0, 0];
  for (let i = 0; i < data.length; i += 4) {
    ourArea += data[i + 3];
    theirArea += theirs[i + 3];
    // ImageMagick fades a layer's edge over a pixel of the layer, and ours is sharp.
    if (theirs[i + 3] < 255) continue;
    inside++;
    for (let c = i; c < i + 4; c++) most = Math.max(most, Math.abs(data[c] - theirs[c]));
  }
  await annotate(`${most} levels`);
  expect(inside).toBeGreaterThan(40_000);
  expect(most).toBeLessThanOrEqual(6);
  expect(ourArea / theirArea).toBeCloseTo(1, 2);
});
