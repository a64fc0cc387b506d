// A glyph's shape. Lengths here are in the font's own units, and y points down.
import type { SvgPathCommand } from 'harfbuzzjs';

export interface Box {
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
  /** An SVG path, with the pen at the origin. Empty for a space. */
  readonly path: string;
  readonly ink: Box;
}

/** A glyph with colours of its own, such as an emoji. */
export interface ColorGlyph {
  readonly ink: Box;
  /** SVG elements. */
  readonly markup: string;
  /** Whether a part of it takes the text's colour, as `currentColor`. */
  readonly tinted: boolean;
}

const STEPS_PER_CURVE = 8;

export function toOutline(commands: readonly SvgPathCommand[]): Outline {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  let path = '';
  for (const { type, values } of commands) {
    const points = values.map((value, i) => (i % 2 ? -value : value));
    path += type + points.join(' ');
    // A curve stays among its control points.
    for (let i = 0; i < points.length; i += 2) {
      [left, right] = [Math.min(left, points[i]), Math.max(right, points[i])];
      [top, bottom] = [Math.min(top, points[i + 1]), Math.max(bottom, points[i + 1])];
    }
  }
  return { path, ink: { left, top, right, bottom } };
}

/** Points along the outline itself, which its control points overshoot. */
export function pointsOn(commands: readonly SvgPathCommand[]): Point[] {
  const points: Point[] = [];
  for (const { values } of commands) {
    const controls = points.slice(-1);
    for (let i = 0; i < values.length; i += 2) controls.push({ x: values[i], y: -values[i + 1] });
    const steps = values.length > 2 ? STEPS_PER_CURVE : values.length / 2;
    for (let step = 1; step <= steps; step++) points.push(along(controls, step / steps));
  }
  return points;
}

/** De Casteljau's construction. */
function along(controls: readonly Point[], t: number): Point {
  if (controls.length === 1) return controls[0];
  const between = ({ x, y }: Point, i: number): Point => ({
    x: controls[i].x + t * (x - controls[i].x),
    y: controls[i].y + t * (y - controls[i].y),
  });
  return along(controls.slice(1).map(between), t);
}

export function cornersOf({ left, top, right, bottom }: Box): Point[] {
  return [
    { x: left, y: top },
    { x: right, y: top },
    { x: left, y: bottom },
    { x: right, y: bottom },
  ];
}
