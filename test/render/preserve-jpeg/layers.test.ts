import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { BLENDS } from '../../../lib/composite/operators.js';
import { type Job, render } from '../../../lib/io/index.js';
import { expectNear, withSegment } from '../../helpers/files.js';
import {
  box,
  canJudge,
  djpeg,
  expectKept,
  patched,
  planesOf,
  psnr,
  type Rgb,
  ring,
} from './judge.js';
import { cjpeg, scene } from './kinds.js';

type Layers = NonNullable<Job['layers']>;

// So fine that only the drawing can make a large difference.
const FINE = ['-quality', '100', '-sample', '1x1'];
const PHOTO = scene(283, 61);
const MARK = ring(40);
// One name for each.
const OPERATORS = [...new Map([...BLENDS].reverse().map(([name, id]) => [id, name])).values()];

async function viewed(file: Uint8Array): Promise<Rgb> {
  const pipeline = sharp(file, { autoOrient: true }).flatten({ background: '#fff' });
  const { data, info } = await pipeline.raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, layout: 'rgb' };
}

async function expectAsRedrawn(input: Uint8Array, layers: Layers, linear = false): Promise<Buffer> {
  const exact = await viewed((await render({ input, layers, linear, format: 'png' })).data);
  const result = await patched(input, layers, { linear });
  const shown = await viewed(result);
  expect([shown.width, shown.height]).toEqual([exact.width, exact.height]);
  expect(psnr(shown, exact)).toBeGreaterThan(46);
  return result;
}

function withOrientation(file: Buffer, orientation: number): Buffer {
  const tiff = `4d4d002a00000008 0001 0112 0003 00000001 000${orientation}0000 00000000`;
  const body = [Buffer.from('Exif\0\0'), Buffer.from(tiff.replaceAll(' ', ''), 'hex')];
  return withSegment(file, 0xe1, Buffer.concat(body));
}

const pixel = ({ data, width }: Rgb, x: number, y: number) =>
  [...data.subarray(3 * (y * width + x))].slice(0, 3);

describe.skipIf(!canJudge)('layers on a patched JPEG', () => {
  test.each(OPERATORS)('%s draws what it does without preserve', async (blend) => {
    const original = cjpeg(PHOTO, FINE);
    const layer = { input: MARK, left: 230, top: 9, opacity: 0.8, blend } as Layers[0];
    expectKept(original, await expectAsRedrawn(original, [layer]), box(230, 9, 40, 40));
  });

  const deep = { ...MARK, data: Uint16Array.from(MARK.data, (level) => 257 * level) };
  test.each<[string, Layers, boolean?]>([
    ['a tile', [{ input: MARK, tile: true, left: 7, top: 3 }]],
    ['a tile with gaps', [{ input: MARK, tile: true, gap: 30 }]],
    ['a colour over everything', [{ color: '#20408060' }]],
    ['a masked colour', [{ color: 'gold', mask: MARK, gravity: 'center' }]],
    ['a mask without alpha', [{ input: MARK, mask: scene(40, 40), gravity: 'east' }]],
    ['an unbounded layer', [{ input: MARK, blend: 'destination-in', unbounded: true, left: 99 }]],
    ['a 16-bit layer', [{ input: deep, left: -13, top: -9 }]],
    ['linear light', [{ input: MARK, opacity: 0.5, left: 100 }], true],
    [
      'a transform',
      [{ input: MARK, transform: [1.2, 0.4, -0.3, 0.9, 99.5, 2], blend: 'multiply' }],
    ],
    ['a transformed hole', [{ input: MARK, transform: [1, 0.4, -0.3, 1, 99, 2], blend: 'copy' }]],
    ['a transformed tile', [{ input: MARK, transform: [1, 0.4, -0.3, 1, 9, 2], tile: true }]],
    ['a blur', [{ input: MARK, blur: 3, left: 50 }]],
    [
      'corners',
      [
        {
          input: MARK,
          corners: [
            [80, 9],
            [170, -9],
            [150, 70],
            [90, 40],
          ],
        },
      ],
    ],
    [
      'a frosted panel',
      [{ color: '#fff4', backdrop: { blur: 4 }, width: 70, radius: 9, left: 230 }],
    ],
    ['cells that start outside', [{ backdrop: { pixelate: 9 }, width: 70, left: -4, top: -3 }]],
    [
      'a turned backdrop',
      [{ backdrop: { pixelate: 5 }, width: 70, transform: [1, 0.2, 0, 1, 99, 0] }],
    ],
    [
      'backdrops over other layers and each other',
      [
        { input: MARK, left: 20 },
        { color: 'red', width: 9, height: 9, gravity: 'southeast' },
        { backdrop: { blur: 3 }, left: 30, width: 50, radius: '50%' },
        { backdrop: { pixelate: 6 }, left: 60, width: 50, height: 30, opacity: 0.7 },
        { backdrop: { blur: 3 }, width: 20, gravity: 'east' },
      ],
    ],
    [
      'a backdrop in a group',
      [{ layers: { backdrop: { blur: 3 }, width: 50 }, isolate: false, left: 30 }],
    ],
    ['a layer outside the picture', [{ input: MARK, left: 900 }]],
    [
      'a layer behind a hole',
      [
        { input: MARK, blend: 'destination-out' },
        { color: 'navy', blend: 'destination-over' },
      ],
    ],
  ])('%s', async (_, layers, linear) => {
    await expectAsRedrawn(cjpeg(PHOTO, FINE), layers, linear);
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])('orientation %i turns only the layers', async (turn) => {
    const original = withOrientation(cjpeg(PHOTO, FINE), turn);
    await expectAsRedrawn(original, [
      { input: scene(23, 14), tile: true, left: 5, top: 2, opacity: 0.4 },
      { input: MARK, gravity: 'southeast', left: 11, top: 6 },
      { backdrop: { pixelate: 6 }, left: 17, top: 21, width: 30, height: 25 },
      { color: 'lime', mask: scene(17, 30), left: -4, top: 3 },
    ]);
    const result = await expectAsRedrawn(original, [{ color: 'red', width: 4, height: 4 }]);
    expect((await sharp(result).metadata()).orientation ?? 1).toBe(turn);
    expect(expectKept(original, result, () => true)).toBeLessThanOrEqual(3 * 4);
  });

  test('a layer that changes no pixel changes no block', async () => {
    const original = cjpeg(PHOTO);
    const result = await patched(original, [{ color: 'white', blend: 'multiply' }]);
    expect(expectKept(original, result, () => false)).toBe(0);
  });

  test('an opaque cover leaves no trace, even past the edge or of clipped colours', async () => {
    const inverse = { ...PHOTO, data: PHOTO.data.map((level) => 255 - level) };
    const cover = (photo: typeof PHOTO) => patched(cjpeg(photo), [{ color: '#4a6b21' }]);
    expect(await cover(PHOTO)).toEqual(await cover(inverse));
  });

  test.each([[[]], [['-progressive']], [['-sample', '2x2', '-restart', '1']]])(
    'a grey file gains colour where a layer needs it (%j)',
    async (args) => {
      const original = cjpeg(PHOTO, ['-grayscale', ...args]);
      const area = { left: 200, top: 32, width: 32, height: 24 };
      const result = await patched(original, [{ color: '#d02030', ...area }]);
      expect(planesOf(result)).toHaveLength(3);
      expectKept(original, result, box(200, 32, 32, 24));
      expectNear(pixel(djpeg(result), 210, 40), [0xd0, 0x20, 0x30], 2);
      const outside = (x: number, y: number) => !box(200, 32, 32, 24)(x, y);
      expect(psnr(djpeg(result), djpeg(original), outside)).toBe(Number.POSITIVE_INFINITY);
    },
  );

  test('a Display P3 photo keeps its profile, and the mark its look', async () => {
    const { data, width, height } = PHOTO;
    const photo = sharp(data, { raw: { width, height, channels: 3 } });
    const original = await photo.withIccProfile('p3').jpeg({ quality: 95 }).toBuffer();
    const result = await patched(original, [{ color: '#d04030', width: 48, height: 48 }]);
    expect((await sharp(result).metadata()).icc).toEqual((await sharp(original).metadata()).icc);
    expectNear(pixel(await viewed(result), 20, 20), [0xd0, 0x40, 0x30], 3);
    expectKept(original, result, box(0, 0, 48, 48));
  });
});
