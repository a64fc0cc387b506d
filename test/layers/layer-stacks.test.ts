// The keys that a job's layers share with those of `composite`, which judges them here.
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { AlphaComposite, composite } from '../../lib/index.js';
import { render } from '../../lib/io/index.js';
import { checkJob } from '../../lib/job/check-job.js';
import { filesOf } from '../../lib/job/job.js';
import {
  BLACK,
  BLUE,
  coded,
  folderWith,
  pixelsOf,
  png,
  RED,
  svg,
  texture,
  WHITE,
} from '../helpers/files.js';

const image = (width, height, color) => {
  const data = Uint8Array.from(
    { length: 4 * width * height },
    (_, i) => color((i >> 2) % width, Math.floor((i >> 2) / width))[i & 3],
  );
  return { data, width, height };
};
const ramp = image(40, 30, (x, y) => [6 * x, 8 * y, 99, Math.min(255, 10 * x)]);
const stripes = image(40, 30, (x) => [6 * x, 6 * x, 6 * x, 200]);
const tint = { color: '#c84', blend: 'multiply', width: 30, height: 50 };
const box = { width: 40, height: 30, left: 9, top: 5 };

/** A job's form of `composite`'s layers. */
const forJob = (layers) =>
  layers.map(({ image: input, layers: inner, ...rest }) => ({
    ...rest,
    input,
    layers: inner && forJob(inner),
  }));
const difference = (a, b) =>
  a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

const STACKS = {
  clipping: [
    { image: ramp, left: 9, opacity: 0.8, blend: 'screen' },
    { ...tint, clip: true },
    { color: 'red', clip: true, visible: false },
    { color: 'blue', clip: true, top: 20, blend: 'destination-out', opacity: 0.3 },
  ],
  'clipping in a group': [{ layers: [{ image: ramp }, { ...tint, clip: true }], ...box }],
  'a hidden base': [tint, { image: ramp, visible: false }, { color: 'red', clip: true }],
  'a group that passes through': [
    {
      layers: [
        tint,
        { image: ramp, left: 20, blend: 'vivid-light' },
        { image: stripes, tile: true, left: 7, opacity: 0.3 },
      ],
      isolate: false,
      ...box,
    },
  ],
  'a faded one': [
    { image: ramp },
    { layers: [tint, { ...tint, top: 9 }], isolate: false, opacity: 0.5, ...box },
  ],
  'a faded one of plain layers': [
    { layers: [{ image: ramp }, { image: stripes }], isolate: false, opacity: 0.5, ...box },
  ],
  'a selection': [{ layers: [tint], isolate: false, mask: stripes, maskMode: 'luminance', ...box }],
  'mask modes': [
    { color: 'red', mask: stripes, maskMode: 'luminance' },
    { image: ramp, mask: stripes, maskMode: 'luminance', left: 20 },
    { layers: [{ color: 'blue' }], mask: stripes, maskMode: 'luminance', ...box, top: 25 },
    {
      layers: [{ color: 'gold', mask: stripes, maskMode: 'luminance', left: -9 }],
      isolate: false,
      top: 9,
    },
  ],
  'a rule': [{ image: ramp, blend: AlphaComposite.SrcAtop.derive({ alpha: 0.5 }), opacity: 0.8 }],
};

describe.each(Object.entries(STACKS))('%s', (_, layers) => {
  test('gives the bytes of composite', async () => {
    const expected = composite(image(80, 64, texture), layers);
    const { data } = await render({ input: png(80, 64, texture), layers: forJob(layers) });
    expect(difference((await pixelsOf(data)).data, expected.data)).toBe(0);
  });

  test.runIf(jobAddon())('is drawn on a preserved JPEG', async () => {
    const photo = sharp(png(80, 64, (x, y) => [3 * x, 200 - 2 * y, 150, 255]));
    const input = await photo.jpeg({ quality: 100, chromaSubsampling: '4:4:4' }).toBuffer();
    const { data, preserved } = await render({ input, layers: forJob(layers), preserve: true });
    const [before, after] = [await pixelsOf(input), await pixelsOf(data)];
    expect([preserved, after.at(79, 63)]).toEqual([true, before.at(79, 63)]);
    const expected = composite({ data: before.data, width: 80, height: 64 }, layers);
    expect(difference(after.data, expected.data)).toBeLessThanOrEqual(5);
  });
});

const canvas = { width: 40, height: 20, color: 'white' };
const draw = async (layers) => pixelsOf((await render({ canvas, layers })).data);

test('clipped layers keep out of the shadow of their base', async () => {
  const base = { color: 'red', width: 10, shadow: { color: 'black', blur: 0, left: 10 } };
  const { at } = await draw([base, { color: 'blue', clip: true }]);
  expect([at(5, 5), at(15, 5), at(25, 5)]).toEqual([BLUE, BLACK, WHITE]);
});

test('a group that passes through may be rounded, and may cut an opaque base', async () => {
  const { at } = await draw({
    layers: { color: 'red', blend: 'destination-out' },
    isolate: false,
    radius: 9,
  });
  expect([at(0, 0), at(20, 10)[3]]).toEqual([WHITE, 0]);
});

test('a mask mode holds for a layer that is shaped', async () => {
  const mask = png(40, 20, (x) => (x < 20 ? BLACK : WHITE));
  const { at } = await draw({ color: 'red', mask, maskMode: 'luminance', rotate: 180 });
  expect([at(5, 5), at(35, 5)]).toEqual([RED, WHITE]);
});

test('a checked job is plain JSON, and has no files of hidden layers', async () => {
  const blend = AlphaComposite.DstOut.derive({ alpha: 0.5 });
  const layers = [
    { input: 'a', visible: false },
    { input: 'b', clip: true },
    { input: 'c', blend },
    { color: 'linear-gradient(red, blue)', width: '9vmin', shadow: true, tile: 'rotated' },
  ];
  const checked = checkJob({ canvas, layers });
  expect(filesOf(checked)).toEqual(['c']);
  expect(checked.layers[2]).toEqual({ input: 'c', blend: 'destination-out', opacity: 0.5 });
  for (const job of [checked, { canvas, layers }]) {
    expect(checkJob(JSON.parse(JSON.stringify(job)))).toEqual(checked);
  }
});

test.each([
  [{ color: 'red', clip: true }, 'ERR_KEY_COMBINATION', 'job.layers[0].clip applies only above'],
  [{ color: 'red', isolate: false }, 'ERR_KEY_COMBINATION', 'isolate applies only to a group'],
  [{ layers: [], isolate: false, blend: 'screen' }, 'ERR_KEY_COMBINATION', 'blend applies only'],
  [{ layers: [], isolate: false, shadow: true }, 'ERR_KEY_COMBINATION', 'shadow applies only'],
  [{ color: 'red', maskMode: 'alpha' }, 'ERR_KEY_COMBINATION', 'with mask'],
  [{ color: 'red', blend: { rule: 13, alpha: 1 } }, 'ERR_OUT_OF_RANGE', "blend's rule"],
  [{ color: 'red', name: 7 }, 'ERR_INVALID_TYPE', 'name must be a string'],
  [
    { color: 'red', name: 'Sky', opacity: 2, visible: false },
    'ERR_OUT_OF_RANGE',
    '[0] ("Sky").opacity',
  ],
  [
    { layers: { input: 'missing.png', name: 'Logo' } },
    'ERR_FILE_NOT_FOUND',
    '("Logo"): cannot read',
  ],
])('refusal %#', async (layer, code, text) => {
  await expect(draw([layer])).rejects.toMatchObject(coded(code, text));
});

describe('warnings', () => {
  const codesOf = async (layers, options) =>
    (await render({ canvas, layers }, options)).warnings?.map(({ code }) => code);

  test('an opaque mask gets one, also from the cache and however the layer is shaped', async () => {
    const drawn = png(13, 7, (x) => (x < 6 ? BLACK : WHITE));
    const grey = await sharp(drawn).removeAlpha().png().toBuffer();
    const { root } = folderWith({
      'drawn.png': drawn,
      'grey.png': grey,
      'cut.png': png(9, 9, (x) => [0, 0, 0, 255 - x]),
    });
    await setTimeout(30);
    const layer = { color: 'red', mask: 'drawn.png', width: 30, height: 9 };
    for (const keys of [{}, {}, { rotate: 9 }, { rotate: 9 }, { shadow: true }]) {
      expect(await codesOf({ ...layer, ...keys }, { root })).toEqual(['OPAQUE_MASK']);
    }
    for (const keys of [
      { maskMode: 'alpha' },
      { mask: 'grey.png' },
      { mask: 'cut.png' },
      { mask: png(1, 1, RED) },
    ]) {
      expect(await codesOf({ ...layer, ...keys }, { root })).toBeUndefined();
    }
  });

  test("a decoder's own survives every step, and the cache", async () => {
    const unsure = '<rect width="5" height="5"/><use href="#missing"/>';
    const { root } = folderWith({ 'odd.svg': svg('width="9" height="9"', unsure) });
    await setTimeout(30);
    const expected = (await render({ input: 'odd.svg', layers: [] }, { root })).warnings;
    expect(expected).toHaveLength(1);
    const steps = { trim: true, radius: 2, rotate: 9, tile: 'rotated', shadow: true };
    const shapes = [
      { input: 'odd.svg', ...steps },
      { layers: { color: 'red', mask: 'odd.svg', maskMode: 'alpha', rotate: 9 }, shadow: true },
    ];
    for (const layers of [...shapes, ...shapes]) {
      expect((await render({ canvas, layers }, { root })).warnings).toEqual(expected);
    }
  });
});
