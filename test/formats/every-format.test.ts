import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { encodeImage, readImage, render, resizeImage } from '../../lib/io/index.js';
import { coded, expectNear, pixelsOf, png, pngOf, texture } from '../helpers/files.js';
import { pixelAt } from './colors.js';
import { page, tagsOf, tiff } from './tiff-files.js';

describe.each([3, 20, 128])('a colour at alpha %i survives scaling', (alpha) => {
  const FAINT = [200, 120, 40, alpha];
  const file = png(40, 40, FAINT);

  test.each(['png', 'webp', 'tiff', 'avif'])('from %s', async (format) => {
    const input = await sharp(file)
      .toFormat(format, {
        lossless: true,
        compression: 'lzw',
        ...(format === 'avif' && { effort: 0 }),
      })
      .toBuffer();
    for (const width of [9, 20, 67])
      expectNear(pixelAt(await readImage(input, { width }), 4, 4), FAINT, 1);
  });

  test('as pixels, and as a layer', async () => {
    expectNear(pixelAt(await resizeImage(await readImage(file), { width: 9 }), 4, 4), FAINT, 1);
    const job = { canvas: { width: 9, height: 9 }, layers: { input: file, width: 9 } };
    expectNear((await pixelsOf((await render(job)).data)).at(4, 4), FAINT, 1);
  });
});

describe('a grey profile whose connection space is Lab', () => {
  // Its curve is a straight line, so 119 is an L* of 46.7, which is 110.5 in sRGB.
  const profile = Buffer.alloc(156);
  profile.writeUInt32BE(156);
  profile.write('\x02\x10\0\0mntrGRAYLab ', 8, 'latin1');
  profile.write('acsp', 36);
  profile.write('0000f6d6000100000000d32d', 68, 'hex');
  profile.write('\0\0\0\x01kTRC\0\0\0\x90\0\0\0\x0ccurv', 128, 'latin1');
  const chunks = {
    iCCP: Buffer.concat([Buffer.from('grey\0\0'), deflateSync(profile, { level: 0 })]),
  };
  const input = pngOf({ width: 2, height: 1, type: 0, depth: 8, rows: [[119, 119]], chunks });

  test.each([
    ['#777', [119, 119, 119]],
    ['red', [255, 0, 0]],
  ])('shows a mark of %s and the rest as they are meant', async (color, shown) => {
    const { data } = await render({
      input,
      layers: { color, width: 1, height: 1 },
      preserve: true,
    });
    // Little CMS is the judge.
    const pixels = await sharp(data).removeAlpha().toColourspace('srgb').raw().toBuffer();
    expectNear([...pixels], [...shown, 110.5, 110.5, 110.5], 1);
  });
});

test("a resolution that only a PNG's EXIF holds is kept", async () => {
  const eXIf = tiff({ blocks: [], 282: 300, 283: 150, 296: 2 });
  const input = pngOf({ width: 1, height: 1, type: 0, depth: 8, rows: [[0]], chunks: { eXIf } });
  const { data } = await render({ input, layers: [], format: 'tiff' });
  expect(tagsOf(data)[0]).toMatchObject({ 282: 300, 283: 150 });
});

test.each(['png', 'tiff'])(
  'damage in the part of a %s that is cropped away is found',
  async (format) => {
    const input = await sharp(png(32, 2048, texture))
      .removeAlpha()
      .toFormat(format, { compression: 'deflate', tileHeight: 16 })
      .toBuffer();
    const at = Math.round(0.8 * input.length);
    input.fill(0xff, at, at + 400);
    const resize = { width: 16, height: 16, fit: 'cover', gravity: 'north' };
    await expect(render({ input, layers: [], resize })).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE'),
    );
  },
);

test.each(['tiff', 'gif', 'webp', 'avif', 'png'])('a small %s owns its buffer', async (format) => {
  const input = tiff(page(2, 2, () => [1, 2, 3], { 315: 'Ann Example' }));
  const { data } = await render({ input, layers: [], format, keepMetadata: true, fast: true });
  const plain = await encodeImage(await readImage(input), { format, fast: true });
  for (const { buffer, length } of [data, plain]) expect(buffer.byteLength).toBe(length);
});
