import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { readWithSharp } from '../../lib/formats/codec/sharp-reader.js';
import { encodeImage, readImage, readInfo, render } from '../../lib/io/index.js';
import { readExif } from '../../lib/metadata/exif-traits.js';
import { coded, pixelsOf, RED } from '../helpers/files.js';
import { xmpOf } from './heif-files.js';
import { expectSurvivesMutation } from './mutate.js';
import { page, tagsOf, tiff } from './tiff-files.js';

vi.mock('../../lib/formats/codec/sharp-reader.js', { spy: true });

const DOT = { color: 'red', width: 1, height: 1 };
const numbered = (n) => (x, y) => [10 * n, 10 * x, 10 * y];
const PREVIEW = page(2, 2, numbered(9), { 254: 1 });

describe.each([
  ['little-endian', {}],
  ['big-endian', { little: false }],
  ['BigTIFF', { big: true }],
])('a %s document', (_, form) => {
  const input = tiff(
    [
      PREVIEW,
      page(8, 4, (x) => [x & 1], {}, { bits: 1 }),
      page(6, 10, numbered(1), { 274: 3 }),
      PREVIEW,
      page(6, 10, numbered(2), { 274: 6 }),
      page(3, 3, () => [12345], {}, { bits: 16, ...form }),
    ],
    form,
  );

  test.each([false, true])(
    'has each page marked as it is viewed (preserve: %s)',
    async (preserve) => {
      expect(await readInfo(input)).toMatchObject({ width: 8, height: 4, frames: 4 });
      const { data } = await render({ input, layers: DOT, preserve });
      expect((await sharp(data).metadata()).pages).toBe(4);
      expect(data[2]).toBe(preserve && form.big ? 43 : 42);
      const seen = [];
      for (let i = 0; i < 4; i++) {
        const out = await pixelsOf(data, { page: i, autoOrient: true });
        const { orientation = 1 } = await sharp(data, { page: i }).metadata();
        seen.push([out.width, out.height, orientation, out.at(0, 0), out.at(1, 0).slice(0, 3)]);
      }
      expect(seen).toEqual([
        [8, 4, 1, RED, [255, 255, 255]],
        [6, 10, preserve ? 3 : 1, RED, [10, 40, 90]],
        [10, 6, preserve ? 6 : 1, RED, [20, 0, 80]],
        [3, 3, 1, RED, [48, 48, 48]],
      ]);
    },
  );

  test('gives a picture or a coded error when spoilt', () => expectSurvivesMutation(input));
});

test('another format gets the first page, and not the preview before it', async () => {
  const input = tiff([PREVIEW, page(6, 4, numbered(1)), page(6, 4, numbered(2))]);
  const out = await pixelsOf((await render({ input, layers: [], format: 'png' })).data);
  expect([out.width, out.height, out.at(0, 0)]).toEqual([6, 4, [10, 0, 0, 255]]);
});

test('the pixel limit holds for each page, and not for their sum', async () => {
  const pages = Array.from({ length: 5 }, (_, i) => page(4, 4, numbered(i)));
  const { data } = await render({ input: tiff(pages), layers: DOT }, { maxPixels: 16 });
  expect(tagsOf(data)).toHaveLength(5);
  const input = tiff([...pages, page(4, 5, numbered(5))]);
  await expect(render({ input, layers: DOT }, { maxPixels: 16 })).rejects.toMatchObject(
    coded('ERR_PIXEL_LIMIT', 'page 6'),
  );
});

describe('a long document', () => {
  const COUNT = 70;
  const color = (n) => (x, y) => [3 * n, 10 * x, 10 * y];
  const plane = (n, c) => page(4, 4, (x, y) => [color(n)(x, y)[c]]).blocks[0];
  const KINDS = {
    alike: (n) => page(4, 4, color(n)),
    'of two sizes': (n) => page(4 + ((n >> 1) % 2), 4, color(n)),
    'in planes': (n) => ({ ...KINDS.alike(n), 284: 2, blocks: [0, 1, 2].map((c) => plane(n, c)) }),
    'of 16 bits': (n) =>
      page(
        4,
        4,
        (x, y) => color(n)(x, y).map((v) => 256 * v + 128),
        {},
        { bits: 16, little: false },
      ),
  };
  const documentOf = (kind) =>
    tiff(
      Array.from({ length: COUNT }, (_, n) => kind(n)),
      { little: false },
    );

  test.each(Object.keys(KINDS))(
    'with pages %s is shown to sharp a part at a time',
    async (name) => {
      const input = documentOf(KINDS[name]);
      vi.mocked(readWithSharp).mockClear();
      const { data } = await render({ input, layers: DOT, preserve: true });
      const shown = vi.mocked(readWithSharp).mock.calls.map(([bytes]) => bytes.length);
      expect(shown.reduce((a, b) => a + b)).toBeLessThan(1.5 * input.length);
      if (name === 'alike') expect(shown).toHaveLength(3);
      const pages = tagsOf(data);
      expect(pages).toHaveLength(COUNT);
      for (const [
        n,
        {
          256: width,
          258: [bits],
          273: start,
        },
      ] of pages.entries()) {
        const at = (i) => [0, 1, 2].map((c) => data[start + (bits / 8) * (3 * i + c + 1) - 1]);
        expect([at(0), at(2 * width + 3)]).toEqual([[255, 0, 0], color(n)(3, 2)]);
      }
    },
  );

  test('names the page that is damaged', async () => {
    const input = documentOf((n) => {
      const { blocks, ...tags } = KINDS.alike(n);
      return { ...tags, 259: 8, blocks: [n === 40 ? blocks[0] : deflateSync(blocks[0])] };
    });
    await expect(render({ input, layers: [] })).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE', 'page 41'),
    );
  });

  test('is read though its strips are said to be shorter than they are', async () => {
    const input = tiff([0, 1, 2].map(KINDS.alike));
    const entry = Buffer.from('170103000100000030', 'hex');
    for (let i = 0; i < 3; i++) input[input.indexOf(entry) + 8] = 12;
    const { data } = await render({ input, layers: [] });
    expect((await pixelsOf(data, { page: 2 })).at(3, 3)).toEqual([6, 30, 30, 255]);
  });
});

test('a document that has lost its last page is damaged', async () => {
  const first = page(4, 4, numbered(1));
  const input = tiff([first, first]).subarray(0, tiff(first).length + 20);
  await expect(render({ input, layers: [] })).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
});

test.each([2, 3, 4, 5, 6, 7, 8])(
  'subsampled YCbCr in orientation %i is turned once',
  async (orientation) => {
    // Two strips of two rows, each with four greys and their shared chroma.
    const blocks = [Buffer.of(0, 30, 60, 90, 128, 128), Buffer.of(120, 150, 180, 210, 128, 128)];
    const grey = page(2, 4, (x, y) => [30 * x + 60 * y], { 274: orientation });
    const input = tiff({ ...grey, blocks, 258: [8, 8, 8], 262: 6, 277: 3, 278: 2, 530: [2, 2] });
    const expected = await pixelsOf(tiff(grey), { autoOrient: true });
    const { data } = await render({ input, layers: [], format: 'png' });
    expect((await pixelsOf(data)).data).toEqual(expected.data);
  },
);

test('a camera raw file is not taken for its preview', async () => {
  const input = tiff({ ...PREVIEW, 330: { tags: { 256: 6000, 257: 4000, 262: 32803 } } });
  await expect(readImage(input)).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', 'raw'));
});

describe('resolution', () => {
  const resolutionOf = (file) => tagsOf(file).map((tags) => [tags[282], tags[283], tags[296]]);
  const FAX = { 282: 204, 283: 98, 296: 2 };
  const pages = [FAX, { ...FAX, 274: 6 }, { 282: 100, 283: 100, 296: 3 }, {}];
  const input = tiff(pages.map((tags) => page(2, 2, numbered(1), tags)));
  const NONE = [undefined, undefined, undefined];

  test('is kept for each page and axis, and never invented', async () => {
    const { data } = await render({ input, layers: [] });
    expect(resolutionOf(data)).toEqual([[204, 98, 2], [98, 204, 2], [254, 254, 2], NONE]);
    const unmeasured = await sharp({
      create: { width: 1, height: 1, channels: 3, background: 'red' },
    })
      .tiff()
      .toBuffer();
    expect(resolutionOf((await render({ input: unmeasured, layers: [] })).data)).toEqual([NONE]);
    const image = await readImage(input);
    expect(resolutionOf(await encodeImage(image, { format: 'tiff' }))).toEqual([NONE]);
  });

  test('keeps its unit under preserve', async () => {
    const { data } = await render({ input, layers: [], preserve: true });
    expect(resolutionOf(data)).toEqual([[204, 98, 2], [204, 98, 2], [100, 100, 3], NONE]);
  });
});

describe.each([true, false])('metadata (little-endian: %s)', (little) => {
  const XMP = xmpOf('Zoë');
  const tags = {
    270: 'A caption',
    315: 'Ann Example',
    33432: '© Example',
    700: Buffer.from(XMP),
    33723: Buffer.from('\x1c\x02\x50\0\x07By Line', 'latin1'),
    34377: Buffer.from('8BIM\x04\x0c\0\0\0\0\0\x08unmarked', 'latin1'),
    34665: { tags: { 34855: 400, 36867: '2020:01:02 03:04:05' } },
  };
  const input = tiff(page(2, 2, numbered(1), tags), { little });
  const job = { input, layers: DOT, keepMetadata: true };

  test.each([false, true])('is all kept, but for a preview (preserve: %s)', async (preserve) => {
    const { data } = await render({ ...job, preserve });
    const [out] = tagsOf(data);
    expect(out).toMatchObject({ 270: 'A caption', 315: 'Ann Example', 33432: '© Example' });
    expect(out[34665]).toMatchObject(tags[34665].tags);
    const { xmpAsString, iptc } = await sharp(data).metadata();
    expect([xmpAsString.includes('Zoë'), iptc.includes('By Line')]).toEqual([true, true]);
    expect(Buffer.from(data).includes('unmarked')).toBe(false);
  });

  test('goes to a JPEG and back, without the tags of the strips', async () => {
    const jpeg = (await render({ ...job, format: 'jpeg' })).data;
    const { root } = readExif((await sharp(jpeg).metadata()).exif);
    expect([315, 273, 700].map((tag) => root.has(tag))).toEqual([true, false, false]);
    const [out] = tagsOf((await render({ ...job, input: jpeg, format: 'tiff' })).data);
    expect([out[33432], out[34665][34855]]).toEqual(['© Example', 400]);
  });

  test('is dropped by default, or cut down to the copyright', async () => {
    const kept = async (keepMetadata) => {
      const [out] = tagsOf((await render({ ...job, keepMetadata })).data);
      return [out[270], out[315], out[33432], out[34665]?.[36867]];
    };
    expect(await kept(false)).toEqual(Array(4).fill(undefined));
    expect(await kept('copyright')).toEqual([undefined, 'Ann Example', '© Example', undefined]);
  });

  test('gives a picture or a coded error when spoilt', () => expectSurvivesMutation(input));
});
