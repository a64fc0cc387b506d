/** The fixed-point form of a factor of 1. */
export const FIXED_ONE = 2 ** 15;

/** round(factor · 2¹⁵). A factor of 255 already takes every byte but 0 to 255. */
export function fixedFactor(factor: number): number {
  return Math.round(Math.min(factor, 255) * FIXED_ONE);
}

/** round(byte · fixed / 2¹⁵), clamped to 255. The product stays below 2³¹. */
export function scale(byte: number, fixed: number): number {
  return Math.min(255, (byte * fixed + FIXED_ONE / 2) >> 15);
}
