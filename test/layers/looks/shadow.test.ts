import { describe, expect, test } from 'vitest';
import { Color } from '../../../lib/index.js';
import { checkJob } from '../../../lib/job/check-job.js';
import { BLUE, CLEAR, expectNear, png, RED, WHITE } from '../../helpers/files.js';
import { draw, worst } from './drawing.js';

describe('shadow', () => {
  /** How much of a Gaussian about a pixel's centre lies between two edges. */
  function between(pixel, from, to, blur) {
    const weights = Array.from({ length: 8 * blur + 1 }, (_, i) =>
      Math.exp(-2 * ((i - 4 * blur) / blur) ** 2),
    );
    const inside = weights.filter(
      (_, i) => pixel + i - 4 * blur >= from && pixel + i - 4 * blur < to,
    );
    const sum = (values) => values.reduce((a, b) => a + b, 0);
    return sum(inside) / sum(weights);
  }
  const box = { color: 'red', width: 41, height: 30, left: 50, top: 40 };

  test.each([1, 2, 3, 4, 7, 9, 20, 70])(
    'of blur %i is a Gaussian, and the layer stays put',
    async (blur) => {
      const image = await draw(140, 110, {
        ...box,
        shadow: { color: 'blue', blur, left: 9, top: -4 },
      });
      const across = Array.from({ length: 140 }, (_, x) => between(x, 59, 100, blur));
      const down = Array.from({ length: 110 }, (_, y) => between(y, 36, 66, blur));
      const expected = (x, y) =>
        x >= 50 && x < 91 && y >= 40 && y < 70 ? RED : [0, 0, undefined, 255 * across[x] * down[y]];
      // At these two sizes, boxes of whole pixels fit a Gaussian least well.
      expect(worst(image, expected)).toBeLessThan(blur === 1 || blur === 3 ? 4 : 3);
      expect(image.at(91, 50)[2]).toBe(255);
    },
  );

  test('fades and blends with its layer, and is not turned with it', async () => {
    const shadow = { color: 'blue', blur: 0, left: 10 };
    const layer = { color: 'red', width: 20, height: 40, rotate: 90, shadow, opacity: 0.5 };
    const image = await draw(60, 30, layer, 'white');
    expectNear(
      [...image.at(20, 5), ...image.at(45, 5)],
      [255, 128, 128, 255, 128, 128, 255, 255],
      1,
    );
    expect(image.at(20, 25)).toEqual(WHITE);
  });

  test('comes from the alpha of a masked picture, of text and of a group', async () => {
    const shadow = { color: 'black', blur: 0, top: 50 };
    const mask = png(20, 20, (x) => [0, 0, 0, 12 * x]);
    for (const layer of [
      { input: png(20, 20, RED), mask },
      { text: 'Hi', fontSize: 30, color: '#f008' },
      { layers: [{ color: 'red', width: 9, height: 9, left: 7, top: 3, opacity: 0.5 }] },
    ]) {
      const [plain, image] = [
        await draw(40, 100, layer),
        await draw(40, 100, { ...layer, shadow }),
      ];
      expect(plain.data.some((value) => value > 0)).toBe(true);
      const expected = (x, y) => [undefined, 0, 0, plain.at(x, y % 50)[3]];
      expect(worst(image, expected)).toBeLessThanOrEqual(1);
    }
  });

  test('by default is a dark halo that grows with the layer', async () => {
    const halo = async (side) => {
      const layer = { color: 'white', width: side, height: side, gravity: 'center', shadow: true };
      const image = await draw(2 * side, 2 * side, layer, 'white');
      return [0.49, 0.46, 0.3].map((share) => image.at(share * side, side)[0]);
    };
    const [small, large] = [await halo(100), await halo(300)];
    expectNear(small, large, 8);
    expect([small[0] < 190, small[1] < 240, small[2]]).toEqual([true, true, 255]);
  });

  test('of tiles falls on their neighbours, without moving them', async () => {
    const dot = { color: 'red', width: 10, height: 10 };
    const shadow = { color: 'blue', blur: 4, left: 23, top: 3 };
    const tiled = await draw(60, 40, { ...dot, tile: true, gap: 10, shadow, left: 3 });
    const dots = Array.from({ length: 24 }, (_, i) => ({
      ...dot,
      left: 20 * (i % 6) + 3,
      top: 20 * Math.floor(i / 6),
    }));
    const each = await draw(60, 40, {
      layers: dots,
      width: 120,
      height: 80,
      left: -40,
      top: -20,
      shadow,
    });
    expect(worst(tiled, each.at)).toBeLessThanOrEqual(1);
  });

  test('may lie far off, or beyond an edge', async () => {
    const far = (left) => ({ ...box, left: 0, top: 0, shadow: { color: 'blue', blur: 0, left } });
    const near = await draw(700, 9, far(600));
    expect([0, 599, 600, 640, 641].map((x) => near.at(x, 0))).toEqual([
      RED,
      CLEAR,
      BLUE,
      BLUE,
      CLEAR,
    ]);
    expect((await draw(9, 9, far(2 ** 40))).at(0, 0)).toEqual(RED);
  });

  test('takes a colour in each of its forms', () => {
    const shadowOf = (shadow) =>
      checkJob({ input: 'a', layers: { ...box, shadow } }).layers[0].shadow;
    const navy = Color.parse('navy');
    expect([true, 'navy', navy, navy.toJSON(), { color: navy }].map(shadowOf)).toEqual([
      {},
      { color: 'navy' },
      ...Array(3).fill({ color: navy.toHex() }),
    ]);
  });
});
