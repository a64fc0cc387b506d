import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createImage } from '../../../lib/index.js';
import { readImage, render, renderLayer } from '../../../lib/io/index.js';
import { BLUE, coded, GREEN, png, RED, WHITE } from '../../helpers/files.js';
import { draw, make, worst } from './drawing.js';

describe('gradients', () => {
  const grey = (share) => [...Array(3).fill(255 * Math.min(1, Math.max(0, share))), 255];

  test.each([
    ['linear-gradient(black, white)', (_, y) => y / 40],
    ['LINEAR-GRADIENT(to left, #000, #fff)', (x) => 1 - x / 80],
    ['linear-gradient(0.25turn, black 20px, white 50%)', (x) => (x - 20) / 20],
    ['linear-gradient(to top right, black, white)', (x, y) => (x / 80 + 1 - y / 40) / 2],
    ['linear-gradient(135deg, black, gray, white)', (x, y) => (x + y) / 120],
    ['linear-gradient(90deg, black 0 25%, white 0)', (x) => (x < 20 ? 0 : 1)],
    ['linear-gradient(90deg, black, 25%, white)', (x) => Math.sqrt(x / 80)],
    ['repeating-linear-gradient(black 5px, white 15px)', (_, y) => ((y + 5) % 10) / 10],
    ['radial-gradient(black, white)', (x, y) => Math.hypot(x / 40 - 1, y / 20 - 1) / Math.SQRT2],
    [
      'radial-gradient(circle 50px at left 10px bottom 0, black, white)',
      (x, y) => Math.hypot(x - 10, y - 40) / 50,
    ],
    [
      'radial-gradient(farthest-side at top, black, white)',
      (x, y) => Math.hypot(x / 40 - 1, y / 40),
    ],
  ])('%s', async (color, share) => {
    const expected = (x, y) => grey(share(x + 0.5, y + 0.5));
    expect(worst(await draw(80, 40, { color }), expected)).toBeLessThan(1.5);
  });

  test('of opaque colours are opaque to their corners, at any angle and size', async () => {
    const side = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constant(200));
    const angle = fc.oneof(
      fc.double({ min: 0, max: 360, noNaN: true }),
      fc.constantFrom(90, 180, 270),
    );
    const property = fc.asyncProperty(side, side, angle, async (width, height, degrees) => {
      const color = `linear-gradient(${degrees}deg, red, blue)`;
      const { data } = await renderLayer({ color }, { width, height });
      return data.every((value, i) => i % 4 < 3 || value === 255);
    });
    await fc.assert(property, { seed: 20, numRuns: 20 });
  });

  test('fade to transparent without darkening', async () => {
    const image = await draw(1, 4, { color: 'linear-gradient(red, transparent)' });
    expect([image.at(0, 0), image.at(0, 3)]).toEqual([
      [255, 0, 0, 223],
      [255, 0, 0, 32],
    ]);
  });

  test('fill a canvas, a masked and rounded layer, and padding', async () => {
    const color = 'linear-gradient(to right, red 50%, blue 50%)';
    const ends = ({ at, width }, y) => [at(1, y), at(width - 2, y)];
    const canvas = await draw(20, 20, [], color);
    expect([ends(canvas, 0), canvas.alpha]).toEqual([[RED, BLUE], false]);
    const shape = await draw(20, 20, { color, mask: png(20, 20, WHITE), radius: 9 });
    expect([ends(shape, 10), shape.at(0, 0)[3]]).toEqual([[RED, BLUE], 0]);
    const resize = { width: 20, height: 20, fit: 'contain', background: color };
    const padded = await make({ input: png(20, 4, GREEN), resize, layers: [] });
    expect([...ends(padded, 0), ...ends(padded, 10)]).toEqual([RED, BLUE, GREEN, GREEN]);
  });

  const DARK = 'transparent, rgb(0 0 0 / 20%)';
  test.each([
    [{ color: `linear-gradient(to right, ${DARK})` }],
    [{ color: `radial-gradient(circle 600px at left, ${DARK})` }],
    [{ color: `linear-gradient(to right, ${DARK})`, radius: 1 }],
    [{ layers: { color: `linear-gradient(to right, ${DARK})` }, radius: 1 }],
  ])('has the depth of the picture: %j', async (layers) => {
    // The 8-bit one must not be what the cache then gives.
    await draw(600, 3, layers);
    const input = createImage(600, 3, { depth: 16, fill: 'white' });
    const { data } = await readImage((await render({ input, layers, format: 'png' })).data);
    const count = data.length / 1800;
    const errors = Array.from({ length: 600 }, (_, x) =>
      Math.abs(data[count * (600 + x)] - 65535 * (1 - (0.2 * (x + 0.5)) / 600)),
    );
    expect(Math.max(...errors)).toBeLessThan(3);
  });

  test.each([
    ['conic-gradient(red, blue)', 'a linear-gradient(…) or'],
    ['linear-gradient(red, blue', 'not closed'],
    ['linear-gradient(red, blue)"/><image href="x"/>', 'follows'],
    ['linear-gradient()', 'each stop'],
    ['linear-gradient(45deg)', 'no colour'],
    ['linear-gradient(red, bleu)', 'the nearest is "blue"'],
    ['linear-gradient(red, url(file:///a))', 'a colour in job.layers[0].color'],
    ['linear-gradient(to left right, red, blue)', 'direction'],
    ['linear-gradient(45, red, blue)', 'direction'],
    ['linear-gradient(red 1em, blue)', '"1em"'],
    ['linear-gradient(red 1e999%, blue)', '% or px'],
    ['linear-gradient(red, blue, 50%)', 'between two colours'],
    ['linear-gradient(in hsl, red, blue)', 'srgb, srgb-linear, oklab'],
    ['radial-gradient(circle 50%, red, blue)', 'its size'],
    ['radial-gradient(at left right, red, blue)', 'its centre'],
    [`linear-gradient(${'red,'.repeat(1100)}red)`, '4096'],
    [`linear-gradient(${'('.repeat(2000)}${')'.repeat(2000)})`, 'colour'],
  ])('refusal %#', async (color, text) => {
    await expect(draw(4, 4, { color })).rejects.toMatchObject(coded('ERR_INVALID_COLOR', text));
  });
});
