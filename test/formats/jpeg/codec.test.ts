import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { converterFor } from '../../../lib/formats/color/convert.js';
import { readJpegHeader } from '../../../lib/formats/jpeg/header.js';
import { composite, configure, convert, info } from '../../../lib/index.js';
import { adobeRgbProfile } from '../../../lib/metadata/icc/named.js';
import {
  canJudge,
  djpeg,
  inserted,
  planesOf,
  psnr,
  type Rgb,
  ring,
  tool,
} from '../../render/preserve-jpeg/judge.js';
import { cjpeg, KINDS, scene } from '../../render/preserve-jpeg/kinds.js';
import { check, decode, encode, largestError, recode, turned } from './calls.js';

const FACTORS = { '4:4:4': '1x1', '4:2:2': '2x1', '4:4:0': '1x2', '4:2:0': '2x2' };
const SAMPLED = Object.keys(FACTORS) as (keyof typeof FACTORS)[];
const LEFT_TO_SHARP = ['4:1:1', '4:1:0', 'thirds of chroma', 'RGB'];
const ORIENTATIONS = [1, 2, 3, 4, 5, 6, 7, 8];

// Wider than the codec's canvas, and no whole number of blocks.
const picture = scene(277, 101);
const layers = [{ image: ring(70), left: 190, top: 20, opacity: 0.6 }];
const colors = () => converterFor(adobeRgbProfile()).bytesToSrgb();

const theirs = (pixels, quality: number, sampling: string) =>
  cjpeg(pixels, ['-quality', `${quality}`, '-baseline', '-optimize', '-sample', FACTORS[sampling]]);

const frameOf = (bytes: Uint8Array) => readJpegHeader({ label: 'file', bytes }).frame;

const tablesOf = (file: Uint8Array) =>
  planesOf(file).map(({ across, down, sampling, quantisers }) => [
    across,
    down,
    sampling,
    quantisers,
  ]);

function coefficientsOf(file: Uint8Array): Buffer {
  const blocks = planesOf(file).flatMap(({ across, down, block }) =>
    Array.from({ length: across * down }, (_, i) => block(i % across, Math.floor(i / across))),
  );
  return Buffer.concat(blocks.map((each) => new Uint8Array(each.buffer, each.byteOffset, 128)));
}

/** libjpeg-turbo's frame, and its size and quality to within 1% and 0.1 dB, or better. */
function expectAsGood(file: Buffer, pixels: Rgb, quality: number, sampling: string): void {
  const reference = theirs(pixels, quality, sampling);
  expect(frameOf(file)).toEqual(frameOf(reference));
  expect(file.length).toBeLessThan(1.01 * reference.length);
  expect(psnr(djpeg(file), pixels)).toBeGreaterThan(psnr(djpeg(reference), pixels) - 0.1);
}

describe.skipIf(!canJudge)('encoding', () => {
  test.each(SAMPLED)('%s is as small and as true as libjpeg-turbo makes it', async (sampling) => {
    for (const quality of [20, 90, 100]) {
      expectAsGood(await encode(picture, { quality, sampling }), picture, quality, sampling);
    }
  });

  test('the quantisers are those that sharp writes', async () => {
    const { data, width, height } = scene(16, 16);
    for (const quality of [1, 23, 50, 80, 97]) {
      const raw = { width, height, channels: 3 } as const;
      const expected = await sharp(data, { raw }).jpeg({ quality }).toBuffer();
      expect(tablesOf(await encode(scene(16, 16), { quality }))).toEqual(tablesOf(expected));
    }
  });

  test.each([60, 100])(
    "the codes at quality %i are jpegtran's, best or standard",
    async (quality) => {
      const [best, fast] = await Promise.all(
        [false, true].map((fast) => encode(picture, { quality, fast })),
      );
      // jpegtran adds a JFIF segment, which ends at byte 20.
      expect(tool('jpegtran', ['-optimize'], fast).subarray(20).equals(best.subarray(2))).toBe(
        true,
      );
      expect(tool('jpegtran', [], best).subarray(20).equals(fast.subarray(2))).toBe(true);
    },
  );

  test('alpha is ignored, and grey has one component', async () => {
    const rgba = convert(picture, { layout: 'rgba' });
    for (let i = 3; i < rgba.data.length; i += 4) rgba.data[i] = i;
    expect((await encode(rgba)).equals(await encode(picture))).toBe(true);
    const gray = convert(picture, { layout: 'gray' });
    const file = await encode(gray, { sampling: 'gray', quality: 100 });
    expect(planesOf(file)).toHaveLength(1);
    expect(largestError(djpeg(file), convert(gray, { layout: 'rgb' }))).toBeLessThanOrEqual(1);
  });

  test.each([
    [1, 1],
    [7, 17],
    [65_500, 1],
  ])('%i×%i pixels of one colour come back', async (width, height) => {
    const data = new Uint8Array(Buffer.alloc(3 * width * height, Buffer.of(0, 0, 255)));
    const image: Rgb = { data, width, height, layout: 'rgb' };
    const file = await encode(image, { quality: 100 });
    expect(largestError(djpeg(file), image)).toBeLessThanOrEqual(1);
    expect(largestError(await decode(file), image)).toBeLessThanOrEqual(1);
  });
});

describe.skipIf(!canJudge)('decoding', () => {
  test.each(Object.keys(KINDS))('%s', async (kind) => {
    const file = cjpeg(picture, KINDS[kind]);
    await check(file);
    if (LEFT_TO_SHARP.includes(kind)) {
      await expect(decode(file)).rejects.toMatchObject({ code: 'ERR_UNSUPPORTED_IMAGE' });
      await expect(recode(file)).rejects.toMatchObject({ code: 'ERR_UNSUPPORTED_IMAGE' });
    } else {
      // A level of luma and a level of chroma, which counts nearly twice in blue.
      expect(largestError(await decode(file), djpeg(file))).toBeLessThanOrEqual(4);
    }
  });

  test.each([2, 4, 8])("at 1/%i gives libjpeg-turbo's pixels", async (shrink) => {
    for (const kind of ['4:4:4', '4:2:0', 'progressive grey']) {
      const file = cjpeg(picture, KINDS[kind]);
      const expected = djpeg(file, '-scale', `1/${shrink}`);
      expect(largestError(await decode(file, { shrink }), expected)).toBeLessThanOrEqual(4);
    }
  });

  test.each([...SAMPLED, 'progressive'])('%s is turned upright', async (kind) => {
    const file = cjpeg(scene(45, 38), KINDS[kind]);
    for (const size of [{}, { shrink: 2 }, { shrink: 4, round: Math.floor }]) {
      const stored = await decode(file, size);
      for (const orientation of ORIENTATIONS) {
        const upright = await decode(file, { ...size, orientation });
        expect(largestError(upright, turned(stored, orientation))).toBeLessThanOrEqual(3);
      }
    }
  });
});

describe.skipIf(!canJudge)('recoding', () => {
  test.each(SAMPLED)('%s with a mark is as good as by way of libjpeg-turbo', async (sampling) => {
    const file = theirs(picture, 96, sampling);
    const marked = djpeg(file);
    composite(marked, layers);
    for (const quality of [40, 90]) {
      expectAsGood(await recode(file, { quality, sampling, layers }), marked, quality, sampling);
    }
    expectAsGood(await recode(file, { sampling: '4:2:0', layers }), marked, 90, '4:2:0');
  });

  test.each(['4:2:0', 'optimised', 'progressive', 'two scans with restarts'])(
    '%s loses nothing at its own quality',
    async (kind) => {
      const file = cjpeg(picture, KINDS[kind]);
      expect(coefficientsOf(await recode(file)).equals(coefficientsOf(file))).toBe(true);
    },
  );

  test.each([
    [64, 48],
    [61, 43],
  ])('%i×%i is drawn on upright', async (width, height) => {
    const file = theirs(scene(width, height), 95, '4:2:2');
    const mark = [{ image: ring(30), left: 3, top: 8 }];
    for (const orientation of ORIENTATIONS) {
      const expected = turned(djpeg(file), orientation);
      composite(expected, mark);
      const sampling = orientation > 4 ? '4:4:0' : '4:2:2';
      const made = await recode(file, { orientation, sampling, layers: mark, quality: 100 });
      const reference = psnr(djpeg(theirs(expected, 100, sampling)), expected);
      expect(psnr(djpeg(made), expected)).toBeGreaterThan(reference - 0.1);
    }
  });

  test('a grey file takes a coloured mark', async () => {
    const file = cjpeg(picture, KINDS.grey);
    const marked = djpeg(file);
    composite(marked, layers);
    expectAsGood(await recode(file, { layers, quality: 80 }), marked, 80, '4:2:0');
  });

  test('colours are converted before the mark is drawn', async () => {
    const file = theirs(picture, 96, '4:2:0');
    const expected = (await converterFor(adobeRgbProfile()).toSrgb(
      convert(djpeg(file), { layout: 'rgb' }),
    )) as Rgb;
    expect(psnr(expected, djpeg(file))).toBeLessThan(30);
    composite(expected, layers);
    expectAsGood(await recode(file, { colors: colors(), layers }), expected, 90, '4:2:0');
  });
});

describe.skipIf(!canJudge)('the codec', () => {
  test.each(['4:2:0', 'a restart every 7 MCUs, optimised', 'progressive'])(
    'finds lost blocks in %s',
    async (kind) => {
      const file = cjpeg(scene(400, 300), KINDS[kind]);
      for (const part of [0.85, 0.95]) {
        const lacking = inserted(file, Math.round(part * file.length), [], 512);
        const works = [
          check,
          recode,
          (bytes) => recode(bytes, { orientation: 6 }),
          (bytes) => decode(bytes, { shrink: 8, round: Math.floor }),
        ];
        for (const work of works) {
          await expect(work(lacking)).rejects.toMatchObject({ code: 'ERR_DAMAGED_IMAGE' });
        }
      }
    },
  );

  test('gives the same bytes on every instruction set', async () => {
    onTestFinished(() => configure({ backend: 'auto' }));
    const file = cjpeg(picture, KINDS['4:2:2']);
    const results = new Set<string>();
    for (const backend of info().available.filter((name) => !['ts', 'wasm'].includes(name))) {
      configure({ backend });
      const parts = await Promise.all([
        ...SAMPLED.map((sampling) => encode(picture, { sampling })),
        recode(file, { sampling: '4:2:2', quality: 70, layers }),
        recode(file, { orientation: 6, colors: colors(), layers: [{ image: ring(70) }] }),
        ...[1, 2, 4, 8].map(async (shrink) => (await decode(file, { shrink })).data),
      ]);
      results.add(Buffer.concat(parts).toString('latin1'));
    }
    expect(results.size).toBe(1);
  });
});
