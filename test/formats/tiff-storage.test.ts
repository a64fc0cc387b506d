import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { Random } from '../helpers/random.js';
import { page, tagsOf, tiff } from './tiff-files.js';

const DOT = { color: 'red', width: 1, height: 1 };
const samplesIn = async (file) => (await readImage(file)).data;

test.each([
  [16, false],
  [16, true],
  [8, false],
  [8, true],
])('noise of %i bits is no larger than uncompressed (fast: %s)', async (bits, fast) => {
  const random = new Random(1);
  const noise = () => [0, 1, 2].map(() => random.integer(0, 2 ** bits - 1));
  const input = tiff(page(64, 64, noise, { 274: 1, 278: 64, 284: 1 }, { bits }));
  const { data } = await render({ input, layers: [], fast });
  expect(tagsOf(data)[0][279]).toBeLessThanOrEqual(tagsOf(input)[0][279]);
  expect(await samplesIn(data)).toEqual(await samplesIn(input));
});

test('a document has one compression, so that sharp can read all its pages at once', async () => {
  const random = new Random(2);
  const noisy = page(32, 32, () => [0, 1, 2].map(() => random.integer(0, 255)));
  const flat = page(32, 32, () => [1, 2, 3]);
  const input = tiff([flat, noisy, flat]);
  const { data } = await render({ input, layers: [] });
  expect(tagsOf(data).map((tags) => tags[259])).toEqual([5, 5, 5]);
  const all = (file) => sharp(file, { pages: -1 }).raw().toBuffer();
  expect(await all(data)).toEqual(await all(input));
});

describe.each([2, 4, 8])('a palette with alpha, of %i bits', (bits) => {
  const largest = 2 ** bits - 1;
  // The low bytes are what 8-bit RGBA would lose.
  const palette = Array.from({ length: 3 << bits }, (_, i) => (i * 20_011 + 77) & 0xffff);
  const pixel = (x, y) => [x % 3, [0, 1, largest - 1, largest][y]];
  const input = tiff(page(4, 4, pixel, { 262: 3, 320: palette, 338: 2 }, { bits }));

  test('is read with alpha in the full range', async () => {
    const data = await samplesIn(input);
    expect([0, 1, 2, 3].map((y) => data[16 * y + 3])).toEqual(
      [0, 1, largest - 1, largest].map((alpha) => (255 * alpha) / largest),
    );
    expect([...data.subarray(4, 7)]).toEqual([0, 1, 2].map((c) => palette[(c << bits) + 1] >> 8));
  });

  test('keeps its entries and samples under preserve', async () => {
    const { data } = await render({ input, layers: DOT, preserve: true });
    const [before, after] = [input, data].map((file) => tagsOf(file)[0]);
    expect(after).toMatchObject({ 258: [bits, bits], 262: 3, 338: 2 });
    const used = (all) => all.filter((_, i) => i % 2 ** bits < 3);
    expect(used(after[320])).toEqual(used(palette));
    const lastRows = (file, tags) => [...file.subarray(tags[273] + bits, tags[273] + 4 * bits)];
    expect(lastRows(data, after)).toEqual(lastRows(input, before));
    expect([...(await samplesIn(data)).subarray(0, 4)]).toEqual([255, 0, 0, 255]);
  });

  test('takes 8 bits for a mark whose alpha needs them', async () => {
    const layers = { ...DOT, opacity: 0.5 };
    const { data } = await render({ input, layers, preserve: true });
    const [before, after] = [await samplesIn(input), await samplesIn(data)];
    expect([...after]).toEqual([255, 0, 0, 128, ...before.subarray(4)]);
  });
});
