import fs from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { beforeEach, expect, test, vi } from 'vitest';
import { openImage } from '../../lib/formats/decode.js';
import { render, setCacheSize } from '../../lib/io/index.js';
import { BLUE, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';

vi.mock('../../lib/formats/decode.js', { spy: true });

const { resolve } = createRequire(import.meta.url);

beforeEach(() => {
  setCacheSize(1 << 20);
  openImage.mockClear();
});

/** A file is not cached while it is so new that it could change again within one clock tick. */
async function settled(files) {
  const folder = folderWith(files);
  await setTimeout(50);
  const draw = async (layers, base = { canvas: { width: 2, height: 1 } }) =>
    pixelsOf((await render({ ...base, layers }, { root: folder.root })).data);
  return { ...folder, draw };
}

test('a shared layer is decoded once for each size', async () => {
  const { draw } = await settled({ a: png(4, 4, RED) });
  await Promise.all([2, 2, 2, 3, 3].map((width) => draw({ input: 'a', width })));
  await draw({ input: 'a', width: 2, opacity: 0.5 });
  expect(openImage).toHaveBeenCalledTimes(2);
});

test('a changed file is noticed, even with its old size and date', async () => {
  const sized = (color) => Buffer.concat([png(1, 1, color)], 200);
  const { draw, write, path } = await settled({ a: sized(RED) });
  for (const color of [RED, GREEN, BLUE]) {
    write('a', sized(color));
    fs.utimesSync(path('a'), 1000, 1000);
    await setTimeout(50);
    expect((await draw({ input: 'a' })).at(0, 0)).toEqual(color);
  }
});

test.each([
  ['a base', (input) => [[], { input }]],
  ['a mask', (mask) => [{ color: 'red', mask, maskMode: 'luminance' }]],
  ['a layer in a group', (input) => [{ layers: { input }, opacity: 0.5 }]],
])('%s that changes after it was cached is noticed', async (_, jobWith) => {
  const { draw, write } = await settled({ blue: png(2, 1, BLUE) });
  write('a', png(2, 1, GREEN));
  await setTimeout(50);
  for (let i = 0; i < 3; i++) await draw(...jobWith('a'));
  const before = await draw(...jobWith('a'));
  write('a', png(2, 1, BLUE));
  await setTimeout(50);
  const after = await draw(...jobWith('a'));
  expect(after.data).toEqual((await draw(...jobWith('blue'))).data);
  expect(after.data).not.toEqual(before.data);
});

test('a font that changes after its text was cached is noticed', async () => {
  const [regular, bold] = [400, 700].map((weight) =>
    fs.readFileSync(resolve(`@fontsource/lato/files/lato-latin-${weight}-normal.woff2`)),
  );
  const { draw, write } = await settled({ font: regular, bold });
  setCacheSize(1 << 26);
  const page = { canvas: { width: 60, height: 30 } };
  const text = async (fontFile) => (await draw({ text: 'Ab', fontSize: 20, fontFile }, page)).data;
  const before = await text('font');
  write('font', bold);
  await setTimeout(50);
  expect(await text('font')).toEqual(await text('bold'));
  expect(await text('font')).not.toEqual(before);
});

test('one layer is prepared anew for a base of another size, profile or depth', async () => {
  const grey = (width) => sharp(png(width, 4, [99, 99, 99, 255]));
  const { root } = await settled({
    logo: png(4, 4, (x) => [200, 40 * x, 30, 128]),
    small: await grey(8).png().toBuffer(),
    large: await grey(16).png().toBuffer(),
    p3: await grey(8).withIccProfile('p3').png().toBuffer(),
    deep: await grey(8).toColourspace('rgb16').png().toBuffer(),
  });
  const layers = [{ color: 'linear-gradient(#f008, #00f3)' }, { input: 'logo', width: '50%' }];
  const jobs = ['small', 'large', 'p3', 'deep'].flatMap((input) =>
    [false, true].map((linear) => ({ input, layers, linear, keepProfile: true })),
  );
  const files = async (cacheSize) => {
    setCacheSize(cacheSize);
    const made = [];
    for (const job of jobs) made.push((await render(job, { root })).data);
    return made;
  };
  expect(await files(1 << 20)).toEqual(await files(0));
});

test('the cache holds no more bytes than it is given', async () => {
  const file = png(100, 100, RED);
  const { draw } = await settled({ a: file, b: file, c: file });
  setCacheSize(100_000);
  for (const input of 'ababca') await draw({ input });
  expect(openImage.mock.calls.map(([source]) => source.label).join('')).toBe('"a""b""c""a"');
});

test('a base that comes again is cached, and never shows an earlier job', async () => {
  const { draw } = await settled({ base: png(2, 1, BLUE) });
  for (const left of [0, 1, 0, 1]) {
    const out = await draw({ color: 'red', width: 1, left }, { input: 'base' });
    expect([out.at(left, 0), out.at(1 - left, 0)]).toEqual([RED, BLUE]);
  }
  expect(openImage).toHaveBeenCalledTimes(2);
});

test('jobs that run together on one cached base each keep their own pixels', async () => {
  const { draw } = await settled({ base: png(12, 1, BLUE) });
  const places = [...Array(12).keys()];
  for (let round = 0; round < 3; round++) {
    const outs = await Promise.all(
      places.map((left) => draw({ color: 'red', width: 1, left }, { input: 'base' })),
    );
    expect(outs.map((out) => places.map((x) => out.at(x, 0)))).toEqual(
      places.map((left) => places.map((x) => (x === left ? RED : BLUE))),
    );
  }
});
