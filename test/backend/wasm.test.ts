// The suites in test/composite run on this back end too. These are the cases that only it has.
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { fromBase64, loadWasm } from '../../lib/backend/wasm/load.js';
import { composite, configure, createImage } from '../../lib/index.js';
import { ROOT } from '../../scripts/steps/project.js';
import { embed, wallpaper } from '../helpers/images.js';
import { Random } from '../helpers/random.js';
import { expectSameBytes, HAS_WASM } from '../helpers/suite.js';

afterEach(() => configure({ backend: 'auto' }));

test('base64 of any length is decoded', () => {
  const decodes = (bytes) => {
    const text = Buffer.from(bytes).toString('base64').replace(/=+$/, '');
    expect(fromBase64(text)).toEqual(bytes);
  };
  fc.assert(fc.property(fc.uint8Array(), decodes), { seed: 1 });
});

describe.runIf(HAS_WASM)('pieces', () => {
  const formats = fc.record({
    layout: fc.constantFrom('rgba', 'bgr', 'gray', 'gray-alpha'),
    depth: fc.constantFrom(8, 8, 16, 32),
  });
  const side = (most) =>
    fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: most >> 1, max: most }));

  test.each([
    ['rows longer than a buffer', 40_000, 3],
    ['many rows to a buffer', 300, 300],
  ])('join without a seam, with %s', (_, width, height) => {
    const scenes = fc.record({
      seed: fc.nat(),
      formats: fc.tuple(formats, formats, formats),
      columns: side(width),
      rows: side(height),
      left: fc.integer({ min: -width, max: width >> 1 }),
      top: fc.integer({ min: -height, max: height >> 1 }),
      padding: fc.constantFrom(0, 4),
      tile: fc.boolean(),
      masked: fc.boolean(),
    });
    const agree = ({ seed, formats, columns, rows, padding, masked, ...placement }) => {
      const random = new Random(seed);
      const backdrop = wallpaper(random, width, height, formats[0]);
      const [image, mask] = [1, 2].map((i) =>
        embed(wallpaper(random, columns, rows, formats[i]), { padding }),
      );
      const [actual, expected] = ['wasm', 'ts'].map((backend) => {
        configure({ backend });
        const dst = embed(backdrop, { before: 4, padding, after: 4 });
        return composite(dst, { image, ...(masked && { mask }), opacity: 0.7, ...placement }).whole;
      });
      expectSameBytes(actual, expected);
    };
    fc.assert(fc.property(scenes, agree), { seed: 2, numRuns: 30 });
  });

  test('keep the module under a megabyte, however large the image', () => {
    configure({ backend: 'wasm' });
    const image = composite(createImage(4000, 3000, { fill: 'black' }), { color: '#ff000080' });
    expect([...image.data.subarray(-4)]).toEqual([128, 0, 0, 255]);
    // Growing would have emptied this view.
    expect(loadWasm().kernels.memory.array.length).toBeGreaterThan(0);
    expect(loadWasm().kernels.memory.array.length).toBeLessThan(1 << 20);
  });
});

describe.runIf(HAS_WASM)('without Node', () => {
  const contents = `
    import { composite, configure, createImage, info } from 'overpaint';
    const { data } = composite(createImage(1, 1, { fill: 'black' }), { color: '#ff000080' });
    globalThis.seen = { ...info(), pixel: [...data] };
    try { configure({ backend: 'wasm' }); } catch (error) { seen.code = error.code; }`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    write: false,
    logLevel: 'error',
  }).outputFiles;
  const run = (setUp, options) => runInNewContext(`${setUp};${text};seen`, {}, options);
  const pixel = [128, 0, 0, 255];

  test('WebAssembly draws, with no set-up', () => {
    expect(run('')).toEqual({
      pixel,
      backend: 'wasm',
      available: ['wasm', 'ts'],
      threads: 1,
      fallbackReason: 'this environment cannot load native addons',
    });
  });

  const NO_SIMD = 'WebAssembly = { validate: () => false, Module() {} }';
  test.each([
    ['is missing', 'delete globalThis.WebAssembly', {}, /has no WebAssembly/],
    ['cannot take the module', NO_SIMD, {}, /no SIMD/],
    ['is forbidden', '', { contextCodeGeneration: { wasm: false } }, /refused: .*disallowed/],
  ])('where it %s, TypeScript draws and info says why', (_, setUp, options, reason) => {
    expect(run(setUp, options)).toEqual({
      pixel,
      backend: 'ts',
      available: ['ts'],
      threads: 1,
      fallbackReason: expect.stringMatching(reason),
      code: 'ERR_BACKEND_UNAVAILABLE',
    });
  });
});
