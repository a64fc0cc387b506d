import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { mergeTimings } from '../../lib/layers/timeline.js';
import { BLACK, BLUE, coded, GREEN, pixelsOf, png, RED, WHITE } from '../helpers/files.js';

const gif = (side, colors, delay, loop = 0) =>
  sharp(
    colors.map((color) => png(side, side, color)),
    { join: { animated: true } },
  )
    .gif({ delay, loop })
    .toBuffer();

/** Each frame's delay, and its colours at some points. */
async function framesIn(data, points) {
  const { pages, pageHeight, delay, loop } = await sharp(data, { pages: -1 }).metadata();
  const { at } = await pixelsOf(data, { pages: -1 });
  const frame = (_, i) => [delay[i], ...points.map(([x, y]) => at(x, i * pageHeight + y))];
  return { loop, frames: Array.from({ length: pages }, frame) };
}

const canvas = { width: 8, height: 8, color: 'white' };

test.each(['gif', 'webp', 'png'])('a still base becomes an animated %s', async (format) => {
  const input = await gif(2, [RED, GREEN, BLUE], [50, 100, 150], 3);
  const layers = [
    { input, animate: true, width: 4, height: 6, filter: 'nearest', rotate: 90 },
    { color: 'black', width: 1, height: 1 },
  ];
  let { data } = await render({ canvas, layers, format, quality: 100 });
  // sharp reads no animated PNG.
  if (format === 'png') ({ data } = await render({ input: data, layers: [], format: 'gif' }));
  const points = [
    [0, 0],
    [5, 3],
    [5, 4],
  ];
  expect(await framesIn(data, points)).toEqual({
    loop: 3,
    frames: [
      [50, BLACK, RED, WHITE],
      [100, BLACK, GREEN, WHITE],
      [150, BLACK, BLUE, WHITE],
    ],
  });
});

test.each([
  ['alone', (layer) => layer],
  ['in a group', (layer) => ({ layers: [layer] })],
  ['in a turned group', (layer) => ({ layers: [{ ...layer, gravity: 'southeast' }], rotate: 180 })],
])('timelines merge by time, with the layer %s', async (_, wrap) => {
  const input = await gif(8, [WHITE, BLACK], [250, 150]);
  const layer = { input: await gif(2, [RED, GREEN], [100, 60]), animate: true };
  const { data } = await render({ input, layers: wrap(layer) });
  const points = [
    [7, 7],
    [0, 0],
  ];
  // The base changes at 250 and the layer at 260: browsers would stretch a frame of 10 ms to 100.
  expect((await framesIn(data, points)).frames).toEqual([
    [100, WHITE, RED],
    [60, WHITE, GREEN],
    [90, WHITE, RED],
    [70, BLACK, GREEN],
    [80, BLACK, RED],
  ]);
});

test('without animate, a layer shows its first frame', async () => {
  const input = await gif(2, [RED, GREEN], [100, 100]);
  const { data } = await render({ canvas, layers: { input }, format: 'gif' });
  expect((await sharp(data).metadata()).pages).toBe(1);
  expect((await pixelsOf(data)).at(0, 0)).toEqual(RED);
});

test('a delay of 0 counts as 100 ms, and the longest-playing count is kept', () => {
  const merged = mergeTimings('layers', [
    { frames: 1 },
    { frames: 2, delays: [0, 0], loop: 2 },
    { frames: 2, delays: [150, 150], loop: 5 },
  ]);
  const shown = [
    [0, 0, 0, 0],
    [0, 1, 1, 0],
    [0, 0, 1, 1],
  ];
  expect(merged).toEqual({ frames: 4, delays: [100, 50, 50, 100], loop: 5, shown });
});

test('too many frames, too many pixels and a format that cannot play are refused', async () => {
  const quick = { input: await gif(2, [RED, GREEN], [20, 20]), animate: true };
  const delays = [60_000, 60_000, 60_000, 60_000];
  const slow = { input: await gif(2, [RED, GREEN, BLUE, WHITE], delays), animate: true };
  await expect(render({ canvas, layers: [quick, slow], format: 'gif' })).rejects.toMatchObject(
    coded('ERR_TOO_MANY_FRAMES', '10000'),
  );
  await expect(render({ canvas, layers: slow }, { maxPixels: 255 })).rejects.toMatchObject(
    coded('ERR_PIXEL_LIMIT', '8×8 in 4 frames'),
  );
  await expect(render({ canvas, layers: slow, format: 'jpeg' })).rejects.toMatchObject(
    coded('ERR_KEY_COMBINATION', 'GIF, WebP or PNG'),
  );
});
