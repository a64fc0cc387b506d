import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { exifTraits } from '../../lib/metadata/exif-traits.js';
import { BLUE, pixelsOf, png, RED, texture } from '../helpers/files.js';
import { expectPatches, P3, patches } from './colors.js';
import { expectSurvivesMutation } from './mutate.js';

const DOT = { color: 'red', width: 1, height: 1 };
const isLossless = (file) => Buffer.from(file).includes('VP8L');
const fading = (x, y) => [...texture(x, y).slice(0, 3), x < 8 ? 0 : 8 * x];

test.each([
  [true, {}, true],
  [true, { fast: true }, true],
  [true, { resize: { width: 8 } }, true],
  [true, { quality: 80 }, false],
  [false, {}, false],
  [false, { quality: 100 }, true],
])('lossless %s with %o comes out lossless %s', async (lossless, keys, expected) => {
  const input = await sharp(patches).webp({ lossless }).toBuffer();
  expect(isLossless((await render({ input, layers: DOT, ...keys })).data)).toBe(expected);
});

test('a lossless animation stays lossless', async () => {
  const input = await sharp([png(8, 8, RED), png(8, 8, texture)], { join: { animated: true } })
    .webp({ lossless: true })
    .toBuffer();
  const { data } = await render({ input, layers: [] });
  expect(await pixelsOf(data, { page: 1 })).toMatchObject({
    data: (await pixelsOf(input, { page: 1 })).data,
  });
});

test('preserve keeps every value, also under alpha 0 and despite a quality', async () => {
  const input = await sharp(png(32, 8, fading))
    .webp({ lossless: true, exact: true })
    .toBuffer();
  const { data, preserved } = await render({ input, layers: DOT, preserve: true, quality: 10 });
  const [before, after] = await Promise.all([input, data].map((file) => pixelsOf(file)));
  expect([preserved, after.at(0, 0), after.at(3, 3)]).toEqual([true, RED, fading(3, 3)]);
  expect(after.data.subarray(4)).toEqual(before.data.subarray(4));
});

test('preserve says that it cannot keep a lossy file', async () => {
  const input = await sharp(patches).webp().toBuffer();
  expect(await render({ input, layers: DOT, preserve: true })).toMatchObject({
    preserved: false,
    reason: 'it is a lossy WebP',
  });
});

test.each([
  ['opaque', texture],
  ['translucent', fading],
])('preserve keeps every frame of an %s animation', async (_, ground) => {
  // The first two frames differ only under the mark; the third in two far pixels.
  const spots = [[], [0], [99, 222]];
  const frames = spots.map((at) =>
    png(32, 8, (x, y) => (at.includes(32 * y + x) ? BLUE : ground(x, y))),
  );
  const timing = { delay: [40, 70, 200], loop: 2 };
  const input = await sharp(frames, { join: { animated: true } })
    .webp({ lossless: true, exact: true, ...timing })
    .toBuffer();
  const { data, preserved } = await render({ input, layers: DOT, preserve: true });
  expect([preserved, await sharp(data).metadata()]).toMatchObject([true, { pages: 3, ...timing }]);
  expect(data.length).toBeLessThan(1.5 * input.length);
  for (const page of spots.keys()) {
    const [before, after] = await Promise.all([input, data].map((f) => pixelsOf(f, { page })));
    expect([after.at(0, 0), after.data.subarray(4)]).toEqual([RED, before.data.subarray(4)]);
  }
});

const described = await sharp(patches)
  .withMetadata({ orientation: 6, density: 300 })
  .withIccProfile('p3')
  .withExifMerge({ IFD0: { Artist: 'Ann Example' } })
  .webp({ lossless: true })
  .toBuffer();

test('preserve keeps profile, orientation and resolution, and other EXIF only when asked', async () => {
  for (const keepMetadata of [false, true]) {
    const { data } = await render({ input: described, layers: [], preserve: true, keepMetadata });
    const { icc, orientation, width, exif } = await sharp(data).metadata();
    expect([icc.equals(P3), orientation, width]).toEqual([true, 6, 64]);
    expect(exif.includes('Ann Example')).toBe(keepMetadata);
    expect(exifTraits(exif).density).toEqual({ x: 300, y: 300 });
    const { data: stored, info } = await sharp(data).raw().toBuffer({ resolveWithObject: true });
    expectPatches({ data: stored, width, layout: 'rgba'.slice(0, info.channels) });
  }
});

test.each([80, 100])('alpha survives the added chunks at quality %i', async (quality) => {
  const input = await sharp(png(32, 8, fading))
    .withExif({ IFD0: { Artist: 'Ann Example' } })
    .webp()
    .toBuffer();
  const { data } = await render({ input, layers: [], keepMetadata: true, quality });
  expect((await sharp(data).metadata()).exif.includes('Ann Example')).toBe(true);
  expect((await readImage(data)).data[4 * 20 + 3]).toBe(160);
});

test('spoilt files give a picture or a coded error', () => expectSurvivesMutation(described));
