// A glyph's shape. Lengths here are in the font's own units, and y points down.
import type { SvgPathCommand } from 'harfbuzzjs';
import type { Matrix } from '../../composite/matrix.js';

export interface Bounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Outline {
  /** As HarfBuzz gives it, with the pen at the origin and y pointing up. Empty for a space. */
  readonly path: readonly SvgPathCommand[];
  readonly ink: Bounds;
}

/** A glyph with colours of its own, such as an emoji. */
export interface ColorGlyph {
  readonly ink: Bounds;
  /** SVG elements. */
  readonly markup: string;
  /** Whether a part of it takes the text's colour, as `currentColor`. */
  readonly tinted: boolean;
}

/** How far a polygon may stray from the curve that it stands for, in pixels. */
export const FLATNESS = 1 / 32;

export function toOutline(path: readonly SvgPathCommand[]): Outline {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { values } of path) {
    // A curve stays among its control points.
    for (let i = 0; i < values.length; i += 2) {
      left = Math.min(left, values[i]);
      right = Math.max(right, values[i]);
      top = Math.min(top, -values[i + 1]);
      bottom = Math.max(bottom, -values[i + 1]);
    }
  }
  return { path, ink: { left, top, right, bottom } };
}

/** The contours as closed polygons, in the pixels that the matrix leads to. */
export function flatten(
  { path }: Outline,
  [a, b, c, d, e, f]: Matrix,
  mostChords = 1024,
): Point[][] {
  const polygons: Point[][] = [];
  let polygon: Point[] = [];
  for (const { type, values } of path) {
    if (type === 'M') {
      polygon = [];
      polygons.push(polygon);
    }
    const controls = polygon.slice(-1);
    for (let i = 0; i < values.length; i += 2) {
      const x = a * values[i] - c * values[i + 1] + e;
      controls.push({ x, y: b * values[i] - d * values[i + 1] + f });
    }
    if (controls.length > 2) addCurve(polygon, controls, mostChords);
    if (values.length > 0) polygon.push(controls[controls.length - 1]);
  }
  return polygons;
}

/** Adds the points between the ends of a quadratic or cubic Bézier curve. */
function addCurve(polygon: Point[], controls: readonly Point[], mostChords: number): void {
  const degree = controls.length - 1;
  const p = controls[0];
  const q = controls[1];
  const r = controls[degree - 1];
  const s = controls[degree];
  // Wang's formula: n chords stray by at most degree·(degree − 1)·bend / 8n².
  const bend = Math.max(bendOf(p, q, controls[2]), bendOf(controls[degree - 2], r, s));
  const needed = Math.sqrt((degree * (degree - 1) * bend) / (8 * FLATNESS));
  const steps = Math.min(Math.ceil(needed), mostChords);
  for (let step = 1; step < steps; step++) {
    const t = step / steps;
    const u = 1 - t;
    const first = degree === 2 ? u * u : u * u * u;
    const last = degree === 2 ? t * t : t * t * t;
    // A quadratic has one inner control point, so its q and r share the weight 2tu.
    const inner = degree * t * u;
    polygon.push({
      x: first * p.x + inner * (u * q.x + t * r.x) + last * s.x,
      y: first * p.y + inner * (u * q.y + t * r.y) + last * s.y,
    });
  }
}

function bendOf(p: Point, q: Point, r: Point): number {
  return Math.sqrt((p.x - 2 * q.x + r.x) ** 2 + (p.y - 2 * q.y + r.y) ** 2);
}

export function cornersOf({ left, top, right, bottom }: Bounds): Point[] {
  return [
    { x: left, y: top },
    { x: right, y: top },
    { x: left, y: bottom },
    { x: right, y: bottom },
  ];
}
