import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { openImage } from '../../lib/formats/decode.js';
import { render, setCacheSize } from '../../lib/io/index.js';
import { BLUE, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';

vi.mock('../../lib/formats/decode.js', { spy: true });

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
