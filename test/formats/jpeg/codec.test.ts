import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { converterFor } from '../../../lib/formats/color/convert.js';
import { readJpegHeader } from '../../../lib/formats/jpeg/header.js';
import { runPass } from '../../../lib/formats/pixels/pass.js';
import { composite, convert } from '../../../lib/index.js';
import { adobeRgbProfile } from '../../../lib/metadata/icc/named.js';
import { takeBytes } from '../../../lib/storage/content.js';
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
import {
  type Choices,
  check,
  countResults,
  cut,
  decode,
  encode,
  jpegOutput,
  largestError,
  ORIENTATIONS,
  sourceOf,
  turned,
} from '../pixels/passes.js';

const FACTORS = { '4:4:4': '1x1', '4:2:2': '2x1', '4:4:0': '1x2', '4:2:0': '2x2' };
const SAMPLED = Object.keys(FACTORS) as (keyof typeof FACTORS)[];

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

  test('what is transparent shows white', async () => {
    const rgba = convert(picture, { layout: 'rgba' });
    for (let i = 3; i < rgba.data.length; i += 4) rgba.data[i] = i;
    const flat = convert(picture, { layout: 'rgb' });
    composite(flat, [{ color: 'white' }, { image: rgba }]);
    expect((await encode(rgba)).equals(await encode(flat))).toBe(true);
  });

  test.each([...SAMPLED, 'gray'] as const)(
    'progressive %s has the same coefficients',
    async (sampling) => {
      // Noise has long refinements, and a flat picture has runs of more than 32,767 blocks.
      const flat: Rgb = {
        data: new Uint8Array(3 * 1600 ** 2),
        width: 1600,
        height: 1600,
        layout: 'rgb',
      };
      for (const [pixels, quality] of [
        [picture, 100],
        [picture, 75],
        [picture, 5],
        [scene(1, 1), 90],
        [flat, 90],
      ] as const) {
        const baseline = await encode(pixels, { quality, sampling });
        const file = await encode(pixels, { quality, sampling, progressive: true });
        expect(frameOf(file).progressive).toBe(true);
        expect(tool('jpegtran', [], file).equals(tool('jpegtran', [], baseline))).toBe(true);
        expect(file.length).toBeLessThan(
          1.01 * tool('jpegtran', ['-progressive'], baseline).length,
        );
      }
    },
  );

  test.each([75, 97])('every run of zeros is coded, at quality %i', async (quality) => {
    // Each block has two cosines, so all pairs of places occur. The first is of any strength.
    const side = 8 * 64;
    const wave = (place: number, x: number, y: number) =>
      Math.cos(((2 * x + 1) * (place % 8) * Math.PI) / 16) *
      Math.cos(((2 * y + 1) * (place >> 3) * Math.PI) / 16);
    const data = new Uint8Array(3 * side ** 2).map((_, i) => {
      const [x, y] = [Math.floor(i / 3) % side, Math.floor(i / 3 / side)];
      const strength = ((7 * (x >> 3) + 13 * (y >> 3)) % 201) - 100;
      return 128.5 + strength * wave(x >> 3, x % 8, y % 8) + 25 * wave(y >> 3, x % 8, y % 8);
    });
    const pixels: Rgb = { data, width: side, height: side, layout: 'rgb' };
    const file = await encode(pixels, { quality });
    const progressive = await encode(pixels, { quality, progressive: true });
    expect(coefficientsOf(file).equals(coefficientsOf(progressive))).toBe(true);
    expect(await countResults(() => [encode(pixels, { quality })])).toBe(1);
  });

  test('grey has one component', async () => {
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
  test.each(Object.keys(KINDS))("%s gives libjpeg-turbo's pixels", async (kind) => {
    for (const pixels of [picture, scene(1, 1), scene(3, 18), scene(33, 2), scene(32, 32)]) {
      const file = cjpeg(pixels, KINDS[kind]);
      await check(file);
      expect(largestError(await decode(file), djpeg(file))).toBe(0);
    }
  });

  test.each([...SAMPLED, '4:1:0', 'progressive', 'a restart every 7 MCUs, optimised'])(
    '%s is turned upright and cut',
    async (kind) => {
      const file = cjpeg(scene(85, 70), KINDS[kind]);
      const stored = djpeg(file);
      for (const orientation of ORIENTATIONS) {
        const upright = turned(stored, orientation);
        expect(largestError(await decode(file, { orientation }), upright)).toBe(0);
        for (const area of [
          { left: 16, top: 32, width: 32, height: 16 },
          { left: 47, top: 1, width: 1, height: 69 },
          { left: 33, top: 15, width: 37, height: 2 },
        ]) {
          expect(
            largestError(await decode(file, { orientation, scale: { area } }), cut(upright, area)),
          ).toBe(0);
        }
      }
    },
  );
});

describe.skipIf(!canJudge)('scaling', () => {
  const large = scene(403, 301);

  test.each(Object.keys(KINDS))('%s comes out as its pixels would', async (kind) => {
    const file = cjpeg(large, KINDS[kind]);
    const whole = djpeg(file);
    const area = { left: 35, top: 21, width: 301, height: 250 };
    const crop = { left: 9, top: 17, width: 50, height: 41 };
    for (const scale of [
      { width: 600 },
      { width: 250 },
      { width: 150 },
      { width: 40 },
      { width: 1 },
      { area, width: 100, height: 200, crop },
    ]) {
      for (const orientation of scale.area ? [1, 2, 3, 4] : [1, 6]) {
        const expected = await decode(turned(whole, orientation), { scale });
        const found = psnr(await decode(file, { scale, orientation }), expected);
        expect(found, JSON.stringify({ scale, orientation })).toBeGreaterThan(33);
      }
    }
  });

  test.each(SAMPLED)(
    '%s is scaled as planes, and is as good as by way of RGB',
    async (sampling) => {
      const file = theirs(large, 96, '4:2:2');
      const mark = [{ image: ring(40), left: 30, top: 20 }];
      for (const scale of [{ width: 277 }, { width: 131 }]) {
        const expected = await decode(file, { scale });
        composite(expected, mark);
        const made = await encode(file, { scale, sampling, layers: mark, quality: 80 });
        const reference = theirs(expected, 80, sampling);
        expect(made.length).toBeLessThan(1.03 * reference.length);
        expect(psnr(djpeg(made), expected)).toBeGreaterThan(psnr(djpeg(reference), expected) - 0.1);
      }
    },
  );

  test.each(ORIENTATIONS)('planes are turned upright from orientation %i', async (orientation) => {
    const file = theirs(large, 96, '4:2:0');
    for (const sampling of SAMPLED) {
      const choices = { orientation, scale: { width: 131, height: 75 } };
      const mark = [{ image: ring(40), left: 91, top: 35 }];
      const expected = await decode(file, choices);
      composite(expected, mark);
      const made = await encode(file, { ...choices, sampling, layers: mark, quality: 98 });
      const reference = psnr(djpeg(theirs(expected, 98, sampling)), expected);
      expect(psnr(djpeg(made), expected)).toBeGreaterThan(reference - 0.2);
    }
  });

  test('a frame is kept on all four sides', async () => {
    const [width, height] = [1207, 807];
    const data = new Uint8Array(3 * width * height);
    for (let y = 6; y < height - 6; y++)
      data.fill(255, 3 * (y * width + 6), 3 * (y * width + width - 6));
    const framed: Rgb = { data, width, height, layout: 'rgb' };
    const scale = { width: 150, height: 100 };
    const expected = await decode(framed, { scale });
    const found = await decode(cjpeg(framed, ['-quality', '100']), { scale });
    expect(expected.data[3 * 75]).toBeLessThan(100);
    expect(largestError(expected, turned(expected, 3))).toBe(0);
    expect(largestError(found, expected)).toBeLessThanOrEqual(4);
  });

  test.each([2, 3, 4, 5, 6])('stripes %i pixels apart leave no moiré', async (period) => {
    const [width, height] = [1500, 64];
    const level = (_, i: number) =>
      128 + 100 * Math.cos((2 * Math.PI * (Math.floor(i / 3) % width)) / period);
    const stripes: Rgb = {
      data: Uint8Array.from({ length: 3 * width * height }, level),
      width,
      height,
      layout: 'rgb',
    };
    for (const scaled of [60, 93, 160, 187, 240]) {
      const found = await decode(cjpeg(stripes, ['-quality', '100']), { scale: { width: scaled } });
      const row = found.data.subarray(3 * 4, 3 * (scaled - 4));
      expect(Math.max(...row) - Math.min(...row), `${scaled}`).toBeLessThanOrEqual(6);
    }
  });
});

describe.skipIf(!canJudge)('recoding', () => {
  test.each(SAMPLED)('%s with a mark is as good as by way of libjpeg-turbo', async (sampling) => {
    const file = theirs(picture, 96, sampling);
    const marked = djpeg(file);
    composite(marked, layers);
    for (const quality of [40, 90]) {
      expectAsGood(await encode(file, { quality, sampling, layers }), marked, quality, sampling);
    }
    expectAsGood(await encode(file, { sampling: '4:2:0', layers }), marked, 90, '4:2:0');
  });

  test.each(['4:2:0', 'optimised', 'progressive', 'two scans with restarts'])(
    '%s loses nothing at its own quality',
    async (kind) => {
      const file = cjpeg(picture, KINDS[kind]);
      expect(coefficientsOf(await encode(file)).equals(coefficientsOf(file))).toBe(true);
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
      const made = await encode(file, { orientation, sampling, layers: mark, quality: 100 });
      const reference = psnr(djpeg(theirs(expected, 100, sampling)), expected);
      expect(psnr(djpeg(made), expected)).toBeGreaterThan(reference - 0.2);
    }
  });

  test('a grey file takes a coloured mark', async () => {
    const file = cjpeg(picture, KINDS.grey);
    const marked = djpeg(file);
    composite(marked, layers);
    expectAsGood(await encode(file, { layers, quality: 80 }), marked, 80, '4:2:0');
  });

  test('colours are converted before the mark is drawn', async () => {
    const file = theirs(picture, 96, '4:2:0');
    const expected = (await converterFor(adobeRgbProfile()).toSrgb(
      convert(djpeg(file), { layout: 'rgb' }),
    )) as Rgb;
    expect(psnr(expected, djpeg(file))).toBeLessThan(30);
    composite(expected, layers);
    expectAsGood(await encode(file, { colors: colors(), layers }), expected, 90, '4:2:0');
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
          encode,
          (bytes) => encode(bytes, { orientation: 6 }),
          (bytes) => decode(bytes, { scale: { width: 40 } }),
          (bytes) => decode(bytes, { scale: { area: { left: 0, top: 0, width: 9, height: 9 } } }),
        ];
        for (const work of works) {
          await expect(work(lacking)).rejects.toMatchObject({ code: 'ERR_DAMAGED_IMAGE' });
        }
      }
    },
  );

  test('gives the same bytes on every instruction set', async () => {
    const file = cjpeg(picture, KINDS['4:2:2']);
    const scales = [400, 277, 200, 100, 30].map((width) => ({ width }));
    const count = await countResults(() => [
      ...SAMPLED.map((sampling) => encode(picture, { sampling })),
      encode(file, { sampling: '4:2:2', quality: 70, layers }),
      encode(file, { orientation: 6, colors: colors(), layers: [{ image: ring(70) }] }),
      ...scales.map((scale) => encode(file, { scale, layers, quality: 100 })),
      ...scales.map(async (scale) => (await decode(file, { scale })).data),
    ]);
    expect(count).toBe(1);
  });

  test.each([1, 6])(
    'makes several outputs as it makes each, at orientation %i',
    async (orientation) => {
      const file = cjpeg(scene(400, 300), KINDS['4:2:0']);
      const source = sourceOf(file, orientation);
      const area = { left: 100, top: 120, width: 90, height: 70 };
      const all: Choices[] = [
        { layers },
        { scale: { width: 250 }, layers, progressive: true },
        { scale: { width: 90 } },
        { scale: { width: 20 } },
        { scale: { area } },
        { scale: { area, width: 30, filter: 'nearest' } },
      ];
      for (const some of [all, all.slice(2), all.slice(3), all.slice(4)]) {
        const files = await runPass(
          source,
          some.map((choices) => jpegOutput(source, choices)),
        );
        for (const [i, choices] of some.entries()) {
          expect(
            (await takeBytes(files[i])).equals(await encode(file, { ...choices, orientation })),
          ).toBe(true);
        }
      }
    },
  );
});
