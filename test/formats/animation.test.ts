import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import {
  BLUE,
  coded,
  expectNear,
  GREEN,
  pixelsOf,
  png,
  RED,
  sharedImages,
  texture,
  WHITE,
} from '../helpers/files.js';

const assorted = sharedImages('assorted');
const FRAMES = [GREEN, BLUE, WHITE];
const TIMING = { delay: [50, 120, 300], loop: 4 };
// Half black shows whether a frame was marked never, once or twice.
const SHADE = { color: '#00000080', width: 4, height: 4, gravity: 'southeast' };
const shaded = (pixel) => [...pixel.slice(0, 3).map((v) => Math.round((v * 127) / 255)), 255];

const sequence = (format, frames = FRAMES) =>
  sharp(
    frames.map((color) => png(16, 8, color)),
    { join: { animated: true } },
  )
    .toFormat(format, {
      ...TIMING,
      lossless: true,
      ...(format === 'tiff' && { compression: 'lzw' }),
    })
    .toBuffer();

test.each([
  ['gif', 'gif'],
  ['gif', 'webp'],
  ['webp', 'webp'],
  ['webp', 'gif'],
  ['tiff', 'tiff'],
])('%s to %s: every frame is marked once', async (from, format) => {
  const result = await render({ input: await sequence(from), layers: SHADE, format, quality: 100 });
  expect([result.width, result.height]).toEqual([16, 8]);
  expect(await sharp(result.data).metadata()).toMatchObject({
    pages: 3,
    ...(from !== 'tiff' && TIMING),
  });
  for (const [page, color] of FRAMES.entries()) {
    const out = await pixelsOf(result.data, { page });
    expect([out.at(0, 0), out.at(15, 7)]).toEqual([color, shaded(color)]);
  }
});

test.skipIf(!assorted)('a real GIF keeps its frames, delays and loop count', async () => {
  const input = readFileSync(join(assorted, 'animated-loop-3.gif'));
  const { pages, delay, loop, width, height } = await sharp(input).metadata();
  const { data } = await render({ input, layers: SHADE });
  expect(await sharp(data).metadata()).toMatchObject({ pages, delay, loop });
  for (let page = 0; page < pages; page++) {
    const [before, after] = await Promise.all(
      [input, data].map((file) => pixelsOf(file, { page })),
    );
    expectNear(after.at(width - 1, height - 1), shaded(before.at(width - 1, height - 1)), 4);
  }
});

test('a still format, and readImage, get the first frame', async () => {
  const input = await sequence('gif');
  const out = await pixelsOf((await render({ input, layers: [], format: 'tiff' })).data);
  expect([out.height, out.at(0, 0)]).toEqual([8, GREEN]);
  expect((await readImage(input)).height).toBe(8);
});

test('the pixel limit counts all frames', async () => {
  const job = { input: await sequence('gif'), layers: [] };
  await expect(render(job, { maxPixels: 16 * 8 * 3 - 1 })).rejects.toMatchObject(
    coded('ERR_PIXEL_LIMIT', '3 frames'),
  );
});

test('a GIF cut inside a later frame is damaged; one that only lacks its last byte is not', async () => {
  const gif = await sequence('gif', [RED, BLUE, texture]);
  await expect(render({ input: gif.subarray(0, -20), layers: [] })).rejects.toMatchObject(
    coded('ERR_DAMAGED_IMAGE'),
  );
  const { data } = await render({ input: gif.subarray(0, -1), layers: [] });
  expect((await sharp(data).metadata()).pages).toBe(3);
});
