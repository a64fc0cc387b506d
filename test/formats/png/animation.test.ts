import fc from 'fast-check';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readImage, readInfo, render } from '../../../lib/io/index.js';
import { BLUE, coded, expectNear, GREEN, RED, WHITE } from '../../helpers/files.js';
import {
  animated,
  type Chunk,
  chunksOf,
  dataOf,
  type FrameSpec,
  fileOf,
  formOf,
  rowsOf,
  seeded,
  words,
} from './files.js';

const MARK = { color: 'white', width: 1, height: 1, left: 0, top: 0 };
const flat = (color: number[], width = 6, height = 4) => rowsOf(width, height, () => color);
const RGBA = { type: 6, depth: 8 };

/** Plays a file by the specification, in floating point, with pngjs to decode each frame. */
function played(file: Uint8Array): { frames: number[][]; delays: number[]; loop?: number } {
  const chunks = chunksOf(file);
  const header = chunks[0][1];
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const opaque = header[8] === 16 ? 0xffff : 0xff;
  const parts: { control: Buffer; data: Chunk[] }[] = [];
  let sequence = 0;
  for (const [type, data] of chunks) {
    if (type === 'fcTL' || type === 'fdAT') expect(data.readUInt32BE(0)).toBe(sequence++);
    if (type === 'fcTL') parts.push({ control: data, data: [] });
    if (/^(IDAT|fdAT)$/.test(type))
      parts.at(-1)?.data.push(['IDAT', data.subarray(type === 'fdAT' ? 4 : 0)]);
  }
  expect(dataOf(file, 'acTL')?.readUInt32BE(0)).toBe(parts.length);
  let canvas: number[] = Array(4 * width * height).fill(0);
  const frames = parts.map(({ control, data }) => {
    const alone = fileOf([
      ['IHDR', Buffer.concat([control.subarray(4, 12), header.subarray(8)])],
      ...chunks.filter(([type]) => type === 'PLTE' || type === 'tRNS'),
      ...data,
      ['IEND', Buffer.alloc(0)],
    ]);
    const frame = PNG.sync.read(alone, { skipRescale: header[8] === 16 });
    const [shown, cleared] = [[...canvas], [...canvas]];
    for (let i = 0; i < frame.width * frame.height; i++) {
      const y = control.readUInt32BE(16) + Math.floor(i / frame.width);
      const at = 4 * (y * width + control.readUInt32BE(12) + (i % frame.width));
      const over = frame.data[4 * i + 3];
      const under = control[25] === 1 ? canvas[at + 3] * (1 - over / opaque) : 0;
      for (let c = 0; c < 3; c++) {
        shown[at + c] =
          (frame.data[4 * i + c] * over + canvas[at + c] * under) / (over + under) || 0;
      }
      shown[at + 3] = over + under;
      cleared.fill(0, at, at + 4);
    }
    canvas = [shown, cleared, canvas][control[24]];
    return shown;
  });
  const delays = parts.map(
    ({ control }) => (1000 * control.readUInt16BE(20)) / (control.readUInt16BE(22) || 100),
  );
  return { frames, delays, loop: dataOf(file, 'acTL')?.readUInt32BE(4) };
}

const COLORS = [RED, GREEN, BLUE];
const blinking = (options = {}) =>
  animated(
    { ...RGBA, rows: flat(RED), delay: [1, 10] },
    [
      { rows: flat(GREEN), delay: [25, 0] },
      { rows: flat(BLUE), delay: [40, 1000] },
    ],
    options,
  );

test('every dispose and blend operation plays as specified, in every form, and every frame is marked', async () => {
  const [width, height] = [11, 5];
  const palette: Chunk[] = [
    ['PLTE', Buffer.from([9, 9, 9, 250, 20, 30, 40, 200, 60, 70, 80, 220])],
    ['tRNS', Buffer.from([0, 128])],
  ];
  const forms = fc.constantFrom(
    { type: 6, depth: 8 },
    { type: 6, depth: 16 },
    { type: 2, depth: 8 },
    { type: 4, depth: 8 },
    { type: 0, depth: 1 },
    { type: 3, depth: 2, chunks: palette },
  );
  await fc.assert(
    fc.asyncProperty(
      forms,
      fc.nat(),
      fc.boolean(),
      fc.boolean(),
      async (form, seed, hidden, preserve) => {
        const random = seeded(seed);
        const most = 2 ** form.depth - 1;
        const sample = () => random(most + 1);
        const alpha = () => [0, most, most >> 1][random(3)];
        const pixel = () => [
          ...(form.type === 2 || form.type === 6 ? [sample(), sample()] : []),
          sample(),
          ...(form.type >= 4 ? [alpha()] : []),
        ];
        const frame = (left: number, top: number, across: number, down: number): FrameSpec => ({
          rows: rowsOf(across, down, pixel),
          left,
          top,
          dispose: random(3),
          blend: random(2),
        });
        const later = Array.from({ length: 4 }, () => {
          const [left, top] = [random(width), random(height)];
          return frame(left, top, 1 + random(width - left), 1 + random(height - top));
        });
        const input = animated({ ...form, ...frame(0, 0, width, height) }, later, { hidden });
        const { data } = await render({ input, layers: MARK, preserve });

        const [before, after] = [played(input).frames, played(data).frames];
        expect(after).toHaveLength(hidden ? 4 : 5);
        const white = form.depth === 16 ? 0xffff : 0xff;
        // Each blend rounds, where the reference does not.
        for (const [i, shown] of before.entries()) expectNear(after[i], shown.fill(white, 0, 4), 2);
      },
    ),
    { seed: 3, numRuns: 120 },
  );
});

test('delays and the loop count are kept', async () => {
  const { data } = await render({ input: blinking({ loop: 3 }), layers: MARK });
  expect(played(data)).toMatchObject({ delays: [100, 250, 40], loop: 3 });
  const slow = animated({ ...RGBA, rows: flat(RED), delay: [600, 1] }, [
    { rows: flat(RED), delay: [0, 1] },
  ]);
  expect(played((await render({ input: slow, layers: MARK })).data).delays).toEqual([600_000, 0]);
});

test.each(['gif', 'webp'] as const)('to %s and back', async (format) => {
  const { data } = await render({
    input: blinking({ loop: 3 }),
    layers: MARK,
    format,
    quality: 100,
  });
  expect(await sharp(data).metadata()).toMatchObject({ pages: 3, delay: [100, 250, 40], loop: 3 });
  const back = played(
    (await render({ input: data, layers: { ...MARK, left: 1 }, format: 'apng' })).data,
  );
  const still = await render({ input: data, layers: MARK, format: 'png' });
  expect(Buffer.from(still.data).includes('acTL')).toBe(false);
  expect(back).toMatchObject({ delays: [100, 250, 40], loop: 3 });
  expect(back.frames.map((frame) => frame.slice(0, 12))).toEqual(
    COLORS.map((color) => [...WHITE, ...WHITE, ...color]),
  );
});

test('a default image that is no frame is neither read nor written', async () => {
  const input = blinking({ hidden: true });
  expect(await readInfo(input)).toMatchObject({ format: 'png', frames: 2 });
  expect([...(await readImage(input)).data.subarray(0, 4)]).toEqual(GREEN);
  const { data } = await render({ input, layers: MARK, preserve: true });
  expect([...PNG.sync.read(Buffer.from(data)).data.subarray(0, 8)]).toEqual([...WHITE, ...GREEN]);
});

test('a frame holds only what has changed', async () => {
  const input = animated({ ...RGBA, rows: flat(RED) }, [
    { rows: flat(BLUE, 2, 1), left: 3, top: 2 },
  ]);
  const { data } = await render({ input, layers: MARK });
  expect(
    chunksOf(data)
      .findLast(([type]) => type === 'fcTL')?.[1]
      .subarray(4, 20),
  ).toEqual(words(2, 1, 3, 2));
});

test('opaque frames stay without alpha, and each is resized', async () => {
  const input = animated({ type: 2, depth: 8, rows: flat([255, 0, 0]) }, [
    { rows: flat([0, 0, 255]) },
  ]);
  const { data } = await render({ input, layers: MARK, resize: { width: 3 } });
  expect(formOf(data)).toEqual({ type: 2, depth: 8 });
  expect(played(data).frames.map((frame) => frame.slice(20))).toEqual([RED, BLUE]);
});

test('all frames count towards the pixel limit', async () => {
  await expect(
    render({ input: blinking(), layers: MARK }, { maxPixels: 50 }),
  ).rejects.toMatchObject(coded('ERR_PIXEL_LIMIT', '3 frames'));
});

test('a missing, misplaced or corrupt frame is damage', async () => {
  const chunks = chunksOf(blinking());
  const outside = animated({ ...RGBA, rows: flat(RED) }, [{ rows: flat(RED), left: 1 }]);
  const flipped = blinking();
  flipped[flipped.length - 20] ^= 1;
  for (const [input, reason] of [
    [fileOf(chunks.toSpliced(-4, 3)), 'only 2 of its 3 frames'],
    [fileOf(chunks.toSpliced(-7, 3)), 'out of sequence'],
    [fileOf(chunks.toSpliced(-2, 1)), 'damaged'],
    [outside, 'frame 2'],
    [flipped, 'checksum'],
  ] as const) {
    await expect(render({ input, layers: MARK })).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE', reason),
    );
  }
});
