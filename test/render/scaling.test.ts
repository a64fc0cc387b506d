// A JPEG is scaled from fewer coefficients than it has, which must not show in the result.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { render } from '../../lib/io/index.js';
import { expectNear, pixelsOf } from '../helpers/files.js';

function greyFile(width, height, format, levelAt) {
  const levels = new Uint8Array(width * height).map((_, i) => levelAt(i % width, (i / width) | 0));
  return sharp(levels, { raw: { width, height, channels: 1 } })
    .toFormat(format, format === 'jpeg' ? { quality: 95 } : {})
    .toBuffer();
}

async function scaled(input, width, format) {
  const { data } = await render({ input, resize: { width }, format, quality: 98, fast: true });
  return pixelsOf(data);
}

describe.runIf(jobAddon()).each([
  ['jpeg', 'jpeg'],
  ['jpeg', 'png'],
  ['jpeg', 'tiff'],
  ['png', 'jpeg'],
])('from %s to %s', (from, to) => {
  test.each([50, 150, 400])('a frame is alike on all four sides at %i wide', async (width) => {
    // Neither side is a whole number of blocks.
    const [wide, high, frame] = [1207, 807, 5];
    const input = await greyFile(wide, high, from, (x, y) =>
      Math.min(x, y, wide - 1 - x, high - 1 - y) < frame ? 0 : 255,
    );
    const { at, height } = await scaled(input, width, to);
    const [x, y] = [width >> 1, height >> 1];
    const [left, right, top, bottom] = [at(0, y), at(width - 1, y), at(x, 0), at(x, height - 1)];
    expectNear([right[0], bottom[0]], [left[0], top[0]], 4);
    expect(Math.max(left[0], top[0])).toBeLessThan(215);
  });

  test.each([5, 5.5])('stripes with a period of %i pixels become flat', async (period) => {
    const wave = (x) => 128 + 100 * Math.cos((2 * Math.PI * x) / period);
    const { at, height } = await scaled(await greyFile(2400, 240, from, wave), 320, to);
    const levels = Array.from({ length: 300 }, (_, i) => at(10 + i, height >> 1)[0]);
    expect(Math.max(...levels) - Math.min(...levels)).toBeLessThanOrEqual(4);
  });
});
