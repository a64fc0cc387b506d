import { createCanvas, Path2D } from '@napi-rs/canvas';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flatten, toOutline } from '../../lib/text/fonts/outline.js';
import { fillPolygons } from '../../lib/text/raster/scanline.js';
import { stroke } from '../../lib/text/raster/stroke.js';

const SIZE = { width: 10, height: 10 };
const SAMPLES = 32;

/** The level of each pixel, by asking about a grid of points in it. */
function sampled(isInside) {
  return Array.from({ length: SIZE.width * SIZE.height }, (_, i) => {
    let count = 0;
    for (let at = 0; at < SAMPLES ** 2; at++) {
      const x = (i % SIZE.width) + ((at % SAMPLES) + 0.501) / SAMPLES;
      const y = Math.floor(i / SIZE.width) + (Math.floor(at / SAMPLES) + 0.502) / SAMPLES;
      count += Number(isInside(x, y));
    }
    return (255 * count) / SAMPLES ** 2;
  });
}

const sidesOf = (polygons) =>
  polygons.flatMap((polygon) => polygon.map((p, i) => ({ p, q: polygon.at(i - 1) })));

function winds(sides, x, y) {
  let winding = 0;
  for (const { p, q } of sides) {
    if (p.y < y === q.y < y || p.x + ((y - p.y) * (q.x - p.x)) / (q.y - p.y) > x) continue;
    winding += Math.sign(q.y - p.y);
  }
  return winding !== 0;
}

function isNear({ p, q }, x, y, radius) {
  const along = (x - p.x) * (q.x - p.x) + (y - p.y) * (q.y - p.y);
  const t = Math.min(Math.max(along / ((q.x - p.x) ** 2 + (q.y - p.y) ** 2) || 0, 0), 1);
  return (p.x + t * (q.x - p.x) - x) ** 2 + (p.y + t * (q.y - p.y) - y) ** 2 < radius ** 2;
}

const worstOf = (ours, expected) => Math.max(...expected.map((v, i) => Math.abs(v - ours[i])));

// A coarse grid makes sides that coincide, double back and meet in one point.
const polygonsOn = (steps) => {
  const coordinate = fc.integer({ min: 0, max: steps }).map((n) => 2.3 + (5 * n) / steps);
  const polygon = fc.array(fc.record({ x: coordinate, y: coordinate }), {
    minLength: 3,
    maxLength: 7,
  });
  return fc
    .array(polygon, { minLength: 1, maxLength: 3 })
    .filter((all) => all.every(([p, q]) => p.x !== q.x || p.y !== q.y));
};

test('a pixel holds the area of the nonzero fill and of all within reach of its edge', () => {
  const polygons = fc.oneof(polygonsOn(3), polygonsOn(997));
  const check = async (fill, radius) => {
    const around = radius ? fill.flatMap((polygon) => stroke(polygon, radius)) : [];
    const sides = sidesOf(fill);
    const expected = sampled(
      (x, y) => winds(sides, x, y) || sides.some((side) => isNear(side, x, y, radius)),
    );
    expect(worstOf(await fillPolygons(fill, around, SIZE), expected)).toBeLessThan(12);
  };
  const property = fc.asyncProperty(polygons, fc.constantFrom(0, 0, 0.3, 1, 2.2), check);
  return fc.assert(property, { seed: 1, numRuns: 20 });
});

test('contours that share an edge cover it once', async () => {
  const box = (right) =>
    [0.5, right, right, 0.5].map((x, corner) => ({ x, y: corner < 2 ? 0 : 0.75 }));
  const pixels = await fillPolygons([box(2), box(2.25)], [], { width: 3, height: 1 });
  expect([...pixels]).toEqual([96, 191, 48]);
});

test('quadratic and cubic curves enclose what they do in Skia', async () => {
  const path = [
    { type: 'M', values: [1, -1] },
    { type: 'Q', values: [9, 0, 9, -6] },
    { type: 'C', values: [7, -12, 5, -2, 0.5, -9] },
    { type: 'Z', values: [] },
  ];
  const peer = new Path2D('M1 1Q9 0 9 6C7 12 5 2 0.5 9Z');
  const context = createCanvas(1, 1).getContext('2d');
  const expected = sampled((x, y) => context.isPointInPath(peer, x, y));
  const ours = await fillPolygons(flatten(toOutline(path), [1, 0, 0, 1, 0, 0]), [], SIZE);
  expect(worstOf(ours, expected)).toBeLessThan(8);
});
