import { describe, expect, test } from 'vitest';
import { Color, composite, createImage } from '../../../lib/index.js';
import { render } from '../../../lib/io/index.js';
import { gainMapLayers } from '../../../lib/render/gain-map/layers.js';
import { withSegment } from '../../helpers/files.js';
import { latin1, tiffOf, xmpOf } from '../../metadata/blocks.js';
import { adobeXmp, hdrOf, picturesOf } from '../../metadata/hdr-files.js';
import {
  box,
  canJudge,
  djpeg,
  expectKept,
  patched,
  planesOf,
  type Region,
  segmentAt,
} from './judge.js';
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

describe.skipIf(!canJudge)('a backdrop on a patched photo', () => {
  const FACE = { left: 72, top: 40, width: 80, height: 80 };
  const SECRET = box(96, 64, 32, 32);

  test.each([{ blur: 9 }, { pixelate: 16 }])('%j keeps every other block', async (backdrop) => {
    const photo = cjpeg(scene(WIDTH, HEIGHT));
    const result = await patched(photo, { backdrop, ...FACE });
    expect(expectKept(photo, result, box(72, 40, 80, 80))).toBeGreaterThan(100);
  });

  test.each([0, '50%'])(
    'with the radius %s leaves nothing that lay beyond white',
    async (radius) => {
      // Both photos show plain white, and only their coefficients and gain maps have the stripes.
      const twins = [5, 7].map((period) => {
        const dim = withSecret(SECRET, period, 4);
        const map = cjpeg(dim, ['-grayscale']);
        const photo = withSecret(() => true, period);
        photo.data.forEach((level, i) => {
          const [x, y] = [Math.floor(i / 3) % WIDTH, Math.floor(i / 3 / WIDTH)];
          photo.data[i] = SECRET(x, y) ? 220 + level / 8 : 255;
        });
        const file = cjpeg(photo, ['-quality', '100']);
        // Doubles the quantiser of the mean, which lifts every block beyond white.
        file[segmentAt(file, 0xdb) + 5] = 2;
        expect(Math.min(...djpeg(file).data.subarray(3 * 64 * WIDTH, 3 * 96 * WIDTH))).toBe(255);
        return hdrOf(file, map, { xmp: adobeXmp(0, 2) });
      });
      await expectAlike(twins, { backdrop: { blur: 9 }, ...FACE, radius });
    },
  );

  test('keeps no preview, even with all the metadata', async () => {
    const preview = cjpeg(scene(16, 16));
    const text = preview.toString('base64');
    const xmp = xmpOf(
      `<xmp:Thumbnails><rdf:Alt><rdf:li xmpGImg:image="${text}"/></rdf:Alt></xmp:Thumbnails>`,
      `xmlns:xmpGImg="http://ns.adobe.com/xap/1.0/g/img/" xmlns:GImage="http://ns.google.com/photos/1.0/image/" GImage:Data="${text}"`,
    );
    const exif = tiffOf({ 271: 'Maker', 34665: { 37500: preview } });
    const input = [
      [0xe0, Buffer.concat([latin1('JFXX\0\x10'), preview])],
      [0xe1, Buffer.concat([latin1('Exif\0\0'), exif])],
      [0xe1, latin1(`http://ns.adobe.com/xap/1.0/\0${xmp}`)],
    ].reduce(
      (file, [marker, body]) => withSegment(file, marker, body),
      cjpeg(scene(WIDTH, HEIGHT)),
    );
    const result = await patched(
      Buffer.concat([input, preview]),
      { backdrop: { blur: 9 }, ...FACE },
      { keepMetadata: true },
    );
    const traces = ['Maker', preview.subarray(-60), text.slice(-60)];
    expect(traces.map((trace) => result.includes(trace))).toEqual([true, false, false]);
  });
});

test('a backdrop that is still in its group takes the gain out of a map', async () => {
  const group = { layers: { backdrop: { blur: 5 }, left: 40, width: 20 }, isolate: false };
  const map = createImage(20, 1, { layout: 'gray', fill: 'white' });
  composite(map, await gainMapLayers([group], { width: 80, height: 4 }, map, new Color(0, 0, 0)));
  expect([0, 8, 10, 14, 16].map((x) => map.data[x])).toEqual([255, 255, 0, 0, 255]);
});
