import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, render, renderAll } from '../../lib/io/index.js';
import {
  coded,
  collect,
  folderWith,
  png,
  pngOf,
  RED,
  svg,
  texture,
  withSegment,
} from '../helpers/files.js';

const encoded = (format) =>
  sharp(png(96, 96, texture))
    .toFormat(format)
    .toBuffer();
const jpeg = await encoded('jpeg');

test.each(['jpeg', 'png', 'webp', 'gif', 'avif'])(
  'half of a %s is an error that names it',
  async (format) => {
    const whole = await encoded(format);
    const folder = folderWith({ half: whole.subarray(0, whole.length >> 1), 'out.png': 'before' });
    const job = { input: 'half', layers: [], output: 'out.png' };
    await expect(render(job, { root: folder.root })).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE', '"half" is damaged: '),
    );
    expect([folder.list(), `${folder.read('out.png')}`]).toEqual([['half', 'out.png'], 'before']);
  },
);

test.each([
  ['missing.png', 'ERR_FILE_NOT_FOUND'],
  ['empty.png', 'ERR_DAMAGED_IMAGE'],
  ['text.png', 'ERR_UNSUPPORTED_IMAGE'],
  ['broken.svg', 'ERR_DAMAGED_IMAGE'],
  ['folder', 'ERR_NOT_A_FILE'],
])('%s is %s as a base, a layer or a mask', async (input, code) => {
  const { root } = folderWith({
    'empty.png': '',
    'text.png': 'Not Found',
    'broken.svg': svg('', '<g>'),
    'folder/a': '',
  });
  for (const job of [
    { input, layers: [] },
    { input: jpeg, layers: { input } },
    { input: jpeg, layers: { color: 'red', mask: input } },
  ]) {
    await expect(render(job, { root })).rejects.toMatchObject(coded(code, input));
  }
});

test.each([
  ['a PDF', '%PDF-1.7\n'],
  ['a Photoshop file', '8BPS\0\x01'],
  ['JPEG XL', '\xff\x0a\xfa'],
  ['a Windows icon', '\0\0\x01\0\x01\0'],
  ['a camera raw file', 'IIRO\x08\0\0\0'],
  ['a video', '\0\0\0\x14ftypisom\0\0\0\0mp41'],
  ['a web page', '<!DOCTYPE html><html><svg></svg></html>'],
  ['not a JPEG', 'BMW is a make of car, not a bitmap'],
  ['not a JPEG', '<?xml version="1.0"?><Error>Access denied</Error>'],
])('a file in another format is not called damaged: it is %s', async (kind, start) => {
  await expect(readImage(Buffer.from(start, 'latin1'))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', `is ${kind}`),
  );
});

test.runIf(process.platform === 'linux')(
  'a name in the other Unicode form is pointed out',
  async () => {
    const folder = folderWith({ 'caf\u00e9.png': png(1, 1, RED) });
    await expect(readImage(folder.path('cafe\u0301.png'))).rejects.toMatchObject(
      coded('ERR_FILE_NOT_FOUND', 'NFD'),
    );
  },
);

describe('a sloppy header', () => {
  const marker = (file, code) => file.indexOf(Buffer.from([0xff, code]));
  const patched = (file, at, bytes) =>
    Buffer.concat([file.subarray(0, at), Buffer.from(bytes), file.subarray(at + bytes.length)]);
  const SLOPS = {
    'stray bytes': (file) =>
      Buffer.concat([
        file.subarray(0, marker(file, 0xc0)),
        Buffer.of(1, 2, 3),
        file.subarray(marker(file, 0xc0)),
      ]),
    'zeroed scan parameters': (file) => patched(file, marker(file, 0xda) + 11, [0, 0, 0]),
    'JFIF 2': (file) => withSegment(file, 0xe0, Buffer.from('JFIF\0\x02\x01\0\0\x01\0\x01\0\0')),
  };
  const corrupt = patched(jpeg, jpeg.length >> 1, [0xff, 0xd3]);

  test.each(Object.keys(SLOPS))(
    'with %s costs a JPEG no pixel, and hides no damage',
    async (name) => {
      await expect(sharp(SLOPS[name](jpeg)).raw().toBuffer()).rejects.toThrow();
      expect((await readImage(SLOPS[name](jpeg))).data.equals((await readImage(jpeg)).data)).toBe(
        true,
      );
      await expect(readImage(SLOPS[name](corrupt))).rejects.toMatchObject(
        coded('ERR_DAMAGED_IMAGE'),
      );
    },
  );

  test('is told from damage when many files are decoded at once', async () => {
    const inputs = [jpeg, corrupt].flatMap((file) => [
      file,
      ...Object.values(SLOPS).map((slop) => slop(file)),
    ]);
    const jobs = Array.from({ length: 160 }, (_, i) => ({
      input: inputs[(i * 5) % 8],
      layers: [],
    }));
    for (const { job, error } of await collect(renderAll(jobs, { concurrency: 8 }))) {
      expect(error?.code).toBe(inputs.indexOf(job.input) < 4 ? undefined : 'ERR_DAMAGED_IMAGE');
    }
  });

  test('with tags out of order costs a TIFF no pixel', async () => {
    const tags = [
      [257, 1],
      [256, 1],
      [258, 8],
      [262, 2],
      [273, 8],
      [277, 3],
      [279, 3],
    ];
    const words = [
      0x4949,
      42,
      12,
      0,
      0x64c8,
      50,
      tags.length,
      ...tags.flatMap(([tag, value]) => [tag, 3, 1, 0, value, 0]),
      0,
      0,
    ];
    const tiff = Buffer.from(Uint16Array.from(words).buffer);
    expect([...(await readImage(tiff)).data]).toEqual([200, 100, 50]);
  });
});

test('a TIFF whose pixels draw a warning is damaged', async () => {
  const tiff = await sharp(png(64, 1024, texture))
    .removeAlpha()
    .tiff({ compression: 'jpeg' })
    .toBuffer();
  tiff.set([0xff, 0xd3], Math.floor(tiff.length * 0.8));
  await expect(readImage(tiff)).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
});

describe('the pixel limit', () => {
  test('is judged from the header: this file has no pixels to decode', async () => {
    const input = pngOf({ width: 20_000, height: 20_000, type: 0, depth: 8, rows: [[0]] });
    await expect(readImage(input)).rejects.toMatchObject(
      coded('ERR_PIXEL_LIMIT', 'at most 250000000 pixels, but is 20000×20000'),
    );
  });

  test('can be set', async () => {
    expect((await readImage(jpeg, { maxPixels: 96 * 96 })).width).toBe(96);
    await expect(readImage(jpeg, { maxPixels: 96 * 96 - 1 })).rejects.toMatchObject(
      coded('ERR_PIXEL_LIMIT'),
    );
  });

  test.each([
    ['a canvas', { canvas: { width: 1e5, height: 1e5 }, layers: [] }],
    ['a scaled layer', { input: jpeg, layers: { input: jpeg, width: 1e5 } }],
    ['a colour band', { input: jpeg, layers: { color: 'red', width: 1e5, height: 1e5 } }],
    ['an SVG', { input: svg('width="30000" height="30000"', ''), layers: [] }],
  ])('holds for %s', async (_, job) => {
    await expect(render(job)).rejects.toMatchObject(coded('ERR_PIXEL_LIMIT'));
  });
});

test('an SVG reads no other file', async () => {
  const folder = folderWith({ 'secret.png': png(1, 1, RED) });
  const links = ['secret.png', pathToFileURL(folder.path('secret.png'))];
  folder.write(
    'a.svg',
    svg(
      'width="1" height="1"',
      links.map((href) => `<image width="1" height="1" href="${href}"/>`).join(''),
    ),
  );
  await expect(readImage(folder.path('a.svg'))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', 'linked file "secret.png"'),
  );
});
