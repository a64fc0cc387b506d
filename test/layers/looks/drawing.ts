import { expect, test } from 'vitest';
import { render } from '../../../lib/io/index.js';
import { CLEAR, pixelsOf, RED } from '../../helpers/files.js';

export const make = async (job, options) => pixelsOf((await render(job, options)).data);
export const draw = (width, height, layers, color = undefined) =>
  make({ canvas: { width, height, color }, layers });
export const sizeOf = ({ width, height }) => [width, height];

export function worst(image, expected) {
  let most = 0;
  for (let y = 0; y < image.height; y++) {
    for (let x = 0; x < image.width; x++) {
      const found = image.at(x, y);
      for (const [c, value] of expected(x, y).entries()) {
        if (value !== undefined) most = Math.max(most, Math.abs(found[c] - value));
      }
    }
  }
  return most;
}

test('vmin and vmax are of the shorter and the longer side, whatever the key', async () => {
  const layer = { color: 'red', width: '20vmin', height: '10vmax', left: '5vmax', top: '10vmin' };
  for (const size of [
    [200, 100],
    [100, 200],
  ]) {
    const inside = (x, y) => (x >= 10 && x < 30 && y >= 10 && y < 30 ? RED : CLEAR);
    expect(worst(await draw(...size, layer), inside)).toBe(0);
  }
  const round = (radius) => draw(200, 100, { color: 'red', width: 40, height: 40, radius });
  expect((await round('10vmin')).data).toEqual((await round(10)).data);
});
