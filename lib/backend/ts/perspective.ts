// Reads a run of pixels from a source in perspective. This mirrors native/kernels/perspective.h, as
// equal bytes require.
import type { Surface } from '../plan.js';
import {
  type LinearForm,
  MAX_FOOTPRINT,
  MAX_POSITION,
  MIN_W,
  PERSPECTIVE_BLOCK,
  type Perspective,
  type Transform,
  valueOn,
  WHOLE_PIXEL,
} from '../transform.js';
import { addBilinear, copyNearest, sum, writeMean } from './sampler.js';

// Adding this rounds a position to 2⁻²⁴.
const ROUNDER = 1.5 * 2 ** 28;

export function samplePerspective(
  source: Surface,
  { across, down, nearest }: Transform,
  { u, v, w, limitU, limitV }: Perspective,
  x: number,
  y: number,
  count: number,
  out: Surface['data'],
): void {
  let [columns, halfColumn, rows, halfRow] = [1, 0, 1, 0];
  for (let i = 0; i < 4 * count; i += 4, x++) {
    const inverse = 1 / Math.max(valueOn(w, x, y), MIN_W);
    const atU = across.start + toFixed(valueOn(u, x, y) * inverse);
    const atV = down.start + toFixed(valueOn(v, x, y) * inverse);
    if (nearest) {
      copyNearest(source, atU, atV, out, i);
      continue;
    }
    if (i === 0 || x % PERSPECTIVE_BLOCK === 0) {
      const middle = x - (x % PERSPECTIVE_BLOCK) + (PERSPECTIVE_BLOCK - 1) / 2;
      [columns, halfColumn] = supersamplingOf(u, w, limitU, middle, y);
      [rows, halfRow] = supersamplingOf(v, w, limitV, middle, y);
    }
    sum[0] = sum[1] = sum[2] = sum[3] = 0;
    for (let row = 1 - rows; row < rows; row += 2) {
      for (let column = 1 - columns; column < columns; column += 2) {
        addBilinear(source, atU + column * halfColumn, atV + row * halfRow);
      }
    }
    writeMean(source, columns * rows, out, i);
  }
}

function toFixed(position: number): number {
  const clamped = Math.min(Math.max(position, -MAX_POSITION), MAX_POSITION);
  return (clamped + ROUNDER - ROUNDER) * WHOLE_PIXEL;
}

function supersamplingOf(
  form: LinearForm,
  w: LinearForm,
  limit: number,
  x: number,
  y: number,
): [count: number, halfStep: number] {
  const inverse = 1 / Math.max(valueOn(w, x, y), MIN_W);
  const at = valueOn(form, x, y) * inverse;
  const perX = (form.perX - at * w.perX) * inverse;
  const perY = (form.perY - at * w.perY) * inverse;
  const square = perX * perX + perY * perY;
  const span = Math.min(Math.sqrt(square), MAX_FOOTPRINT);
  const count = Math.ceil(span);
  if (square <= limit * limit || count < 2) return [1, 0];
  return [count, (((span - 1) / (count - 1)) * (WHOLE_PIXEL / 2)) | 0];
}
