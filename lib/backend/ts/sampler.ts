// Reads a run of pixels from a source along a line. This mirrors native/kernels/sampler.h, as equal
// bytes require.
import type { Surface } from '../plan.js';
import { type Transform, WHOLE_PIXEL } from '../transform.js';
import { div255 } from './words.js';

/** Fills `out` with `count` pixels of four samples, for the target's pixels from (x, y) on. */
export type Sampler = (
  source: Surface,
  transform: Transform,
  x: number,
  y: number,
  count: number,
  out: Surface['data'],
) => void;

const PER_PIXEL = 1 / WHOLE_PIXEL;

/** A fixed-point position in pixels, clamped to the source. */
function clamped(position: number, length: number): number {
  return Math.min(Math.max(position * PER_PIXEL, 0), length - 1);
}

export const sampleNearest: Sampler = (source, { across, down }, x, y, count, out) => {
  let u = across.start + x * across.perX + y * across.perY;
  let v = down.start + x * down.perX + y * down.perY;
  for (let i = 0; i < 4 * count; i += 4, u += across.perX, v += down.perX) {
    copyNearest(source, u, v, out, i);
  }
};

/** Gives premultiplied pixels. A source of floats is premultiplied already. */
export const sampleBilinear: Sampler = (source, { across, down }, x, y, count, out) => {
  const taps = across.spread !== 0 || down.spread !== 0 ? 4 : 1;
  let u = across.start + x * across.perX + y * across.perY;
  let v = down.start + x * down.perX + y * down.perY;
  for (let i = 0; i < 4 * count; i += 4, u += across.perX, v += down.perX) {
    sum[0] = sum[1] = sum[2] = sum[3] = 0;
    for (let tap = 0; tap < taps; tap++) {
      const column = tap & 1 ? u + across.spread : u - across.spread;
      addBilinear(source, column, tap & 2 ? v + down.spread : v - down.spread);
    }
    writeMean(source, taps, out, i);
  }
};

export function copyNearest(
  { data, width, height, stride, depth }: Surface,
  u: number,
  v: number,
  out: Surface['data'],
  to: number,
): void {
  const row = (clamped(v + WHOLE_PIXEL / 2, height) | 0) * (depth === 8 ? stride : stride / 4);
  const at = row + (clamped(u + WHOLE_PIXEL / 2, width) | 0) * 4;
  for (let c = 0; c < 4; c++) out[to + c] = data[at + c];
}

/** The sum of the bilinear samples of one pixel, for each channel. */
export const sum = /* @__PURE__ */ new Float64Array(4);

export function addBilinear(source: Surface, u: number, v: number): void {
  if (source.depth === 8) addBytes(source, clamped(u, source.width), clamped(v, source.height));
  else addFloats(source, clamped(u, source.width), clamped(v, source.height));
}

export function writeMean(source: Surface, taps: number, out: Surface['data'], to: number): void {
  const half = source.depth === 8 ? 0.5 : 0;
  for (let c = 0; c < 4; c++) out[to + c] = sum[c] / taps + half;
}

function lerp(a: number, b: number, share: number): number {
  return a + ((Math.imul(b - a, share) + 0x4000) >> 15);
}

function addBytes({ data, stride, premultiplied }: Surface, u: number, v: number): void {
  const right = ((u - (u | 0)) * 0x8000) | 0;
  const lower = ((v - (v | 0)) * 0x8000) | 0;
  const a = (v | 0) * stride + (u | 0) * 4;
  const b = right > 0 ? a + 4 : a;
  const c = lower > 0 ? a + stride : a;
  const d = c + b - a;
  for (let i = 0; i < 4; i++) {
    const straight = !premultiplied && i < 3;
    const upper = lerp(fixedByte(data, a, i, straight), fixedByte(data, b, i, straight), right);
    const below = lerp(fixedByte(data, c, i, straight), fixedByte(data, d, i, straight), right);
    sum[i] += (lerp(upper, below, lower) + 64) >> 7;
  }
}

/** A premultiplied byte, times 128. */
function fixedByte(data: Surface['data'], at: number, channel: number, straight: boolean): number {
  return (straight ? div255(data[at + channel] * data[at + 3]) : data[at + channel]) << 7;
}

function addFloats({ data, stride, width, height }: Surface, u: number, v: number): void {
  const right = u - (u | 0);
  const lower = v - (v | 0);
  const a = ((v | 0) * stride) / 4 + (u | 0) * 4;
  const b = u < width - 1 ? a + 4 : a;
  const c = v < height - 1 ? a + stride / 4 : a;
  const d = c + b - a;
  for (let i = 0; i < 4; i++) {
    const upper = data[a + i] + (data[b + i] - data[a + i]) * right;
    const below = data[c + i] + (data[d + i] - data[c + i]) * right;
    sum[i] += upper + (below - upper) * lower;
  }
}
