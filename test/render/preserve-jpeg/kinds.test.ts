import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { composite, configure, info } from '../../../lib/index.js';
import {
  box,
  canJudge,
  djpeg,
  expectKept,
  inserted,
  patched,
  planesOf,
  psnr,
  ring,
  segmentAt,
  tool,
} from './judge.js';
import { cjpeg, KINDS, scene } from './kinds.js';

const PHOTO = scene(331, 157);
const GREY_RING = ring(96, (x) => [2 * x, 2 * x, 2 * x]);

describe.skipIf(!canJudge)('preserve on each kind of JPEG', () => {
  test.each(Object.entries(KINDS))('%s', async (_, args) => {
    const original = cjpeg(PHOTO, args);
    const image = args.includes('-grayscale') ? GREY_RING : ring(96);
    const place = { left: 243, top: 70, opacity: 0.6 };
    const result = await patched(original, [{ input: image, ...place }]);

    // Past the picture's edge, the last pixel counts.
    const inBox = box(place.left, place.top, 96, 96);
    const shows = (x: number, y: number) =>
      inBox(x, y) && image.data[4 * ((y - place.top) * 96 + x - place.left) + 3] > 0;
    expect(expectKept(original, result, shows)).toBeGreaterThan(10);
    expect(planesOf(result)).toHaveLength(planesOf(original).length);

    const exact = composite(djpeg(original), { image, ...place });
    const encoded = djpeg(cjpeg(exact, args));
    expect(psnr(djpeg(result), exact, shows)).toBeGreaterThan(psnr(encoded, exact, shows) - 1);
  });

  test('any size and place keeps the other blocks', async () => {
    const side = fc.integer({ min: 1, max: 70 });
    const kind = fc.constantFrom(...Object.values(KINDS));
    const property = fc.asyncProperty(kind, side, side, side, side, async (args, w, h, x, y) => {
      const original = cjpeg(scene(w, h), args);
      const area = { left: x % w, top: y % h, width: 11, height: 9 };
      const result = await patched(original, [{ color: '#101010', ...area }]);
      expectKept(original, result, box(area.left, area.top, 11, 9));
    });
    await fc.assert(property, { seed: 10, numRuns: 60 });
  });

  test('tables that hold only what a flat picture needs take a busy mark', async () => {
    const flat = { ...PHOTO, data: PHOTO.data.map(() => 128) };
    const original = cjpeg(flat, ['-optimize']);
    const mark = scene(64, 48);
    const result = await patched(original, [{ input: mark, left: 32, top: 16 }]);
    const marked = box(32, 16, 64, 48);
    expectKept(original, result, marked);
    const exact = composite(djpeg(original), { image: mark, left: 32, top: 16 });
    const reference = psnr(djpeg(cjpeg(exact)), exact, marked);
    expect(psnr(djpeg(result), exact, marked)).toBeGreaterThan(reference - 1);
  });

  test('a large optimised file, whose rarest codes must move, barely grows', async () => {
    const original = cjpeg(scene(900, 700), ['-optimize', '-quality', '97']);
    const result = await patched(original, []);
    expect(expectKept(original, result, () => false)).toBe(0);
    expect(result.length / original.length).toBeLessThan(1.01);
  });

  test('a progressive file becomes as small as an optimised sequential one', async () => {
    const original = cjpeg(PHOTO, ['-progressive']);
    const best = tool('jpegtran', ['-optimize'], original);
    expect((await patched(original, [])).length / best.length).toBeLessThan(1.005);
  });

  test('a frame without Huffman tables has the standard ones', async () => {
    const original = cjpeg(PHOTO, ['-quality', '100']);
    const [from, to] = [0xc4, 0xda].map((marker) => segmentAt(original, marker));
    const result = await patched(inserted(original, from, [], to - from), []);
    expect(result.subarray(segmentAt(result, 0xc4))).toEqual(original.subarray(from));
  });

  test('a hundred generations leave the rest of the photo as it was', async () => {
    const original = cjpeg(PHOTO, ['-optimize']);
    let file = original;
    for (let i = 0; i < 100; i++) {
      file = await patched(file, [{ input: ring(32), left: 40 + (i % 9), top: 40, opacity: 0.3 }]);
    }
    expect(expectKept(original, file, box(40, 40, 40, 32))).toBeGreaterThan(0);
  });

  test('every instruction set writes the same file', async () => {
    onTestFinished(() => configure({ backend: 'auto' }));
    const backends = info().available.filter((name) => name !== 'ts' && name !== 'wasm');
    for (const args of [KINDS['4:2:0'], KINDS['quality 100'], KINDS.RGB, KINDS.grey]) {
      const original = cjpeg(PHOTO, args);
      const files = new Set<string>();
      for (const backend of backends) {
        configure({ backend });
        const layer = { input: ring(50), tile: true, opacity: 0.7 };
        files.add((await patched(original, [layer])).toString('base64'));
      }
      expect(files.size).toBe(1);
    }
  });
});
