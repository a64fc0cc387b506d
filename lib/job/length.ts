import { checkDistance, checkOffset, checkSide } from '../composite/layer-keys.js';
import type { Size } from '../support/area.js';
import { invalidType, outOfRange } from '../support/errors.js';
import type { Check } from './fields.js';

/**
 * Pixels, or a share of the base. Each key says what its `'20%'` is of, while `'20vmin'` is always
 * 20% of the base's shorter side, and `'20vmax'` of its longer side.
 */
export type Length = number | `${number}%` | `${number}vmin` | `${number}vmax`;

const PERCENTAGE = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:%|vmin|vmax)$/;
const LARGEST_PERCENTAGE = 10_000;

const PERCENTAGES = {
  size: { range: 'above 0% and up to', allows: (percent: number) => percent > 0 },
  distance: { range: 'from 0% to', allows: (percent: number) => percent >= 0 },
  offset: { range: `from -${LARGEST_PERCENTAGE}% to`, allows: () => true },
};

/** Widens a check of pixels to take any length. */
export function orPercentage(checkPixels: Check, kind: keyof typeof PERCENTAGES): Check {
  const { range, allows } = PERCENTAGES[kind];
  return (name, value) => {
    if (typeof value === 'number') return checkPixels(name, value);
    if (typeof value !== 'string' || !PERCENTAGE.test(value)) {
      const expectation = 'a number of pixels or a percentage such as "20%"';
      throw invalidType(name, expectation, value, 'the other units are vmin and vmax');
    }
    const percent = Number.parseFloat(value);
    if (allows(percent) && Math.abs(percent) <= LARGEST_PERCENTAGE) return value;
    throw outOfRange(name, `a percentage ${range} ${LARGEST_PERCENTAGE}%`, value);
  };
}

/** Lets a check of whole pixels take a fraction, as a detector gives it, and round it. */
function rounding(checkWhole: Check, least: number): Check {
  return (name, value) => {
    const pixels = value as number;
    // Adding 0 turns -0 into 0, as JSON would.
    return checkWhole(
      name,
      pixels > Math.min(least, 0) ? Math.max(least, Math.round(pixels)) + 0 : pixels,
    );
  };
}

export const checkSizeLength = orPercentage(rounding(checkSide, 1), 'size');
export const checkDistanceLength = orPercentage(rounding(checkDistance, 0), 'distance');
export const checkOffsetLength = orPercentage(
  rounding(checkOffset, Number.NEGATIVE_INFINITY),
  'offset',
);

/** `whole` is what `'100%'` stands for. */
export function exactPixels(length: Length, base: Size, whole: number): number {
  if (typeof length === 'number') return length;
  const side = length.endsWith('vmin') ? Math.min : Math.max;
  const of = length.endsWith('%') ? whole : side(base.width, base.height);
  return (Number.parseFloat(length) * of) / 100;
}

/** A share becomes whole pixels, and no fewer than `least`. */
export function wholePixels(
  length: Length | undefined,
  base: Size,
  whole: number,
  least = Number.NEGATIVE_INFINITY,
): number | undefined {
  if (typeof length !== 'string') return length;
  return Math.max(least, Math.round(exactPixels(length, base, whole)));
}
