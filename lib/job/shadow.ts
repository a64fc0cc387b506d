import type { ColorLike } from '../color/color-like.js';
import { checkNumber } from '../support/check.js';
import { checkColor, fieldReader } from './fields.js';
import { checkOffsetLength, type Length, orPercentage } from './length.js';

/** A layer's shape, blurred and drawn under it in one colour. */
export interface Shadow {
  /** The shadow's colour. Default: translucent black. */
  color?: ColorLike;
  /**
   * The blur radius of CSS's `box-shadow` and `text-shadow`, which is twice the standard deviation.
   * A percentage is of the base's shorter side. Default: follows the layer's size.
   */
  blur?: Length;
  /** To the right. A percentage is of the base's width. Default 0. */
  left?: Length;
  /** Down. A percentage is of the base's height. Default 0. */
  top?: Length;
}

export interface CheckedShadow extends Shadow {
  color?: string;
}

/** In pixels. A shadow reaches half as far again. */
export const MAX_BLUR = 1000;

export const SHADOW_FIELDS = {
  color: checkColor,
  blur: orPercentage((name, value) => checkNumber(name, value, 0, MAX_BLUR), 'distance'),
  left: checkOffsetLength,
  top: checkOffsetLength,
};

const shadowFields = fieldReader<CheckedShadow>(SHADOW_FIELDS, []);

/** Gives every way to ask for a shadow as an object. */
export function checkShadow(name: string, value: unknown): CheckedShadow | false {
  if (typeof value === 'boolean') return value && {};
  // A `Color` has `toHex`, and one that has been through JSON has `hex`.
  const isColor = typeof value !== 'object' || ['toHex', 'hex'].some((key) => key in Object(value));
  return isColor ? { color: checkColor(name, value) as string } : shadowFields(name, value);
}
