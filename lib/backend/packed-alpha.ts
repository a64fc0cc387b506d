import { backendWithoutFallback } from './choice.js';
import { fixedFactor, scale } from './scale.js';

// Node-API reads arguments much faster than the elements of an array, but they take up the stack.
const ROWS_A_CALL = 256;

/** Scales the alpha, which is the low byte, of every RGBA8888 word. */
export function scalePackedAlpha(
  rows: readonly (Uint32Array | Int32Array)[],
  factor: number,
): void {
  const fixed = fixedFactor(factor);
  const { addon, target = 0 } = backendWithoutFallback() ?? {};
  if (addon) {
    for (let y = 0; y < rows.length; y += ROWS_A_CALL) {
      addon.scaleWords(target, fixed, ...rows.slice(y, y + ROWS_A_CALL));
    }
    return;
  }
  for (const row of rows) {
    for (let i = 0; i < row.length; i++) row[i] = (row[i] & ~255) | scale(row[i] & 255, fixed);
  }
}
