import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { type Job, readImage, render } from '../../../lib/io/index.js';
import { powerCurve, profileOf } from '../../../lib/metadata/icc/named.js';
import { SRGB_PRIMARIES } from '../../../lib/metadata/icc/primaries.js';
import { expectNear, png, texture } from '../../helpers/files.js';
import {
  CHANNELS,
  type Chunk,
  dataOf,
  exifBlock,
  formOf,
  rowsOf,
  seeded,
  still,
  words,
} from './files.js';

const square = (color: string) => ({ color, width: 2, height: 2, left: 0, top: 0 });
const decoded = (file: Uint8Array) =>
  PNG.sync.read(Buffer.from(file), { skipRescale: file[24] === 16 }).data;
const grays = (count: number): Chunk => [
  'PLTE',
  Buffer.from(Array.from({ length: 3 * count }, (_, i) => Math.floor(i / 3))),
];

async function preserved(input: Buffer, layers: Job['layers']): Promise<Uint8Array> {
  const result = await render({ input, layers, preserve: true });
  expect(result.preserved).toBe(true);
  return result.data;
}

const FORMS = [
  ...[1, 2, 4, 8, 16].map((depth) => ({ type: 0, depth })),
  ...[1, 2, 4, 8].map((depth) => ({ type: 3, depth })),
  ...[2, 4, 6].flatMap((type) => [8, 16].map((depth) => ({ type, depth }))),
];

test('in every form, the pixels are those of the same job without preserve', async () => {
  const layers = [
    square('black'),
    square('#808080'),
    square('red'),
    { ...square('blue'), opacity: 0.5 },
    { ...square('black'), blend: 'destination-out' },
    { ...square('black'), blend: 'destination-out', opacity: 0.5 },
  ] as const;
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...FORMS),
      fc.constantFrom(...layers),
      fc.boolean(),
      fc.nat(),
      async ({ type, depth }, layer, transparent, seed) => {
        const random = seeded(seed);
        const samples = (length: number, below: number) =>
          Array.from({ length }, () => random(below));
        const rows = rowsOf(3 + random(30), 3 + random(30), () =>
          samples(CHANNELS[type], 2 ** depth),
        );
        const key = rows[2].slice(0, CHANNELS[type]).flatMap((sample) => [sample >> 8, sample]);
        const chunks: Chunk[] = type === 3 ? [['PLTE', Buffer.from(samples(3 << depth, 256))]] : [];
        if (transparent && type < 4)
          chunks.push(['tRNS', Buffer.from(type === 3 ? samples(2, 256) : key)]);
        const input = still({ type, depth, rows, chunks });

        const kept = await preserved(input, layer);
        const plain = (await render({ input, layers: layer })).data;
        const visible = (file: Uint8Array) =>
          decoded(file).map((value: number, i: number, all: number[]) => (all[i | 3] ? value : 0));
        expect(visible(kept).join()).toBe(visible(plain).join());
        const below = 2 * 4 * (rows[0].length / CHANNELS[type]);
        expect(visible(kept).subarray(below).join()).toBe(visible(input).subarray(below).join());
      },
    ),
    { seed: 5, numRuns: 250 },
  );
});

test.each(FORMS)('type %j stays so under a black mark', async (form) => {
  const rows = rowsOf(9, 3, (x) => Array(CHANNELS[form.type]).fill(x % 2));
  const input = still({ ...form, rows, chunks: form.type === 3 ? [grays(2)] : [] });
  expect(formOf(await preserved(input, square('black')))).toEqual(form);
});

test.each([
  ['a grey mark', square('#555555'), { type: 0, depth: 2 }],
  ['another grey', square('#808080'), { type: 0, depth: 8 }],
  ['a red mark', square('red'), { type: 3, depth: 2 }],
  ['a photo', { input: png(40, 40, texture) }, { type: 2, depth: 8 }],
])('a 1-bit file grows only as far as %s needs', async (_, layer, form) => {
  const input = still({ type: 0, depth: 1, rows: rowsOf(50, 50, (x) => [x % 2]) });
  expect(formOf(await preserved(input, layer))).toEqual(form);
});

test('a transparent colour stays, unless the mark is drawn in it', async () => {
  const key: Chunk = ['tRNS', Buffer.of(0, 255, 0, 0, 0, 0)];
  const input = still({
    type: 2,
    depth: 8,
    rows: rowsOf(4, 4, (x) => [85 * x, 0, 0]),
    chunks: [key],
  });
  expect(dataOf(await preserved(input, square('blue')), 'tRNS')).toEqual(key[1]);
  expect(formOf(await preserved(input, square('red')))).toEqual({ type: 6, depth: 8 });
});

test('the colour under transparent pixels is kept', async () => {
  const input = still({ type: 6, depth: 8, rows: rowsOf(4, 4, () => [10, 20, 30, 0]) });
  const data = decoded(
    await preserved(input, { input: png(4, 4, (x: number) => [0, 0, 0, x ? 0 : 255]) }),
  );
  expect([...data.subarray(0, 8)]).toEqual([0, 0, 0, 255, 10, 20, 30, 0]);
});

test('a palette keeps its order and the file its size; a full one gives up an unused entry', async () => {
  const random = seeded(1);
  const rows = rowsOf(300, 200, (x, y) => [((x >> 3) + (y >> 2) + random(3)) % 128]);
  for (const count of [128, 256]) {
    const input = still({ type: 3, depth: 8, rows, chunks: [grays(count)] });
    const data = await preserved(input, square('red'));
    const others = grays(Math.min(count, 255))[1];
    expect(dataOf(data, 'PLTE')).toEqual(Buffer.concat([others, Buffer.of(255, 0, 0)]));
    expect(data.length / input.length).toBeLessThan(1.05);
  }
});

test('the chunks for colour and size stay, and the mark is converted to their colours', async () => {
  const chunks: Chunk[] = [
    ['cICP', Buffer.of(12, 13, 0, 1)],
    ['gAMA', words(45455)],
    ['pHYs', Buffer.concat([words(2, 1), Buffer.of(0)])],
  ];
  const input = still({ type: 2, depth: 8, rows: rowsOf(4, 2, (x) => [252 + x, 0, 0]), chunks });
  const data = await preserved(input, square('red'));
  for (const [type, value] of chunks) expect(dataOf(data, type)).toEqual(value);
  // sRGB's red in Display P3, and then two reds that sRGB cannot tell apart.
  expectNear([...decoded(data).subarray(4, 8)], [234, 51, 35, 255], 1);
  expect([...decoded(data).subarray(8, 16)]).toEqual([254, 0, 0, 255, 255, 0, 0, 255]);
});

test('a grey profile stays while the file is grey, and then gives its curve to an RGB one', async () => {
  const icc = profileOf('linear', SRGB_PRIMARIES, powerCurve(1)) as Buffer;
  icc.write('GRAY', 16);
  icc.write('k', icc.indexOf('rTRC'));
  const iCCP: Chunk = ['iCCP', Buffer.concat([Buffer.from('p\0\0'), deflateSync(icc)])];
  const input = still({ type: 0, depth: 8, rows: rowsOf(3, 2, () => [55]), chunks: [iCCP] });
  const gray = await preserved(input, square('#808080'));
  expect([formOf(gray).type, dataOf(gray, 'iCCP'), decoded(gray)[0]]).toEqual([0, iCCP[1], 55]);
  const colored = await preserved(input, square('red'));
  expect((await sharp(colored).metadata()).icc?.toString('latin1', 16, 20)).toBe('RGB ');
  expect(decoded(colored)[8]).toBe(55);
  expectNear([...(await readImage(colored)).data.subarray(3, 9)], [255, 0, 0, 128, 128, 128], 1);
});

test('a turned file stays turned, and is marked as it is viewed', async () => {
  const input = still({
    type: 0,
    depth: 8,
    rows: rowsOf(4, 3, () => [9]),
    chunks: [['eXIf', exifBlock(6)]],
  });
  const data = await preserved(input, square('white'));
  expect(await sharp(data).metadata()).toMatchObject({ width: 4, height: 3, orientation: 6 });
  const viewed = await sharp(data).autoOrient().toColourspace('b-w').raw().toBuffer();
  expect([...viewed]).toEqual([255, 255, 9, 255, 255, 9, 9, 9, 9, 9, 9, 9]);
  expect(Buffer.from(data).includes('Ada')).toBe(false);
});

test('a profile from another format is embedded', async () => {
  const input = await sharp(png(4, 4, texture))
    .withIccProfile('p3')
    .jpeg()
    .toBuffer();
  const { data } = await render({ input, layers: square('red'), preserve: true, format: 'png' });
  expect((await sharp(data).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
});
