import sharp from 'sharp';
import { expect, test } from 'vitest';
import { createImage, view } from '../../lib/index.js';
import { readImage, readInfo, render } from '../../lib/io/index.js';
import { BLUE, coded, pixelsOf, png, RED, svg, texture } from '../helpers/files.js';

test.each([
  ['an ArrayBuffer', (bytes) => Uint8Array.from(bytes).buffer],
  ['a Blob', (bytes) => new Blob([bytes])],
  ['a File', (bytes) => new File([bytes], 'upload.png')],
])('%s is an input', async (_, wrap) => {
  const input = wrap(png(2, 1, BLUE));
  expect([...(await readImage(input)).data]).toEqual([...BLUE, ...BLUE]);
  const { data } = await render({ input, layers: { input: wrap(png(1, 1, RED)) } });
  expect([...(await pixelsOf(data)).data]).toEqual([...RED, ...BLUE]);
});

test('a transferred ArrayBuffer is an empty file', async () => {
  const { buffer } = Uint8Array.from(png(1, 1, RED));
  structuredClone(buffer, { transfer: [buffer] });
  await expect(readImage(buffer)).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE', 'empty'));
});

test('a base, a layer and a mask may be decoded images, and stay as they are', async () => {
  const whole = createImage(9, 9, { layout: 'bgr', fill: 'blue' });
  const input = view(whole, { left: 1, top: 1, width: 3, height: 1 });
  const layer = createImage(2, 1, { alpha: 'premultiplied', depth: 32, fill: 'red' });
  const mask = { data: Uint8Array.of(0, 255), width: 2, height: 1, layout: 'gray' };
  const before = structuredClone([whole, layer, mask]);
  const { data } = await render({ input, layers: { input: layer, mask } });
  expect([...(await pixelsOf(data)).data]).toEqual([...BLUE, ...RED, ...BLUE]);
  expect([whole, layer, mask]).toEqual(before);
});

test("an SVG's text given as a path gets advice", async () => {
  for (const body of ['', '<g/>'.repeat(2000)]) {
    const text = String(svg('width="1" height="1"', body));
    await expect(readImage(text)).rejects.toMatchObject(coded('ERR_FILE_NOT_FOUND', 'as bytes'));
  }
});

test('readInfo gives the size as viewed, and decodes no pixel', async () => {
  const photo = await sharp(png(300, 200, texture))
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
  const cut = photo.subarray(0, photo.length >> 1);
  expect(await readInfo(cut)).toEqual({
    format: 'jpeg',
    width: 200,
    height: 300,
    frames: 1,
    hasAlpha: false,
  });
  const frames = [RED, BLUE, [0, 0, 0, 0]].map((color) => png(4, 3, color));
  const animation = await sharp(frames, { join: { animated: true } })
    .webp()
    .toBuffer();
  expect(await readInfo(animation)).toEqual({
    format: 'webp',
    width: 4,
    height: 3,
    frames: 3,
    hasAlpha: true,
  });
  await expect(readInfo(Buffer.from('hello'))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE'),
  );
});
