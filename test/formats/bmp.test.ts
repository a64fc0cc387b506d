import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readImage, readInfo, render } from '../../lib/io/index.js';
import { coded, expectNear, texture } from '../helpers/files.js';
import { P3, PATCHES_AS_P3 } from './colors.js';
import { expectSurvivesMutation } from './mutate.js';

const words = (values) => Buffer.from(Uint32Array.from(values).buffer);

function bmp({ width = 2, height = 1, bits, compression = 0, size = 40, ...parts }) {
  const { masks = [], palette = [], pixels, density = 0, profile = Buffer.alloc(0) } = parts;
  const planes = 1 | (bits << 16);
  const fields =
    size === 12
      ? [size, width | (height << 16), planes]
      : [size, width, height, planes, compression, 0, density, density, 0, 0, ...masks];
  const info = Buffer.concat([words(fields)], Math.max(size, 4 * fields.length));
  const start = 14 + info.length + palette.length;
  if (profile.length > 0) {
    info.write('DEBM', 56);
    words([start - 14 + pixels.length, profile.length]).copy(info, 112);
  }
  const rest = [info, Buffer.from(palette), Buffer.from(pixels), profile];
  return Buffer.concat([Buffer.from('BM'), words([start + pixels.length, 0, start]), ...rest]);
}

const palette = [3, 2, 1, 0, 50, 60, 200, 0];
const [A, B] = [
  [1, 2, 3],
  [200, 60, 50],
];
const BGR = [3, 2, 1, 50, 60, 200, 0, 0];
const ARGB = [0xff0000, 0xff00, 0xff, 0xff000000];
const RUNS = { width: 3, height: 2, bits: 8, compression: 1, palette };
const runs = bmp({ ...RUNS, pixels: [3, 1, 0, 0, 0, 3, 0, 1, 0, 0, 0, 1] });

test.each([
  ['24 bits', { bits: 24, pixels: BGR }, [A, B]],
  ['a version 5 header', { bits: 24, size: 124, pixels: BGR }, [A, B]],
  ['1 bit', { bits: 1, palette, pixels: [0x40, 0, 0, 0] }, [A, B]],
  ['4 bits', { bits: 4, palette, pixels: [0x01, 0, 0, 0] }, [A, B]],
  ['8 bits', { bits: 8, palette, pixels: [0, 1, 0, 0] }, [A, B]],
  ['OS/2', { bits: 8, size: 12, palette: BGR.slice(0, 6), pixels: [0, 1, 0, 0] }, [A, B]],
  ['runs of 4 bits', { bits: 4, compression: 2, palette, pixels: [2, 0x01, 0, 1] }, [A, B]],
  ['runs of 8 bits', { ...RUNS, pixels: runs.subarray(-12) }, [A, B, A, B, B, B]],
  ['16 bits', { bits: 16, pixels: [0xff, 0x7f, 0x1f, 0x40] }, [255, 255, 255, 132, 0, 255]],
  [
    '5, 6 and 5 bits',
    { bits: 16, compression: 3, masks: [0xf800, 0x7e0, 0x1f], pixels: [0xff, 0xff, 0, 4] },
    [255, 255, 255, 0, 130, 0],
  ],
  ['a spare byte', { bits: 32, size: 108, pixels: [3, 2, 1, 9, 50, 60, 200, 0] }, [A, B]],
  [
    'alpha',
    { bits: 32, compression: 3, size: 124, masks: ARGB, pixels: [3, 2, 1, 0, 50, 60, 200, 200] },
    [A, 0, B, 200],
  ],
  [
    'alpha that is all 0',
    { bits: 32, compression: 3, size: 56, masks: ARGB, pixels: [3, 2, 1, 0, 50, 60, 200, 0] },
    [A, 255, B, 255],
  ],
])('a BMP with %s is read', async (_, file, expected) => {
  expect([...(await readImage(bmp(file))).data]).toEqual(expected.flat());
});

test.each([
  [1, 24],
  [-1, 24],
  [1, 32],
  [-1, 32],
])('rows of direction %i and %i bits keep their order across strips', async (sign, bits) => {
  const [width, height] = [301, 250];
  const row = (y) => Array.from({ length: width }, (_, x) => texture(x, y).slice(0, 3));
  const rows = Array.from({ length: height }, (_, y) => row(y));
  const [spare, padding] = bits === 24 ? [[], [0]] : [[0], []];
  const stored = rows.map((each) => [
    ...each.flatMap((rgb) => [...rgb.toReversed(), ...spare]),
    ...padding,
  ]);
  const pixels = (sign > 0 ? stored.toReversed() : stored).flat();
  const { data } = await readImage(bmp({ width, height: sign * height, bits, pixels }));
  expect(Buffer.from(data).equals(Buffer.from(rows.flat(2)))).toBe(true);
});

test('its profile is obeyed, and its resolution goes into the PNG that it becomes', async () => {
  const input = bmp({ bits: 24, size: 124, pixels: BGR, profile: P3, density: 11811 });
  expect(await readInfo(input)).toMatchObject({ format: 'bmp', width: 2, hasAlpha: false });
  const { data } = await render({ input, layers: [] });
  expect(await sharp(data).metadata()).toMatchObject({ format: 'png', density: 300 });
  expectNear([...(await readImage(data)).data].slice(3), PATCHES_AS_P3[0], 2);
});

test.each([
  ['missing rows', bmp({ height: 2, bits: 24, pixels: BGR }), 'ERR_DAMAGED_IMAGE', 'cut short'],
  ['missing runs', runs.subarray(0, -5), 'ERR_DAMAGED_IMAGE', 'cut short'],
  ['a PNG inside', bmp({ bits: 0, compression: 5, pixels: BGR }), 'ERR_UNSUPPORTED_IMAGE', 'PNG'],
  ['64 bits', bmp({ bits: 64, pixels: BGR }), 'ERR_UNSUPPORTED_IMAGE', '64 bits'],
])('a BMP with %s is refused', async (_, input, code, words) => {
  await expect(readImage(input)).rejects.toMatchObject(coded(code, words));
});

test('spoilt files give a picture or a coded error', async () => {
  await expectSurvivesMutation(runs);
  await expectSurvivesMutation(
    bmp({ bits: 32, compression: 3, size: 124, masks: ARGB, pixels: BGR }),
  );
});
