// The geometry of a transformed layer. It uses only + − × ÷ √, which every engine rounds alike.
import { type Axis, type LinearForm, type Transform, WHOLE_PIXEL } from '../backend/transform.js';
import { type Area, intersection, type Size } from '../support/area.js';

/** `[a, b, c, d, e, f]` takes the layer's point (u, v) to (a·u + c·v + e, b·u + d·v + f). */
export type Matrix = readonly [number, number, number, number, number, number];

/** A matrix and then `[g, h, i]`, which divides both coordinates by g·u + h·v + i. */
export type Homography = readonly [...Matrix, number, number, number];

export type Placement = Matrix | Homography;

/** Maps between a layer's coordinates and the destination's. */
export interface Projection {
  /** How many of the layer's pixels one of the destination's spans on each axis, at the least. */
  readonly shrinks: readonly [number, number];
  /** What can affect the pixels of `area`, in the layer's coordinates. It may not be finite. */
  reads(area: Area): Area;
  /** The pixels of `box` that a rectangle of the layer can affect. */
  affected(rectangle: Area, box: Area): Area;
  /** Samples `source`, each of whose pixels stands for `steps` of the layer's, from the box's corner. */
  transformOf(
    box: Area,
    source: Size,
    steps: readonly [number, number],
    nearest: boolean,
  ): Transform;
}

/** One coordinate of the layer at the destination's point (x, y): `perX·(x − e) + perY·(y − f)`. */
interface Coordinate {
  readonly perX: number;
  readonly perY: number;
  readonly e: number;
  readonly f: number;
  /** How many of the layer's pixels one of the destination's spans. */
  readonly shrink: number;
}

// Up to this shrink, bilinear samples miss no pixel. The 2⁻²⁰ allows for the rounding of a rotation
// at half size.
export const MAX_SHRINK = 2 + 2 ** -20;

// Farther than any pixel lies from an edge, and near enough that the sums stay exact.
const FAR = 2 ** 51;

const NO_EDGE = { at: FAR, perX: 0, perY: 0 };
export const NO_EDGES = { nearEdge: NO_EDGE, farEdge: NO_EDGE };

export function translation(left: number, top: number): Matrix {
  return [1, 0, 0, 1, left, top];
}

/** `inner`, and then `outer`. */
export function composed(outer: Placement, inner: Placement): Placement {
  if (outer.length === 6 && inner.length === 6) return product(outer, inner);
  const [a, b, c, d, e, f, g = 0, h = 0, i = 1] = outer;
  const [j, k, l, m, n, o, p = 0, q = 0, r = 1] = inner;
  const row = (x: number, y: number, z: number) => [
    x * j + y * k + z * p,
    x * l + y * m + z * q,
    x * n + y * o + z * r,
  ];
  const [xs, ys, ws] = [row(a, c, e), row(b, d, f), row(g, h, i)];
  return [xs[0], ys[0], xs[1], ys[1], xs[2], ys[2], ws[0], ws[1], ws[2]];
}

/** `composed` for two affine matrices. */
export function product([a, b, c, d, e, f]: Matrix, [g, h, i, j, k, l]: Matrix): Matrix {
  return [
    a * g + c * h,
    b * g + d * h,
    a * i + c * j,
    b * i + d * j,
    a * k + c * l + e,
    b * k + d * l + f,
  ];
}

export function isWholeShift(placement: Placement): boolean {
  const [a, b, c, d, e, f] = placement;
  const whole = Number.isSafeInteger(e) && Number.isSafeInteger(f);
  return placement.length === 6 && a === 1 && b === 0 && c === 0 && d === 1 && whole;
}

/** Nothing if the matrix has no inverse. */
export function affineProjection(matrix: Matrix, size: Size): Projection | undefined {
  const inverse = inverseOf(matrix);
  if (!inverse) return undefined;
  const [u, v] = inverse;
  const [across, down] = inverse.map(({ shrink }) => supportOf(shrink));
  return {
    shrinks: [u.shrink, v.shrink],
    reads(area) {
      const corners = cornersOf(area);
      const [us, vs] = inverse.map((each) => corners.map(([x, y]) => valueAt(each, x, y)));
      return areaAround(us, vs, across, down);
    },
    affected({ x, y, width, height }, box) {
      const near = {
        x: x - across,
        y: y - down,
        width: width + 2 * across,
        height: height + 2 * down,
      };
      return boxOf(matrix, near, box);
    },
    transformOf(box, source, steps, nearest) {
      const across = axisOf(u, steps[0], source.width, box, size.width);
      const down = axisOf(v, steps[1], source.height, box, size.height);
      // A mirror or a quarter turn then moves straight pixels as they are.
      return { across, down, nearest: nearest || (isOnPixels(across) && isOnPixels(down)) };
    },
  };
}

/** How far, in the layer's pixels, a pixel can affect a sample. */
export function supportOf(shrink: number): number {
  return 4 * shrink + 2;
}

export function cornersOf({ x, y, width, height }: Area): [x: number, y: number][] {
  return [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ];
}

/** The whole pixels around some points, with a margin on each axis. */
export function areaAround(xs: number[], ys: number[], across = 0, down = 0): Area {
  const [x, y] = [Math.floor(Math.min(...xs) - across), Math.floor(Math.min(...ys) - down)];
  const width = Math.ceil(Math.max(...xs) + across) - x;
  return { x, y, width, height: Math.ceil(Math.max(...ys) + down) - y };
}

function inverseOf(matrix: Matrix): [Coordinate, Coordinate] | undefined {
  const [e, f] = [matrix[4], matrix[5]];
  const linear = matrix.slice(0, 4);
  // This keeps the determinant finite, and changes no digit.
  const unit = linear.some((entry) => Math.abs(entry) > 2 ** 500) ? 2 ** -520 : 1;
  const [a, b, c, d] = linear.map((entry) => entry * unit);
  const determinant = a * d - b * c;
  const coordinate = (x: number, y: number): Coordinate => {
    const [perX, perY] = [(x / determinant) * unit, (y / determinant) * unit];
    return { perX, perY, e, f, shrink: lengthOf(perX, perY) };
  };
  const both: [Coordinate, Coordinate] = [coordinate(d, -c), coordinate(-b, a)];
  return both.every(({ shrink }) => shrink > 0 && Number.isFinite(shrink)) ? both : undefined;
}

/** `Math.hypot`, but rounded alike by every engine. */
export function lengthOf(x: number, y: number): number {
  const most = Math.max(Math.abs(x), Math.abs(y));
  return most * Math.sqrt((x / most) * (x / most) + (y / most) * (y / most));
}

function valueAt({ perX, perY, e, f }: Coordinate, x: number, y: number): number {
  return perX * (x - e) + perY * (y - f);
}

/** The pixels of `extent` that the bounding box of a transformed rectangle touches. */
export function boxOf(placement: Placement, rectangle: Area, extent: Area): Area {
  if (placement.length === 9) {
    const points = cornersOf(rectangle).map(([u, v]) => pointAt(placement, u, v));
    // What reaches the horizon has no bounds.
    if (!points.every(([x, y]) => Math.abs(x) < FAR && Math.abs(y) < FAR)) return extent;
    // A corner that was given in whole pixels comes back a rounding error away.
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    return intersection(areaAround(xs, ys, -(2 ** -20), -(2 ** -20)), extent);
  }
  const [a, b, c, d, e, f] = placement;
  const { x, y, width, height } = rectangle;
  const range = (perU: number, perV: number, shift: number): [number, number] => {
    const [us, vs] = [
      [perU * x, perU * (x + width)],
      [perV * y, perV * (y + height)],
    ];
    // A sum that overflows both ways is NaN, and then stands for no limit.
    const first = Math.floor(Math.min(...us) + Math.min(...vs) + shift);
    const end = Math.ceil(Math.max(...us) + Math.max(...vs) + shift);
    return [first > 0 ? Math.min(first, FAR) : 0, end < FAR ? Math.max(end, 0) : FAR];
  };
  const [[left, right], [top, bottom]] = [range(a, c, e), range(b, d, f)];
  return intersection({ x: left, y: top, width: right - left, height: bottom - top }, extent);
}

export function toFixed(pixels: number): number {
  return Math.round(pixels * WHOLE_PIXEL) + 0;
}

/** Where a point of the layer lands. Beyond the horizon, that is NaN. */
export function pointAt(homography: Homography, u: number, v: number): [x: number, y: number] {
  const [a, b, c, d, e, f, g, h, i] = homography;
  const w = g * u + h * v + i;
  return w > 0 ? [(a * u + c * v + e) / w, (b * u + d * v + f) / w] : [Number.NaN, Number.NaN];
}

/**
 * The distance to an edge, given that the centre of the origin's pixel is `inside` pixels within
 * it.
 */
export function edgeAt(inside: number, perX: number, perY: number): LinearForm {
  const fixed = toFixed(inside + 0.5);
  return { at: fixed > -FAR ? Math.min(fixed, FAR) : -FAR, perX, perY };
}

/** Where to sample a source of `length` pixels, each of which stands for `step` of the layer's `side`. */
function axisOf(
  coordinate: Coordinate,
  step: number,
  length: number,
  box: Area,
  side: number,
): Axis {
  const { perX, perY, shrink } = coordinate;
  const at = valueAt(coordinate, box.x + 0.5, box.y + 0.5);
  const [normalX, normalY] = [toFixed(perX / shrink), toFixed(perY / shrink)];
  const nearEdge = edgeAt(at / shrink, normalX, normalY);
  const farEdge = edgeAt((side - at) / shrink, -normalX, -normalY);
  if (length === 1) return { start: 0, perX: 0, perY: 0, spread: 0, nearEdge, farEdge };
  return {
    start: toFixed(at / step - 0.5),
    perX: toFixed(perX / step),
    perY: toFixed(perY / step),
    spread: step > 1 ? toFixed(shrink / step / 4) : 0,
    nearEdge,
    farEdge,
  };
}

function isOnPixels({ start, perX, perY, spread }: Axis): boolean {
  return spread === 0 && [start, perX, perY].every((position) => position % WHOLE_PIXEL === 0);
}
