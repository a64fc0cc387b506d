// What blur and backdrop promise. filters.slow.ts holds them to Chromium's.
import { afterEach, expect, test } from 'vitest';
import {
  composite,
  compositeAsync,
  configure,
  convert,
  createImage,
  view,
} from '../../lib/index.js';
import { blank, clone, noise, wallpaper } from '../helpers/images.js';
import { Random } from '../helpers/random.js';
import { BACKENDS, describeBackends, expectCode, expectSameBytes } from '../helpers/suite.js';
import { DEPTHS, FORMATS, Pixels } from '../reference/formats.js';
import { OPERATORS } from '../reference/judge.js';

afterEach(() => configure({ backend: 'auto', threads: 'auto' }));

/** Premultiplied, from 0 to 255. */
function reader(image) {
  const pixels = new Pixels(image);
  return (x, y) => {
    const [r, g, b, a] = pixels.get(x, y).map((sample) => sample / pixels.full);
    const cover = pixels.premultiplied ? 1 : a;
    return [r * cover, g * cover, b * cover, a].map((sample) => 255 * sample);
  };
}

function weightedMean(samples: [weight: number, pixel: number[]][]) {
  const total = samples.reduce((sum, [weight]) => sum + weight, 0);
  return [0, 1, 2, 3].map(
    (c) => samples.reduce((sum, [w, pixel]) => sum + w * pixel[c], 0) / total,
  );
}

function gaussian(pixelAt, deviation, x, y) {
  const reach = Math.ceil(4 * deviation);
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  const weight = (d) => Math.exp(-(d * d) / (2 * deviation * deviation));
  const alongRow = (row) => weightedMean(offsets.map((d) => [weight(d), pixelAt(x + d, row)]));
  return weightedMean(offsets.map((d) => [weight(d), alongRow(y + d)]));
}

function gapFrom(image, expectedAt, every = 1) {
  const actualAt = reader(image);
  let most = 0;
  for (let i = 0; i < image.width * image.height; i += every) {
    const [x, y] = [i % image.width, Math.floor(i / image.width)];
    const actual = actualAt(x, y);
    most = Math.max(most, ...expectedAt(x, y).map((level, c) => Math.abs(level - actual[c])));
  }
  return most;
}

test.each([1, 1.7, 3, 6.5])('a blur of %f is within a few levels of a Gaussian', (blur) => {
  for (const depth of DEPTHS) {
    const image = noise(new Random(depth), 30, 20, { depth });
    const at = reader(image);
    const placed = (x, y) =>
      x < 9 || x >= 39 || y < 12 || y >= 32 ? [0, 0, 0, 0] : at(x - 9, y - 12);
    const dst = composite(blank(50, 44, { depth }), { image, blur, left: 9, top: 12 });
    expect(gapFrom(dst, (x, y) => gaussian(placed, blur, x, y), 13)).toBeLessThan(
      blur < 1.5 ? 7 : 5,
    );
  }
});

test.each([0.3, 1, 2.5, 20, 133.3, 1000])('a blur of %f has just that deviation', (blur) => {
  const half = Math.ceil(3 * blur) + 3;
  const line = { color: 'white', width: 1, height: 1, left: half, blur };
  const { data } = composite(blank(2 * half + 1, 1, { depth: 32 }), line);
  const moment = (power) =>
    data.reduce((sum, value, i) => (i % 4 < 3 ? sum : sum + value * ((i >> 2) - half) ** power), 0);
  expect(Math.abs(moment(1) / moment(0))).toBeLessThan(1e-6);
  expect(Math.sqrt(moment(2) / moment(0)) / blur).toBeCloseTo(1, 4);
});

test('a blur has no fringe of black or of a hidden colour', () => {
  const image = createImage(40, 40, { fill: 'rgb(0 255 0 / 0)' });
  composite(image, { color: '#c86432', width: 20, height: 20, left: 10, top: 10 });
  const pixels = new Pixels(composite(blank(60, 60), { image, blur: 5, left: 10, top: 10 }));
  const shown = Array.from({ length: 60 }, (_, x) => pixels.get(x, 30)).filter((p) => p[3] > 0);
  expect(shown.length).toBeGreaterThan(40);
  for (const [r, g, b] of shown) {
    expect(Math.max(Math.abs(r - 200), Math.abs(g - 100), Math.abs(b - 50))).toBeLessThanOrEqual(1);
  }
});

test('a blur follows the mask, and comes before the transform', () => {
  const random = new Random(2);
  const [image, mask] = [noise(random, 20, 16), noise(random, 20, 16, { layout: 'gray' })];
  const masked = composite(blank(20, 16), { image, mask });
  const alone = composite(blank(60, 56), { image: masked, blur: 3, left: 20, top: 20 });
  const turned = composite(blank(56, 60), {
    image,
    mask,
    blur: 3,
    transform: [0, 1, 1, 0, 20, 20],
  });
  expectSameBytes(
    turned,
    composite(blank(56, 60), { image: alone, transform: [0, 1, 1, 0, 0, 0] }),
  );
});

test('a blurred tiling has no seams', () => {
  const image = noise(new Random(3), 7, 5);
  const pattern = composite(blank(140, 100), { image, tile: true });
  expectSameBytes(
    composite(blank(30, 30), { image, tile: true, blur: 4, left: 3, top: 1 }),
    composite(blank(30, 30), { image: pattern, blur: 4, left: 3 - 49, top: 1 - 35 }),
  );
});

test.each([2, 9, 14])(
  'a backdrop of %i mirrors its rectangle, and changes nothing else',
  (blur) => {
    const original = noise(new Random(4), 40, 30);
    const box = { left: 11, top: 5, width: 17, height: 12 };
    const dst = composite(clone(original), { backdrop: { blur }, ...box });
    const at = reader(view(original, box));
    const fold = (i, n) => (i < 0 ? fold(-1 - i, n) : i >= n ? fold(2 * n - 1 - i, n) : i);
    const mirrored = (x, y) => at(fold(x, 17), fold(y, 12));
    expect(gapFrom(view(dst, box), (x, y) => gaussian(mirrored, blur, x, y), 7)).toBeLessThan(4);
    const cleared = (image) => composite(image, { color: 'red', blend: 'clear', ...box });
    expectSameBytes(cleared(dst), cleared(original));
  },
);

test.each(DEPTHS)("cells start at the layer's corner and take their mean, in %i bits", (depth) => {
  for (const [layout, cell] of [
    ['rgb', 5],
    ['rgba', 4],
    ['gray', 100],
  ] as const) {
    const original = noise(new Random(5), 21, 14, { layout, depth });
    const layer = { backdrop: { pixelate: cell }, left: -3, top: -6, width: 90, height: 90 };
    const at = reader(original);
    const cellOf = (i, corner, n) =>
      [...Array(n).keys()].filter(
        (k) => (((k - corner) / cell) | 0) === (((i - corner) / cell) | 0),
      );
    const mean = (x, y) =>
      weightedMean(cellOf(y, -6, 14).flatMap((v) => cellOf(x, -3, 21).map((u) => [1, at(u, v)])));
    const bound = depth > 8 ? 0.005 : layout === 'rgba' ? 1.01 : 0.505;
    expect(gapFrom(composite(clone(original), layer), mean)).toBeLessThan(bound);
  }
});

test('a backdrop leaves a flat colour as it is, in every format', () => {
  for (const depth of DEPTHS) {
    for (const format of FORMATS) {
      const flat = createImage(40, 23, { ...format, depth, fill: '#c8641e99' });
      const layers = [{ backdrop: { blur: 700 } }, { backdrop: { pixelate: 7 } }];
      expectSameBytes(composite(clone(flat), layers), flat, `${new Pixels(flat)}`);
    }
  }
});

test('a backdrop acts through the mask and opacity, before the layer is drawn', () => {
  const random = new Random(6);
  const original = noise(random, 30, 20, { layout: 'rgb' });
  const look = { mask: noise(random, 30, 20, { layout: 'gray' }), opacity: 0.7 };
  const image = composite(clone(original), { backdrop: { blur: 2 } });
  expectSameBytes(
    composite(clone(original), { color: '#ffffff40', backdrop: { blur: 2 }, ...look }),
    composite(clone(original), [
      { image, ...look },
      { color: '#ffffff40', ...look },
    ]),
  );
});

test('a clipped backdrop takes no black from around its base', () => {
  const image = composite(blank(30, 30), { color: 'gold', width: 10, height: 10, left: 10 });
  const layers = [{ image }, { backdrop: { blur: 4 }, clip: true }];
  expectSameBytes(composite(blank(30, 30), layers), image);
});

test('a backdrop in a large group has no seams between its pieces', () => {
  const image = wallpaper(new Random(7), 1100, 700);
  const layers = [{ image }, { backdrop: { blur: 6 }, left: 50, width: 900 }];
  expectSameBytes(composite(blank(1100, 700), { layers }), composite(blank(1100, 700), layers));
});

function randomLayer(random, depth = 0) {
  const maybe = (chance, keys) => (random.fraction() < chance ? keys() : {});
  const [width, height] = [random.integer(1, 40), random.integer(1, 30)];
  const picture = () =>
    noise(random, width, height, {
      ...random.pick(FORMATS),
      depth: random.pick([8, 8, 8, 16, 32]),
    });
  const near = (x, y) => [x + 14 * random.fraction(), y + 10 * random.fraction()];
  const deviation = () => random.pick([0.4, 1, 2.2, 5, 30]);
  const backdrop = () => random.pick([{ blur: deviation() }, { pixelate: random.integer(2, 12) }]);
  const group = () => ({ layers: randomLayers(random, depth + 1), width, height });
  const blend = () => maybe(0.3, () => ({ blend: random.pick(OPERATORS) }));
  const sources = [
    () => ({ image: picture(), ...blend(), ...maybe(0.1, () => ({ tile: true })) }),
    () => ({ color: random.color(), width, height, ...blend() }),
    () => ({ backdrop: backdrop(), width, height }),
    () => ({ ...group(), ...blend() }),
    () => ({ ...group(), isolate: false }),
  ];
  const source = random.pick(sources.slice(0, depth < 2 ? 5 : 3))();
  const offset = () => ({ left: random.integer(-10, 30), top: random.integer(-10, 20) });
  const places = [
    offset,
    offset,
    () => ({ transform: [0.9, 0.3, -0.2, random.pick([0.3, 1.2]), ...near(0, 0)] }),
    () => ({ corners: [near(-5, -5), near(30, -5), near(30, 22), near(-5, 22)] }),
  ];
  return {
    ...source,
    ...random.pick(places.slice(0, source.tile || depth > 0 ? 3 : 4))(),
    ...maybe(0.4, () => ({ blur: deviation() })),
    ...maybe(0.25, () => ({ backdrop: backdrop() })),
    ...maybe(0.25, () => ({ mask: picture() })),
    ...maybe(0.25, () => ({ opacity: random.fraction() })),
    ...maybe(0.1, () => ({ unbounded: true })),
  };
}

function randomLayers(random, depth = 0) {
  return Array.from({ length: random.integer(1, 3) }, (_, i) => ({
    ...randomLayer(random, depth),
    clip: i > 0 && random.fraction() < 0.25,
  }));
}

test('random scenes have one result on every back end, in a region and off the event loop', async () => {
  for (let seed = 0; seed < 120; seed++) {
    const random = new Random(seed);
    const format = { ...random.pick(FORMATS), depth: random.pick([8, 8, 16, 32]) };
    const [original, layers] = [noise(random, 45, 35, format), randomLayers(random)];
    const linear = random.fraction() < 0.1;
    configure({ backend: 'ts' });
    const expected = composite(clone(original), layers, { linear });
    for (const backend of BACKENDS) {
      configure({ backend });
      expectSameBytes(
        composite(clone(original), layers, { linear }),
        expected,
        `${seed} ${backend}`,
      );
    }
    configure({ backend: random.pick(BACKENDS) });
    expectSameBytes(await compositeAsync(clone(original), layers, { linear }), expected, `${seed}`);

    const [left, top] = [random.integer(0, 30), random.integer(0, 25)];
    const region = { left, top, width: random.integer(1, 15), height: random.integer(1, 10) };
    const part = composite(clone(original), layers, { linear, region });
    expectSameBytes(convert(view(part, region)), convert(view(expected, region)), `${seed} region`);
    const cleared = (image) => composite(image, { color: 'red', blend: 'clear', ...region });
    expectSameBytes(cleared(part), cleared(clone(original)), `${seed} outside the region`);
  }
});

describeBackends(() => {
  const random = new Random(8);
  const [original, image] = [wallpaper(random, 1031, 530), wallpaper(random, 990, 560)];
  const layers = [
    { image, blur: 2.5, left: 20 },
    { backdrop: { pixelate: 9 }, left: 500, top: 1 },
    { backdrop: { blur: 11 }, width: 700, top: 300 },
  ];
  configure({ threads: 1 });
  const expected = composite(clone(original), layers);

  test('threads and slices change no byte of a large picture', async () => {
    configure({ threads: 3 });
    expectSameBytes(composite(clone(original), layers), expected);
    expectSameBytes(await compositeAsync(clone(original), layers), expected);
  });

  test("a row that is longer than WebAssembly's buffers comes out as a column does", () => {
    const row = wallpaper(random, 12_000, 1, { depth: 32 });
    const both = [{ backdrop: { blur: 1000 } }, { backdrop: { pixelate: 2 ** 15 }, opacity: 0.5 }];
    const column = composite({ ...clone(row), width: 1, height: 12_000 }, both);
    const { data } = composite(row, both);
    expect(data.every((sample, i) => Math.abs(sample - column.data[i]) < 1e-5)).toBe(true);
  });
});

test('a layer that shows the destination is blurred as it was', () => {
  const dst = wallpaper(new Random(9), 1100, 1000);
  const expected = composite(clone(dst), { image: clone(dst), blur: 2, top: 3 });
  expectSameBytes(composite(dst, { image: dst, blur: 2, top: 3 }), expected);
});

test('no blur is the same as 0, and a cell of 1 changes nothing', () => {
  const image = noise(new Random(10), 9, 9);
  const layers = [{ image, blur: 0 }, { backdrop: { blur: 0 } }, { backdrop: { pixelate: 1 } }];
  expectSameBytes(composite(blank(9, 9), layers), composite(blank(9, 9), { image }));
});

test.each([
  [{ blur: -1 }, 'ERR_OUT_OF_RANGE', 'layer.blur must be a number from 0 to 1000'],
  [{ blur: Number.NaN }, 'ERR_OUT_OF_RANGE', 'layer.blur'],
  [{ blur: '4px' }, 'ERR_INVALID_TYPE', 'layer.blur'],
  [{ backdrop: 4 }, 'ERR_INVALID_TYPE', 'layer.backdrop must be an object'],
  [{ backdrop: {} }, 'ERR_KEY_COMBINATION', 'one of blur and pixelate, but has neither'],
  [{ backdrop: { blur: 1, pixelate: 2 } }, 'ERR_KEY_COMBINATION', 'but has both'],
  [{ backdrop: { blur: Infinity } }, 'ERR_OUT_OF_RANGE', 'layer.backdrop.blur'],
  [{ backdrop: { pixelate: 2.5 } }, 'ERR_OUT_OF_RANGE', 'layer.backdrop.pixelate'],
  [{ backdrop: { pixellate: 2 } }, 'ERR_UNKNOWN_KEY', 'the nearest known key is "pixelate"'],
])('%j is refused', (keys, code, message) => {
  expectCode(() => composite(blank(4, 4), { color: 'red', ...keys }), code, message);
});
