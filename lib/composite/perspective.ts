// The geometry of a layer in perspective. It uses only + − × ÷ √, which every engine rounds alike.
import { type Axis, type LinearForm, MAX_FOOTPRINT, valueOn } from '../backend/transform.js';
import { areaOf, type Size } from '../support/area.js';
import {
  areaAround,
  composed,
  cornersOf,
  edgeAt,
  type Homography,
  lengthOf,
  MAX_SHRINK,
  type Placement,
  type Projection,
  pointAt,
  supportOf,
  toFixed,
  translation,
} from './matrix.js';

export type Point = readonly [x: number, y: number];

/** Whether the outline turns the same way at all four corners. */
export function isConvex(corners: readonly Point[]): boolean {
  const turns = corners.map(([x, y], i) => {
    const [next, last] = [corners[(i + 1) % 4], corners[(i + 3) % 4]];
    return (next[0] - x) * (last[1] - y) - (next[1] - y) * (last[0] - x);
  });
  return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
}

/**
 * Takes a layer's corners to those of a convex shape (Heckbert, "Fundamentals of Texture Mapping and
 * Image Warping", 2.2.3). A parallelogram needs only a matrix.
 */
export function placementOf(corners: readonly Point[], { width, height }: Size): Placement {
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = corners;
  const [skewX, skewY] = [x0 - x1 + (x2 - x3), y0 - y1 + (y2 - y3)];
  const determinant = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
  const g = (skewX * (y3 - y2) - (x3 - x2) * skewY) / determinant;
  const h = ((x1 - x2) * skewY - skewX * (y1 - y2)) / determinant;
  const [a, b] = [(x1 - x0 + g * x1) / width, (y1 - y0 + g * y1) / width];
  const [c, d] = [(x3 - x0 + h * x3) / height, (y3 - y0 + h * y3) / height];
  return g === 0 && h === 0 ? [a, b, c, d, x0, y0] : [a, b, c, d, x0, y0, g / width, h / height, 1];
}

/** Nothing if the homography has no inverse. */
export function perspectiveProjection(homography: Homography, size: Size): Projection | undefined {
  const inverse = inverseOf(homography);
  if (!inverse) return undefined;
  const [u, v, w] = inverse;
  const shrinksAt = (form: LinearForm, points: readonly Point[]): number[] =>
    points.map(([x, y]) => {
      const depth = valueOn(w, x, y);
      const at = valueOn(form, x, y) / depth;
      return lengthOf(form.perX - at * w.perX, form.perY - at * w.perY) / depth;
    });
  const corners = cornersOf(areaOf(size)).map(([x, y]) => pointAt(homography, x, y));
  const leastShrink = (form: LinearForm): number => {
    const known = shrinksAt(form, corners).filter((shrink) => shrink > 0);
    return known.length > 0 ? Math.min(...known) : 1;
  };
  return {
    shrinks: [leastShrink(u), leastShrink(v)],
    reads(area) {
      const points = cornersOf(area);
      const [us, vs] = [u, v].map((form) =>
        points.map(([x, y]) => valueOn(form, x, y) / Math.max(valueOn(w, x, y), 0)),
      );
      const [across, down] = [u, v].map((form) => Math.max(...shrinksAt(form, points)));
      return areaAround(us, vs, supportOf(across) + MAX_FOOTPRINT, supportOf(down) + MAX_FOOTPRINT);
    },
    affected: (_, box) => box,
    transformOf(box, _, steps, nearest) {
      const fromBox = composed(translation(-box.x - 0.5, -box.y - 0.5), homography) as Homography;
      const [u, v, w] = inverseOf(fromBox) ?? inverse;
      const axis = (form: LinearForm, side: number): Axis => ({
        start: 0,
        perX: 0,
        perY: 0,
        spread: 0,
        nearEdge: edgeOf(form),
        farEdge: edgeOf(combined(w, side, form, -1)),
      });
      // Pixel i of the source lies at i. On an axis that was halved, any shrink above 1 is
      // supersampled.
      const [atU, atV] = [u, v].map((form, i) => combined(form, 1 / steps[i], w, -0.5));
      const [limitU, limitV] = steps.map((step) => (step > 1 ? 1 : MAX_SHRINK));
      const perspective = { u: atU, v: atV, w, limitU, limitV };
      return { across: axis(u, size.width), down: axis(v, size.height), nearest, perspective };
    },
  };
}

/** The layer's point is (u / w, v / w), and w is positive on this side of the horizon. */
function inverseOf(
  homography: Homography,
): [u: LinearForm, v: LinearForm, w: LinearForm] | undefined {
  const [a, b, c, d, e, f, g, h, i] = homography;
  const rows = [
    [d * i - f * h, e * h - c * i, c * f - e * d],
    [f * g - b * i, a * i - e * g, e * b - a * f],
    [b * h - d * g, c * g - a * h, a * d - c * b],
  ];
  const determinant = a * rows[0][0] + c * rows[1][0] + e * rows[2][0];
  const unit = Math.sign(determinant) * Math.max(...rows.flat().map(Math.abs));
  if (unit === 0 || !Number.isFinite(unit)) return undefined;
  const form = ([perX, perY, at]: number[]) => ({
    at: at / unit,
    perX: perX / unit,
    perY: perY / unit,
  });
  return [form(rows[0]), form(rows[1]), form(rows[2])];
}

function combined(a: LinearForm, timesA: number, b: LinearForm, timesB: number): LinearForm {
  return {
    at: a.at * timesA + b.at * timesB,
    perX: a.perX * timesA + b.perX * timesB,
    perY: a.perY * timesA + b.perY * timesB,
  };
}

/** The line on which a linear form is 0. Inside, it is positive. */
function edgeOf({ at, perX, perY }: LinearForm): LinearForm {
  const slope = lengthOf(perX, perY);
  if (!(slope > 0)) return edgeAt(at / 0, 0, 0);
  return edgeAt(at / slope, toFixed(perX / slope), toFixed(perY / slope));
}
