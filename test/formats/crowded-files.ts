// Files that hold `count` of something that a reader has to parse, at the fewest bytes for each.
import { deflateSync, gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { box } from '../../lib/formats/heif/boxes.js';
import { png, pngChunk, RED, svg } from '../helpers/files.js';
import { P3 } from './colors.js';
import { gifOf } from './gif-files.js';
import { page, tiff } from './tiff-files.js';

const dot = png(1, 1, RED);
const repeated = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);
const inserted = (file, at, bytes) =>
  Buffer.concat([file.subarray(0, at), bytes, file.subarray(at)]);
const gif = gifOf({ width: 1, height: 1, frames: [{ width: 1, height: 1, index: () => 0 }] });
const GIF_FRAME = gif.subarray(13 + 3 * 128, -1);
const AFTER_PNG_HEADER = 33;

export const drawingOf = (body) => svg('width="8" height="8"', body);
const paddedProfile = (count) => Buffer.concat([P3], count);

/** By the words of each limit's error, and then by format. */
export const CROWDED = {
  chunks: {
    PNG: (count) =>
      inserted(dot, AFTER_PNG_HEADER, repeated(pngChunk('tEXt', Buffer.of(65, 0)), count)),
    GIF: (count) => inserted(gif, -1, repeated(Buffer.from('21fe014100', 'hex'), count)),
    async WebP(count) {
      const webp = await sharp(dot).withIccProfile('srgb').webp().toBuffer();
      const file = Buffer.concat([webp, repeated(Buffer.from('junk\0\0\0\0'), count)]);
      file.writeUInt32LE(file.length - 8, 4);
      return file;
    },
  },
  'frames or pages': {
    GIF: (count) => inserted(gif, -1, repeated(GIF_FRAME, count)),
    TIFF(count) {
      const one = tiff(page(1, 1, () => [9]));
      const start = one.readUInt32LE(4);
      const file = Buffer.concat([one, repeated(one.subarray(start), count)]);
      for (let end = one.length; end < file.length; end += one.length - start)
        file.writeUInt32LE(end, end - 4);
      return file;
    },
  },
  'strips or tiles': {
    TIFF(count) {
      const file = tiff({ ...page(1, 1, () => [9], {}, { bits: 12 }), 257: count, 278: 1 });
      const tables = [8, 2].map((value) => repeated(Buffer.of(value, 0), count));
      for (const [i, tag] of ['11010300', '17010300'].entries()) {
        const entry = file.indexOf(tag, 0, 'hex');
        file.writeUInt32LE(count, entry + 4);
        file.writeUInt32LE(file.length + 2 * count * i, entry + 8);
      }
      return Buffer.concat([file, ...tables]);
    },
  },
  'HEIF boxes or entries of one kind': {
    AVIF: async (count) =>
      Buffer.concat([
        await sharp(dot).avif({ effort: 0 }).toBuffer(),
        repeated(box('free'), count),
      ]),
  },
  'bytes of colour profile': {
    TIFF: (count) => tiff(page(1, 1, () => [1, 2, 3], { 34675: paddedProfile(count) })),
    PNG(count) {
      const profile = paddedProfile(count);
      profile.writeUInt32BE(count);
      const data = Buffer.concat([Buffer.from('a\0\0'), deflateSync(profile, { level: 1 })]);
      return inserted(dot, AFTER_PNG_HEADER, pngChunk('iCCP', data));
    },
  },
  'bytes of SVG text': {
    'zipped SVG'(count) {
      const line = Buffer.from(`<g id="${'a'.repeat(1014)}"/>`);
      const file = inserted(drawingOf(''), -6, repeated(line, Math.round(count / line.length)));
      return gzipSync(file, { level: 1 });
    },
  },
  'SVG elements': {
    SVG: (count) => inserted(drawingOf(''), -6, repeated(Buffer.from('<g/>'), count)),
  },
};

/** Each limit with each format that has it. */
export const CASES = Object.entries(CROWDED).flatMap(([limit, formats]) =>
  Object.entries(formats).map(([format, make]) => ({ limit, format, make })),
);
