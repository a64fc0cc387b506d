// Fills polygons by the nonzero rule, and gives the area that they cover in each pixel.
//
// A row of pixels is cut into bands in which no edge starts, ends or crosses another. In a band, the
// filled parts are trapezoids between the edges at which the winding leaves and reaches zero, and
// only those edges are counted. Counting all, as font rasterisers often do, would darken the pixels
// where contours overlap, which they do in variable fonts and all along a stroke.
import { yieldToEventLoop } from '../../engine/event-loop.js';
import type { Size } from '../../support/area.js';
import type { Point } from '../fonts/outline.js';

interface Edge {
  readonly top: number;
  readonly bottom: number;
  /** At the top of the current band. */
  x: number;
  readonly slope: number;
  readonly winding: number;
}

// Heights are rounded to this share of a pixel, which bounds the number of bands.
const GRID = 256;
const THINNEST_AT_CROSSING = 1 / 32;
// More than any fill winds, so that a stroke never cancels one that turns the other way.
const STROKE_WINDING = 1 << 12;
const STEPS_BETWEEN_YIELDS = 1 << 16;

/** A byte for each pixel, of the union of both shapes. They must lie within the size. */
export async function fillPolygons(
  fill: readonly Point[][],
  stroke: readonly Point[][],
  { width, height }: Size,
): Promise<Uint8Array> {
  const waiting: Edge[] = [];
  for (const polygon of fill) addEdges(waiting, polygon, 1);
  for (const polygon of stroke) addEdges(waiting, polygon, STROKE_WINDING);
  waiting.sort((a, b) => b.top - a.top);
  const active: Edge[] = [];
  const pixels = new Uint8Array(width * height);
  /** By how much each pixel of the row is more covered than the one on its left. */
  const changes = new Float64Array(width + 2);
  for (let y = 0, steps = Infinity; y < height; ) {
    if (steps > STEPS_BETWEEN_YIELDS) {
      steps = 0;
      await yieldToEventLoop();
    }
    const bottom = nextBand(waiting, active, y);
    addBand(active, bottom - y, changes);
    y = bottom;
    steps += active.length;
    if (y % 1 === 0) {
      writeRow(changes, pixels, (y - 1) * width, width);
      steps += width;
    }
  }
  return pixels;
}

function addEdges(edges: Edge[], polygon: readonly Point[], winding: number): void {
  let from = polygon[polygon.length - 1];
  for (const to of polygon) {
    const upper = from.y < to.y ? from : to;
    const lower = from.y < to.y ? to : from;
    const top = Math.round(upper.y * GRID) / GRID;
    const bottom = Math.round(lower.y * GRID) / GRID;
    if (top < bottom) {
      const slope = (lower.x - upper.x) / (bottom - top);
      edges.push({ top, bottom, x: upper.x, slope, winding: upper === from ? winding : -winding });
    }
    from = to;
  }
}

/** Makes `active` the edges of the band that starts at `y`, from left to right. Gives its end. */
function nextBand(waiting: Edge[], active: Edge[], y: number): number {
  while (waiting.length > 0 && waiting[waiting.length - 1].top <= y) {
    active.push(waiting.pop() as Edge);
  }
  let end = Math.floor(y) + 1;
  if (waiting.length > 0) end = Math.min(end, waiting[waiting.length - 1].top);
  // An insertion sort, as the order seldom changes. It looks just below `y`, where edges may meet.
  let count = 0;
  for (let i = 0; i < active.length; i++) {
    const edge = active[i];
    if (edge.bottom <= y) continue;
    end = Math.min(end, edge.bottom);
    let at = count++;
    for (; at > 0; at--) {
      const left = active[at - 1];
      if (left.x - edge.x <= (edge.slope - left.slope) / (2 * GRID)) break;
      active[at] = left;
    }
    active[at] = edge;
  }
  while (active.length > count) active.pop();
  for (let i = 1; i < count; i++) {
    const closing = active[i - 1].slope - active[i].slope;
    if (closing <= 0) continue;
    const depth = Math.round((GRID * (active[i].x - active[i - 1].x)) / closing) / GRID;
    end = Math.min(end, y + Math.max(depth, THINNEST_AT_CROSSING));
  }
  return end;
}

/** Adds the band's trapezoids, and moves its edges to its bottom. */
function addBand(active: readonly Edge[], height: number, changes: Float64Array): void {
  const width = changes.length - 2;
  let winding = 0;
  for (let i = 0; i < active.length; i++) {
    const edge = active[i];
    const { x } = edge;
    const wasOutside = winding === 0;
    edge.x += edge.slope * height;
    winding += edge.winding;
    if (!wasOutside && winding !== 0) continue;
    const left = Math.min(Math.max(Math.min(x, edge.x), 0), width);
    const right = Math.min(Math.max(x, edge.x, 0), width);
    const signed = wasOutside ? height : -height;
    // In each pixel that it passes, the edge covers what lies to the right of its mean position.
    let column = Math.floor(left);
    do {
      const from = Math.max(left, column);
      const to = Math.min(right, column + 1);
      const part = right > left ? (signed * (to - from)) / (right - left) : signed;
      const mean = (from + to) / 2 - column;
      changes[column] += part * (1 - mean);
      changes[++column] += part * mean;
    } while (column < right);
  }
}

function writeRow(changes: Float64Array, pixels: Uint8Array, start: number, width: number): void {
  for (let x = 0, covered = 0, level = 0; x < width; x++) {
    if (changes[x] !== 0) {
      covered += changes[x];
      changes[x] = 0;
      level = Math.round(255 * Math.min(Math.max(covered, 0), 1));
    }
    pixels[start + x] = level;
  }
}
