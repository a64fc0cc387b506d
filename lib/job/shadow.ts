import type { ColorLike } from '../color/color-like.js';
import { checkBlurLength } from './effects.js';
import { checkColor, fieldReader } from './fields.js';
import { checkOffsetLength, type Length } from './length.js';

/** A layer's shape, blurred and drawn under it in one colour. */
export interface Shadow {
  /** The shadow's colour. Default `'rgb(0 0 0 / 85%)'`. */
  color?: ColorLike;
  /**
   * The blur radius of CSS's `box-shadow` and `text-shadow`, which is twice the standard deviation.
   * A percentage is of the base's shorter side. Default: 8% of the layer's shorter side or of a line
   * of text, and at least 2 pixels.
   */
  blur?: Length;
  /** To the right, however `rotate` turns the layer. A percentage is of the base's width. Default 0. */
  left?: Length;
  /** Down. A percentage is of the base's height. Default 0. */
  top?: Length;
}

export interface CheckedShadow extends Shadow {
  color?: string;
}

export const SHADOW_FIELDS = {
  color: checkColor,
  blur: checkBlurLength,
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
