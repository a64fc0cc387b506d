// A layer asks the budget for what it takes before it takes it, and a cached one asks for nothing.
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { checkJob } from '../../lib/job/check-job.js';
import { checkSettings } from '../../lib/render/options.js';
import { renderChecked } from '../../lib/render/render.js';
import { folderWith, png, RED } from '../helpers/files.js';

const SIDE = 600;
const RGBA = 4 * SIDE * SIDE;
const gray = { width: SIDE, height: SIDE, channels: 3, background: 'gray' } as const;
const photo = await sharp({ create: gray }).jpeg().toBuffer();

async function addedBy(job, root) {
  const added = [];
  const share = { set: async () => {}, add: async (bytes) => added.push(bytes) };
  const budget = { run: (stages) => stages(share) };
  await renderChecked(checkJob(job), { ...checkSettings({ root }), budget } as never);
  return added.reduce((sum, bytes) => sum + bytes, 0);
}

test.each([
  ['a rounded group', { layers: { color: 'red' }, radius: 9 }, 1],
  ['a gradient', { color: 'radial-gradient(red, blue)' }, 1],
  ['a shadow', { color: 'red', shadow: { blur: 2 } }, 2],
  ['rotated tiles', { input: 'dot.png', tile: 'rotated', rotate: 9 }, 1],
  ['a picture at its own size', { input: 'large.jpg' }, 0.75],
  ['a trimmed picture', { input: 'large.jpg', trim: true, width: 9 }, 2],
  ['a mask', { color: 'red', mask: 'large.jpg' }, 0.75],
])('%s', async (_, layers, pictures) => {
  const { root } = folderWith({ 'dot.png': png(9, 9, RED), 'large.jpg': photo });
  await setTimeout(30);
  const job = { input: photo, layers, preserve: true };
  const first = await addedBy(job, root);
  expect(first).toBeGreaterThanOrEqual(pictures * RGBA);
  expect(first).toBeLessThan(4 * pictures * RGBA);
  expect(await addedBy(job, root)).toBe(0);
});

test('the frames of a layer count once they are known', async () => {
  const raw = { width: 2, height: 2 * 60, channels: 3, pageHeight: 2 } as const;
  const frames = Uint8Array.from({ length: 12 * 60 }, (_, i) => 4 * Math.floor(i / 12));
  const input = await sharp(frames, { raw }).gif().toBuffer();
  const job = { canvas: { width: 80, height: 80 }, layers: { input, animate: true }, fast: true };
  expect(await addedBy(job, undefined)).toBeGreaterThanOrEqual(60 * 4 * 80 * 80);
});
