import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { createImage } from '../../lib/index.js';
import { readImage, render, resizeImage } from '../../lib/io/index.js';
import {
  BLUE,
  CLEAR,
  coded,
  expectNear,
  GREEN,
  pixelsOf,
  png,
  RED,
  WHITE,
} from '../helpers/files.js';
import { BACKENDS, describeBackends } from '../helpers/suite.js';

const thirds = png(300, 100, (x) => [RED, GREEN, BLUE][Math.floor(x / 100)]);
const resized = async (resize, job = {}) =>
  pixelsOf((await render({ input: thirds, layers: [], format: 'png', resize, ...job })).data);

test.each([
  [{ width: 150, height: 150 }, [150, 50]],
  [{ height: 20 }, [60, 20]],
  [{ width: 600, height: 600 }, [300, 100]],
  [{ width: 600, height: 600, enlarge: true }, [600, 200]],
  [{ width: 1, height: 1 }, [1, 1]],
  [{ width: 600, fit: 'cover' }, [600, 200]],
  ...['cover', 'contain', 'FILL'].map((fit) => [{ width: 401, height: 37, fit }, [401, 37]]),
])('%j gives %j', async (resize, size) => {
  const { width, height } = await resized(resize);
  expect([width, height]).toEqual(size);
});

test.each([
  [undefined, GREEN],
  ['west', RED],
  ['southeast', BLUE],
])('cover with the gravity %s keeps that part', async (gravity, color) => {
  for (const side of [40, 100, 250]) {
    const out = await resized({ width: side, height: side, fit: 'cover', gravity });
    expect([out.at(side / 5, 0), out.at((4 * side) / 5, side - 1)]).toEqual([color, color]);
  }
});

test('contain pads with the background, which is transparent by default', async () => {
  const box = { width: 60, height: 60, fit: 'contain' };
  const centred = await resized(box);
  expect([19, 20, 39, 40].map((y) => centred.at(5, y))).toEqual([CLEAR, RED, RED, CLEAR]);
  const low = await resized({ ...box, gravity: 'south', background: 'white' });
  expect([39, 40, 59].map((y) => low.at(5, y))).toEqual([WHITE, RED, RED]);
});

test('layers and percentages refer to the result', async () => {
  const layers = { color: 'white', width: '10%', height: 5, gravity: 'southeast' };
  const out = await resized({ width: 150 }, { layers });
  expect([out.at(134, 49), out.at(135, 45), out.at(135, 44)]).toEqual([BLUE, WHITE, BLUE]);
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])('orientation %i is cropped as it is viewed', async (turn) => {
  const stored = png(240, 160, (x, y) => [x, y, 0, 255]);
  const input = await sharp(stored)
    .withMetadata({ orientation: turn })
    .jpeg({ quality: 100 })
    .toBuffer();
  const upright = await sharp(input).autoOrient().png().toBuffer();
  const resize = { width: 50, height: 20, fit: 'cover', gravity: 'northwest' };
  const [out, right] = await Promise.all(
    [input, upright].map((file) => resized(resize, { input: file })),
  );
  expectNear([...out.data], [...right.data], 4);
});

test.each(['gif', 'webp'])('a %s keeps its frames and delays, and none bleeds', async (format) => {
  const frames = [RED, GREEN, BLUE].map((color) => png(40, 30, color));
  const options = { delay: [50, 100, 150], loop: 2, lossless: true };
  const input = await sharp(frames, { join: { animated: true } })
    .toFormat(format, options)
    .toBuffer();
  const resize = { width: 17, height: 11, fit: 'cover' };
  const { data } = await render({ input, layers: [], resize, quality: 100 });
  expect(await sharp(data).metadata()).toMatchObject({
    width: 17,
    pages: 3,
    delay: options.delay,
    loop: 2,
  });
  const out = await pixelsOf(data, { animated: true });
  expect([10, 11, 21, 22].map((y) => out.at(8, y))).toEqual([RED, GREEN, GREEN, BLUE]);
});

test('hidden colour leaves no fringe', async () => {
  const image = await readImage(png(64, 64, (x) => (x < 31 ? WHITE : CLEAR)));
  const { data } = await resizeImage(image, { width: 10 });
  const seen = Array.from({ length: 100 }, (_, i) => [...data.subarray(4 * i, 4 * i + 4)]);
  const edge = seen.filter(([, , , alpha]) => alpha > 16 && alpha < 240);
  expect(edge).not.toHaveLength(0);
  for (const pixel of edge) expectNear(pixel.slice(0, 3), [255, 255, 255], 1);
});

describeBackends(() => {
  test('nearest repeats each pixel exactly, translucent ones too', async () => {
    const art = fc.uint8Array({ minLength: 48, maxLength: 48 });
    const property = fc.asyncProperty(art, fc.integer({ min: 2, max: 7 }), async (data, by) => {
      const options = { width: 4 * by, enlarge: true, filter: 'nearest' };
      const large = await resizeImage({ data, width: 4, height: 3 }, options);
      const right = large.data.map((_, i) => {
        const [x, y] = [(i >> 2) % (4 * by), Math.floor((i >> 2) / (4 * by))];
        return data[16 * Math.floor(y / by) + 4 * Math.floor(x / by) + (i & 3)];
      });
      expect([...large.data]).toEqual([...right]);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });
}, [BACKENDS[0], 'ts']);

test('resizeImage takes any layout, keeps 16 bits, and gives new memory', async () => {
  const image = createImage(8, 8, {
    layout: 'bgra',
    alpha: 'premultiplied',
    depth: 16,
    fill: 'red',
  });
  for (const width of [4, 8]) {
    const { data, layout } = await resizeImage(image, { width });
    expect([layout, data.length, ...data.subarray(0, 4)]).toEqual([
      'rgba',
      4 * width ** 2,
      65535,
      0,
      0,
      65535,
    ]);
    expect(data.buffer).not.toBe(image.data.buffer);
  }
});

test.each([
  [{}, 'ERR_KEY_COMBINATION', 'width or height'],
  [{ width: 9, gravity: 'north' }, 'ERR_KEY_COMBINATION', 'gravity applies only'],
  [{ width: 9, fit: 'cover', background: 'red' }, 'ERR_KEY_COMBINATION', 'background applies only'],
  [{ width: 0 }, 'ERR_OUT_OF_RANGE', 'job.resize.width'],
  [{ width: 9, fit: 'outside' }, 'ERR_UNKNOWN_NAME', 'job.resize.fit'],
  ...['fill', 'cover', 'contain'].map((fit) => [
    { width: 1e6, height: 1e6, fit },
    'ERR_PIXEL_LIMIT',
    '1000000×',
  ]),
])('%j is refused', async (resize, code, message) => {
  await expect(resized(resize)).rejects.toMatchObject(coded(code, message));
});

test('a Lab TIFF is scaled in RGB', async () => {
  const halves = png(64, 8, (x) => (x < 31 ? WHITE : [20, 120, 200, 255]));
  const input = await sharp(halves)
    .removeAlpha()
    .toColourspace('labq')
    .tiff({ compression: 'lzw' })
    .toBuffer();
  const upright = (await render({ input, layers: [], format: 'png' })).data;
  const [out, right] = await Promise.all(
    [input, upright].map((file) => resized({ width: 20 }, { input: file })),
  );
  expectNear([...out.data], [...right.data], 1);
});

test('a faint layer that is scaled onto a JPEG adds its colour to within a level', async () => {
  const layers = { input: png(64, 64, [200, 120, 40, 20]), width: 32 };
  const canvas = { width: 32, height: 32, color: 'black' };
  const { data } = await render({ canvas, layers, format: 'jpeg', quality: 100 });
  // The trip through YCbCr adds a level of its own.
  expectNear((await pixelsOf(data)).at(16, 16), [16, 9, 3, 255], 2);
});
