// Reads a run of pixels from a source in perspective. This mirrors native/kernels/perspective.h, as
// equal bytes require.
import type { Surface } from '../plan.js';
import {
  BLOCK,
  FARTHEST_POSITION,
  LEAST_W,
  type LinearForm,
  type Perspective,
  type Transform,
  valueOn,
  WHOLE_PIXEL,
  WIDEST_SPAN,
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
    const inverse = 1 / Math.max(valueOn(w, x, y), LEAST_W);
    const atU = across.start + toFixed(valueOn(u, x, y) * inverse);
    const atV = down.start + toFixed(valueOn(v, x, y) * inverse);
    if (nearest) {
      copyNearest(source, atU, atV, out, i);
      continue;
    }
    if (i === 0 || x % BLOCK === 0) {
      const middle = x - (x % BLOCK) + (BLOCK - 1) / 2;
      [columns, halfColumn] = spreadOf(u, w, limitU, middle, y);
      [rows, halfRow] = spreadOf(v, w, limitV, middle, y);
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
  const held = Math.min(Math.max(position, -FARTHEST_POSITION), FARTHEST_POSITION);
  return (held + ROUNDER - ROUNDER) * WHOLE_PIXEL;
}

function spreadOf(
  form: LinearForm,
  w: LinearForm,
  limit: number,
  x: number,
  y: number,
): [count: number, halfStep: number] {
  const inverse = 1 / Math.max(valueOn(w, x, y), LEAST_W);
  const at = valueOn(form, x, y) * inverse;
  const perX = (form.perX - at * w.perX) * inverse;
  const perY = (form.perY - at * w.perY) * inverse;
  const square = perX * perX + perY * perY;
  const span = Math.min(Math.sqrt(square), WIDEST_SPAN);
  const count = Math.ceil(span);
  if (square <= limit * limit || count < 2) return [1, 0];
  return [count, (((span - 1) / (count - 1)) * (WHOLE_PIXEL / 2)) | 0];
}
