import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { resolveDependency } from '../../lib/backend/installed.js';
import { box, uint } from '../../lib/formats/heif/boxes.js';
import { canReadHeic } from '../../lib/formats/heif/heic/decoders.js';
import { readImage, readInfo, render } from '../../lib/io/index.js';
import { coded, expectNear } from '../helpers/files.js';
import { P3, PATCHES, PATCHES_AS_P3, patches, pixelAt } from './colors.js';
import { heic, item, nclx, property, size, tile, xmpOf } from './heif-files.js';
import { expectSurvivesMutation } from './mutate.js';
import { tagsOf, tiff } from './tiff-files.js';

vi.mock('../../lib/backend/installed.js', { spy: true });

const tagged = await sharp(patches)
  .withMetadata({ orientation: 6 })
  .withExifMerge({ IFD0: { Artist: 'Ann Example' } })
  .jpeg()
  .toBuffer();
const { exif } = await sharp(tagged).metadata();
const about = (id) => ({ references: [{ type: 'cdsc', to: [id] }] });
const xmp = (id, of, text) =>
  item(id, 'mime', xmpOf(text), {
    contentType: 'application/rdf+xml',
    ...about(of),
  });

/** A grid of two tiles, cropped to 120×60 and turned clockwise, with a gain map. */
const iphone = heic(
  item(1, 'grid', [0, 0, 0, 1, 0, 120, 0, 60], {
    properties: [size(120, 60), property('colr', 'prof', P3), property('irot', [3])],
    references: [{ type: 'dimg', to: [2, 3] }],
  }),
  tile(2, 8, [], { hidden: true }),
  tile(3, 8, [], { hidden: true }),
  tile(4, 8, [property('auxC', uint(4, 0), 'urn:com:apple:photo:2020:aux:hdrgainmap\0')], {
    hidden: true,
    references: [{ type: 'auxl', to: [1] }],
  }),
  xmp(5, 4, 'the gain map'),
  xmp(7, 1, 'the picture'),
  item(6, 'Exif', Buffer.concat([uint(4, 6), exif]), about(1)),
);

function expectQuarters(image, colors) {
  for (const [i, color] of colors.entries())
    expectNear(pixelAt(image, 16 + 32 * (i & 1), 16 + 32 * (i >> 1)), color, 3);
}

test.each([8, 10])('%i bits are read', async (bits) => {
  const image = await readImage(heic(tile(1, bits)));
  expect(image.data.BYTES_PER_ELEMENT).toBe(bits > 8 ? 2 : 1);
  expectQuarters(image, PATCHES);
});

test('colours named by nclx are converted', async () => {
  expectQuarters(await readImage(heic(tile(1, 10, [nclx(12, 13)]))), PATCHES_AS_P3);
});

test("an iPhone's file is joined, converted from Display P3 and turned once", async () => {
  expect(await readInfo(iphone)).toEqual({
    format: 'heic',
    width: 60,
    height: 120,
    frames: 1,
    hasAlpha: false,
  });
  const image = await readImage(iphone);
  const [red, green, grey, skin] = PATCHES_AS_P3;
  for (const top of [0, 64]) {
    expectNear(pixelAt(image, 10, top + 16), grey, 3);
    expectNear(pixelAt(image, 44, top + 16), red, 3);
    expectNear(pixelAt(image, 10, top + 48), skin, 3);
    expectNear(pixelAt(image, 44, top + 48), green, 3);
  }
});

test("it becomes an upright JPEG, with its own metadata and not its gain map's", async () => {
  const { data } = await render({ input: iphone, layers: [], keepMetadata: true });
  const out = await sharp(data).metadata();
  expect([out.format, out.width, out.orientation ?? 1]).toEqual(['jpeg', 60, 1]);
  expect(out.xmpAsString.match(/the (?:picture|gain map)/g)).toEqual(['the picture']);
  expect(out.exif.includes('Ann Example')).toBe(true);
});

test('many files are read at once', async () => {
  const files = Array.from({ length: 12 }, (_, i) => (i % 2 ? iphone : heic(tile(1, 8))));
  const images = await Promise.all(files.map((file) => readImage(file)));
  expect(images.map(({ width }) => width)).toEqual(files.map((_, i) => (i % 2 ? 60 : 64)));
});

test('a file cut short is damaged, and another codec is named', async () => {
  await expect(readImage(heic(tile(1, 8)).subarray(0, -9))).rejects.toMatchObject(
    coded('ERR_DAMAGED_IMAGE', 'cut short'),
  );
  const vvc = heic(item(1, 'vvc1', [0], { properties: [size(1, 1)] }));
  await expect(readImage(vvc)).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', 'vvc1'));
});

test('without libheif-js the header is read, and the error gives the command', async () => {
  expect((await readInfo(iphone)).width).toBe(60);
  vi.mocked(resolveDependency).mockReturnValueOnce(undefined);
  await expect(readImage(iphone)).rejects.toMatchObject({
    ...coded('ERR_UNSUPPORTED_IMAGE', 'npm install libheif-js'),
    fault: 'machine',
  });
  vi.mocked(resolveDependency).mockReturnValueOnce(undefined);
  expect([await canReadHeic(), await canReadHeic()]).toEqual([false, true]);
});

test('a compact HEIF is named', async () => {
  const file = Buffer.concat([box('ftyp', Buffer.from('mif3avif')), box('mini', Buffer.alloc(40))]);
  await expect(readImage(file)).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', 'compact HEIF'),
  );
});

test.each([1, 6])(
  'a turned picture has one resolution in a PNG (EXIF orientation %i)',
  async (turn) => {
    const block = tiff({ blocks: [], 274: turn, 282: 254, 283: 127, 296: 2 });
    const input = heic(
      tile(1, 8, [property('irot', [3])]),
      item(2, 'Exif', Buffer.concat([uint(4, 0), block]), about(1)),
    );
    const out = Buffer.from(
      (await render({ input, layers: [], format: 'png', keepMetadata: true })).data,
    );
    const [inExif] = tagsOf(out.subarray(out.indexOf('eXIf') + 4));
    const perInch = [4, 8].map((at) => out.readUInt32BE(out.indexOf('pHYs') + at) * 0.0254);
    const upright = turn === 6 ? [127, 254] : [254, 127];
    expect([perInch.map(Math.round), [inExif[282], inExif[283]]]).toEqual([upright, upright]);
  },
);

test('spoilt files give a picture or a coded error', () => expectSurvivesMutation(iphone));
