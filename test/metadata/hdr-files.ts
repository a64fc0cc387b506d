// HDR JPEGs made byte by byte, and taken apart again, with no code from the product.
import sharp from 'sharp';
import { withSegment } from '../helpers/files.js';
import { latin1, segmentsOf, tiffOf, xmpOf } from './blocks.js';

const XMP = 'http://ns.adobe.com/xap/1.0/\0';
const ISO = 'urn:iso:std:iso:ts:21496:-1\0';

const withBlock = (jpeg, marker, prefix, body) =>
  withSegment(jpeg, marker, Buffer.concat([latin1(prefix), Buffer.from(body)]));

export function words(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeInt32BE(value, 4 * i);
  return bytes;
}

/** `level(x, y, channel)` gives each sample. */
export function jpegOf(width, height, channels, level, options = {}) {
  const data = Buffer.alloc(width * height * channels);
  for (let i = 0; i < data.length; i++) {
    const pixel = Math.floor(i / channels);
    data[i] = level(pixel % width, Math.floor(pixel / width), i % channels);
  }
  return sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality: 98, chromaSubsampling: '4:4:4', ...options })
    .toBuffer();
}

/** ISO 21496-1's block, from `[least, most, gamma]` for one channel or three. */
export function isoOf(curves, { oneDenominator = false } = {}) {
  const numbers = [0, 2, ...curves.flatMap((curve) => [...curve, 0, 0])].map((n) => 1000 * n);
  const flags = 0x40 | (curves.length === 3 ? 0x80 : 0) | (oneDenominator ? 8 : 0);
  const fractions = oneDenominator ? [1000, ...numbers] : numbers.flatMap((n) => [n, 1000]);
  return Buffer.concat([Buffer.of(0, 0, 0, 0, flags), words(...fractions)]);
}

export const adobeXmp = (least, most, gamma = 1) =>
  xmpOf(
    '',
    `hdrgm:Version="1.0" hdrgm:GainMapMin="${least}" hdrgm:GainMapMax="${most}" hdrgm:Gamma="${gamma}"
     hdrgm:OffsetSDR="0" hdrgm:OffsetHDR="0" hdrgm:HDRCapacityMin="0" hdrgm:HDRCapacityMax="${most}"`,
  );

/** As an iPhone wrote it before the headroom was in the XMP. */
export const appleXmp = (kind = 'hdrgainmap') =>
  xmpOf(
    `<apdi:AuxiliaryImageType>urn:com:apple:photo:2020:aux:${kind}</apdi:AuxiliaryImageType>
     ${kind === 'hdrgainmap' ? '<HDRGainMap:HDRGainMapVersion>65536</HDRGainMap:HDRGainMapVersion>' : ''}`,
    'xmlns:apdi="http://ns.apple.com/pixeldatainfo/1.0/" xmlns:HDRGainMap="http://ns.apple.com/HDRGainMap/1.0/"',
  );

/** A headroom of 2.3 stops, and a text that identifies the photo. */
export const APPLE_NOTE = Buffer.concat([
  latin1('Apple iOS\0\0\x01MM\0\x03'),
  words((17 << 16) | 2, 8, 72, (33 << 16) | 10, 1, 56, (48 << 16) | 10, 1, 64, 0),
  words(3, 2, 1, 100),
  latin1('PRIVATE\0'),
]);

export function described(map, { xmp, iso }) {
  const withIso = iso ? withBlock(map, 0xe2, ISO, iso) : map;
  return xmp ? withBlock(withIso, 0xe1, XMP, xmp) : withIso;
}

/** `before` are pictures that lie between the two. `shift` makes the index wrong by that much. */
export function hdrOf(photo, map, { xmp, iso, tags, before = [], shift = 0, index = true }) {
  const pictures = [...before, described(map, { xmp, iso })];
  const announced = xmp?.includes('hdrgm:') && xmpOf('', 'hdrgm:Version="1.0"');
  const entries = Buffer.alloc(16 * (1 + pictures.length));
  const mpf = tiffOf({ 45056: latin1('0100'), 45058: entries }, { little: true });
  let first = index ? withBlock(photo, 0xe2, 'MPF\0', mpf) : photo;
  first = described(first, { xmp: announced, iso: iso?.subarray(0, 4) });
  if (tags) first = withBlock(first, 0xe1, 'Exif\0\0', tiffOf(tags));
  const origin = first.indexOf('MPF\0') + 4;
  let start = 0;
  for (const [i, { length }] of index ? [first, ...pictures].entries() : []) {
    const at = origin + mpf.length - entries.length + 16 * i;
    first.writeUInt32LE(length, at + 4);
    first.writeUInt32LE(i && start - origin + shift, at + 8);
    start += length;
  }
  return Buffer.concat([first, ...pictures]);
}

/** The pictures that a written file's index lists, cut exactly as it says. */
export function picturesOf(bytes) {
  const file = Buffer.from(bytes);
  const [, index] = segmentsOf(file).find(([, body]) => body.indexOf('MPF\0') === 0) ?? [];
  if (!index) return [file];
  const origin = file.indexOf(index) + 4;
  const entries = index.subarray(
    4 + index.readUInt32BE(index.indexOf(latin1('\xb0\x02\0\x07')) + 8),
  );
  return Array.from({ length: entries.length / 16 }, (_, i) => {
    const start = i && origin + entries.readUInt32BE(16 * i + 8);
    return file.subarray(start, start + entries.readUInt32BE(16 * i + 4));
  });
}

/** Linear light as libultrahdr shows it, as stored. White without gain is 1. */
export async function lightOf(file) {
  const raw = sharp(Buffer.from(file)).withGainMap().raw({ depth: 'float' });
  const { data, info } = await raw.toBuffer({ resolveWithObject: true });
  return { ...info, data: new Float32Array(Uint8Array.from(data).buffer) };
}
