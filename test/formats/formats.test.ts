import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { createImage, view } from '../../lib/index.js';
import { encodeImage, readImage, render, writeImage } from '../../lib/io/index.js';
import {
  BLUE,
  CLEAR,
  coded,
  expectNear,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  pngOf,
  RED,
  sharedImages,
  svg,
  WHITE,
} from '../helpers/files.js';

const suite = sharedImages('pngsuite');
const assorted = sharedImages('assorted');
const DOT = { color: 'red', width: 1, height: 1 };

function toRgba({ data, layout }) {
  const opaque = data instanceof Uint16Array ? 65535 : 255;
  return [...data].flatMap((v, i) => (layout === 'rgb' && i % 3 === 2 ? [v, opaque] : [v]));
}

test.skipIf(!suite)('PngSuite matches its expected arrays exactly', async () => {
  const names = readdirSync(suite).filter((name) => name.endsWith('.png'));
  expect(names.length).toBeGreaterThan(20);
  for (const name of names) {
    const expected = JSON.parse(readFileSync(join(suite, name.replace('.png', '.json')), 'utf8'));
    // The arrays hold the stored values, whatever gamma the file names.
    const file = readFileSync(join(suite, name));
    const gamma = file.indexOf('gAMA') - 4;
    const input =
      gamma < 0 ? file : Buffer.concat([file.subarray(0, gamma), file.subarray(gamma + 16)]);
    expect(toRgba(await readImage(input)), name).toEqual(expected);
  }
});

describe('a PNG of every colour type and depth', () => {
  const PALETTE = { PLTE: [9, 8, 7, 10, 20, 30] };
  const grey = (v, a) => [v, v, v, a];
  // Each file has two pixels; the last column is what the second one means.
  describe.each([
    [0, 1, [0, 1], {}, grey(255, 255)],
    [0, 2, [0, 1], {}, grey(85, 255)],
    [0, 4, [0, 7], {}, grey(119, 255)],
    [0, 8, [0, 99], {}, grey(99, 255)],
    [0, 8, [0, 99], { tRNS: [0, 99] }, grey(99, 0)],
    [0, 16, [0, 12345], {}, grey(12345, 65535)],
    [2, 8, [0, 0, 0, 1, 2, 3], {}, [1, 2, 3, 255]],
    [2, 16, [0, 0, 0, 1, 258, 65534], {}, [1, 258, 65534, 65535]],
    ...[1, 2, 4, 8].map((depth) => [3, depth, [0, 1], PALETTE, [10, 20, 30, 255]]),
    [3, 8, [0, 1], { ...PALETTE, tRNS: [255, 77] }, [10, 20, 30, 77]],
    [4, 8, [0, 0, 99, 3], {}, grey(99, 3)],
    [4, 16, [0, 0, 12345, 3], {}, grey(12345, 3)],
    [6, 8, [0, 0, 0, 0, 176, 0, 0, 1], {}, [176, 0, 0, 1]],
    [6, 16, [0, 0, 0, 0, 1, 258, 65534, 7], {}, [1, 258, 65534, 7]],
  ])('type %i in %i bits', (type, depth, row, chunks, second) => {
    const input = pngOf({ width: 2, height: 1, type, depth, rows: [row], chunks });

    test('is read exactly', async () => {
      expect(toRgba(await readImage(input)).slice(4)).toEqual(second);
    });

    test('gets a red mark, and keeps its depth and its other pixel', async () => {
      const out = await pixelsOf((await render({ input, layers: DOT })).data);
      const full = depth === 16 ? 65535 : 255;
      expect([out.depth, out.at(0, 0), out.at(1, 0)]).toEqual([
        Math.max(depth, 8),
        [full, 0, 0, full],
        second,
      ]);
    });
  });
});

test.skipIf(!assorted)('a real 16-bit PNG keeps every untouched value', async () => {
  const input = join(assorted, '16-bit-grey-alpha.png');
  const before = await pixelsOf(readFileSync(input));
  const after = await pixelsOf((await render({ input, layers: DOT })).data);
  expect([after.depth, after.at(0, 0)]).toEqual([16, [65535, 0, 0, 65535]]);
  expect([...after.data.subarray(4)]).toEqual([...before.data.subarray(4)]);
});

test('16 bits go through TIFF, and are rounded for a format that has 8', async () => {
  const image = { data: Uint16Array.of(1, 33_024, 65_400), width: 1, height: 1, layout: 'rgb' };
  const through = async (options) => [...(await readImage(await encodeImage(image, options))).data];
  expect(await through({ format: 'tiff' })).toEqual([1, 33_024, 65_400]);
  expect(await through({ format: 'webp', quality: 100 })).toEqual([0, 128, 254]);
});

test.each(['jpeg', 'png', 'webp', 'avif', 'tiff', 'gif'])(
  '%s is marked, and stays itself',
  async (format) => {
    const input = await sharp(png(48, 32, BLUE))
      .toFormat(format)
      .toBuffer();
    const layers = { input: png(16, 16, RED), gravity: 'southeast' };
    const { data, width, height } = await render({ input, layers });
    expect([width, height]).toEqual([48, 32]);
    expect((await sharp(data).metadata()).format).toBe(format === 'avif' ? 'heif' : format);
    const out = await pixelsOf(data);
    expectNear(out.at(4, 4), BLUE, 6);
    expectNear(out.at(42, 26), RED, 6);
  },
);

test.skipIf(!assorted).each([
  ['5_webp_a.webp', 300, 300],
  ['pitm.avif', 4096, 800],
  ['check.svg', 100, 100],
])('the real %s is read', async (name, width, height) => {
  expect(await readImage(join(assorted, name))).toMatchObject({ width, height });
});

test('a translucent result written as JPEG is flattened on white', async () => {
  const input = png(32, 16, (x) => (x < 16 ? CLEAR : [0, 0, 0, 128]));
  const out = await pixelsOf((await render({ input, layers: [], format: 'jpeg' })).data);
  expectNear(out.at(4, 8), WHITE, 1);
  expectNear(out.at(28, 8), [127, 127, 127, 255], 1);
});

test('a grey JPEG gets a red mark', async () => {
  const input = await sharp(png(32, 16, WHITE))
    .toColourspace('b-w')
    .jpeg()
    .toBuffer();
  const { data } = await render({ input, layers: { color: 'red', width: 16 } });
  expectNear((await pixelsOf(data)).at(4, 8), RED, 2);
});

test('content decides how a file is read, and the extension how it is written', async () => {
  const name = 'été 写真 [2] 🎨.JPG';
  const folder = folderWith({ [name]: png(2, 1, GREEN) });
  await render({
    input: pathToFileURL(folder.path(name)),
    layers: DOT,
    output: folder.path('ü b/[Q=1].PNG'),
  });
  const out = await pixelsOf(folder.read('ü b/[Q=1].PNG'));
  expect([out.depth, out.at(0, 0), out.at(1, 0)]).toEqual([8, RED, GREEN]);
});

test('an SVG is drawn at the size of its layer, not enlarged', async () => {
  const input = svg('width="2" height="2"', '<rect width="1" height="2" fill="red"/>');
  const { data } = await render({
    canvas: { width: 400, height: 200 },
    layers: { input, width: '50%' },
  });
  const out = await pixelsOf(data);
  expect([out.at(99, 199), out.at(100, 199)]).toEqual([RED, CLEAR]);
});

describe('writeImage', () => {
  test.each([
    [{ layout: 'bgra', data: Uint8Array.of(0, 0, 255, 255) }, RED],
    [{ alpha: 'premultiplied', data: Uint8ClampedArray.of(51, 0, 0, 51) }, [255, 0, 0, 51]],
    [{ layout: 'gray-alpha', data: Uint8Array.of(7, 9) }, [7, 7, 7, 9]],
    [{ layout: 'rgb', data: Float32Array.of(1, 0, 0.2) }, [65535, 0, 13107, 65535]],
  ])('takes %o', async (format, pixel) => {
    const folder = folderWith();
    await writeImage({ width: 1, height: 1, ...format }, folder.path('a.png'));
    expect((await pixelsOf(folder.read('a.png'))).at(0, 0)).toEqual(pixel);
  });

  test('takes a view', async () => {
    const whole = await readImage(png(4, 4, (x, y) => [x, y, 0, 255]));
    const part = view(whole, { left: 1, top: 2, width: 2, height: 2 });
    const out = await pixelsOf(await encodeImage(part, { format: 'png' }));
    expect([out.width, out.at(0, 0), out.at(1, 1)]).toEqual([2, [1, 2, 0, 255], [2, 3, 0, 255]]);
  });

  test.each([
    ['a.bmp', {}, 1, 'ERR_UNKNOWN_FORMAT'],
    ['a', {}, 1, 'ERR_UNKNOWN_FORMAT'],
    ['a/', { format: 'png' }, 1, 'ERR_INVALID_TYPE'],
    ['a.jpg', { quality: 0.9 }, 1, 'ERR_OUT_OF_RANGE'],
    ['a.jpg', { qualty: 90 }, 1, 'ERR_UNKNOWN_KEY'],
    ['a.webp', {}, 20_000, 'ERR_ENCODE_FAILED'],
  ])('refuses %s with %o at width %i', async (name, options, width, code) => {
    const folder = folderWith();
    await expect(
      writeImage(createImage(width, 1), folder.path(name), options),
    ).rejects.toMatchObject(coded(code));
    expect(folder.list()).toEqual([]);
  });
});
