import fs from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { render } from '../../lib/io/index.js';
import {
  BLACK,
  CLEAR,
  expectNear,
  folderWith,
  pixelsOf,
  png,
  sharedImages,
  WHITE,
} from '../helpers/files.js';
import { latin1, mutations, xmpOf } from './blocks.js';
import {
  APPLE_NOTE,
  adobeXmp,
  appleXmp,
  described,
  hdrOf,
  isoOf,
  jpegOf,
  lightOf,
  picturesOf,
} from './hdr-files.js';

const [WIDTH, HEIGHT] = [240, 144];
const photo = await jpegOf(WIDTH, HEIGHT, 3, (x, y, c) => 90 + 30 * c + ((x + 2 * y) % 40));
const mapOf = (scale, channels = 1, options = {}) =>
  jpegOf(
    Math.ceil(WIDTH / scale),
    Math.ceil(HEIGHT / scale),
    channels,
    (x, y, c) => 170 + 10 * c + ((3 * x + y) % 50),
    options,
  );
const grey = await mapOf(4);
const ULTRA = { xmp: adobeXmp(0, 2) };
const ultra = hdrOf(photo, grey, ULTRA);
const MARK = { color: 'white', gravity: 'northwest', left: 13, top: 9, width: 41, height: 30 };

const marked = (input, layers = MARK, job = {}) =>
  render({ input, layers, preserve: true, ...job });
const codesOf = ({ warnings = [] }) => warnings.map(({ code }) => code);
const mapIn = async ({ data }) => pixelsOf(picturesOf(data)[1]);

/** Judges by libultrahdr. `box` is the white mark, in the picture as it is viewed. */
async function expectHdr(input, result, box = MARK, { reach = 48, orientation = 1 } = {}) {
  expect([result.preserved, result.warnings]).toEqual([true, undefined]);
  const pictures = picturesOf(result.data);
  expect(Buffer.concat(pictures).equals(result.data)).toBe(true);
  expect(
    pictures.map((each) => each.toString('hex', 0, 2) + each.subarray(-2).toString('hex')),
  ).toEqual(['ffd8ffd9', 'ffd8ffd9']);

  const [before, after] = [await lightOf(input), await lightOf(result.data)];
  const { width, height, channels } = before;
  const found = { worst: 0, changed: 0, far: 0, brightest: 0 };
  for (let i = 0; i < width * height; i++) {
    let [x, y] = [i % width, Math.floor(i / width)];
    if ([2, 3, 7, 8].includes(orientation)) x = width - 1 - x;
    if ([3, 4, 6, 7].includes(orientation)) y = height - 1 - y;
    if (orientation > 4) [x, y] = [y, x];
    const away = Math.max(
      box.left - x,
      x - box.left - box.width + 1,
      box.top - y,
      y - box.top - box.height + 1,
    );
    for (let at = i * channels; at < i * channels + 3; at++) {
      if (away <= -(box.inset ?? 0))
        found.worst = Math.max(found.worst, Math.abs(after.data[at] - 1));
      if (away <= reach) continue;
      found.far++;
      found.brightest = Math.max(found.brightest, after.data[at]);
      if (after.data[at] !== before.data[at]) found.changed++;
    }
  }
  expect(found.worst).toBeLessThan(0.1);
  expect([found.changed, found.far > 1000, found.brightest > 1]).toEqual([0, true, true]);
}

describe.skipIf(!jobAddon())('with preserve', () => {
  const NOTE = { 34665: { 37500: APPLE_NOTE } };
  const CURVES = [
    [-1, 2, 1],
    [-0.5, 2, 2],
    [0, 2, 0.5],
  ];

  test.each([
    ['Ultra HDR', 4, 1, ULTRA],
    ['a map of the full size', 1, 1, ULTRA],
    ['a scale that is no whole number', 2.4, 1, ULTRA],
    ['a map that also darkens', 2, 1, { xmp: adobeXmp(-1, 2.5, 1.5) }],
    ['ISO 21496-1', 4, 1, { iso: isoOf([[-0.5, 2, 1]]) }],
    [
      'a map in colour',
      2,
      3,
      {
        iso: isoOf([
          [0, 2, 1],
          [0, 1.5, 2],
          [0, 2, 0.5],
        ]),
      },
    ],
    ['ISO, over XMP that differs', 4, 1, { iso: isoOf([[-1, 2, 1]]), ...ULTRA }],
    ["an older iPhone's", 2, 1, { xmp: appleXmp(), tags: NOTE }],
    ['an index that an editor left stale', 4, 1, { ...ULTRA, shift: 70 }],
  ])('a photo stays HDR: %s', async (_, scale, channels, about) => {
    const input = hdrOf(photo, await mapOf(scale, channels), about);
    await expectHdr(input, await marked(input));
  });

  test.each([2, 3, 4, 5, 6, 7, 8])(
    'the map lies as the photo does in orientation %i',
    async (orientation) => {
      const input = hdrOf(photo, grey, { ...ULTRA, tags: { 274: orientation } });
      await expectHdr(input, await marked(input), MARK, { orientation });
    },
  );

  test.each([false, 'copyright', 'no-location', true])(
    'keepMetadata: %s changes nothing of it',
    async (keepMetadata) => {
      const tags = { ...NOTE, 315: 'Ann Item:Length="0"' };
      const apple = hdrOf(photo, grey, { xmp: appleXmp(), tags });
      const result = await marked(apple, MARK, { keepMetadata });
      await expectHdr(apple, result);
      expect(Buffer.from(result.data).includes('PRIVATE')).toBe(false);

      const xmp = ULTRA.xmp.replace('hdrgm:Version', 'exif:GPSLatitude="59,54N" hdrgm:Version');
      const { data } = await marked(hdrOf(photo, grey, { xmp, tags }), MARK, { keepMetadata });
      const [first, map] = picturesOf(data);
      const parts = ['hdrgm:Version="1.0"', `Item:Length="${map.length}"`, 'Ann', 'Apple iOS'];
      expect(parts.map((part) => first.includes(part))).toEqual([
        true,
        true,
        keepMetadata !== false,
        false,
      ]);
      expect(map.includes('59,54N')).toBe(false);
    },
  );

  test('a map that no index lists is found', async () => {
    await expectHdr(ultra, await marked(hdrOf(photo, grey, { ...ULTRA, index: false })));
  });

  // sharp cannot judge these: its libvips takes a colour map's levels for sRGB, which no standard does.
  test.each([false, true])(
    "ISO's curves give each colour its level (one denominator: %s)",
    async (oneDenominator) => {
      const input = hdrOf(photo, await mapOf(2, 3), { iso: isoOf(CURVES, { oneDenominator }) });
      expectNear((await mapIn(await marked(input))).at(12, 12), [255 / 3, 255 / 5 ** 2, 0, 255], 1);
    },
  );

  test('a marked photo can be marked again, and a progressive map too', async () => {
    const input = hdrOf(photo, await mapOf(4, 1, { progressive: true }), ULTRA);
    await expectHdr(input, await marked((await marked(input, [])).data));
  });

  test("Adobe's lists give each colour its level, and other pictures are dropped", async () => {
    const three = (name, values) =>
      `<hdrgm:${name}><rdf:Seq>${values.map((value) => `<rdf:li>${value}</rdf:li>`).join('')}</rdf:Seq></hdrgm:${name}>`;
    const lists =
      three('GainMapMin', [-1, -1, 0.5]) +
      three('GainMapMax', [3, 1, 2]) +
      three('Gamma', [1, 2, 1]);
    const before = [photo, described(grey, { xmp: appleXmp('depth') })];
    const result = await marked(
      hdrOf(photo, await mapOf(1, 3), { xmp: xmpOf(lists, 'hdrgm:Version="1.0"'), before }),
    );
    const pictures = picturesOf(result.data);
    expect([pictures.length, pictures[1].includes(lists.slice(0, 80))]).toEqual([2, true]);
    // Blue has no level without gain, and takes its least.
    expectNear((await mapIn(result)).at(30, 20), [64, 64, 0, 255], 1);
  });

  test('a map larger than its photo is covered too', async () => {
    const map = await mapIn(await marked(hdrOf(photo, await mapOf(0.5), ULTRA)));
    expectNear([map.at(26, 18)[0], map.at(107, 77)[0], map.at(60, 40)[0]], [0, 0, 0], 4);
    expect(Math.min(map.at(21, 40)[0], map.at(112, 40)[0])).toBeGreaterThan(160);
  });

  describe('the gain goes as far as a layer hides the scene', async () => {
    const flat = hdrOf(photo, await jpegOf(60, 36, 1, () => 200), ULTRA);
    const block = { gravity: 'northwest', width: 128, height: 128 };
    test.each([
      ['opacity', { color: 'red', opacity: 0.25 }, 150],
      ['alpha and opacity', { input: png(8, 8, [0, 0, 0, 128]), opacity: 0.5 }, 150],
      ['a mask', { color: 'red', mask: png(8, 8, [0, 0, 0, 191]) }, 50],
      [
        'alpha and a mask',
        { input: png(8, 8, [9, 9, 9, 128]), mask: png(8, 8, [0, 0, 0, 128]) },
        150,
      ],
      ['a photo', { input: photo, opacity: 0.5 }, 100],
      ['a clear picture', { input: png(8, 8, CLEAR) }, 200],
      ['a group', { layers: [{ color: 'red' }, { color: 'blue' }], opacity: 0.5 }, 100],
      ['multiplied white', { input: png(8, 8, WHITE), blend: 'multiply' }, 200],
      ['screened black', { input: png(8, 8, BLACK), blend: 'screen' }, 200],
      ['screened white', { input: png(8, 8, WHITE), blend: 'screen' }, 0],
      ['a hole', { color: 'red', blend: 'destination-out' }, 0],
    ])('%s', async (_, layer, level) => {
      const map = await mapIn(await marked(flat, { ...block, ...layer }));
      expectNear([map.at(12, 12)[0], map.at(50, 12)[0]], [level, 200], 1);
    });
  });

  test.each([1, 2.4, 4])('thin, tiled strokes do not glow on a map of scale %d', async (scale) => {
    const { path } = folderWith({
      'tile.png': png(37, 29, (x, y) => (x === 5 || y === 7 ? WHITE : CLEAR)),
    });
    const layer = { input: path('tile.png'), tile: true, gravity: 'northwest', left: 3 };
    const input = hdrOf(photo, await mapOf(scale), ULTRA);
    const { data } = await marked(input, layer);
    const [light, plain] = [await lightOf(data), await lightOf((await marked(photo, layer)).data)];
    const gain = (x, y) =>
      light.data[(y * WIDTH + x) * light.channels + 1] /
      plain.data[(y * WIDTH + x) * plain.channels + 1];
    const strokes = [0, 1, 2, 3, 4].flatMap((i) => [
      gain(8 + 37 * i, 20 + 29 * i),
      gain(26 + 37 * i, 7 + 29 * i),
    ]);
    expectNear(strokes, Array(10).fill(1), 0.05);
    expect(gain(26 + 37 * 3, 22 + 29 * 2)).toBeGreaterThan(2);
    // From the third time on, the cover comes from the cache.
    await new Promise((resolve) => setTimeout(resolve, 30));
    for (let i = 0; i < 3; i++)
      expect(Buffer.compare((await marked(input, layer)).data, data)).toBe(0);
    const maps = [data, (await marked(input, { ...layer, left: 9 })).data].map(
      (file) => picturesOf(file)[1],
    );
    expect(maps[0].equals(maps[1])).toBe(false);
  });

  test.each([
    ['cut short', ultra.subarray(0, -200), 'damaged'],
    [
      'of a later version',
      hdrOf(photo, grey, {
        iso: Buffer.concat([latin1('\0\x01'), isoOf([[0, 2, 1]]).subarray(2)]),
      }),
      'later version',
    ],
    ['without sense', hdrOf(photo, grey, { xmp: adobeXmp(0, 'much') }), 'description'],
  ])(
    'a map that is %s is dropped with a warning, and leaves no trace',
    async (_, input, reason) => {
      const result = await marked(input);
      expect(result.warnings).toEqual([
        { code: 'DROPPED_GAIN_MAP', message: expect.stringContaining(reason) },
      ]);
      expect(result.data).toEqual((await marked(photo)).data);
    },
  );

  test('XMP that an editor left behind announces nothing', async () => {
    const result = await marked(ultra.subarray(0, ultra.lastIndexOf(latin1('\xff\xd8'))));
    expect([result.warnings, result.data]).toEqual([undefined, (await marked(photo)).data]);
  });

  const folder = sharedImages('hdr');
  describe.skipIf(!folder)('real photos', () => {
    test("an iPhone's", async () => {
      const input = fs.readFileSync(join(folder, 'apple.jpg'));
      // The photo's own blocks ring at the edge of a mark, with a gain map or without.
      await expectHdr(input, await marked(input), { ...MARK, inset: 8 });
    });

    test.each([
      ['adobe.jpg', [46, 48, 52]],
      ['ultra-hdr.jpg', [0, 0, 0]],
    ])('%s', async (name, levels) => {
      const input = fs.readFileSync(join(folder, name));
      const result = await marked(input, { ...MARK, width: 200, height: 100 });
      const [old, map] = [await pixelsOf(picturesOf(input)[1]), await mapIn(result)];
      expectNear(map.at(24, 16), [...levels, 255], 1);
      const below = 4 * 120 * map.width;
      expect(map.data.subarray(below).equals(old.data.subarray(below))).toBe(true);
    });
  });

  test.each([
    ['XMP', ULTRA],
    ['ISO', { iso: isoOf(CURVES) }],
    ['Apple', { xmp: appleXmp(), tags: NOTE }],
  ])('a damaged container (%s) gives a sound file or a coded error', async (_, about) => {
    const [small, map] = await Promise.all(
      [16, 8].map((side) => jpegOf(side, side, 1, (x) => 9 * x)),
    );
    const lean = about.xmp?.replace(/xmlns:(?!x=|rdf|hdrgm|apdi|HDR)\S+ /g, '');
    const outcomes = new Set();
    for (const input of mutations(hdrOf(small, map, { ...about, xmp: lean }))) {
      const job = { input, layers: { color: 'red', width: 4, height: 4 }, preserve: true };
      const result = await render(job, { maxPixels: 1e5 }).catch((error) => error);
      if (!result.data) {
        outcomes.add(result.code ?? result.stack);
        continue;
      }
      const pictures = picturesOf(result.data);
      expect(Buffer.concat(pictures).equals(result.data)).toBe(true);
      if (pictures[1]) await sharp(pictures[1], { failOn: 'error' }).raw().toBuffer();
      outcomes.add(pictures[1] ? 'HDR' : (codesOf(result)[0] ?? 'plain'));
    }
    for (const rare of ['ERR_UNSUPPORTED_IMAGE', 'ERR_PIXEL_LIMIT', 'plain']) outcomes.delete(rare);
    expect([...outcomes].sort()).toEqual(['DROPPED_GAIN_MAP', 'ERR_DAMAGED_IMAGE', 'HDR']);
  });
});
