import { checkInteger } from '../../support/check.js';
import { withCode } from '../../support/errors.js';

/** Room for a 200-megapixel photo; as RGBA it is a gigabyte. */
export const DEFAULT_MAX_PIXELS = 250_000_000;

export function checkMaxPixels(name: string, value: unknown): number {
  if (value === undefined) return DEFAULT_MAX_PIXELS;
  return checkInteger(name, value, 1, Number.MAX_SAFE_INTEGER);
}

export function checkPixels(
  label: string,
  { width, height, frames = 1 }: { width: number; height: number; frames?: number },
  maxPixels: number,
): void {
  if (width * height * frames <= maxPixels) return;
  const size = `${width}×${height}${frames > 1 ? ` in ${frames} frames` : ''}`;
  const message = `${label} must have at most ${maxPixels} pixels, but is ${size}; maxPixels (--max-pixels) raises the limit`;
  throw withCode(new RangeError(message), 'ERR_PIXEL_LIMIT');
}
