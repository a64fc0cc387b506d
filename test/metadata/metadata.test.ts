import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import {
  BLACK,
  BLUE,
  expectNear,
  GREEN,
  pixelsOf,
  png,
  RED,
  sharedImages,
  texture,
  WHITE,
  withSegment,
} from '../helpers/files.js';

const exifFolder = sharedImages('exif');
const MARK = { input: png(8, 8, RED), gravity: 'southeast' };

/** An EXIF block with an orientation and the copyright "Me!". */
function exif(orientation) {
  const entries = `011200030000000100${`0${orientation}`}0000 8298000200000004 4d652100`;
  const tiff = `4d4d002a00000008 0002 ${entries} 00000000`.replaceAll(' ', '');
  return Buffer.concat([Buffer.from('Exif\0\0'), Buffer.from(tiff, 'hex')]);
}

// For each orientation of the EXIF standard: the quarter that each stored quarter shows.
const QUARTERS = ['0123', '1032', '3210', '2301', '0213', '1302', '3120', '2031'];
const COLORS = [GREEN, BLUE, WHITE, BLACK];

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'orientation %i comes out upright and untagged',
  async (orientation) => {
    const [width, height] = orientation < 5 ? [64, 32] : [32, 64];
    const quarter = (x, y) => QUARTERS[orientation - 1][2 * (y >= height / 2) + (x >= width / 2)];
    const stored = await sharp(png(width, height, (x, y) => COLORS[quarter(x, y)]))
      .jpeg({ quality: 100 })
      .toBuffer();
    const input = withSegment(stored, 0xe1, exif(orientation));
    const { data } = await render({ input, layers: MARK, format: 'png' });
    const out = await pixelsOf(data);
    expect([out.width, out.height, out.at(63, 31)]).toEqual([64, 32, RED]);
    expectNear(
      [out.at(16, 8), out.at(48, 8), out.at(16, 24), out.at(48, 24)].flat(),
      COLORS.flat(),
      4,
    );
    expect((await sharp(data).metadata()).orientation).toBeUndefined();
  },
);

test.skipIf(!exifFolder)('a real photo in all eight orientations', async () => {
  const layers = { color: 'red', width: 64, height: 64, gravity: 'southeast' };
  const shrink = async (file) => [...(await sharp(file).resize(6, 4).raw().toBuffer())];
  const upright = await shrink(join(exifFolder, 'Landscape_1.jpg'));
  for (let orientation = 1; orientation <= 8; orientation++) {
    const { data } = await render({
      input: join(exifFolder, `Landscape_${orientation}.jpg`),
      layers,
    });
    const header = await sharp(data).metadata();
    expect([header.width, header.height, header.orientation]).toEqual([1800, 1200, undefined]);
    expectNear((await pixelsOf(data)).at(1790, 1190), RED, 2);
    expectNear(await shrink(data), upright, 12);
  }
});

const XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"><a tiff:Orientation="6" b="Grüße"/></x:xmpmeta>';
const IPTC = Buffer.from(
  'Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x08\x1c\x02\x78\0\x03Sea',
  'latin1',
);

async function described() {
  let jpeg = await sharp(png(32, 16, texture))
    .jpeg()
    .toBuffer();
  jpeg = withSegment(jpeg, 0xed, IPTC);
  jpeg = withSegment(jpeg, 0xe1, Buffer.from(`http://ns.adobe.com/xap/1.0/\0${XMP}`));
  jpeg = withSegment(jpeg, 0xe1, exif(6));
  return withSegment(
    jpeg,
    0xe0,
    Buffer.from('4a46494600 0101 01 012c012c 0000'.replaceAll(' ', ''), 'hex'),
  );
}

test.each(['jpeg', 'png', 'webp', 'avif'])(
  '%s has metadata only on request, with the same pixels',
  async (format) => {
    const job = { input: await described(), layers: MARK, format };
    const [bare, kept] = [
      (await render(job)).data,
      (await render({ ...job, keepMetadata: true })).data,
    ];
    const without = await sharp(bare).metadata();
    expect([without.exif, without.xmp, without.iptc]).toEqual([undefined, undefined, undefined]);
    const header = await sharp(kept).metadata();
    expect(header.exif.includes('Me!')).toBe(true);
    expect(header.xmpAsString).toBe(XMP.replace('"6"', '"1"'));
    expect([header.width, header.height, header.orientation ?? 1]).toEqual([16, 32, 1]);
    expect((await pixelsOf(kept)).data).toEqual((await pixelsOf(bare)).data);
  },
);

test('a JPEG keeps its IPTC record and resolution too', async () => {
  const { data } = await render({ input: await described(), layers: MARK, keepMetadata: true });
  const { iptc, density } = await sharp(data).metadata();
  expect([iptc.includes('Sea'), density]).toEqual([true, 300]);
});

test('the thumbnail of the unmarked picture is dropped', async () => {
  const thumbnail = await sharp(png(8, 8, texture))
    .jpeg()
    .toBuffer();
  const length = thumbnail.length.toString(16).padStart(8, '0');
  // The first directory links to a second at byte 38, which points to the thumbnail at byte 68.
  const second = `00000026 0002 0201000400000001 00000044 0202000400000001 ${length} 00000000`;
  const block = Buffer.concat([
    exif(1).subarray(0, -4),
    Buffer.from(second.replaceAll(' ', ''), 'hex'),
    thumbnail,
  ]);
  const input = withSegment(
    await sharp(png(16, 16, BLUE))
      .jpeg()
      .toBuffer(),
    0xe1,
    block,
  );
  expect((await sharp(input).keepMetadata().toBuffer()).includes(thumbnail)).toBe(true);
  const { data } = await render({ input, layers: MARK, keepMetadata: true });
  expect([thumbnail, 'Me!'].map((part) => Buffer.from(data).includes(part))).toEqual([false, true]);
});
