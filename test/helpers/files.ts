import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { expect, onTestFinished } from 'vitest';

export const [RED, GREEN, BLUE, WHITE, BLACK, CLEAR] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
  [0, 0, 255, 255],
  [255, 255, 255, 255],
  [0, 0, 0, 255],
  [0, 0, 0, 0],
];

/** A set of public test images, if OVERPAINT_TEST_IMAGES names a folder of them. See CONTRIBUTING.md. */
export function sharedImages(name) {
  const sets = process.env.OVERPAINT_TEST_IMAGES;
  return sets ? resolve(sets, name) : undefined;
}

/** A temporary folder holding `files`, for one test. */
export function folderWith(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'overpaint-test-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const path = (name) => join(root, name);
  const write = (name, content) => {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    fs.writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    root,
    path,
    write,
    read: (name) => fs.readFileSync(path(name)),
    /** Every file below a folder, hidden ones too. */
    list: (name = '.') =>
      (fs.existsSync(path(name)) ? fs.readdirSync(path(name), { recursive: true }) : [])
        .filter((file) => fs.lstatSync(join(path(name), file)).isFile())
        .map((file) => file.replaceAll('\\', '/'))
        .sort(),
  };
}

export function pngChunk(type, data) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** A PNG of any colour type and depth, from rows of samples, with no codec involved. */
export function pngOf({ width, height, type, depth, rows, chunks = {} }) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, type, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const pack = (row) => {
    const bits = row.map((sample) => sample.toString(2).padStart(depth, '0')).join('');
    return [0, ...bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2))];
  };
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', header),
    ...Object.entries(chunks).map(([name, data]) => pngChunk(name, Buffer.from(data))),
    pngChunk('IDAT', deflateSync(Buffer.from(rows.flatMap(pack)))),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

/** An RGBA PNG from one colour, or from a function of x and y. */
export function png(width, height, color) {
  const image = new PNG({ width, height });
  for (let i = 0; i < width * height; i++) {
    image.data.set(Array.isArray(color) ? color : color(i % width, Math.floor(i / width)), 4 * i);
  }
  return PNG.sync.write(image, { filterType: 0, deflateLevel: 1 });
}

export const svg = (attributes, body) =>
  Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${body}</svg>`);

/** Busy enough that most of an encoded file is pixels. */
export const texture = (x, y) => [(x * y * 37) & 255, (x * 91) & 255, (y * y * 53) & 255, 255];

/** Decodes without overpaint: pngjs for a PNG, with its depth kept, and bare sharp otherwise. */
export async function pixelsOf(file, options = {}) {
  const bytes = Buffer.from(file);
  let image = bytes[0] === 0x89 && PNG.sync.read(bytes, { skipRescale: true });
  if (!image) {
    const raw = sharp(bytes, options).toColourspace('srgb').ensureAlpha().raw();
    const { data, info } = await raw.toBuffer({ resolveWithObject: true });
    image = { data, ...info };
  }
  const { data, width, height } = image;
  const at = (x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x + 1))];
  return { ...image, width, height, at };
}

export function expectNear(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  const worst = Math.max(...expected.map((value, i) => Math.abs(actual[i] - value)));
  expect(worst, `${actual.slice(0, 16)} against ${expected.slice(0, 16)}`).toBeLessThanOrEqual(
    tolerance,
  );
}

export const coded = (code, message = '') => ({ code, message: expect.stringContaining(message) });

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Puts a segment at the start of a JPEG. */
export function withSegment(jpeg, marker, payload) {
  const head = Buffer.from([0xff, marker, (payload.length + 2) >> 8, (payload.length + 2) & 255]);
  return Buffer.concat([jpeg.subarray(0, 2), head, payload, jpeg.subarray(2)]);
}
