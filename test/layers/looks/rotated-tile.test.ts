import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { render, renderLayer } from '../../../lib/io/index.js';
import { BLUE, CLEAR, expectNear, pixelsOf, png, RED } from '../../helpers/files.js';
import { draw, make, worst } from './drawing.js';

describe("tile: 'rotated'", () => {
  const brick = {
    color: 'red',
    width: 30,
    height: 10,
    gap: 10,
    tile: 'rotated',
    gravity: 'center',
  };

  test.each([0, 90, -30, 200])(
    'at %i° lays rows that are shifted by half a copy',
    async (rotate) => {
      const image = await draw(150, 110, { ...brick, rotate });
      const [cos, sin] = [Math.cos, Math.sin].map((f) => f((rotate * Math.PI) / 180));
      const expected = (x, y) => {
        const [dx, dy] = [x + 0.5 - 75, y + 0.5 - 55];
        const [along, down] = [cos * dx + sin * dy, cos * dy - sin * dx];
        const row = Math.round(down / 20);
        const shifted = along + 20 * row;
        const across = Math.abs(shifted - 40 * Math.round(shifted / 40));
        const outside = Math.max(across - 15, Math.abs(down - 20 * row) - 5);
        return outside < -1.5 ? RED : outside > 1.5 ? CLEAR : [];
      };
      expect(worst(image, expected)).toBe(0);
    },
  );

  test('leaves no seam without a gap', async () => {
    expect(worst(await draw(90, 90, { ...brick, gap: 0, rotate: 17 }), () => RED)).toBe(0);
  });

  test('casts its shadow the way that it is told to', async () => {
    const shadow = { color: 'blue', blur: 0, left: 4 };
    const image = await draw(150, 110, { ...brick, rotate: 90, shadow });
    expect([68, 75, 82].map((x) => image.at(x, 55))).toEqual([CLEAR, RED, BLUE]);
  });

  test('leaves no square of 100 pixels without a sentence', async () => {
    const text = 'Proof for review only, not licensed for any use';
    const layer = { text, rotate: -30, tile: 'rotated', gap: '5%' };
    const { data, width, height } = await renderLayer(layer, { width: 1200, height: 800 });
    // The side of the largest clear square that ends at each pixel.
    const sides = new Uint16Array((width + 1) * (height + 1));
    let largest = 0;
    for (let i = 0; i < width * height; i++) {
      const at = i + Math.floor(i / width) + width + 2;
      if (data[4 * i + 3] > 127) continue;
      sides[at] = 1 + Math.min(sides[at - 1], sides[at - width - 1], sides[at - width - 2]);
      largest = Math.max(largest, sides[at]);
    }
    expect(largest).toBeGreaterThan(30);
    expect(largest).toBeLessThanOrEqual(100);
  });
});

test.each([
  { radius: 5 },
  { shadow: { blur: 9, left: 3 } },
  { shadow: { blur: 2, left: 600 }, left: -590 },
  { tile: 'rotated', rotate: 30, gap: 3, shadow: true },
])('each frame of an animation looks as it would alone, with %j', async (keys) => {
  const stills = [RED, BLUE].map((color) => png(12, 12, (x, y) => (x > y + 3 ? CLEAR : color)));
  const input = await sharp(stills, { join: { animated: true } })
    .webp({ lossless: true })
    .toBuffer();
  const canvas = { width: 30, height: 20, color: 'white' };
  const job = { canvas, layers: { input, animate: true, ...keys }, format: 'webp', quality: 100 };
  const { data } = await render(job);
  for (const [page, still] of stills.entries()) {
    const alone = await make({ canvas, layers: { input: still, ...keys } });
    expect(worst(await pixelsOf(data, { page }), alone.at)).toBe(0);
  }
});

test.each(['png', 'jpeg'])(
  'gradients and shadows keep their colours in a preserved %s',
  async (format) => {
    const grey = sharp(png(64, 64, [128, 128, 128, 255])).removeAlpha();
    const input = await grey
      .withIccProfile('p3')
      .toFormat(format, format === 'jpeg' ? { quality: 98 } : {})
      .toBuffer();
    const shadow = { color: '#68c', blur: 2, top: 32 };
    const layers = { color: 'linear-gradient(#c86, #c86)', width: 32, height: 32, shadow };
    const { data } = await render({ input, layers, preserve: true });
    const { at } = await pixelsOf(await sharp(data).png().toBuffer());
    expectNear([...at(8, 8), ...at(8, 50)], [0xcc, 0x88, 0x66, 255, 0x66, 0x88, 0xcc, 255], 3);
  },
);
