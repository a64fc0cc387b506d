import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { composite, createImage } from '../../../lib/index.js';
import { renderLayer } from '../../../lib/io/index.js';
import { coded, folderWith, png, RED, texture } from '../../helpers/files.js';
import { draw, sizeOf } from './drawing.js';

describe('renderLayer', () => {
  const base = { width: 120, height: 80 };

  test.each([
    { text: '00:01', fontSize: '20%', color: 'gold', opacity: 0.5 },
    { input: png(30, 20, texture), width: '50%', rotate: 20, radius: 4 },
    { color: 'teal', mask: png(30, 20, texture), maskMode: 'luminance' },
    { layers: [{ color: 'red', left: 5 }], width: 20, height: 30 },
  ])('gives what a job draws, at its own size: %#', async (layer) => {
    const where = { gravity: 'southeast', margin: 3, blend: 'difference' } as const;
    const image = await renderLayer({ ...layer, ...where }, base);
    expect(image.width).toBeLessThan(80);
    const drawn = composite(createImage(120, 80, { fill: 'gray' }), { image, ...where });
    const job = await draw(120, 80, { ...layer, ...where }, 'gray');
    expect(
      job.data.reduce((most, v, i) => Math.max(most, Math.abs(v - drawn.data[i])), 0),
    ).toBeLessThan(2);
  });

  test('grows by a shadow, fills the base with tiles, and takes an image as its base', async () => {
    const dot = { color: 'red', width: 4, height: 4 };
    const frame = createImage(120, 80);
    expect(sizeOf(await renderLayer({ ...dot, shadow: { blur: 4, top: 9 } }, frame))).toEqual([
      16, 19,
    ]);
    expect(sizeOf(await renderLayer({ ...dot, tile: true, gap: 2 }, frame))).toEqual([120, 80]);
  });

  test("gives pixels that are the caller's", async () => {
    const { root } = folderWith({ 'a.png': png(2, 2, RED) });
    await setTimeout(30);
    (await renderLayer({ input: 'a.png' }, base, { root })).data.fill(0);
    expect((await renderLayer({ input: 'a.png' }, base, { root })).data[0]).toBe(255);
  });

  test.each([
    [[{ color: 'red' }], base, 'ERR_INVALID_TYPE', 'layer must be an object'],
    [{ color: 'red' }, { width: 9 }, 'ERR_INVALID_TYPE', 'base.height'],
    [{ color: 'red', clip: true }, base, 'ERR_KEY_COMBINATION', 'layer.clip'],
    [{ input: 'a.gif', animate: true }, base, 'ERR_KEY_COMBINATION', 'animate'],
    [{ color: 'red' }, { width: 1e5, height: 1e5 }, 'ERR_PIXEL_LIMIT', '100000×100000'],
    [{ color: 'red', shadow: { blur: 1001 } }, base, 'ERR_OUT_OF_RANGE', 'layer.shadow.blur'],
    [{ color: 'red', shadow: { blur: '2000%' } }, base, 'ERR_OUT_OF_RANGE', '1000 pixels'],
    [{ color: 'red', shadow: { x: 1 } }, base, 'ERR_UNKNOWN_KEY', '"left"'],
    [{ color: 'red', trim: true }, base, 'ERR_KEY_COMBINATION', 'trim'],
    [{ color: 'red', width: '5vw' }, base, 'ERR_INVALID_TYPE', 'vmin and vmax'],
  ])('refusal %#', async (layer, size, code, text) => {
    await expect(renderLayer(layer, size)).rejects.toMatchObject(coded(code, text));
  });
});
