// Draws a gradient from a table of its colours. sharp's SVG renderer is several times slower, mixes
// translucent colours otherwise than CSS does, and stops at 32,767 pixels.

import { yieldToEventLoop } from '../../engine/event-loop.js';
import { inStrips } from '../../formats/pixels/strips.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { drawnOnClear } from '../drawn-on-clear.js';
import { type Gradient, type Linear, type Radial, resolved } from './parse.js';
import { rampOf } from './ramp.js';

// A pixel's centre is then within a sixteenth of a pixel of its entry.
const ENTRIES_PER_PIXEL = 8;
const MAX_ENTRIES = 1 << 18;
const ENTRIES_AT_ONCE = 1 << 10;
// CSS draws an ellipse without width or height as a very thin one.
const MIN_RADIUS = 1e-6;

/** Gives straight RGBA, of 16 bits if `deep` and otherwise of 8. */
export function drawGradient(gradient: Gradient, size: Size, deep: boolean): Promise<Image> {
  const { shape } = gradient;
  return shape.kind === 'linear'
    ? drawLinear(gradient, shape, size, deep)
    : drawRadial(gradient, shape, size, deep);
}

/** The table is an image of one row, which is stretched across the box. */
async function drawLinear(
  gradient: Gradient,
  shape: Linear,
  size: Size,
  deep: boolean,
): Promise<Image> {
  const { width, height } = size;
  const { direction } = shape;
  // Towards a corner, the middle colour runs through the two other corners.
  const angle =
    typeof direction === 'number'
      ? direction
      : Math.atan2(direction.x * height, -direction.y * width);
  const [dx, dy] = [Math.sin(angle), -Math.cos(angle)].map((d) => (Math.abs(d) < 1e-9 ? 0 : d));
  const length = Math.abs(width * dx) + Math.abs(height * dy);
  // Along an axis, each pixel has an entry at its very centre. At an angle, the row reaches past the
  // corners, so that its soft ends stay out of the box.
  const margin = dx && dy ? 2 : 0;
  const span = length + 2 * margin;
  const entries = margin ? entriesFor(span) : Math.round(span);
  const ramp = rampOf(gradient, length);
  const data = await tableOf((distance) => ramp(distance - margin), span, entries, deep);
  const [step, breadth] = [span / entries, 2 * (width + height)];
  const corner = [width - dx * span + dy * breadth, height - dy * span - dx * breadth];
  const transform = [
    dx * step,
    dy * step,
    -dy * breadth,
    dx * breadth,
    corner[0] / 2,
    corner[1] / 2,
  ];
  const image = { data, width: entries, height: 1 };
  return drawnOnClear(size, { image, transform, filter: 'nearest' }, { like: image });
}

async function drawRadial(
  gradient: Gradient,
  shape: Radial,
  size: Size,
  deep: boolean,
): Promise<Image> {
  const { width, height } = size;
  const [cx, cy] = [resolved(shape.centre[0], width), resolved(shape.centre[1], height)];
  const toSides = [
    [cx, width - cx],
    [cy, height - cy],
  ].map((pair) => pair.map(Math.abs));
  const [rx, ry] = radiiOf(shape, size, toSides).map((radius) => Math.max(radius, MIN_RADIUS));
  // Distances are measured along the ellipse's horizontal radius.
  const squash = rx / ry;
  const [farX, farY] = toSides.map((pair) => Math.max(...pair));
  const ramp = rampOf(gradient, rx);
  const farthest = Math.hypot(farX, farY * squash);
  const entries = entriesFor(farthest / Math.min(1, squash));
  const data = await tableOf(ramp, farthest, entries, deep);
  const table = new Uint32Array(data.buffer);
  const scale = entries / farthest;
  // Touching fresh memory takes longer than what follows, so the pool does it.
  const image = await drawnOnClear(
    size,
    { color: 'black' },
    { like: { data, width: entries, height: 1 } },
  );
  const words = deep ? 2 : 1;
  const pixels = new Uint32Array(image.data.buffer, image.data.byteOffset, words * width * height);
  const paintRow = (y: number): void => {
    const down = ((y + 0.5 - cy) * squash) ** 2;
    for (let x = 0, at = words * y * width; x < width; x++, at += words) {
      const across = x + 0.5 - cx;
      const entry = words * ((Math.sqrt(across * across + down) * scale) | 0);
      pixels[at] = table[entry];
      if (deep) pixels[at + 1] = table[entry + 1];
    }
  };
  await inStrips(size, (top, rows) => {
    for (let y = top; y < top + rows; y++) paintRow(y);
  });
  return image;
}

function radiiOf(
  { circle, extent }: Radial,
  { width, height }: Size,
  toSides: number[][],
): number[] {
  if (typeof extent !== 'string') return [resolved(extent[0], width), resolved(extent[1], height)];
  const pick = extent.startsWith('closest') ? Math.min : Math.max;
  const [x, y] = toSides.map((pair) => pick(...pair));
  const corner = extent.endsWith('corner');
  if (circle) return Array(2).fill(corner ? Math.hypot(x, y) : pick(x, y));
  // The ellipse through a corner has the shape of the one that touches the sides.
  return corner ? [x * Math.SQRT2, y * Math.SQRT2] : [x, y];
}

function entriesFor(pixels: number): number {
  return Math.min(Math.ceil(pixels * ENTRIES_PER_PIXEL), MAX_ENTRIES);
}

/** The colours at the middles of equal parts of `length`, as RGBA pixels. */
async function tableOf(
  ramp: (distance: number) => number[],
  length: number,
  entries: number,
  deep: boolean,
): Promise<Uint8ClampedArray | Uint16Array> {
  const samples = new (deep ? Uint16Array : Uint8ClampedArray)(4 * entries);
  const widened = (level: number): number => Math.round(257 * Math.min(Math.max(level, 0), 255));
  for (let i = 0; i < entries; i++) {
    if (i % ENTRIES_AT_ONCE === 0) await yieldToEventLoop();
    const color = ramp(((i + 0.5) * length) / entries);
    samples.set(deep ? color.map(widened) : color, 4 * i);
  }
  return samples;
}
