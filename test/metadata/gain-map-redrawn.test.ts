// The gain map of a photo that is encoded anew, as libultrahdr shows it.
import { describe, expect, onTestFinished, test } from 'vitest';
import { configure } from '../../lib/index.js';
import { render } from '../../lib/io/index.js';
import { pixelsOf } from '../helpers/files.js';
import {
  APPLE_NOTE,
  adobeXmp,
  appleXmp,
  hdrOf,
  isoOf,
  jpegOf,
  lightOf,
  picturesOf,
} from './hdr-files.js';

const [WIDTH, HEIGHT] = [320, 192];
const ULTRA = { xmp: adobeXmp(0, 2) };
/** Each quarter has a grey and a gain of its own, so the photo tells what gain belongs at a place. */
const GREYS = [100, 130, 160, 190];
const LEVELS = [255, 64, 192, 128];
const BORDER = '#dcdcdc';
const quarter = (x, y) => (x < 0.5 ? 0 : 1) + (y < 0.5 ? 0 : 2);
const photo = await jpegOf(WIDTH, HEIGHT, 3, (x, y) => GREYS[quarter(x / WIDTH, y / HEIGHT)]);
const map = await jpegOf(80, 48, 1, (x, y) => LEVELS[quarter(x / 80, y / 48)]);
const MARK = { color: 'white', width: 30, height: 24, gravity: 'southeast', margin: 6 };

const linear = (level) => ((level / 255 + 0.055) / 1.055) ** 2.4;

/** The least and the most gain of each grey, away from its edges. */
async function gainsOf(file) {
  const [{ data, width, height }, light] = [await pixelsOf(file), await lightOf(file)];
  const within = (value, length) => Math.min(Math.max(value, 0), length - 1);
  const at = (x, y) => data[4 * (within(y, height) * width + within(x, width))];
  const gains = new Map();
  for (let y = 0; y < height; y++) {
    for (let x = y % 4; x < width; x += 4) {
      const level = at(x, y);
      const isFlat = (d) =>
        [-d, d].every((dx) => at(x + dx, y - d) === level && at(x + dx, y + d) === level);
      if (![...GREYS, 220, 255].includes(level) || !isFlat(4) || !isFlat(9)) continue;
      const gain = light.data[(y * width + x) * light.channels] / linear(level);
      const [least, most] = gains.get(level) ?? [gain, gain];
      gains.set(level, [Math.min(least, gain), Math.max(most, gain)]);
    }
  }
  return gains;
}

/** Every grey in `shown` must be there, with the gain that it had. */
async function expectGains(input, keys, shown = GREYS) {
  const before = await gainsOf(input);
  const result = await render({ input, layers: MARK, keepGainMap: true, quality: 100, ...keys });
  expect(result.warnings).toBeUndefined();
  const after = await gainsOf(result.data);
  expect([...after.keys()].sort()).toEqual([...shown, 255]);
  for (const [level, range] of after) {
    const [wanted] = before.get(level) ?? [1];
    for (const gain of range) expect(Math.abs(gain / wanted - 1), `${level}`).toBeLessThan(0.06);
  }
  expect(before.get(100)[0]).toBeGreaterThan(3);
  return result;
}

describe.each(['auto', 'ts'])('on the back end %s, the gain follows', (backend) => {
  const useBackend = () => {
    configure({ backend });
    onTestFinished(() => configure({ backend: process.env.OVERPAINT_BACKEND || 'auto' }));
  };

  test.each([
    [{}, GREYS],
    [{ resize: { width: 150 } }, GREYS],
    [{ resize: { width: 150 }, keepGainMap: false, preserve: true }, GREYS],
    [{ resize: { width: 400, enlarge: true } }, GREYS],
    [{ resize: { width: 120, height: 160, fit: 'fill' } }, GREYS],
    [{ resize: { width: 100, height: 130, fit: 'cover', focus: [0.1, 0] } }, [100, 160]],
    [{ crop: { left: 121, top: 53 } }, GREYS],
    [{ crop: { left: 50, top: 101, width: 250 }, resize: { width: 180 } }, [160, 190]],
    [{ resize: { width: 160, height: 170, fit: 'contain', background: BORDER } }, [...GREYS, 220]],
    [{ extend: { left: 37, top: 21, background: BORDER } }, [...GREYS, 220]],
    [{ resize: { width: 150 }, maxBytes: 1e6, progressive: true }, GREYS],
  ])('%j', async (keys, shown) => {
    useBackend();
    await expectGains(hdrOf(photo, map, ULTRA), keys, shown);
  });

  test.each([2, 3, 5, 6, 8])('orientation %i', async (orientation) => {
    useBackend();
    const input = hdrOf(photo, map, { ...ULTRA, tags: { 274: orientation } });
    await expectGains(input, { resize: { width: 150 } });
    await expectGains(input, { crop: { left: 21, top: 33 } });
  });
});

test.each([
  ['ISO 21496-1, which also darkens', { iso: isoOf([[-0.5, 2, 1]]) }],
  ["an older iPhone's", { xmp: appleXmp(), tags: { 34665: { 37500: APPLE_NOTE } } }],
])('a border has no gain in %s', async (_, about) => {
  const keys = { resize: { width: 200 }, extend: { bottom: 40, background: BORDER } };
  await expectGains(hdrOf(photo, map, about), keys, [...GREYS, 220]);
});

test('only the outputs that ask and are JPEGs keep it, and the others say so', async () => {
  const resize = { width: 100 };
  const outputs = [{}, { resize }, { resize, format: 'webp' }, { keepGainMap: false }];
  const result = await render({ input: hdrOf(photo, map, ULTRA), keepGainMap: true, outputs });
  expect(result.outputs.map(({ warnings }) => warnings?.[0].code)).toEqual([
    undefined,
    undefined,
    'DROPPED_GAIN_MAP',
    'DROPPED_GAIN_MAP',
  ]);
  const [, scaled] = picturesOf(result.outputs[1].data);
  expect((await pixelsOf(scaled)).width).toBe(25);
});
