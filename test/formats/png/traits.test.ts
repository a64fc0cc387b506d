import { deflateSync } from 'node:zlib';
import { converter } from 'culori';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, readInfo, render } from '../../../lib/io/index.js';
import { coded, expectNear, pixelsOf, png } from '../../helpers/files.js';
import { type Chunk, dataOf, exifBlock, rowsOf, still, words } from './files.js';

const PATCHES = [
  [200, 60, 50],
  [60, 160, 80],
  [128, 128, 128],
  [224, 172, 140],
  [8, 12, 16],
];
const NOTHING = { color: 'white', opacity: 0 };

const gAMA = (gamma: number): Chunk => ['gAMA', words(gamma)];
const cICP = (...codes: number[]): Chunk => ['cICP', Buffer.from(codes)];
const cHRM = (...green: number[]): Chunk => [
  'cHRM',
  words(31270, 32900, 64000, 33000, ...green, 15000, 6000),
];
const sRGB: Chunk = ['sRGB', Buffer.of(0)];

async function iCCP(name: string): Promise<Chunk> {
  const { icc } = await sharp(
    await sharp(png(1, 1, [0, 0, 0, 255]))
      .withIccProfile(name)
      .toBuffer(),
  ).metadata();
  return ['iCCP', Buffer.concat([Buffer.from('p\0\0'), deflateSync(icc as Buffer)])];
}

/** The patches, as their values are in another space. */
function patches(space: 'rgb' | 'lrgb' | 'p3' | 'a98', chunks: Chunk[], depth = 16): Buffer {
  const values = PATCHES.flatMap(([red, green, blue]) => {
    const { r, g, b } = converter(space)({
      mode: 'rgb',
      r: red / 255,
      g: green / 255,
      b: blue / 255,
    });
    return [r, g, b].map((value) => Math.round(value * (2 ** depth - 1)));
  });
  return still({ type: 2, depth, rows: [values], chunks });
}

async function expectTrueColors(input: Buffer, tolerance: number): Promise<void> {
  const { data } = await render({ input, layers: NOTHING });
  expectNear(
    [...(await sharp(data).toColourspace('srgb').raw().toBuffer())],
    PATCHES.flat(),
    tolerance,
  );
  for (const type of ['gAMA', 'cHRM', 'cICP', 'iCCP']) expect(dataOf(data, type)).toBeUndefined();
}

describe('named colours', () => {
  test.each([
    ['cICP, in 8 bits', patches('p3', [cICP(12, 13, 0, 1)], 8)],
    ['cICP, linear', patches('lrgb', [cICP(1, 8, 0, 1)])],
    ['gAMA', patches('lrgb', [gAMA(100000)])],
    ['gAMA with cHRM', patches('a98', [gAMA(45471), cHRM(21000, 71000)])],
  ])('%s are converted', (_, input) => expectTrueColors(input, 2));

  test.each([
    ['the usual gAMA', [gAMA(45455)]],
    ['a rounded gAMA, with the usual cHRM', [gAMA(45000), cHRM(30000, 60000)]],
    ['sRGB, which outranks gAMA and cHRM', [gAMA(100000), cHRM(21000, 71000), sRGB]],
    ['a gAMA of 0', [gAMA(0)]],
    ['a cHRM of zeros', [gAMA(45455), ['cHRM', Buffer.alloc(32)]]],
  ] as [string, Chunk[]][])('%s changes nothing', (_, chunks) =>
    expectTrueColors(patches('rgb', chunks, 8), 0),
  );

  test('cICP outranks iCCP, which outranks sRGB and gAMA', async () => {
    await expectTrueColors(patches('rgb', [await iCCP('p3'), cICP(1, 13, 0, 1)], 8), 0);
    await expectTrueColors(patches('p3', [await iCCP('p3'), gAMA(100000)], 8), 2);
    await expectTrueColors(patches('p3', [await iCCP('p3'), sRGB], 8), 2);
    await expectTrueColors(patches('p3', [await iCCP('p3'), cICP(99, 13, 0, 1)], 8), 2);
  });

  test('gAMA counts for grey, and leaves alpha alone', async () => {
    const { data } = await readImage(
      still({ type: 4, depth: 8, rows: [[55, 55]], chunks: [gAMA(100000)] }),
    );
    expect([...data]).toEqual([128, 128, 128, 55]);
  });

  test.each([
    ['HDR (the PQ curve)', cICP(9, 16, 0, 1)],
    ['HDR (the HLG curve)', cICP(9, 18, 0, 1)],
    ['narrow-range', cICP(1, 1, 0, 0)],
  ])('%s is refused by name', async (name, chunk) => {
    const input = patches('rgb', [chunk]);
    await expect(readImage(input)).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', name));
    expect(await readInfo(input)).toMatchObject({ width: PATCHES.length });
  });
});

describe('resolution', () => {
  const pHYs = (x: number, y: number, unit = 1) => Buffer.concat([words(x, y), Buffer.of(unit)]);
  const file = (...chunks: Chunk[]) => still({ type: 0, depth: 8, rows: [[1, 2]], chunks });
  const written = async (input: Buffer, options = {}) =>
    dataOf((await render({ input, layers: NOTHING, ...options })).data, 'pHYs');

  test('is kept for each axis, and turns with the picture', async () => {
    expect(await written(file(['pHYs', pHYs(8031, 3858)]))).toEqual(pHYs(8031, 3858));
    expect(await written(file(['pHYs', pHYs(8031, 3858)], ['eXIf', exifBlock(6)]))).toEqual(
      pHYs(3858, 8031),
    );
  });

  test('is never invented', async () => {
    expect(await written(file(), { keepMetadata: true })).toBeUndefined();
    expect(await written(file(['pHYs', pHYs(1, 1, 0)]))).toBeUndefined();
    expect(
      await written(
        await sharp(Buffer.of(1), { raw: { width: 1, height: 1, channels: 1 } })
          .png()
          .toBuffer(),
      ),
    ).toBeUndefined();
  });
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'eXIf orientation %i counts before or after the pixels',
  async (orientation) => {
    const picture = { type: 2, depth: 8, rows: rowsOf(3, 2, (x, y) => [x * 90, y * 90, 7]) };
    const exif: Chunk[] = [['eXIf', exifBlock(orientation)]];
    const before = still({ ...picture, chunks: exif });
    const expected = await pixelsOf(await sharp(before).autoOrient().png().toBuffer());
    for (const input of [before, still(picture, exif)]) {
      const { data, width } = await pixelsOf((await render({ input, layers: NOTHING })).data);
      expect({ data, width }).toEqual({ data: expected.data, width: orientation > 4 ? 2 : 3 });
    }
  },
);
