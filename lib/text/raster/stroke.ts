import { FLATNESS, type Point } from '../fonts/outline.js';

/**
 * Two polygons whose nonzero fill is all that lies within `radius` of a polygon's edge. Their
 * winding is the sum of a rectangle along each side and a sector at each corner, which all turn
 * the same way and so never cancel.
 */
export function stroke(polygon: readonly Point[], radius: number): Point[][] {
  const corners = polygon.filter((point, i) => distance(point, polygon.at(i - 1) as Point) > 1e-6);
  return [offset(corners, radius), offset(corners.reverse(), radius)];
}

function offset(corners: readonly Point[], radius: number): Point[] {
  const points: Point[] = [];
  const arcStep = Math.sqrt((8 * FLATNESS) / radius);
  for (let i = 0; i < corners.length; i++) {
    const from = corners.at(i - 1) as Point;
    const at = corners[i];
    const to = corners[(i + 1) % corners.length];
    const before = distance(from, at);
    const after = distance(at, to);
    // The unit normals of the two sides, and the angle between them, which is positive outside.
    const x0 = (at.y - from.y) / before;
    const y0 = (from.x - at.x) / before;
    const x1 = (to.y - at.y) / after;
    const y1 = (at.x - to.x) / after;
    const sin = x0 * y1 - y0 * x1;
    const cos = x0 * x1 + y0 * y1;
    const angle = Math.atan2(sin || 0, cos);
    const add = (x: number, y: number) =>
      points.push({ x: at.x + radius * x, y: at.y + radius * y });
    if (cos > 0 && angle < arcStep && -sin * radius < Math.min(before, after)) {
      // At a slight corner, the point where the two offset sides meet is enough.
      add((x0 + x1) / (1 + cos), (y0 + y1) / (1 + cos));
      continue;
    }
    add(x0, y0);
    if (angle < 0) add(0, 0);
    for (let step = 1, steps = Math.ceil(angle / arcStep); step < steps; step++) {
      const turn = (angle * step) / steps;
      add(x0 * Math.cos(turn) - y0 * Math.sin(turn), x0 * Math.sin(turn) + y0 * Math.cos(turn));
    }
    add(x1, y1);
  }
  return points;
}

function distance(p: Point, q: Point): number {
  return Math.sqrt((p.x - q.x) ** 2 + (p.y - q.y) ** 2);
}
