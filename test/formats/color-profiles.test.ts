import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { rgb } from 'culori';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { isSrgbProfile } from '../../lib/metadata/icc/srgb.js';
import { expectNear, pixelsOf, png, pngOf, RED, sharedImages } from '../helpers/files.js';

const assorted = sharedImages('assorted');

// The colour engine rounds on its way; an ignored profile would be off by 19.
const ENGINE_LEVELS = 1.5;

async function profile(name) {
  const file = await sharp(png(1, 1, RED))
    .withIccProfile(name)
    .jpeg()
    .toBuffer();
  return (await sharp(file).metadata()).icc;
}

async function tagged(name, depth, row) {
  const iCCP = Buffer.concat([Buffer.from('icc\0\0'), deflateSync(await profile(name))]);
  return pngOf({ width: row.length / 3, height: 1, type: 2, depth, rows: [row], chunks: { iCCP } });
}

function fromP3([r, g, b]) {
  const color = rgb({ mode: 'p3', r: r / 255, g: g / 255, b: b / 255 });
  return [color.r, color.g, color.b].map((value) => 255 * Math.min(Math.max(value, 0), 1));
}

test.each([8, 16])(
  'an sRGB layer on a %i-bit Display P3 file: both look as they did',
  async (depth) => {
    const unit = depth === 16 ? 257 : 1;
    const input = await tagged(
      'p3',
      depth,
      [0, 0, 0, 200, 100, 50].map((v) => v * unit),
    );
    const { data } = await render({ input, layers: { input: png(1, 1, [200, 100, 50, 255]) } });
    const out = await pixelsOf(data);
    const levels = (x) =>
      out
        .at(x, 0)
        .slice(0, 3)
        .map((v) => v / unit);
    expect(levels(0)).toEqual([200, 100, 50]);
    expectNear(levels(1), fromP3([200, 100, 50]), ENGINE_LEVELS);
    expect((await sharp(data).metadata()).icc).toBeUndefined();
  },
);

test("a layer's own profile counts", async () => {
  const layers = { input: await tagged('p3', 8, [200, 100, 50]) };
  const out = await pixelsOf((await render({ canvas: { width: 1, height: 1 }, layers })).data);
  expectNear(out.at(0, 0), [...fromP3([200, 100, 50]), 255], ENGINE_LEVELS);
});

test('an embedded sRGB profile changes no value', async () => {
  const row = Array.from({ length: 768 }, (_, i) => (i * 85) % 65536);
  expect([...(await readImage(await tagged('srgb', 16, row))).data]).toEqual(row);
});

test('only sRGB passes for sRGB', async () => {
  const [srgb, p3, cmyk] = await Promise.all(['srgb', 'p3', 'cmyk'].map(profile));
  expect([srgb, p3, cmyk, srgb.subarray(0, 150)].map(isSrgbProfile)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

test.each(['jpeg', 'tiff'])('a CMYK %s is converted, never read as RGBA', async (format) => {
  const plain = () =>
    sharp(png(8, 8, [200, 100, 50, 255]))
      .removeAlpha()
      .toColourspace('cmyk');
  for (const pipeline of [plain(), plain().withIccProfile('cmyk')]) {
    const input = await pipeline.toFormat(format).toBuffer();
    expect((await sharp(input).metadata()).space).toBe('cmyk');
    const image = await readImage(input);
    expect(image.layout).toBe('rgb');
    // Ink cannot hold the colour exactly; read as RGBA it would be near 30,170,220.
    expectNear([...image.data.subarray(0, 3)], [200, 100, 50], 20);
  }
});

test.skipIf(!assorted)('a real Display P3 file is converted', async () => {
  const file = readFileSync(join(assorted, 'p3.png'));
  const stored = (await pixelsOf(file)).at(0, 0);
  expectNear([...(await readImage(file)).data.subarray(0, 3)], fromP3(stored), 1);
});

test.skipIf(!assorted)('a real CMYK JPEG has a blue sky and green grass', async () => {
  const input = join(assorted, 'Channel_digital_image_CMYK_color_no_profile.jpg');
  const { data } = await render({ input, layers: [] });
  expect(await sharp(data).metadata()).toMatchObject({ space: 'srgb', channels: 3 });
  const out = await pixelsOf(data);
  const strongest = (x, y) => out.at(x, y).indexOf(Math.max(...out.at(x, y).slice(0, 3)));
  expect([strongest(0, 0), strongest(20, 200)]).toEqual([2, 1]);
});
