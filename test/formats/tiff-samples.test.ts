import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { coded, expectNear, pixelsOf, png, RED, texture } from '../helpers/files.js';
import { P3 } from './colors.js';
import { expectSurvivesMutation } from './mutate.js';
import { packRows, page, tagsOf, tiff } from './tiff-files.js';

const mark = (color) => ({ color, width: 1, height: 1 });
const valuesOf = async (file) => [...(await readImage(file)).data];
const deflated = (tags) => ({ ...tags, 259: 8, blocks: tags.blocks.map((b) => deflateSync(b)) });
const row = (values, tags, form) => page(values.length, 1, (x) => [values[x]].flat(), tags, form);
const greys = (values) => values.flatMap((v) => [v, v, v]);
const bitsOf = (value) => new Uint32Array(Float32Array.of(value).buffer)[0];
const FLOAT = { 339: 3 };
const LEVELS = [0, 16384, 65535];

describe.each([true, false])('little-endian %s', (little) => {
  test.each([
    ['12 bits', [[0, 2048, 4095]], {}, 12, [0, 32776, 65535]],
    ['6 bits, with white as 0', [0, 21, 63], { 262: 0 }, 6, greys([255, 170, 0])],
    ['32 bits', [0, 2 ** 30, 2 ** 32 - 1], {}, 32, greys(LEVELS)],
    ['32 bits as differences', [2 ** 32 - 1, 1, 2 ** 30], { 317: 2 }, 32, greys([65535, 0, 16384])],
    ['floats', [-0.01, 0.25, 1.02].map(bitsOf), FLOAT, 32, greys(LEVELS)],
    ['floats in colour', [[0, 0.25, 1].map(bitsOf)], FLOAT, 32, LEVELS],
    ['half floats', [0, 0x3400, 0x3c00], FLOAT, 16, greys(LEVELS)],
    ['doubles', [0, 0x3fd0 * 2 ** 48, 0x3ff0 * 2 ** 48], FLOAT, 64, greys(LEVELS)],
    ['YCbCr', [[101, 99, 199]], { 262: 6, 530: [1, 1] }, 8, [201, 60, 50]],
    ['premultiplied alpha', [[51, 10, 0, 51]], { 338: 1 }, 8, [255, 50, 0, 51]],
  ])('with %s is read', async (_, values, tags, bits, expected) => {
    const file = tiff(deflated(row(values, tags, { bits, little })), { little });
    expect(await valuesOf(file)).toEqual(expected);
  });
});

test("floats with libtiff's predictor are read", async () => {
  const planes = [0x3e, 0x3f, 0x80, 0x80, 0, 0, 0, 0];
  const blocks = [Buffer.from(planes.map((byte, i) => byte - (planes[i - 1] ?? 0)))];
  const file = tiff(deflated(row([0, 0], { ...FLOAT, 317: 3, blocks }, { bits: 32 })));
  expect(await valuesOf(file)).toEqual(greys([16384, 65535]));
});

const tileAt = (c, left) =>
  packRows(
    Array.from({ length: 16 }, (_, y) =>
      Array.from({ length: 16 }, (_, x) => texture(left + x, y)[c]),
    ),
    8,
  );
const tiledPlanes = tiff(
  deflated({
    ...page(20, 9, () => [0, 0, 0], { 284: 2, 322: 16, 323: 16 }),
    blocks: [0, 1, 2].flatMap((c) => [tileAt(c, 0), tileAt(c, 16)]),
  }),
);

test('tiles in separate planes are read', async () => {
  const expected = await sharp(png(20, 9, texture))
    .removeAlpha()
    .raw()
    .toBuffer();
  expect(await valuesOf(tiledPlanes)).toEqual([...expected]);
});

test.each([
  ['Zstandard', row([1], { 259: 50000 })],
  ['LZMA', row([1], { 259: 34925 }, { bits: 12 })],
  ['signed', row([1], { 339: 2 }, { bits: 16 })],
  ['outside the range', row([bitsOf(200)], FLOAT, { bits: 32 })],
  ['3 extra channels', row([[1, 2, 3, 4, 5, 6]], { 338: [0, 0, 0] })],
  ['raw', row([1], { 262: 32803 })],
])('a feature that we lack is named: %s', async (name, tags) => {
  await expect(readImage(tiff(tags))).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', name));
});

describe('preserve', () => {
  const busy = (bits, samples) => (x, y) =>
    Array.from({ length: samples }, (_, c) => (x * 7919 + y * y * 31 + c * 1001) % 2 ** bits);
  const made = (bits, samples, tags) => tiff(page(13, 5, busy(bits, samples), tags, { bits }));
  const colormap = (bits) =>
    Array.from({ length: 3 << bits }, (_, i) => ((i * 37) % 256) * 256 + (i % 200));
  const paletted = (bits) => made(bits, 1, { 262: 3, 320: colormap(bits) });
  const stripOf = (file) => {
    const [tags] = tagsOf(file);
    return Buffer.from(file).subarray(tags[273], tags[273] + tags[279]);
  };
  const formOf = (file) => [258, 259, 262, 277, 338].map((tag) => tagsOf(file)[0][tag]);
  const run = async (input, layers) => {
    const { data, preserved } = await render({ input, layers, preserve: true });
    expect(preserved).toBe(true);
    return data;
  };

  test.each([
    ...[1, 2, 4, 8, 12, 16].map((bits) => [`grey of ${bits} bits`, made(bits, 1)]),
    ...[1, 8, 16].map((bits) => [`white as 0 in ${bits} bits`, made(bits, 1, { 262: 0 })]),
    ...[8, 12, 16].map((bits) => [`colour of ${bits} bits`, made(bits, 3)]),
    ...[1, 4, 8].map((bits) => [`a palette of ${bits} bits`, paletted(bits)]),
    ['grey with alpha', made(8, 2, { 338: 2 })],
    ['colour with alpha', made(16, 4, { 338: 2 })],
    ['premultiplied', tiff(page(256, 2, (x) => [x, x >> 1, x / 3, x].map(Math.floor), { 338: 1 }))],
  ])('keeps the form and the samples of %s', async (_, input) => {
    const data = await run(input, []);
    expect([formOf(data), tagsOf(data)[0][320]]).toEqual([formOf(input), tagsOf(input)[0][320]]);
    expect(stripOf(data)).toEqual(stripOf(input));
  });

  test.each([
    ['1 bit', 'black', made(1, 1), [1, 1]],
    ['1 bit', 'gray', made(1, 1), [8, 1]],
    ['1 bit', 'red', made(1, 1, { 262: 0 }), [[8, 8, 8], 2]],
    ['16-bit grey', 'red', made(16, 1), [[16, 16, 16], 2]],
    ['a palette with room', 'red', paletted(8), [8, 3]],
    ['a full palette', 'red', paletted(1), [2, 3]],
    [
      'the largest palette',
      'red',
      tiff(page(256, 2, (x) => [x], { 262: 3, 320: colormap(8) })),
      [[8, 8, 8], 2],
    ],
  ])('%s with a %s mark grows only as needed', async (_, color, input, form) => {
    const data = await run(input, mark(color));
    const [before, after] = await Promise.all([input, data].map((file) => pixelsOf(file)));
    expect([tagsOf(data)[0][258], tagsOf(data)[0][262]]).toEqual(form);
    expect(after.at(0, 0)).toEqual(
      { black: [0, 0, 0, 255], gray: [128, 128, 128, 255], red: RED }[color],
    );
    expect(after.data.subarray(4)).toEqual(before.data.subarray(4));
  });

  test.each(['ccittfax4', 'lzw', 'deflate', 'packbits'])(
    'keeps %s, and about its size',
    async (compression) => {
      const lines = (x, y) => [...greys([(x * y) % 37 < 9 && y % 20 < 9 ? 0 : 255]), 255];
      const fax = compression === 'ccittfax4' && { bitdepth: 1, miniswhite: true };
      const input = await sharp(png(301, 300, lines))
        .removeAlpha()
        .toColourspace('b-w')
        .tiff({ compression, ...fax })
        .toBuffer();
      const data = await run(input, mark('black'));
      expect(formOf(data)).toEqual(formOf(input));
      expect(data.length).toBeLessThan(1.05 * input.length);
      expect((await pixelsOf(data)).data.equals((await pixelsOf(input)).data)).toBe(true);
    },
  );

  test('writes JPEG strips without further loss, and keeps the profile', async () => {
    const input = await sharp(png(32, 32, texture))
      .removeAlpha()
      .withIccProfile('p3')
      .tiff({ compression: 'jpeg' })
      .toBuffer();
    const data = await run(input, []);
    expect(tagsOf(data)[0]).toMatchObject({ 259: 8, 34675: P3 });
    const [before, after] = await Promise.all(
      [input, data].map((f) => pixelsOf(f, { ignoreIcc: true })),
    );
    expect(after.data).toEqual(before.data);
  });

  test.each([
    ['CMYK', row([[1, 2, 3, 4]], { 262: 5 })],
    ['floating-point', row([bitsOf(0.5)], FLOAT, { bits: 32 })],
  ])('says that it cannot keep %s', async (name, tags) => {
    expect(await render({ input: tiff(tags), layers: [], preserve: true })).toMatchObject({
      preserved: false,
      reason: expect.stringContaining(name),
    });
  });

  test('gives a picture or a coded error for a spoilt file', async () => {
    for (const file of [paletted(2), made(12, 3), tiledPlanes]) await expectSurvivesMutation(file);
  });
});

test('Adobe RGB that only the EXIF tags name is converted', async () => {
  const exif = { tags: { 40961: 65535, 40965: { tags: { 1: 'R03' } } } };
  expectNear(await valuesOf(tiff(row([[173, 62, 54]], { 34665: exif }))), [200, 60, 50], 2);
});

test('fast loses nothing', async () => {
  const input = png(20, 9, texture);
  const { data } = await render({ input, layers: [], format: 'tiff', fast: true });
  expect((await pixelsOf(data)).data).toEqual((await pixelsOf(input)).data);
});
