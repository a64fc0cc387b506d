import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { afterEach, describe, expect, test } from 'vitest';
import { loadAddon } from '../../../lib/backend/native/load.js';
import {
  configure,
  convert,
  createImage,
  type Image,
  info,
  type Layout,
} from '../../../lib/index.js';
import { encodeImage } from '../../../lib/io/index.js';
import { runNode } from '../../helpers/child.js';
import { chunksOf, seeded } from './files.js';

const { available, backend } = info();
const { addon } = loadAddon();
const compiled = available.filter((name) => addon?.targets.includes(name));
afterEach(() => configure({ backend, threads: 'auto' }));

const STORED = ['gray', 'gray-alpha', 'rgb', 'rgba'] as const;
const LAYOUTS: Layout[] = [...STORED, 'bgr', 'bgra', 'argb', 'abgr'];

type Content = (x: number, y: number, channel: number, random: (below: number) => number) => number;

// Samples of 16 bits. Between them they reach every filter, effort and kind of block.
const CONTENTS: Record<string, Content> = {
  flat: (_x, _y, c) => 0x1234 * (c + 1),
  noise: (_x, _y, _c, random) => random(0x10000),
  photo: (x, y, c, random) =>
    30000 + 20000 * Math.sin(x / 31 + c) * Math.cos(y / 23) + random(2500),
  gradient: (x, y, c) => [54 * x, 81 * y, 32 * (x + y), 0xffff][c],
  drawing: (x, y, c) => Math.floor(Math.hypot(x - 90, y - 70) / 37) * 0x3d17 * (c + 3),
  tiles: (x, y, c) => Math.imul((x % 13) * 7 + (y % 11) * 131 + c, 0x9e3779b1) >>> 16,
  // Counts that halve from one value to the next call for codes longer than deflate allows.
  skewed: (_x, _y, _c, random) => 0x0b0b * Math.clz32(random(2 ** 32)),
  patchwork: (x, y, c, random) => ((x >> 6) % 3 || (y >> 4) % 2 ? 0x4040 * c : random(0x10000)),
};

function picture(
  content: string,
  width: number,
  height: number,
  channels: number,
  depth: 8 | 16,
  seed = 1,
): Image {
  const image = createImage(width, height, { layout: STORED[channels - 1], depth });
  const [sample, random] = [CONTENTS[content], seeded(seed)];
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let c = 0; c < channels; c++) image.data[at++] = sample(x, y, c, random) >> (16 - depth);
    }
  }
  return image;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  Buffer.from(buffer, byteOffset, byteLength);

async function expectReadBack(file: Uint8Array, image: Image): Promise<void> {
  const depth = image.data.BYTES_PER_ELEMENT === 2 ? 16 : 8;
  const expected = bytesOf(convert(image, { layout: 'rgba', depth }).data);
  const libpng = await sharp(file)
    .toColourspace(depth === 16 ? 'rgb16' : 'srgb')
    .raw({ depth: depth === 16 ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const { width, height, channels } = libpng.info;
  const data = depth === 16 ? new Uint16Array(new Uint8Array(libpng.data).buffer) : libpng.data;
  const read = convert(
    { data, width, height, layout: STORED[channels - 1] },
    { layout: 'rgba', depth },
  );
  expect(bytesOf(read.data).equals(expected), 'libpng').toBe(true);
  const pngjs = PNG.sync.read(Buffer.from(file), { skipRescale: true });
  expect(bytesOf(pngjs.data).equals(expected), 'pngjs').toBe(true);
  // Neither of them insists on the Adler sum, but zlib does.
  const stream = chunksOf(file).flatMap(([type, part]) => (type === 'IDAT' ? [part] : []));
  expect(inflateSync(Buffer.concat(stream))).toHaveLength(image.data.byteLength + height);
}

async function expectEveryBackend(image: Image, fast: boolean): Promise<void> {
  const write = (name: (typeof available)[number]) => {
    configure({ backend: name });
    return encodeImage(image, { format: 'png', fast });
  };
  await expectReadBack(await write('ts'), image);
  let first: Uint8Array | undefined;
  for (const name of compiled) {
    const file = await write(name);
    if (!first) await expectReadBack(file, image);
    first ??= file;
    expect(bytesOf(file).equals(first), name).toBe(true);
  }
}

test('random images of every layout and depth read back equal, and every instruction set agrees', async () => {
  const side = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 260 }));
  const cases = fc.record({
    content: fc.constantFrom(...Object.keys(CONTENTS)),
    width: side,
    height: side,
    layout: fc.constantFrom(...LAYOUTS),
    depth: fc.constantFrom<8 | 16>(8, 16),
    fast: fc.boolean(),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(cases, ({ content, width, height, layout, depth, fast, seed }) => {
      const rgba = picture(content, width, height, 4, depth, seed);
      return expectEveryBackend(convert(rgba, { layout, depth }), fast);
    }),
    { seed: 11, numRuns: 200 },
  );
});

test.each([
  ['photo', 900, 800, 3, 8],
  ['patchwork', 500, 300, 4, 16],
  ['skewed', 1100, 1000, 1, 8],
  ['flat', 300_000, 3, 4, 8],
] as const)('%s, %i×%i, is joined from several bands', (content, width, height, channels, depth) =>
  expectEveryBackend(picture(content, width, height, channels, depth), false),
);

test('the file depends neither on the threads nor on what was written before', async () => {
  const image = picture('patchwork', 700, 900, 4, 8);
  configure({ threads: 1 });
  const alone = await encodeImage(image, { format: 'png' });
  await encodeImage(picture('noise', 700, 900, 4, 8), { format: 'png' });
  configure({ threads: 3 });
  expect(bytesOf(await encodeImage(image, { format: 'png' })).equals(alone)).toBe(true);
});

describe.each([...compiled.slice(0, 1), 'ts'] as const)('%s', (name) => {
  test.each(['photo', 'gradient', 'drawing', 'tiles'])(
    "a %s is at most 1.1 times the smaller of sharp's two sizes",
    async (content) => {
      const image = picture(content, 800, 400, 3, 8);
      const sizes = [false, true].map(async (adaptiveFiltering) => {
        const raw = { width: 800, height: 400, channels: 3 } as const;
        return (await sharp(image.data, { raw }).png({ adaptiveFiltering }).toBuffer()).length;
      });
      configure({ backend: name });
      const { length } = await encodeImage(image, { format: 'png' });
      expect(length / Math.min(...(await Promise.all(sizes)))).toBeLessThan(1.1);
    },
  );

  test('pixels that are transferred in mid-write give an error', async () => {
    configure({ backend: name, threads: 1 });
    const image = createImage(4000, 3000);
    const writing = encodeImage(image, { format: 'png' });
    setImmediate(() =>
      structuredClone(image.data, { transfer: [image.data.buffer as ArrayBuffer] }),
    );
    await expect(writing).rejects.toMatchObject({ code: 'ERR_DETACHED_BUFFER' });
  });
});

describe.runIf(addon)('the addon', () => {
  test('refuses arguments that do not describe its pixels', async () => {
    const { deflatePngBand } = addon as unknown as Record<
      'deflatePngBand',
      (...all: unknown[]) => Promise<{ blocks: Buffer }>
    >;
    const good = [0, new Uint8Array(24), 2, 12, 3, 3, 0, 1, 1];
    expect(
      inflateSync(
        Buffer.concat([
          Buffer.of(0x78, 1),
          (await deflatePngBand(...good)).blocks,
          Buffer.of(0, 26, 0, 1),
        ]),
      ),
    ).toHaveLength(26);
    for (const index of good.keys()) {
      for (const bad of [
        undefined,
        null,
        -1,
        0.5,
        Number.NaN,
        index === 6 ? -99 : 999,
        2 ** 32,
        '1',
        {},
        new Uint8Array(23),
      ]) {
        expect(() => deflatePngBand(...good.with(index, bad as number))).toThrow(
          expect.objectContaining({ code: 'ERR_INVALID_PLAN' }),
        );
      }
    }
  });

  test('lets workers and the process end in mid-write', async () => {
    expect(await runNode(['test/formats/png/workers.js'])).toBe('done');
  });
});
