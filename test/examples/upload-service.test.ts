import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { startProgram } from '../cli/helpers.js';
import { expectNear, folderWith, pixelsOf, pngOf, withSegment } from '../helpers/files.js';
import { latin1, tiffOf } from '../metadata/blocks.js';
import { adobeXmp, hdrOf, jpegOf, lightOf } from '../metadata/hdr-files.js';

const SERVICE = fileURLToPath(new URL('../../examples/upload-service.js', import.meta.url));

const plain = (width, height, background) =>
  sharp({ create: { width, height, channels: 3, background } });
const small = await plain(60, 40, 'teal').jpeg().toBuffer();

async function startService() {
  const folder = folderWith();
  const service = startProgram(process.execPath, [SERVICE, folder.root, '0'], {});
  const url = String((await once(service.child.stdout, 'data'))[0]).trim();
  const post = async (body) => {
    const reply = await fetch(url, { method: 'POST', body });
    return { status: reply.status, body: await reply.json() };
  };
  const file = (end) => folder.read(folder.list().find((name) => name.endsWith(end)));
  /** It must still work, and have had nothing to complain of. */
  const expectOnlyNextUpload = async () => {
    const { body } = await post(small);
    expect(folder.list()).toEqual(body.map(({ name }) => name).sort());
    service.child.kill();
    expect((await service.ended).stderr).toBe('');
  };
  return { folder, url, post, file, expectOnlyNextUpload };
}

test("a camera's photo becomes an upright, marked set that keeps only its credits", async () => {
  const { folder, post, file } = await startService();
  // Stored on its side, with what will be the top half on the left.
  const stored = await jpegOf(2400, 1800, 3, (x, _, c) => (c === (x < 1200 ? 2 : 1) ? 120 : 20));
  const exif = tiffOf({ 271: 'Maker', 274: 6, 33432: 'Example Studio' });
  const photo = withSegment(stored, 0xe1, Buffer.concat([latin1('Exif\0\0'), exif]));
  const { status, body } = await post(photo);
  expect(status).toBe(201);
  expect(body.map(({ type, width, height }) => `${type} ${width}x${height}`)).toEqual([
    ...['400x533', '800x1067', '1600x2133'].flatMap((size) => [
      `image/jpeg ${size}`,
      `image/webp ${size}`,
    ]),
    'image/jpeg 160x160',
  ]);
  for (const { name, type, width, height, size } of body) {
    const bytes = folder.read(name);
    const { format } = await sharp(bytes).metadata();
    expect([`image/${format}`, bytes.length]).toEqual([type, size]);
    expect([bytes.includes('Example Studio'), bytes.includes('Maker')]).toEqual([true, false]);
    const { at, data } = await pixelsOf(bytes);
    expectNear([...at(5, 5), ...at(5, height - 5)], [20, 20, 120, 255, 20, 120, 20, 255], 4);
    const white = data.findIndex((level, i) => i % 4 === 0 && level > 200) / 4;
    const isInCorner = white % width > 0.7 * width && white / width > 0.7 * height;
    expect(isInCorner, name).toBe(!name.includes('square'));
  }
  expect((await sharp(file('800.jpg')).metadata()).isProgressive).toBe(true);
});

test('Display P3 stays Display P3', async () => {
  const { post, file } = await startService();
  const photo = await plain(900, 600, 'red').withIccProfile('p3').jpeg().toBuffer();
  await post(photo);
  const stored = async (bytes) => (await pixelsOf(bytes, { ignoreIcc: true })).at(5, 5);
  for (const name of ['400.jpg', '800.webp', 'square.jpg']) {
    expect((await sharp(file(name)).metadata()).icc).toEqual((await sharp(photo).metadata()).icc);
    expectNear(await stored(file(name)), await stored(photo), 3);
  }
});

test("an HDR photo's JPEGs stay HDR, and the mark does not glow", async () => {
  const { post, file } = await startService();
  const [photo, map] = [await jpegOf(900, 600, 3, () => 180), await jpegOf(225, 150, 1, () => 255)];
  await post(hdrOf(photo, map, { xmp: adobeXmp(0, 2) }));
  for (const name of ['800.jpg', 'square.jpg']) {
    const [light, shown] = [await lightOf(file(name)), await pixelsOf(file(name))];
    expect(light.data[0]).toBeCloseTo(4 * 0.456, 1);
    const levels = light.data.filter(
      (_, i) => shown.data[4 * Math.floor(i / light.channels)] > 250,
    );
    expect(levels.length > 0).toBe(name === '800.jpg');
    expect(Math.max(0, ...levels)).toBeLessThan(1.2);
  }
});

test('bad uploads are refused with their cause, and leave nothing', async () => {
  const { url, post, expectOnlyNextUpload } = await startService();
  const busy = await jpegOf(300, 200, 3, (x, y) => (x * y * 37) & 255);
  const huge = pngOf({ width: 10_000, height: 10_000, type: 0, depth: 8, rows: [[0]] });
  for (const [body, status, error] of [
    [busy.subarray(0, busy.length >> 1), 422, 'ERR_DAMAGED_IMAGE'],
    [Buffer.alloc(0), 422, 'ERR_DAMAGED_IMAGE'],
    [Buffer.from('Dear sir or madam'), 415, 'ERR_UNSUPPORTED_IMAGE'],
    [huge, 413, 'ERR_PIXEL_LIMIT'],
  ]) {
    expect(await post(body)).toEqual({ status, body: { error } });
  }
  // The answer comes although the upload has no stated length, and never ends.
  const endless = request(url, { method: 'POST' }).on('error', () => {});
  endless.write(Buffer.alloc(20_000_001));
  const [reply] = await once(endless, 'response');
  expect([reply.statusCode, await json(reply)]).toEqual([413, { error: 'ERR_INPUT_TOO_LARGE' }]);
  expect((await fetch(url)).status).toBe(405);
  await expectOnlyNextUpload();
});

test('clients that hang up or stall leave nothing, and hold nobody up', async () => {
  const { url, expectOnlyNextUpload } = await startService();
  const begin = async () => {
    const headers = { expect: '100-continue', 'content-length': small.length };
    const upload = request(url, { method: 'POST', headers }).on('error', () => {});
    await once(upload, 'continue');
    await new Promise((sent) => upload.write(small.subarray(0, 100), sent));
    return upload;
  };
  const uploads = await Promise.all(Array.from({ length: 20 }, begin));
  for (const upload of uploads.slice(0, 10)) upload.destroy();
  await expectOnlyNextUpload();
});
