import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jpegReader } from '../../lib/formats/jpeg/read.js';
import { preservedSegments } from '../../lib/formats/jpeg/segments.js';
import { readImage, render } from '../../lib/io/index.js';
import { powerCurve, profileOf } from '../../lib/metadata/icc/named.js';
import { SRGB_PRIMARIES } from '../../lib/metadata/icc/primaries.js';
import { coded, expectNear, pixelsOf, png, texture, withSegment } from '../helpers/files.js';
import { flatJpeg, jpegWith, latin1, photo, segmentsOf, tiffOf } from './blocks.js';

const written = async (input, job) =>
  Buffer.from((await render({ input, layers: [], format: 'jpeg', ...job })).data);
const samplingOf = async (file) => (await sharp(file).metadata()).chromaSubsampling;
const open = (bytes) => jpegReader.open({ label: 'it', bytes });

test.each([
  [1, 1, '4:4:4'],
  [2, 1, '4:2:2'],
  [1, 2, '4:4:0'],
  [4, 1, '4:2:2'],
  [2, 2, '4:2:0'],
])('chroma sampled %i by %i is written as %s at any quality', async (across, down, sampling) => {
  for (const quality of [50, 100]) {
    const file = await open(await written(flatJpeg({ across, down }), { quality }));
    expect(file.traits.sampling).toBe(sampling);
  }
});

test('4:2:2 that is scaled becomes 4:2:0', async () => {
  const file = await written(flatJpeg({ across: 2, down: 1 }), { resize: { width: 4 } });
  expect((await open(file)).traits.sampling).toBe('4:2:0');
});

test('from another format, quality 95 and up has all its chroma', async () => {
  const files = [94, 95].map((quality) => written(png(16, 16, texture), { quality }));
  expect(await Promise.all(files.map((file) => file.then(samplingOf)))).toEqual(['4:2:0', '4:4:4']);
});

test('fast gives the same pixels in a larger file', async () => {
  const [small, fast] = [await written(photo), await written(photo, { fast: true })];
  expect((await pixelsOf(fast)).data).toEqual((await pixelsOf(small)).data);
  expect(fast.length).toBeGreaterThan(small.length);
});

describe('Adobe RGB that only EXIF names', async () => {
  // The sRGB colour 60, 160, 80, by the matrices of the two standards.
  const stored = await sharp(png(16, 16, [102, 159, 86, 255]))
    .jpeg({ quality: 100 })
    .toBuffer();
  const named = (space) =>
    jpegWith({ exif: tiffOf({ 34665: { 40961: space, 40965: { 1: 'R03' } } }) }, stored);

  test.each([
    {},
    { keepMetadata: true },
    { preserve: true },
    { preserve: true, resize: { width: 8 } },
  ])('keeps its look with %j', async (job) => {
    const { data } = await readImage(await written(named(0xffff), { quality: 100, ...job }));
    expectNear([...data.subarray(0, 3)], [60, 160, 80], 3);
  });

  test('yields to a tag that says sRGB', async () => {
    expectNear([...(await readImage(named(1))).data.subarray(0, 3)], [102, 159, 86], 1);
  });
});

describe.each([{}, { preserve: true }])('resolution with %j', (job) => {
  const jfif = (unit, x, y) => Buffer.of(unit, x >> 8, x & 255, y >> 8, y & 255, 0, 0);
  const exif = (x, y, unit) => tiffOf({ 282: [x, 1], 283: [y, 1], 296: unit });

  test.each([
    ['JFIF', { jfif: jfif(1, 204, 98) }, jfif(1, 204, 98)],
    ['centimetres', { jfif: jfif(2, 118, 118) }, jfif(2, 118, 118)],
    ['EXIF', { exif: exif(300, 150, 2) }, jfif(1, 300, 150)],
    ['EXIF before JFIF', { exif: exif(300, 300, 2), jfif: jfif(1, 96, 96) }, jfif(1, 300, 300)],
    [
      "JFIF before EXIF's 72",
      { exif: exif(72, 72, 2), jfif: jfif(1, 600, 600) },
      jfif(1, 600, 600),
    ],
    ['nowhere', { exif: exif(1, 1, 1) }, undefined],
  ])('comes from %s', async (_, blocks, wanted) => {
    const kept = segmentsOf(await written(jpegWith(blocks), job)).filter(
      ([marker]) => marker >= 0xe0,
    );
    expect(kept.map(([, body]) => body.subarray(7))).toEqual(wanted ? [wanted] : []);
  });
});

test('a patched RGB file keeps its Adobe segment, and gains no JFIF to contradict it', async () => {
  const adobe = latin1('Adobe\0\x64\0\0\0\0\0');
  const input = jpegWith({ exif: tiffOf({ 282: [300, 1], 283: [300, 1] }) }, flatJpeg());
  const segments = preservedSegments(await open(withSegment(input, 0xee, adobe)), {});
  expect(segments.map((whole) => whole[1])).toEqual([0xe1, 0xee]);
  const patched = Buffer.concat([photo.subarray(0, 2), ...segments, photo.subarray(2)]);
  expect([(await sharp(patched).metadata()).density, patched.includes(adobe)]).toEqual([300, true]);
});

test('a profile of several segments is kept whole', async () => {
  const { icc } = await sharp(await sharp(photo).withIccProfile('p3').toBuffer()).metadata();
  const long = Buffer.concat([icc, Buffer.alloc(70_000)]);
  long.writeUInt32BE(long.length);
  const input = [long.subarray(0, 40_000), long.subarray(40_000)].reduce(
    (file, part, i) =>
      withSegment(file, 0xe2, Buffer.concat([latin1('ICC_PROFILE\0'), Buffer.of(i + 1, 2), part])),
    photo,
  );
  for (const job of [{ preserve: true }, { preserve: true, resize: { width: 8 } }]) {
    expect((await sharp(await written(input, job)).metadata()).icc.equals(long)).toBe(true);
  }
});

test('a grey file that is encoded anew in colour gets a profile for colour', async () => {
  // A grey profile with one tag: a gamma of 1.
  const icc = Buffer.alloc(160);
  icc.writeUInt32BE(160);
  icc.write('\x02\x10\0\0mntrGRAYXYZ ', 8, 'latin1');
  icc.write('acsp', 36);
  icc.write('\0\0\0\x01kTRC\0\0\0\x90\0\0\0\x0ecurv\0\0\0\0\0\0\0\x01\x01\0', 128, 'latin1');
  const grey = await sharp(png(16, 16, [128, 128, 128, 255]))
    .toColourspace('b-w')
    .jpeg()
    .toBuffer();
  const input = withSegment(grey, 0xe2, Buffer.concat([latin1('ICC_PROFILE\0\x01\x01'), icc]));
  const file = await written(input, { preserve: true, resize: { width: 8 } });
  expectNear((await pixelsOf(file)).at(0, 0), [188, 188, 188, 255], 2);
});

test.each([
  {},
  { resize: { width: 8 } },
  { format: 'png' },
  { format: 'png', resize: { width: 8 } },
  { preserve: true },
])('the RGB profile of a grey file is applied with %j', async (job) => {
  const icc = profileOf('Linear', SRGB_PRIMARIES, powerCurve(1));
  const grey = await sharp(png(16, 16, [128, 128, 128, 255]))
    .toColourspace('b-w')
    .jpeg()
    .toBuffer();
  const input = withSegment(grey, 0xe2, Buffer.concat([latin1('ICC_PROFILE\0\x01\x01'), icc]));
  const { data } = await readImage(await written(input, job));
  expectNear([...data.subarray(0, 3)], [188, 188, 188], 2);
});

describe('a file with every pixel is read', async () => {
  const busy = sharp(png(90, 70, texture));
  const files = {
    baseline: await busy.clone().jpeg().toBuffer(),
    progressive: await busy.clone().jpeg({ progressive: true }).toBuffer(),
    grey: await busy.clone().toColourspace('b-w').jpeg({ progressive: true }).toBuffer(),
  };
  const expectSame = async (file, original) =>
    expect(Buffer.compare((await readImage(file)).data, (await readImage(original)).data)).toBe(0);
  const expectRefused = (file) =>
    expect(readImage(file).then(() => 'read')).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));

  test.each([
    [Array(10).fill(0)],
    [Array(20).fill(0x20)],
    [[0, 0, 0, 0xff, 0xff]],
    [[7, 1, 9, 4, 4, 80, 3, 2, 6, 5]],
  ])('with %j before each restart marker', async (padding) => {
    await expectSame(flatJpeg({ across: 2, padding }), flatJpeg({ across: 2 }));
    await expectRefused(flatJpeg({ across: 2, padding }).subarray(0, -30));
  });

  test.each(Object.keys(files))('when it is %s and has no end marker', async (kind) => {
    const bare = files[kind].subarray(0, -2);
    await expectSame(bare, files[kind]);
    await expectSame(Buffer.concat([bare, Buffer.alloc(100)]), files[kind]);
    await expectRefused(bare.subarray(0, -1));
    await expectRefused(Buffer.concat([bare.subarray(0, -200), Buffer.alloc(9000)]));
  });

  test('but not one with other bytes left over before only one marker', async () => {
    const file = flatJpeg();
    const at = file.indexOf(latin1('\xff\xd3'));
    await expectRefused(
      Buffer.concat([file.subarray(0, at), latin1('left over!'), file.subarray(at)]),
    );
  });

  test('but not one that ends between two scans', async () => {
    const { progressive } = files;
    await expectRefused(progressive.subarray(0, progressive.lastIndexOf(latin1('\xff\xc4'))));
  });
});

test.each([
  ['12-bit', { frame: 0xc1, bits: 12 }],
  ['lossless', { frame: 0xc3 }],
  ['hierarchical', { frame: 0xc5 }],
  ['JPEG-LS', { frame: 0xf7 }],
])('a %s file is refused by name', async (feature, options) => {
  await expect(readImage(flatJpeg(options))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', feature),
  );
});

test('CMYK and arithmetic coding cannot be preserved, and say so', async () => {
  const cmyk = await sharp(photo).toColourspace('cmyk').jpeg().toBuffer();
  const files = await Promise.all([cmyk, flatJpeg({ frame: 0xc9 }), photo].map(open));
  expect(files.map((file) => file.unpreservable)).toEqual([
    'it is in CMYK',
    'it uses arithmetic coding',
    undefined,
  ]);
});
