import { describe, expect, test } from 'vitest';
import { render } from '../../../lib/io/index.js';
import { adobeXmp, hdrOf, picturesOf } from '../../metadata/hdr-files.js';
import { box, canJudge, djpeg, expectKept, patched, planesOf, type Region } from './judge.js';
import { cjpeg, KINDS, scene } from './kinds.js';

const [WIDTH, HEIGHT] = [203, 141];

/** A scene with stripes in it, which ring beyond black and white. */
function withSecret(secret: Region, period: number, scale = 1) {
  const photo = scene(Math.ceil(WIDTH / scale), Math.ceil(HEIGHT / scale));
  for (let i = 0; i < photo.width * photo.height; i++) {
    const [x, y] = [i % photo.width, Math.floor(i / photo.width)];
    if (secret(x * scale, y * scale))
      photo.data.fill((x + y) % period < 2 ? 0 : 255, 3 * i, 3 * i + 3);
  }
  return photo;
}

const coefficientsOf = (file: Uint8Array) =>
  planesOf(file).map(({ across, down, block }) =>
    Array.from({ length: across * down }, (_, i) =>
      block(i % across, Math.floor(i / across)),
    ).join(),
  );

async function expectAlike(twins: Uint8Array[], layers) {
  expect(twins[0]).not.toEqual(twins[1]);
  const [a, b] = await Promise.all(
    twins.map(async (each) => picturesOf(await patched(each, layers))),
  );
  expect(a).toHaveLength(picturesOf(await patched(twins[0], [])).length);
  for (const [i, picture] of a.entries()) {
    expect(coefficientsOf(picture).join() === coefficientsOf(b[i]).join(), `picture ${i}`).toBe(
      true,
    );
  }
  return a;
}

describe.skipIf(!canJudge)('two photos that differ only under a solid box', () => {
  const SECRET = box(96, 64, 32, 32);
  const BOX = { left: 91, top: 59, width: 42, height: 44 };

  test.each([
    '4:2:0',
    '4:4:4',
    '4:1:1',
    'grey',
    'RGB',
    'progressive',
    'a restart each MCU',
    '16-bit quantisers',
  ])('come out the same: %s', async (kind) => {
    const twins = [5, 7].map((period) => cjpeg(withSecret(SECRET, period), KINDS[kind]));
    for (const color of ['black', 'white', '#818181']) {
      const [result] = await expectAlike(twins, { color, ...BOX });
      expectKept(twins[0], result, box(91, 59, 42, 44));
    }
  });

  test("come out the same where the box meets the picture's edges", async () => {
    const twins = [5, 7].map((period) => cjpeg(withSecret(box(192, 128, 99, 99), period)));
    await expectAlike(twins, { color: 'white', left: 192, top: 128 });
  });

  const large = { color: 'white', left: 72, top: 40, width: 80, height: 80 };
  const twins = canJudge
    ? [5, 7].map((period) => {
        const map = cjpeg(withSecret(SECRET, period, 4), ['-grayscale']);
        return hdrOf(cjpeg(withSecret(SECRET, period)), map, { xmp: adobeXmp(0, 2) });
      })
    : [];

  test.each([
    ['a box', { color: 'black', ...BOX }],
    [
      'two boxes that share blocks',
      [0, 21].map((x) => ({ color: 'white', ...BOX, left: 91 + x, width: 21 })),
    ],
    ['a disc', { ...large, radius: '50%' }],
    ['a turned box', { ...large, rotate: 10 }],
    ['a sheared box', { color: 'white', width: 70, height: 70, transform: [1, 0.1, 0, 1, 75, 40] }],
    ['a group of boxes', { layers: [large] }],
  ])('have the same picture and gain map under %s', async (_, layers) => {
    expect(await expectAlike(twins, layers)).toHaveLength(2);
  });

  test('come out the same without preserve too', async () => {
    const layers = { color: 'white', ...BOX };
    const [a, b] = await Promise.all(twins.map((input) => render({ input, layers })));
    expect(Buffer.compare(djpeg(a.data).data, djpeg(b.data).data)).toBe(0);
  });
});
