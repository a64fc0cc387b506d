import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readInfo, render } from '../../lib/io/index.js';
import { BLUE, CLEAR, pixelsOf, png, RED } from '../helpers/files.js';
import { anyAnimation, gifOf, played } from './gif-files.js';
import { xmpOf } from './heif-files.js';
import { expectSurvivesMutation } from './mutate.js';

const input = await sharp([png(8, 8, RED), png(8, 8, BLUE)], { join: { animated: true } })
  .withXmp(xmpOf('Zoë'))
  .webp({ lossless: true })
  .toBuffer();
const { data: gif } = await render({
  input,
  layers: [],
  format: 'gif',
  fast: true,
  keepMetadata: true,
});

test('a fast GIF has every frame, and its XMP', async () => {
  expect((await pixelsOf(gif, { page: 1 })).at(0, 0)).toEqual(BLUE);
  const { data } = await render({ input: gif, layers: [], format: 'webp', keepMetadata: true });
  expect((await sharp(data).metadata()).xmpAsString).toContain('Zoë');
});

/** The RGBA of every frame, with no colour under what is transparent. */
async function framesIn(file) {
  const { data } = await pixelsOf(file, { pages: -1 });
  return Buffer.from(data.map((value, i) => (data[i | 3] ? value : 0)));
}

test('the canvas starts transparent and is cleared to transparent, as in a browser', () =>
  fc.assert(
    fc.asyncProperty(anyAnimation, async (animation) => {
      const { data } = await render({ input: gifOf(animation), layers: [] });
      expect(await framesIn(data)).toEqual(Buffer.concat(played(animation)));
    }),
    { seed: 1, numRuns: 60 },
  ));

test('a canvas of the size of an old screen is not shrunk to its first frame', async () => {
  const input = gifOf({
    width: 640,
    height: 480,
    frames: [{ width: 2, height: 2, index: () => 1 }],
  });
  expect(await readInfo(input)).toMatchObject({
    width: 640,
    height: 480,
    frames: 1,
    hasAlpha: true,
  });
  const job = { input, layers: [], resize: { width: 320, filter: 'nearest' }, format: 'png' };
  const out = await pixelsOf((await render(job)).data);
  expect([out.height, out.at(0, 0), out.at(5, 5)]).toEqual([240, [0, 0, 200, 255], CLEAR]);
});

describe('translucency', () => {
  const alphas = async (job) =>
    (await framesIn((await render({ ...job, format: 'gif', fast: true })).data)).filter(
      (_, i) => i % 4 === 3,
    );

  test.each([0.1, 0.4, 0.7])(
    'of %d shows that share of a mark, alike in every frame',
    async (opacity) => {
      const frame = (left) => ({ left, width: 1, height: 1, dispose: 2, index: () => 1 });
      const input = gifOf({ width: 21, height: 13, frames: [0, 1, 2].map(frame) });
      const layers = { color: 'red', width: 20, height: 10, gravity: 'southeast', opacity };
      const all = await alphas({ input, layers });
      const marks = [0, 1, 2].map((i) => all.subarray(21 * (13 * i + 3), 21 * 13 * (i + 1)));
      expect(Math.abs(marks[0].filter(Boolean).length - 200 * opacity)).toBeLessThan(8);
      expect(marks).toEqual(Array(3).fill(marks[0]));
    },
  );

  test.each([
    [16, 7],
    [100, 45],
  ])('leaves the edge of a shape straight at a width of %i', async (width, edge) => {
    const input = png(20, 20, (x) => (x < 9 ? RED : CLEAR));
    const all = await alphas({ input, layers: [], resize: { width, enlarge: true } });
    expect([...all]).toEqual(
      Array.from({ length: width ** 2 }, (_, i) => (i % width < edge ? 255 : 0)),
    );
  });
});

describe('delays', () => {
  const webpOf = (delay) =>
    sharp(
      delay.map((_, i) => png(2, 2, [8 * i, 0, 0, 255])),
      { join: { animated: true } },
    )
      .webp({ lossless: true, effort: 0, delay })
      .toBuffer();
  const timingOf = async (job) => {
    const { data } = await render({ layers: [], ...job, format: 'gif', fast: true });
    const [{ delay }, rgba] = [await sharp(data).metadata(), await framesIn(data)];
    return { delay, shown: delay.map((_, i) => rgba[16 * i] / 8) };
  };
  const sum = (delays) => delays.reduce((a, b) => a + b);

  test.each([
    [
      [33, 33, 33],
      [30, 40, 30],
      [0, 1, 2],
    ],
    [Array(5).fill(14), [20, 20, 30], [0, 1, 3]],
    [
      [14, 1000, 14],
      [20, 990, 20],
      [0, 1, 2],
    ],
  ])('%j become %j', async (delays, delay, shown) => {
    expect(await timingOf({ input: await webpOf(delays) })).toEqual({ delay, shown });
  });

  test.each([33, 14])('of 30 × %i ms keep their sum, also when merged', async (each) => {
    const input = await webpOf(Array(30).fill(each));
    for (const layers of [[], { input: await webpOf([47, 47]), animate: true, width: 1 }]) {
      const { delay } = await timingOf({ input, layers });
      expect([sum(delay), Math.min(...delay) >= 20]).toEqual([30 * each, true]);
    }
  });
});

test('spoilt files give a picture or a coded error', () => expectSurvivesMutation(gif));
