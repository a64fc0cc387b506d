import { invalidColor } from '../color/parse.js';
import { type Check, checkColor } from './fields.js';

const MAX_GRADIENT_LENGTH = 4096;

/** Whether a checked fill is a CSS gradient, and not a colour. */
export function isGradient(fill: unknown): boolean {
  return typeof fill === 'string' && /^\s*[a-z-]*gradient\s*\(/i.test(fill);
}

/** A colour or a CSS gradient, as a string. A gradient's arguments are read when it is needed. */
export const checkFill: Check = (name, value) => {
  if (!isGradient(value)) return checkColor(name, value);
  const text = value as string;
  if (text.length > MAX_GRADIENT_LENGTH) {
    throw invalidColor(name, `a gradient of at most ${MAX_GRADIENT_LENGTH} characters`, text);
  }
  if (/^\s*(?:repeating-)?(?:linear|radial)-gradient\(/i.test(text)) return text;
  throw invalidColor(name, 'a colour, a linear-gradient(…) or a radial-gradient(…)', text);
};
