import { describe, expect, test } from 'vitest';
import { composite, createImage } from '../../../lib/index.js';
import { readImage, renderLayer } from '../../../lib/io/index.js';
import { checkJob } from '../../../lib/job/check-job.js';
import { BLUE, CLEAR, coded, png, RED, texture } from '../../helpers/files.js';
import { draw, make, sizeOf, worst } from './drawing.js';

const photo = png(80, 50, texture);
const input = png(30, 20, (x, y) => [8 * x, 12 * y, 200, 100 + 5 * x]);
const fade = png(30, 20, (x) => [0, 0, 0, 8 * x]);
const [image, mask] = [await readImage(input), await readImage(fade)];
const QUAD = [
  [8, 10],
  [64, 2],
  [72, 45],
  [4, 30],
];
const BOX = { left: 20, top: 10, width: 40, height: 30 };

const on = (layers) => make({ input: photo, layers });
async function composited(layers) {
  const { data } = composite(
    createImage(80, 50),
    [{ image: await readImage(photo) }, layers].flat(),
  );
  return (x, y) => [...data.subarray(4 * (80 * y + x), 4 * (80 * y + x + 1))];
}

describe('a job draws what composite does', () => {
  test.each([
    { blur: 2.5, left: 9, top: 7 },
    { blur: 2, mask, gravity: 'center', blend: 'multiply' },
    { blur: 2, tile: true },
    { corners: QUAD },
    { corners: QUAD, mask, blur: 1, filter: 'nearest' },
    { backdrop: { blur: 3 }, gravity: 'southeast', left: 4, opacity: 0.8 },
    { backdrop: { pixelate: 7 }, mask, left: -3 },
    { backdrop: { blur: 3 }, corners: QUAD },
  ])('with a picture: %#', async (keys) => {
    expect(worst(await on({ input, ...keys }), await composited({ image, ...keys }))).toBe(0);
  });

  const blurring = { backdrop: { blur: 3 }, ...BOX };
  test.each([
    [blurring],
    [{ backdrop: { pixelate: 9 } }],
    [{ backdrop: { blur: 3 }, mask }],
    [{ ...blurring, color: '#fff4' }],
    [{ ...blurring, layers: { color: '#fff4', width: 9 } }],
    [{ layers: blurring, isolate: false, opacity: 0.5 }],
    [{ layers: [{ color: 'red', width: 30 }, blurring] }],
    [
      [
        { color: 'red', width: 30, height: 20 },
        { color: 'blue', width: 25, clip: true },
        { ...blurring, clip: true },
      ],
    ],
    [
      [
        { ...blurring, color: '#f008' },
        { color: 'blue', width: 25, clip: true },
      ],
    ],
  ])('with colours and groups: %#', async (layers) => {
    expect(worst(await on(layers), await composited(layers))).toBe(0);
  });

  test.each([
    [{ color: 'red', ...BOX, blur: '5%' }, { blur: 2.5 }],
    [{ ...BOX, backdrop: { blur: '5vmax' } }, { backdrop: { blur: 4 } }],
    [{ ...BOX, backdrop: { pixelate: '13%' } }, { backdrop: { pixelate: 7 } }],
    [{ ...BOX, backdrop: { pixelate: 6.6 } }, { backdrop: { pixelate: 7 } }],
    [
      {
        color: 'red',
        corners: [
          ['10%', '20%'],
          ['80vmax', 2],
          [72, '90%'],
          [4, 30],
        ],
      },
      { corners: QUAD },
    ],
  ])('with any length: %#', async (layer, pixels) => {
    expect(worst(await on(layer), await composited({ ...layer, ...pixels }))).toBe(0);
    const checked = checkJob({ input: 'a', layers: layer });
    expect(checkJob(JSON.parse(JSON.stringify(checked)))).toEqual(checked);
  });
});

test.each([
  { ...BOX, color: '#0000', radius: 12 },
  { ...BOX, radius: '50%', rotate: 30 },
  { input: png(40, 30, CLEAR), rotate: 20, shadow: { left: 5 }, gravity: 'center' },
  { width: 9, height: 9, tile: true, gap: 6 },
  { width: 20, height: 9, tile: 'rotated', rotate: 30, gap: 6 },
  {
    text: 'Hi',
    fontSize: 20,
    color: '#0000',
    background: '#0000',
    radius: 9,
    rotate: 15,
    gravity: 'center',
  },
])('a backdrop has the shape of its layer: %#', async (layer) => {
  const stripes = png(80, 50, (x) => (x % 2 ? RED : BLUE));
  const found = await make({ input: stripes, layers: { ...layer, backdrop: { blur: 9 } } });
  const solid = layer.text
    ? { background: 'red' }
    : layer.input
      ? { input: png(40, 30, RED) }
      : { color: 'red' };
  const shape = await draw(80, 50, { ...layer, ...solid, shadow: false });
  const red = (x, y) => (x % 2 ? 255 : 0) + (x % 2 ? -0.5 : 0.5) * shape.at(x, y)[3];
  // Mirroring doubles a stripe at the edge, which shifts the mean there.
  expect(worst(found, (x, y) => [red(x, y)])).toBeLessThan(8);
});

test('an empty text has no backdrop', async () => {
  const found = await on({ text: '', background: '#0003', padding: 9, backdrop: { blur: 3 } });
  expect(worst(found, texture)).toBe(0);
});

test('corners place the layer, and not its shadow', async () => {
  const layer = { color: 'red', width: 40, height: 30, corners: QUAD };
  const [plain, shadowed] = [
    await draw(80, 50, layer),
    await draw(80, 50, { ...layer, shadow: { color: 'blue', blur: 0, left: 4 } }),
  ];
  const inside = (x, y) => plain.at(x, y)[3] > 127;
  const isRed = (x, y) => (shadowed.at(x, y)[0] * shadowed.at(x, y)[3]) / 255;
  // The layer's own edge is now sampled, and so a pixel softer.
  const deep = (x, y) =>
    [-2, 2].every((d) => inside(x + d, y) === inside(x, y) && inside(x, y + d) === inside(x, y));
  for (let y = 2; y < 48; y++) {
    for (let x = 2; x < 78; x++) if (deep(x, y)) expect(isRed(x, y) > 127).toBe(inside(x, y));
  }
  expect(shadowed.at(72, 24)).toEqual(BLUE);
});

test('rotated tiles take corners and blur', async () => {
  const tiles = { input, tile: 'rotated', rotate: 90, gap: 6, blur: 1 };
  const expected = await draw(80, 50, { ...tiles, left: 5, top: 3 });
  const found = await draw(80, 50, {
    ...tiles,
    corners: [
      [5, 3],
      [25, 3],
      [25, 33],
      [5, 33],
    ],
  });
  expect(worst(found, expected.at)).toBeLessThanOrEqual(1);
  expect(found.data).not.toEqual((await draw(80, 50, { ...tiles, blur: 0, left: 5, top: 3 })).data);
});

test('renderLayer holds all of a blur, and places corners on the base', async () => {
  const base = { width: 80, height: 50 };
  const { data, width, height } = await renderLayer(
    { color: 'red', width: 10, height: 6, blur: 2 },
    base,
  );
  expect(width - 10).toBe(height - 6);
  expect(data.reduce((sum, level, i) => sum + (i % 4 === 3 ? level / 255 : 0), 0)).toBeCloseTo(
    60,
    0,
  );
  expect(sizeOf(await renderLayer({ input, corners: QUAD }, base))).toEqual([80, 50]);
  await expect(renderLayer({ input, backdrop: { blur: 2 } }, base)).rejects.toMatchObject(
    coded('ERR_KEY_COMBINATION', 'backdrop'),
  );
});

const CROSSED = [
  [0, 0],
  ['100%', 0],
  [0, '100%'],
  [9, 9],
];
test.each([
  [{ backdrop: {} }, 'ERR_KEY_COMBINATION', 'neither'],
  [{ backdrop: { blur: 1, pixelate: 2 } }, 'ERR_KEY_COMBINATION', 'both'],
  [{ backdrop: 5 }, 'ERR_INVALID_TYPE', 'backdrop must be an object'],
  [{ backdrop: { blur: '10000vmax' } }, 'ERR_OUT_OF_RANGE', 'backdrop.blur must be at most 1000'],
  [{ backdrop: { blur: 1 }, shadow: true }, 'ERR_KEY_COMBINATION', 'more than a backdrop'],
  [{ layers: { backdrop: { blur: 1 } } }, 'ERR_KEY_COMBINATION', 'isolate: false'],
  [{ input, blur: -1 }, 'ERR_OUT_OF_RANGE', 'blur'],
  [{ input, corners: CROSSED }, 'ERR_OUT_OF_RANGE', 'job.layers[0].corners must make a convex'],
  [{ input, corners: QUAD.flat() }, 'ERR_INVALID_TYPE', 'has 8 items'],
  [{ input, corners: [...QUAD.slice(1), ['1em', 2]] }, 'ERR_INVALID_TYPE', 'corners[3][0]'],
  [{ input, corners: QUAD, gravity: 'top' }, 'ERR_KEY_COMBINATION', 'without corners'],
  [
    {
      input,
      corners: [
        [9, 0],
        [10, 0],
        [20, 9],
        [0, 9],
      ],
      shadow: { blur: 9 },
    },
    'ERR_OUT_OF_RANGE',
    'horizon',
  ],
])('refusal %#', async (layer, code, text) => {
  await expect(draw(20, 20, layer)).rejects.toMatchObject(coded(code, text));
});
