import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, render, resizeImage } from '../../lib/io/index.js';
import {
  coded,
  expectNear,
  folderWith,
  pixelsOf,
  png,
  sharedImages,
  texture,
} from '../helpers/files.js';
import { segmentsOf } from '../metadata/blocks.js';
import { adobeXmp, hdrOf, jpegOf, picturesOf } from '../metadata/hdr-files.js';
import { canJudge, djpeg, hasCore, planesOf, tool } from './preserve-jpeg/judge.js';

const busy = await sharp(png(160, 120, texture))
  .removeAlpha()
  .blur(1)
  .png()
  .toBuffer();
const photo = await sharp(busy).jpeg({ quality: 95 }).toBuffer();
const layers = { color: '#f008', width: 30, height: 30 };

describe('maxBytes', async () => {
  const hdr = hdrOf(photo, await jpegOf(40, 30, 1, (x) => 5 * x), { xmp: adobeXmp(0, 2) });

  test.each([
    ['JPEG', { input: busy, format: 'jpeg' }],
    ['a progressive JPEG', { input: photo, resize: { width: 150 }, progressive: true }],
    ['WebP', { input: photo, format: 'webp' }],
    ['AVIF', { input: photo, format: 'avif', fast: true }],
    ['a JPEG with its gain map', { input: hdr, resize: { width: 150 }, keepGainMap: true }],
  ])('gives the highest quality that fits in %s', async (_, keys) => {
    const job = { ...keys, layers };
    const maxBytes = (await render({ ...job, quality: 40, maxBytes: 1e9 })).size + 3;
    const { data, size, quality } = await render({ ...job, maxBytes });
    expect([size === data.length, size <= maxBytes, quality >= 40]).toEqual([true, true, true]);
    const madeAt = (quality) => render({ ...job, quality, maxBytes: 1e9 });
    expect((await madeAt(quality)).data.equals(data)).toBe(true);
    expect((await madeAt(quality + 1)).size).toBeGreaterThan(maxBytes);
    if (job.keepGainMap) expect(picturesOf(data)).toHaveLength(2);
  });

  test('never raises the quality, and takes a file of exactly that size', async () => {
    const job = { input: busy, format: 'jpeg' };
    expect((await render({ ...job, maxBytes: 1e9 })).quality).toBe(90);
    const { size } = await render({ ...job, quality: 70 });
    expect(await render({ ...job, quality: 70, maxBytes: size })).toMatchObject({
      quality: 70,
      size,
    });
  });

  test.each([
    [{ format: 'png' }, 'has no quality to lower'],
    [{ format: 'gif' }, 'has no quality to lower'],
    ...(hasCore ? [[{ preserve: true }, '"preserve" keeps its quality']] : []),
  ])('only judges %j', async (keys, message) => {
    const job = { input: photo, layers, ...keys };
    const { size, data } = await render(job);
    const fitted = await render({ ...job, maxBytes: size });
    expect([fitted.data.equals(data), fitted.quality]).toEqual([true, undefined]);
    await expect(render({ ...job, maxBytes: size - 1 })).rejects.toMatchObject(
      coded('ERR_OUTPUT_TOO_LARGE', message),
    );
  });

  test('says how far off the least quality is', async () => {
    const job = { input: busy, format: 'webp' };
    const { size } = await render({ ...job, quality: 1 });
    await expect(render({ ...job, maxBytes: 20 })).rejects.toMatchObject(
      coded('ERR_OUTPUT_TOO_LARGE', `has ${size} even at quality 1`),
    );
  });
});

describe.skipIf(!canJudge)('a JPEG', () => {
  const sampled = (sampling) => {
    const { data, width, height } = djpeg(photo);
    const ppm = Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), data]);
    return tool('cjpeg', ['-sample', sampling], ppm);
  };
  const isProgressive = (file) => segmentsOf(file).some(([marker]) => marker === 0xc2);

  test.each([
    { preserve: true },
    { preserve: true, layers: [] },
    {},
    { resize: { width: 70 } },
    { input: busy, format: 'jpeg', chroma: '4:2:2' },
  ])('that is progressive has the coefficients of one that is not: %#', async (keys) => {
    const job = { input: photo, layers, ...keys };
    const [plain, layered] = [await render(job), await render({ ...job, progressive: true })];
    expect([isProgressive(plain.data), isProgressive(layered.data)]).toEqual([false, true]);
    expect(layered.preserved).toBe(keys.preserve);
    // jpegtran codes the same coefficients the same way, whatever scans they came in.
    const [a, b] = [plain, layered].map(({ data }) => tool('jpegtran', ['-copy', 'none'], data));
    expect(a.equals(b)).toBe(true);
  });

  test.each([
    ['2x1', {}, [2, 1]],
    ['2x1', { resize: { width: 80 } }, [2, 2]],
    ['1x2', { resize: { width: 80 } }, [2, 2]],
    ['2x1', { resize: { width: 80 }, quality: 95 }, [1, 1]],
    ['2x1', { resize: { width: 999 } }, [2, 1]],
    ['2x1', { crop: { width: 80 } }, [2, 1]],
    ['2x2', { chroma: '4:4:4' }, [1, 1]],
    ['1x1', { chroma: '4:2:0', quality: 100 }, [2, 2]],
    ['2x2', { chroma: '4:2:2', resize: { width: 80 } }, [2, 1]],
    ['2x2', { chroma: '4:4:4', preserve: true }, [2, 2]],
  ])('sampled %s with %j has the luma factors %j', async (sampling, keys, wanted) => {
    const { data } = await render({ input: sampled(sampling), layers, ...keys });
    expect(planesOf(data)[0].sampling).toEqual(wanted);
  });
});

test.each(['jpeg', 'webp', 'avif', 'png', 'tiff'])(
  'keepProfile keeps Display P3 in %s',
  async (format) => {
    const red = sharp({ create: { width: 64, height: 32, channels: 3, background: 'red' } });
    const input = await red.withIccProfile('p3').jpeg({ quality: 100 }).toBuffer();
    const { data } = await render({
      input,
      layers: { color: 'lime', width: 32 },
      keepProfile: true,
      format,
    });
    expect((await sharp(data).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
    // The red and the green of sRGB, as Display P3 has them.
    const { at } = await pixelsOf(data, { ignoreIcc: true });
    expectNear([...at(56, 9), ...at(8, 9)], [234, 51, 35, 255, 117, 251, 76, 255], 4);
  },
);

test('keepProfile leaves quality its say over a picture that is small already', async () => {
  const input = await sharp(photo).withIccProfile('p3').jpeg({ quality: 95 }).toBuffer();
  const job = { input, resize: { width: 1600 }, keepProfile: true };
  const [low, high] = [
    await render({ ...job, quality: 30 }),
    await render({ ...job, quality: 95 }),
  ];
  expect(low.size).toBeLessThan(high.size / 2);
  expect((await sharp(low.data).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
});

const photos = sharedImages('hdr');
test.skipIf(!photos).each([false, true])(
  "a scaled photo is within 3%% of sharp's size, progressive: %s",
  async (progressive) => {
    const input = join(photos, 'ultra-hdr.jpg');
    const scaled = sharp(input).autoOrient().resize({ width: 800, fastShrinkOnLoad: false });
    const theirs = await scaled.jpeg({ quality: 80, progressive }).toBuffer();
    const { size } = await render({
      input,
      resize: { width: 800 },
      quality: 80,
      chroma: '4:2:0',
      progressive,
    });
    expect(Math.abs(size / theirs.length - 1)).toBeLessThan(0.03);
  },
);

describe('crop', () => {
  test("a covering layer's position is pointed to focus", async () => {
    const layers = { input: busy, width: 9, height: 9, fit: 'cover', position: 'top' };
    await expect(render({ input: busy, layers })).rejects.toMatchObject(
      coded('ERR_UNKNOWN_KEY', '"focus"'),
    );
  });

  test.each([
    [{ left: 13, top: 7, width: 50, height: 31 }, [13, 7, 50, 31]],
    [{ left: '50%', height: '25%' }, [60, 0, 60, 40]],
    [{ left: -10, top: 150, width: 30, height: 999 }, [0, 150, 20, 10]],
  ])('%j is of the upright base', async (crop, [left, top, width, height]) => {
    const input = await sharp(busy).withMetadata({ orientation: 6 }).png().toBuffer();
    const wanted = await sharp(input)
      .autoOrient()
      .extract({ left, top, width, height })
      .png()
      .toBuffer();
    const made = await pixelsOf((await render({ input, crop })).data);
    expect([made.width, made.data.equals((await pixelsOf(wanted)).data)]).toEqual([width, true]);
  });

  test('comes before resize, which sees nothing outside it', async () => {
    const crop = { left: 40, top: 20, width: 80, height: 60 };
    const resize = { width: 33 };
    const cut = await render({ input: await sharp(busy).extract(crop).toBuffer(), resize });
    const [made, wanted] = await Promise.all(
      [await render({ input: busy, crop, resize }), cut].map(({ data }) => pixelsOf(data)),
    );
    expect(made.data.equals(wanted.data)).toBe(true);
  });

  test.each([
    [0, 0],
    [0.4, 4],
    [0.9, 40],
  ])('a focus of %d keeps the square from %d', async (x, left) => {
    const resize = { width: 120, height: 120, fit: 'cover', focus: [x, 0.1] };
    const wanted = await sharp(busy).extract({ left, top: 0, width: 120, height: 120 }).toBuffer();
    const made = await pixelsOf((await render({ input: busy, resize })).data);
    expect(made.data.equals((await pixelsOf(wanted)).data)).toBe(true);
  });
});

test.each(['webp', 'avif', 'gif'])(
  'an abort does not wait for the encoder of %s',
  async (format) => {
    const folder = folderWith();
    const input = await sharp(busy).resize(200).jpeg().toBuffer();
    const stop = new AbortController();
    // The moment that sharp is asked for the file, however slow the machine is.
    const { toBuffer } = sharp.prototype;
    let encoding = Promise.resolve();
    let isEncoded = false;
    sharp.prototype.toBuffer = function (...args) {
      const made = toBuffer.apply(this, args);
      if (this.options.formatOut === 'raw') return made;
      encoding = made.finally(() => {
        isEncoded = true;
      });
      queueMicrotask(() => stop.abort());
      return made;
    };
    const job = { input, output: folder.path(`a.${format}`) };
    const error = await render(job, { signal: stop.signal }).catch((thrown) => thrown);
    sharp.prototype.toBuffer = toBuffer;
    expect([error.code, isEncoded]).toEqual(['ABORT_ERR', false]);
    await encoding;
    await render({ ...job, input: busy, output: folder.path('next.png') });
    expect(folder.list()).toEqual(['next.png']);
  },
);

test('a scaled translucent picture has its pixels in a Buffer', async () => {
  const file = png(400, 300, (x, y) => texture(x, y).with(3, y & 255));
  for (const width of [10, 300]) {
    const images = [
      await readImage(file, { width }),
      await resizeImage(await readImage(file), { width }),
    ];
    expect(images.map(({ data }) => Buffer.isBuffer(data))).toEqual([true, true]);
  }
});
