// What corners promise. corners.slow.ts holds them to ImageMagick's perspective.
import { afterEach, expect, test } from 'vitest';
import {
  composite,
  compositeAsync,
  configure,
  convert,
  createImage,
  view,
} from '../../lib/index.js';
import { blank, clone, embed, noise, wallpaper } from '../helpers/images.js';
import { Random } from '../helpers/random.js';
import { BACKENDS, describeBackends, expectCode, expectSameBytes } from '../helpers/suite.js';
import { DEPTHS, Pixels } from '../reference/formats.js';

afterEach(() => configure({ backend: 'auto', threads: 'auto' }));

const pairs = (...numbers) => [0, 2, 4, 6].map((i) => numbers.slice(i, i + 2));
const WALL = pairs(20.5, 30, 150, 8.25, 141, 110, 12, 85.5);

function painted(width, height, pixelAt, format?) {
  const pixels = new Pixels(blank(width, height));
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) pixels.set(x, y, pixelAt(x, y));
  return convert({ data: pixels.data, width, height }, format);
}

/** From the destination to the unit square, by Gauss-Jordan elimination on the eight equations. */
function unprojector(corners) {
  const rows = pairs(0, 0, 1, 0, 1, 1, 0, 1).flatMap(([u, v], i) => {
    const [x, y] = corners[i];
    return [
      [x, y, 1, 0, 0, 0, -u * x, -u * y, u],
      [0, 0, 0, x, y, 1, -v * x, -v * y, v],
    ];
  });
  for (let i = 0; i < 8; i++) {
    rows.push(...rows.splice(i).sort((a, b) => Math.abs(b[i]) - Math.abs(a[i])));
    const pivot = rows[i].map((entry) => entry / rows[i][i]);
    for (const [k, row] of rows.entries()) {
      rows[k] = k === i ? pivot : row.map((entry, j) => entry - row[i] * pivot[j]);
    }
  }
  const [a, b, c, d, e, f, g, h] = rows.map((row) => row[8]);
  return (x, y) => [a * x + b * y + c, d * x + e * y + f].map((n) => n / (g * x + h * y + 1));
}

test.each([
  ['enlarged', 64, WALL],
  ['shrunk', 256, pairs(50, 10, 110, 14, 150, 110, 8, 100)],
  ['halved', 1024, WALL],
  ['mirrored', 64, WALL.toReversed()],
])('each pixel shows its own point of a layer that is %s', (_, side, corners) => {
  const level = (i) => Math.round((255 * (i + 0.5)) / side);
  const unproject = unprojector(corners);
  for (const depth of side > 256 ? [8] : DEPTHS) {
    const image = painted(side, side, (x, y) => [level(x), level(y), 0, 255], { depth });
    const pixels = new Pixels(composite(blank(160, 120), { image, corners }));
    let [inside, most] = [0, 0];
    for (let i = 0; i < 160 * 120; i++) {
      const [x, y] = [i % 160, Math.floor(i / 160)];
      const point = unproject(x + 0.5, y + 0.5);
      if (!point.every((share) => share > 0.03 && share < 0.97)) continue;
      const [r, g, , a] = pixels.get(x, y);
      most = Math.max(most, Math.abs(r - 255 * point[0]), Math.abs(g - 255 * point[1]), 255 - a);
      inside++;
    }
    expect(inside).toBeGreaterThan(5000);
    // The picture, each halving and each sample are rounded to bytes.
    expect(most).toBeLessThan(side > 256 ? 2.5 : 1.5);
  }
});

test('an edge has the alpha of the share that is covered', () => {
  const unproject = unprojector(WALL);
  const { data } = composite(blank(160, 120), { color: 'red', corners: WALL });
  let most = 0;
  for (let i = 0; i < 160 * 120; i += 3) {
    let covered = 0;
    for (let k = 0; k < 144; k++) {
      const x = (i % 160) + ((k % 12) + 0.5) / 12;
      const point = unproject(x, Math.floor(i / 160) + (Math.floor(k / 12) + 0.5) / 12);
      covered += +point.every((share) => share >= 0 && share <= 1);
    }
    most = Math.max(most, Math.abs(data[4 * i + 3] - (255 * covered) / 144));
  }
  expect(most).toBeLessThan(16);
});

test.each([8, 16])('the far side of a fine pattern is an even grey, in %i bits', (depth) => {
  const check = (x, y) => [...Array(3).fill(((x + y) % 2) * 255), 255];
  const image = painted(400, 400, check, { depth });
  const corners = pairs(170, 0, 230, 0, 400, 200, 0, 200);
  const dst = composite(blank(400, 200, { layout: 'gray' }), { image, corners });
  const far = convert(view(dst, { left: 175, top: 1, width: 50, height: 50 })).data;
  expect(Math.min(...far)).toBeGreaterThan(112);
  expect(Math.max(...far)).toBeLessThan(143);
});

test('a rectangle or a parallelogram gives the bytes of the simpler keys', () => {
  const image = noise(new Random(1), 16, 8);
  const drawn = (keys) => composite(blank(50, 30), { image, ...keys });
  expectSameBytes(
    drawn({ corners: pairs(3, 2, 19, 2, 19, 10, 3, 10) }),
    drawn({ left: 3, top: 2 }),
  );
  expectSameBytes(
    drawn({ corners: pairs(5, 1, 37, 9, 33, 25, 1, 17) }),
    drawn({ transform: [2, 0.5, -0.5, 2, 5, 1] }),
  );
});

test('nearest shows only colours of the layer', () => {
  const image = painted(8, 8, (x, y) => [((x + y) % 2) * 255, 0, 0, 255]);
  const { data } = composite(blank(160, 120), { image, corners: WALL, filter: 'nearest' });
  expect(new Set(data.filter((_, i) => i % 4 === 0))).toEqual(new Set([0, 255]));
});

test('a tiling goes on beyond its corners, unless the horizon is in view', () => {
  const image = painted(16, 16, (x, y) => [16 * x, 16 * y, 0, 255]);
  const corners = pairs(40, 30, 70, 31, 71, 62, 39, 60);
  const [one, all] = [false, true].map((tile) =>
    composite(blank(99, 99), { image, corners, tile }),
  );
  const middle = { left: 44, top: 35, width: 22, height: 22 };
  const [a, b] = [one, all].map((each) => convert(view(each, middle)).data);
  expect(a.every((sample, i) => Math.abs(sample - b[i]) <= 1)).toBe(true);
  expect(all.data.every((sample, i) => i % 4 < 3 || sample === 255)).toBe(true);
  const floor = { image, corners: pairs(45, 50, 55, 50, 90, 90, 10, 90), tile: true };
  expectCode(() => composite(blank(99, 99), floor), 'ERR_IMAGE_TOO_LARGE', 'layer.corners');
});

describeBackends(() => {
  const image = wallpaper(new Random(2), 900, 700);
  const layers = [
    { image, corners: pairs(400, 20, 520, 10, 1300, 500, -200, 560) },
    { image, corners: pairs(10, 200, 200, 300, 230, 380, 30, 480), opacity: 0.5 },
    { image: convert(image, { depth: 16 }), corners: pairs(700, 9, 1000, 100, 990, 150, 650, 300) },
  ];
  configure({ threads: 1 });
  const expected = composite(blank(1031, 517), layers);

  test('threads, slices and a region change no byte of a large picture', async () => {
    configure({ threads: 3 });
    expectSameBytes(composite(blank(1031, 517), layers), expected);
    expectSameBytes(await compositeAsync(blank(1031, 517), layers), expected);
    const region = { left: 133, top: 27, width: 701, height: 300 };
    const part = composite(blank(1031, 517), layers, { region });
    expectSameBytes(convert(view(part, region)), convert(view(expected, region)));
  });
});

test('no points lead outside the source, or part the back ends', () => {
  const random = new Random(3);
  const sizes = [0, 5e-324, 1e-160, 1e-9, 0.5, 7, 20, 33.3, 1e4, 2 ** 24, 2 ** 31, 1e12, 2 ** 49];
  const shapes = [
    () => pairs(-1, -1, 1, -1, 1, 1, -1, 1).map((p) => p.map((n) => 16 + n * random.pick(sizes))),
    () => pairs(...Array.from({ length: 8 }, () => random.pick(sizes) * random.pick([1, -1]))),
    // Nearly a triangle, and nearly a line.
    () => pairs(0, 0, 16, -random.pick(sizes), 32, 0, 9, random.pick(sizes)),
    () => pairs(0, 9, 30, 20, 30, 20 + random.pick(sizes), 0, 9 + random.pick(sizes)),
  ];
  let drawn = 0;
  for (let i = 0; i < 500; i++) {
    const corners = random.pick(shapes)();
    const [width, height] = [random.pick([1, 2, 37]), random.pick([1, 3, 90])];
    const white = createImage(width, height, { fill: 'white', depth: random.pick([8, 8, 32]) });
    // The guard bytes around the source would show.
    const image = embed(white, { before: 256, padding: 16, after: 256 });
    const layer = { image, corners, filter: random.pick(['bilinear', 'bilinear', 'nearest']) };
    const keys = random.pick([{}, {}, {}, { blur: 1.5 }, { backdrop: { blur: 1 } }]);
    let first: ReturnType<typeof blank> | undefined;
    for (const backend of BACKENDS) {
      configure({ backend });
      const dst = blank(33, 24);
      try {
        composite(dst, { ...layer, ...keys });
      } catch (error) {
        expect(error).toMatchObject({ message: expect.stringContaining('a convex shape') });
        break;
      }
      first ??= clone(dst);
      expectSameBytes(dst, first, `${backend} ${corners}`);
    }
    if (!first) continue;
    const { data } = first;
    expect(
      data.every((n, k) => k % 4 === 3 || n === (data[k | 3] && 255)),
      `${corners}`,
    ).toBe(true);
    drawn += +data.some(Boolean);
  }
  expect(drawn).toBeGreaterThan(100);
});

const CONVEX = 'layer.corners must make a convex shape';

test.each([
  [pairs(0, 0, 9, 0, 0, 9, 9, 9), 'ERR_OUT_OF_RANGE', CONVEX],
  [pairs(0, 0, 9, 0, 2, 2, 0, 9), 'ERR_OUT_OF_RANGE', CONVEX],
  [pairs(0, 0, 4, 0, 8, 0, 0, 9), 'ERR_OUT_OF_RANGE', CONVEX],
  [pairs(1, 1, 1, 1, 1, 1, 1, 1), 'ERR_OUT_OF_RANGE', CONVEX],
  [pairs(0, 0, 9, 0, 9, Number.NaN, 0, 9), 'ERR_OUT_OF_RANGE', 'corners[2][1] must be a finite'],
  [pairs(0, 0, Infinity, 0, 9, 9, 0, 9), 'ERR_OUT_OF_RANGE', 'corners[1][0] must be a finite'],
  [
    pairs(0, 0, 1e300, 0, 1e300, 9, 0, 9),
    'ERR_OUT_OF_RANGE',
    'corners[1][0] must be a number from',
  ],
  [[0, 0, 9, 0, 9, 9, 0, 9], 'ERR_INVALID_TYPE', 'four [x, y] points, but has 8 items'],
  [[0, 0, 9, 9], 'ERR_INVALID_TYPE', 'layer.corners[0] must be a point'],
  [null, 'ERR_INVALID_TYPE', 'but is null'],
])('%j is refused', (corners, code, message) => {
  expectCode(() => composite(blank(4, 4), { color: 'red', corners }), code, message);
});

test.each([{ left: 1 }, { gravity: 'center' }, { transform: [1, 0, 0, 1, 0, 0] }])(
  'corners take the place of %j',
  (keys) => {
    const layer = { color: 'red', corners: WALL, ...keys };
    expectCode(() => composite(blank(4, 4), layer), 'ERR_KEY_COMBINATION', 'without corners');
  },
);

test('a 3×3 transform is pointed to corners', () => {
  const rows = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0.01, 1],
  ];
  for (const transform of [rows, rows.flat()]) {
    const message = `but has ${transform.length} items; a transform is affine, so for perspective use corners`;
    expectCode(
      () => composite(blank(4, 4), { color: 'red', transform }),
      'ERR_INVALID_TYPE',
      message,
    );
  }
});

test.each([
  { transform: [1.3, 0, 0, 1.3, 10.3, 10.3] },
  { corners: pairs(10.3, 10.3, 177, 5, 180, 182, 8, 177) },
])('tiles have no seams in a group that is not isolated, with %j', (place) => {
  const tile = createImage(64, 64, { fill: 'white' });
  const [a, b, c, d] = pairs(0, 0, 64, 0, 0, 64, 64, 64).map(([left, top]) => ({
    image: tile,
    left,
    top,
  }));
  const group = (layers) => ({ layers, isolate: false, width: 128, height: 128 });
  const placed = (layers) => ({ ...group(layers), ...place });
  const stamp = { color: 'white', blend: 'multiply', width: 9, height: 9 };
  for (const layer of [
    placed([a, b, c, d]),
    placed([group([a, b]), group([c, d])]),
    placed([a, b, { ...stamp, clip: true }, c, d]),
    placed([a, b, c, d, stamp]),
  ]) {
    const dst = composite(createImage(200, 200, { layout: 'gray' }), layer);
    const inside = convert(view(dst, { left: 14, top: 14, width: 158, height: 158 }));
    expect(new Set(inside.data)).toEqual(new Set([255]));
  }
});
