// Geometry is checked against values worked out here, from the definitions in docs/layers.md.
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { composite, createImage } from '../../lib/index.js';
import { render } from '../../lib/io/index.js';
import { checkJob } from '../../lib/job/check-job.js';
import { filesOf } from '../../lib/job/job.js';
import { loadLayer } from '../../lib/layers/load-layer.js';
import { ungroup } from '../../lib/layers/ungroup.js';
import { fileSource } from '../../lib/storage/source.js';
import {
  BLUE,
  CLEAR,
  coded,
  expectNear,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  RED,
  texture,
} from '../helpers/files.js';
import { expectSameBytes } from '../helpers/suite.js';

const draw = async (width, height, layers, options) =>
  pixelsOf((await render({ canvas: { width, height }, layers }, options)).data);

/** The area, centre and bounds of what is not transparent. */
function measure({ width, height, at }) {
  const found = { area: 0, x: 0, y: 0, bounds: [width, height, 0, 0] };
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const share = at(x, y)[3] / 255;
      if (share === 0) continue;
      const [left, top, right] = found.bounds;
      found.bounds = [Math.min(left, x), Math.min(top, y), Math.max(right, x + 1), y + 1];
      found.area += share;
      found.x += share * (x + 0.5);
      found.y += share * (y + 0.5);
    }
  }
  return { ...found, x: found.x / found.area, y: found.y / found.area };
}

const colorsIn = ({ data }) => new Set(new Uint32Array(Uint8Array.from(data).buffer));
const thirds = png(60, 20, (x) => [RED, GREEN, BLUE][Math.floor(x / 20)]);

describe('size and position', () => {
  test.each([
    ['fill', [70, 70, 100, 100]],
    ['contain', [70, 90, 100, 100]],
    ['cover', [70, 70, 100, 100]],
  ])('fit %s', async (fit, bounds) => {
    const layer = { input: thirds, width: '30%', height: 30, fit, gravity: 'bottom-right' };
    const image = await draw(100, 100, layer);
    expect(measure(image).bounds).toEqual(bounds);
    expectNear(image.at(74, 95), fit === 'cover' ? GREEN : RED, 4);
  });

  test('nearest adds no colour, even when the layer is turned', async () => {
    const art = png(4, 4, (x, y) => [RED, GREEN, [9, 99, 199, 77], CLEAR][(x + y) % 4]);
    const layer = { input: art, width: 64, filter: 'nearest' };
    const image = await draw(64, 64, layer);
    expect([image.at(15, 0), image.at(16, 0), image.at(32, 0)]).toEqual([
      RED,
      GREEN,
      [9, 99, 199, 77],
    ]);
    expect(colorsIn(image).size).toBe(4);
    expect(colorsIn(await draw(99, 99, { ...layer, rotate: 30 }))).toEqual(colorsIn(image));
  });

  test('left and top take percentages of the base, and names any letter case', async () => {
    const layer = { color: 'red', width: 4, height: 4, left: '-25%', top: '10%' };
    const image = await draw(200, 50, { ...layer, gravity: 'Top-Right', blend: 'NORMAL' });
    expect(measure(image).bounds).toEqual([146, 5, 150, 9]);
  });

  test('a gap lies between tiles, and one tile is where the layer would be', async () => {
    const layer = {
      input: png(6, 4, RED),
      tile: true,
      gap: '10%',
      gravity: 'southeast',
      margin: 1,
    };
    const image = await draw(50, 30, layer);
    for (let y = 0; y < 30; y++) {
      for (let x = 0; x < 50; x++) {
        const inside = (x - 43 + 90) % 9 < 6 && (y - 25 + 70) % 7 < 4;
        expect(image.at(x, y), `${x}, ${y}`).toEqual(inside ? RED : CLEAR);
      }
    }
  });
});

describe('radius', () => {
  test.each([
    [80, 80, '50%', 40],
    [41, 41, '50%', 20.5],
    [80, 40, 12, 12],
    [80, 40, 999, 20],
  ])('%i×%i with %s', async (width, height, radius, r) => {
    const image = await draw(width, height, { input: png(width, height, RED), radius });
    const inside = (x, y) =>
      Math.hypot(Math.max(r - x, x - width + r, 0), Math.max(r - y, y - height + r, 0)) <= r;
    const [found, expected] = [[], []];
    for (let i = 0; i < width * height; i++) {
      const [x, y] = [i % width, Math.floor(i / width)];
      let hits = 0;
      for (let k = 0; k < 256; k++)
        hits += inside(x + ((k % 16) + 0.5) / 16, y + ((k >> 4) + 0.5) / 16);
      found.push(image.at(x, y)[3]);
      expected.push(hits);
    }
    expectNear(found, expected, 20);
    expect(Math.abs(measure(image).area - (width * height - (4 - Math.PI) * r * r))).toBeLessThan(
      2,
    );
  });
});

describe('rotate', () => {
  test('quarter turns are clockwise and exact, and come after the mask', async () => {
    const image = await draw(20, 60, { input: thirds, rotate: 90 });
    expect([image.at(0, 0), image.at(19, 20), image.at(0, 59)]).toEqual([RED, GREEN, BLUE]);
    const mask = png(60, 20, (x) => (x < 20 ? RED : CLEAR));
    const masked = await draw(20, 60, { input: thirds, mask, rotate: -450 });
    expect(measure(masked).bounds).toEqual([0, 40, 20, 60]);
  });

  test.each([
    [30, 'lanczos'],
    [-45, 'lanczos'],
    [100.5, 'lanczos'],
    [200, 'lanczos'],
    [1, 'lanczos'],
    [30, 'nearest'],
    [200, 'nearest'],
  ])('%d° with %s is centred in its bounding box, with no fringe', async (rotate, filter) => {
    const color = [250, 120, 10, 255];
    const [cos, sin] = [Math.cos, Math.sin].map((f) => Math.abs(f((rotate * Math.PI) / 180)));
    const box = [Math.ceil(61 * cos + 20 * sin), Math.ceil(61 * sin + 20 * cos)];
    const layer = { input: png(61, 20, color), rotate, filter, gravity: 'southeast' };
    const image = await draw(100, 100, layer);
    const { area, x, y } = measure(image);
    expectNear([x, y], [100 - box[0] / 2, 100 - box[1] / 2], 0.1);
    expect(Math.abs(area - 61 * 20)).toBeLessThan(10);
    const [middleX, middleY] = [Math.round(x), Math.round(y)];
    for (let i = -5; i <= 5; i++) expect(image.at(middleX + i, middleY)).toEqual(color);
    for (let i = 0; i < image.data.length; i += 4) {
      if (image.data[i + 3] > 0) expectNear([...image.data.subarray(i, i + 3)], [250, 120, 10], 1);
    }
  });

  test('30° moves the left end up', async () => {
    const image = await draw(62, 48, { input: thirds, rotate: 30 });
    expect([image.at(14, 14), image.at(48, 34)]).toEqual([RED, BLUE]);
  });

  test('hidden colour does not leak into a scaled and turned edge', async () => {
    const input = png(40, 40, (x, y) =>
      Math.hypot(x - 20, y - 20) < 15 ? [255, 255, 255, 255] : CLEAR,
    );
    const job = { canvas: { width: 150, height: 150, color: 'white' } };
    const { data } = await render({ ...job, layers: { input, width: 97, rotate: 17 } });
    // libvips truncates once as it scales, and once as it turns.
    const darkest = (await pixelsOf(data)).data.reduce((a, b) => Math.min(a, b));
    expect(darkest).toBeGreaterThanOrEqual(253);
  });
});

describe('groups', () => {
  const members = [
    { color: 'red', width: '50%' },
    { color: 'blue', width: '50%', left: '25%' },
  ];

  test('are isolated, and are the base of their own layers', async () => {
    const image = await draw(80, 10, { layers: members, width: 40, left: 40, opacity: 0.5 });
    expect([39, 40, 55, 69, 70].map((x) => image.at(x, 0))).toEqual([
      CLEAR,
      [255, 0, 0, 128],
      [0, 0, 255, 128],
      [0, 0, 255, 128],
      CLEAR,
    ]);
  });

  test('turn as one layer', async () => {
    const image = await draw(10, 40, { layers: members, width: 40, height: 10, rotate: 90 });
    expect([9, 10, 29, 30].map((y) => image.at(0, y))).toEqual([RED, BLUE, BLUE, CLEAR]);
  });

  test.each(['source-over', 'destination-in'])('become plain layers, with %s', async (blend) => {
    const dot = { color: '#f008', width: 30, height: 30 };
    const mask = createImage(300, 300, { fill: '#000a' });
    const layers = [dot, { layers: [dot], left: 9 }, { ...dot, gravity: 'southeast' }];
    const group = { layers, blend, mask, opacity: 0.7, top: -5, unbounded: true };
    const base = () => createImage(300, 300, { fill: 'teal' });
    const plain = await ungroup(group, { base: base(), linear: false });
    expect(plain.filter(({ image }) => image)).toHaveLength(2);
    expectSameBytes(composite(base(), plain), composite(base(), group));
  });

  test("list their files, which root and the queue's rules then cover", async () => {
    const layers = [{ layers: [{ layers: { input: '../a.png', mask: 'b.png' } }] }];
    const job = { input: 'in.png', layers: [...layers, { text: 'a', fontFile: 'c.ttf' }] };
    const checked = checkJob(job);
    expect(filesOf(checked)).toEqual(['in.png', '../a.png', 'b.png', 'c.ttf']);
    expect(checkJob(JSON.parse(JSON.stringify(checked)))).toEqual(checked);
    const { root } = folderWith();
    await expect(draw(1, 1, layers, { root })).rejects.toMatchObject(coded('ERR_OUTSIDE_ROOT'));
  });
});

test('a prepared layer is built once, and again when its file changes', async () => {
  const folder = folderWith({ 'a.png': png(9, 9, RED) });
  const open = (_, path) => fileSource({ path, real: folder.path(path) });
  const context = { base: { width: 99, height: 99 }, maxPixels: 1e6, linear: false, open };
  const pixels = async (layer) => {
    const [{ image, mask }] = (await loadLayer('layer', layer, context)).layers;
    return image ?? mask;
  };
  const file = { input: 'a.png', radius: 2, rotate: 10, tile: true, gap: 3 };
  const layers = [
    file,
    { text: 'a' },
    { text: 'a', outline: 'red' },
    { layers: [file], rotate: 5 },
  ];
  await setTimeout(50);
  const first = await Promise.all(layers.map(pixels));
  const same = async () =>
    (await Promise.all(layers.map(pixels))).map((each, i) => each === first[i]);
  expect(await same()).toEqual([true, true, true, true]);
  folder.write('a.png', png(9, 9, BLUE));
  await setTimeout(50);
  expect(await same()).toEqual([false, true, true, false]);
});

test.each(['png', 'jpeg'])('layers and groups look the same in a preserved %s', async (format) => {
  const input = await sharp(png(160, 120, texture))
    .blur(9)
    .withIccProfile('p3')
    .toFormat(format, { quality: format === 'png' ? undefined : 98, chromaSubsampling: '4:4:4' })
    .toBuffer();
  const layers = [
    { text: 'Hi', fontSize: 30, rotate: -30, tile: true, gap: 9, color: '#c86' },
    { text: 'Hi', fontSize: 30, gravity: 'bottom', color: '#68c' },
    { layers: [{ color: '#a55', width: 30, height: 30, radius: 9 }], opacity: 0.8, left: 50 },
  ];
  const [kept, anew] = await Promise.all(
    [{ preserve: true, quality: 98 }, { format: 'png' }].map(async (keys) =>
      pixelsOf(
        await sharp((await render({ input, layers, ...keys })).data)
          .png()
          .toBuffer(),
      ),
    ),
  );
  for (const ink of [
    [0xcc, 0x88, 0x66],
    [0x66, 0x88, 0xcc],
  ]) {
    const inked = Array.from({ length: 160 * 120 }, (_, i) => 4 * i).filter((at) =>
      ink.every((value, c) => anew.data[at + c] === value),
    );
    const mean = (c) => inked.reduce((sum, at) => sum + kept.data[at + c], 0) / inked.length;
    expectNear([0, 1, 2].map(mean), ink, 2);
  }
  expectNear(kept.at(65, 15), anew.at(65, 15), 5);
});

describe('refusals', () => {
  const input = png(2, 2, RED);
  const nest = (depth) => (depth === 0 ? { color: 'red' } : { layers: [nest(depth - 1)] });
  const hundred = (layer) => Array.from({ length: 100 }, () => layer);

  test.each([
    [{ input, gap: 2 }, 'ERR_KEY_COMBINATION', 'layers[0].gap applies only to a layer with tile'],
    [{ input, gap: 0, tile: false }, 'ERR_KEY_COMBINATION', 'gap'],
    [{ input, font: 'Inter' }, 'ERR_KEY_COMBINATION', 'font applies only to a layer with text'],
    [{ input, fontSize: 9 }, 'ERR_KEY_COMBINATION', 'fontSize'],
    [{ color: 'red', outline: 'red' }, 'ERR_KEY_COMBINATION', 'outline'],
    [{ input, fit: 'cover', width: 2 }, 'ERR_KEY_COMBINATION', 'input, width and height'],
    [{ text: 'a', filter: 'nearest' }, 'ERR_KEY_COMBINATION', 'filter'],
    [{ layers: [], animate: true }, 'ERR_KEY_COMBINATION', 'animate'],
    [{ input, text: 'a' }, 'ERR_LAYER_SOURCE', 'both input and text'],
    [{ text: 5 }, 'ERR_INVALID_TYPE', 'text'],
    [{ text: 'a'.repeat(10_001) }, 'ERR_TEXT_TOO_LONG', '10000'],
    [{ input, rotate: Number.NaN }, 'ERR_OUT_OF_RANGE', 'rotate'],
    [{ input, radius: '-5%' }, 'ERR_OUT_OF_RANGE', 'radius'],
    [nest(33), 'ERR_NESTING_LIMIT', 'job.layers[0] must nest at most 32'],
    [{ layers: hundred({ layers: hundred({ input }) }) }, 'ERR_JOB_TOO_LARGE', '10000'],
    [{ input, tile: true, gap: 1000 }, 'ERR_PIXEL_LIMIT', 'with its gap'],
    [{ input, width: 900, height: 2, rotate: 45 }, 'ERR_PIXEL_LIMIT', 'rotated'],
    [{ layers: [], width: 9000, height: 9000 }, 'ERR_PIXEL_LIMIT', '9000×9000'],
    [{ layers: [200, 210, 220].map((width) => ({ input, width })) }, 'ERR_PIXEL_LIMIT', 'together'],
    [{ text: 'a', fontSize: 5000 }, 'ERR_PIXEL_LIMIT', 'text'],
    [{ text: `a${'\u0489'.repeat(999)}`, fontSize: 50 }, 'ERR_PIXEL_LIMIT', 'text'],
  ])('refusal %#', async (layer, code, text) => {
    const drawing = draw(10, 10, [layer], { maxPixels: 100_000 });
    await expect(drawing).rejects.toMatchObject(coded(code, text));
  });

  test("a damaged base is reported before a layer's fault", async () => {
    const cut = png(64, 64, texture).subarray(0, 900);
    const layers = [{ text: '日' }, { input: 'missing.gif', animate: true }];
    await expect(render({ input: cut, layers })).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
  });
});
