import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import {
  BLUE,
  CLEAR,
  coded,
  expectNear,
  GREEN,
  pixelsOf,
  png,
  RED,
  texture,
  WHITE,
} from '../helpers/files.js';

const make = async (job, options) => pixelsOf((await render({ layers: [], ...job }, options)).data);

test('adds what sharp adds, and leaves every pixel of the picture as it was', async () => {
  const input = png(20, 10, (x, y) => [...texture(x, y).slice(0, 3), 55 + 10 * x]);
  const background = '#0000ff80';
  const image = await make({
    input,
    extend: { top: '20%', right: '20%', bottom: 3, left: '5vmax', background },
  });
  const border = sharp(input).extend({ top: 2, right: 4, bottom: 3, left: 1, background });
  expect([image.width, image.data]).toEqual([25, await border.raw().toBuffer()]);
});

test('comes after resize, whose padding it keeps, and layers refer to the result', async () => {
  const { at, width, height } = await make({
    input: png(40, 20, RED),
    resize: { width: 20, height: 20, fit: 'contain' },
    extend: { left: 10, bottom: '100%', background: 'linear-gradient(blue 50%, lime 0)' },
    layers: { color: 'white', width: '10%', height: '10%', gravity: 'southeast' },
  });
  expect([width, height]).toEqual([30, 40]);
  expect([at(9, 0), at(10, 4), at(10, 5), at(26, 39), at(27, 36)]).toEqual([
    BLUE,
    CLEAR,
    RED,
    GREEN,
    WHITE,
  ]);
});

test('goes around every frame', async () => {
  const raw = { width: 4, height: 8, channels: 4, pageHeight: 4 };
  const { data: frames } = await pixelsOf(png(4, 8, (_, y) => (y < 4 ? RED : GREEN)));
  const input = await sharp(frames, { raw }).gif().toBuffer();
  const { data } = await render({ input, layers: [], extend: { bottom: 1, background: 'blue' } });
  const { at } = await pixelsOf(data, { pages: -1 });
  expect([3, 4, 5, 9].map((y) => at(0, y))).toEqual([RED, BLUE, GREEN, BLUE]);
});

test.each(['#c86', 'linear-gradient(#c86, #c86)'])(
  'gives %s in the profile that is kept',
  async (background) => {
    const input = await sharp(png(32, 32, RED))
      .withIccProfile('p3')
      .jpeg()
      .toBuffer();
    const job = { input, layers: [], preserve: true, quality: 100 };
    const { data, reason } = await render({ ...job, extend: { bottom: 32, background } });
    expect([reason, (await sharp(data).metadata()).hasProfile]).toEqual([
      'the picture is extended',
      true,
    ]);
    expectNear((await pixelsOf(data)).at(16, 56), [0xcc, 0x88, 0x66, 255], 2);
    expect(await render({ ...job, extend: { bottom: 0 } })).toMatchObject({ preserved: true });
  },
);

test('is white in a JPEG by default', async () => {
  const input = await sharp(png(16, 16, RED))
    .jpeg()
    .toBuffer();
  expectNear((await make({ input, extend: { right: 32 } })).at(40, 8), WHITE, 1);
});

test.each([
  [{}, 'ERR_KEY_COMBINATION', 'top, right, bottom or left'],
  [{ top: -1 }, 'ERR_OUT_OF_RANGE', 'job.extend.top'],
  [{ top: 1, color: 'red' }, 'ERR_UNKNOWN_KEY', 'color'],
  [{ top: 2 ** 40 }, 'ERR_PIXEL_LIMIT', 'maxPixels'],
  [{ top: 1, background: 'linear-gradient(red, 5)' }, 'ERR_INVALID_COLOR', 'background'],
])('refuses %j', async (extend, code, text) => {
  await expect(make({ input: png(2, 2, RED), extend })).rejects.toMatchObject(coded(code, text));
});
