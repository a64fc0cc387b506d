import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { composite, createImage } from '../../../lib/index.js';
import { readImage, renderLayer } from '../../../lib/io/index.js';
import { checkJob } from '../../../lib/job/check-job.js';
import { BLUE, CLEAR, coded, png, RED, svg, texture, WHITE } from '../../helpers/files.js';
import { draw, make, sizeOf, worst } from './drawing.js';

const input = png(30, 20, texture);
const image = await readImage(input);
const TURN = [1.2, 0.4, -0.3, 0.9, 20.5, 7];

describe('transform', () => {
  test.each([
    {},
    { filter: 'nearest' },
    { filter: 'bilinear' },
    { tile: true },
    { blend: 'multiply', opacity: 0.7 },
    { blend: 'destination-in' },
    { blend: 'copy', unbounded: true },
  ])('draws what composite does with %j', async (keys) => {
    const expected = createImage(80, 50, { fill: 'teal' });
    const base = createImage(80, 50, { fill: 'teal' });
    composite(expected, { image, transform: TURN, ...keys });
    const found = await make({ input: base, layers: { input, transform: TURN, ...keys } });
    expect(
      worst(found, (x, y) => [...expected.data.subarray(4 * (80 * y + x)).subarray(0, 4)]),
    ).toBeLessThanOrEqual(1);
  });

  test.each([
    { input, width: 40, radius: 6, rotate: 20 },
    { input, shadow: { blur: 4, left: 3 } },
    { input, tile: true, gap: 5 },
    { input, tile: 'rotated', rotate: 30, gap: 5 },
    { text: 'Ag', fontSize: 20, shadow: true },
    { layers: { color: 'red', width: 9, height: 9, left: 4 }, shadow: true },
  ])('that only shifts puts the finished layer where left and top do: %#', async (layer) => {
    const moved = await draw(90, 70, { ...layer, left: 12, top: 9 }, 'white');
    const found = await draw(90, 70, { ...layer, transform: [1, 0, 0, 1, 12, 9] }, 'white');
    expect(worst(found, moved.at)).toBe(0);
  });

  test('scales a shadow with its layer, and keeps clipped layers out of it', async () => {
    const box = { color: 'red', width: 5, height: 5, filter: 'nearest' };
    const layer = {
      ...box,
      shadow: { color: 'blue', blur: 0, left: 5 },
      transform: [2, 0, 0, 2, 4, 0],
    };
    const found = await draw(30, 10, [layer, { color: 'white', clip: true }]);
    expect([3, 4, 13, 14, 23, 24].map((x) => found.at(x, 5))).toEqual([
      CLEAR,
      WHITE,
      WHITE,
      BLUE,
      BLUE,
      CLEAR,
    ]);
  });

  test('may shrink text that would not fit', async () => {
    const text = { text: 'Wide', fontSize: 200, width: 900, transform: [0.1, 0, 0, 0.1, 0, 0] };
    expect((await draw(60, 30, text)).data.some((level) => level > 200)).toBe(true);
  });

  test("gives renderLayer the base's size", async () => {
    const layer = { input, transform: TURN };
    const found = await renderLayer(layer, { width: 80, height: 50 });
    expect([...found.data]).toEqual([...(await draw(80, 50, layer)).data]);
  });
});

describe('crop and focus', () => {
  const part = (left, top) => (x, y) => texture(x + left, y + top);

  test('crop cuts before sizing, and is clipped to the picture', async () => {
    const crop = { left: '20%', top: 15, width: 10, height: 99 };
    expect(sizeOf(await renderLayer({ input, crop }, image))).toEqual([10, 5]);
    const found = await draw(20, 10, { input, crop, width: 20, filter: 'nearest' });
    expect(worst(found, (x, y) => texture(6 + (x >> 1), 15 + (y >> 1)))).toBe(0);
  });

  test('crop is of the upright picture', async () => {
    const turned = await sharp(input).withMetadata({ orientation: 6 }).png().toBuffer();
    const found = await draw(4, 25, { input: turned, crop: { left: 2, top: 5, width: 4 } });
    expect(worst(found, (x, y) => texture(y + 5, 19 - x - 2))).toBe(0);
  });

  test('crop comes before trim', async () => {
    const two = png(30, 9, (x, y) => (y % 8 && x % 10 > 2 ? (x < 10 ? BLUE : RED) : CLEAR));
    const layer = { input: two, crop: { left: 10, width: 10 }, trim: true };
    const found = await renderLayer(layer, image);
    expect([...sizeOf(found), ...found.data.subarray(0, 4)]).toEqual([7, 7, ...RED]);
  });

  test('a part of an SVG is drawn sharp at its new size', async () => {
    const art = svg('width="8" height="8"', '<path d="M5 0h3v8h-3z" fill="red"/>');
    const found = await draw(80, 80, {
      input: art,
      crop: { left: 4, width: 2, height: 2 },
      width: 80,
    });
    expect([found.at(39, 40)[3], found.at(40, 40)]).toEqual([0, RED]);
  });

  test.each([
    [undefined, 5],
    [[0, 0.5], 0],
    [[0.4, 0], 2],
    [[0.9, 1], 10],
  ])('cover with the focus %j starts at %i', async (focus, left) => {
    const found = await draw(20, 20, { input, width: 20, height: 20, fit: 'cover', focus });
    expect(worst(found, part(left, 0))).toBe(0);
  });
});

test('fractions of a pixel are rounded', () => {
  const box = { color: 'red', left: -0.2, top: -7.6, width: 0.3, height: 20.5, margin: 1.2 };
  expect(checkJob({ input: 'a', layers: box }).layers).toEqual([
    { color: 'red', left: 0, top: -8, width: 1, height: 21, margin: 1 },
  ]);
});

const cover = { input, width: 9, height: 9, fit: 'cover' };
test.each([
  [
    {
      input,
      transform: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
    },
    'ERR_INVALID_TYPE',
    'has 3 items',
  ],
  [{ input, transform: [1, 0, 0, 1, 0, Number.NaN] }, 'ERR_OUT_OF_RANGE', 'transform[5]'],
  [
    { input, transform: TURN, left: 0 },
    'ERR_KEY_COMBINATION',
    'left applies only without transform',
  ],
  [{ input, filter: 'bilinear' }, 'ERR_UNKNOWN_NAME', 'lanczos, nearest'],
  [{ input, crop: { left: 30 } }, 'ERR_OUT_OF_RANGE', '30×20'],
  [{ color: 'red', crop: { left: 3 } }, 'ERR_KEY_COMBINATION', 'crop'],
  [{ input, focus: [0, 0] }, 'ERR_KEY_COMBINATION', '"cover"'],
  [{ ...cover, position: 'top' }, 'ERR_UNKNOWN_KEY', '"focus"'],
  [{ input, position: 'top' }, 'ERR_UNKNOWN_KEY', '"gravity"'],
  [{ color: 'red', width: -0.2 }, 'ERR_OUT_OF_RANGE', 'width'],
])('refusal %#', async (layer, code, text) => {
  await expect(draw(9, 9, layer)).rejects.toMatchObject(coded(code, text));
});
