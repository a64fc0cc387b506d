import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { render, renderLayer } from '../../../lib/io/index.js';
import {
  BLACK,
  BLUE,
  CLEAR,
  expectNear,
  pixelsOf,
  png,
  RED,
  svg,
  WHITE,
} from '../../helpers/files.js';
import { sizeOf } from './drawing.js';

describe('trim', () => {
  const framed = (border, inner) =>
    png(50, 40, (x, y) => (x >= 7 && x < 27 && y >= 20 && y < 30 ? inner : border(x, y)));
  const cut = (input, keys = {}) =>
    renderLayer({ input, trim: true, ...keys }, { width: 400, height: 400 });

  test.each([
    ['transparent, with hidden colours', (x, y) => [5 * x, 6 * y, 0, 0], [0, 0, 0, 1]],
    ['of a colour that varies a little', (x) => [250 + (x % 5), 250, 250, 255], BLACK],
    ['of a colour, around a hole', () => BLACK, CLEAR],
  ])('cuts a border that is %s', async (_, border, inner) => {
    const image = await cut(framed(border, inner));
    expect(sizeOf(image)).toEqual([20, 10]);
    expect([...image.data]).toEqual(Array(200).fill(inner).flat());
  });

  test('comes before sizing, and keeps a hairline, a corner and a blank picture', async () => {
    expect(
      sizeOf(
        await cut(
          framed(() => CLEAR, RED),
          { width: '25%' },
        ),
      ),
    ).toEqual([100, 50]);
    expect(sizeOf(await cut(png(9, 9, (x) => (x === 4 ? RED : CLEAR))))).toEqual([1, 9]);
    expect(sizeOf(await cut(png(9, 9, (x, y) => (x + y < 3 ? RED : CLEAR))))).toEqual([3, 3]);
    expect(sizeOf(await cut(png(2, 1, CLEAR)))).toEqual([2, 1]);
    expect(sizeOf(await cut(png(9, 9, RED)))).toEqual([9, 9]);
  });

  test('takes 16 bits and JPEG', async () => {
    const input = framed(() => WHITE, BLACK);
    const deep = (file) => sharp(file).toColourspace('rgb16').png().toBuffer();
    expect(sizeOf(await cut(await deep(input)))).toEqual([20, 10]);
    expect(sizeOf(await cut(await deep(framed(() => CLEAR, RED))))).toEqual([20, 10]);
    expect(sizeOf(await cut(await sharp(input).jpeg({ quality: 95 }).toBuffer()))).toEqual([
      20, 10,
    ]);
  });

  test('leaves an SVG sharp', async () => {
    const body = '<path d="M4 4h2v1H4z" fill="red"/><path d="M5 4h1v1H5z" fill="blue"/>';
    const { data, width, height } = await cut(svg('width="16" height="16"', body), { width: 300 });
    expectNear([width, height], [300, 150], 1);
    const at = (x) => [...data.subarray(4 * (75 * width + x), 4 * (75 * width + x + 1))];
    expectNear([...at(146), ...at(153)], [...RED, ...BLUE], 6);
  });

  test('draws an SVG no larger than maxPixels allows', async () => {
    const input = svg('width="16" height="16"', '<path d="M4 4h8v4H4z"/>');
    const layer = { input, trim: true, width: 20 };
    const image = await renderLayer(layer, { width: 9, height: 9 }, { maxPixels: 4096 });
    expect(sizeOf(image)).toEqual([20, 10]);
  });

  test('cuts the same from every frame', async () => {
    const strip = png(20, 40, (x, y) =>
      (x === 3 && y === 5) || (x === 9 && y === 28) ? RED : CLEAR,
    );
    const raw = { width: 20, height: 40, channels: 4, pageHeight: 20 };
    const input = await sharp((await pixelsOf(strip)).data, { raw })
      .gif()
      .toBuffer();
    const layers = { input, animate: true, trim: true };
    const { data } = await render({ canvas: { width: 7, height: 4 }, layers, format: 'gif' });
    const image = await pixelsOf(data, { pages: -1 });
    expect([image.at(0, 0), image.at(6, 3)[3], image.at(6, 7)]).toEqual([RED, 0, RED]);
  });
});
