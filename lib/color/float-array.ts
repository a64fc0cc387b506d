import { invalidType, outOfRange, withCode } from '../support/errors.js';
import { typedArrayKind } from '../support/typed-array.js';

/** What stands for Java's `float[]`. */
export type FloatArray = number[] | Float32Array | Float64Array;

function checkFloatArray(name: string, value: unknown, minLength: number): FloatArray {
  const kind = typedArrayKind(value);
  if (!Array.isArray(value) && kind !== 'Float32Array' && kind !== 'Float64Array') {
    throw invalidType(name, 'an array, a Float32Array or a Float64Array', value);
  }
  const array = value as FloatArray;
  if (array.length < minLength) {
    throw outOfRange(`${name}.length`, `at least ${minLength}`, array.length);
  }
  return array;
}

/** Checks the first `count` entries of an array and returns them; the rest are ignored. */
export function checkComponents(
  name: string,
  value: unknown,
  count: number,
  checkEntry: (name: string, value: unknown) => number,
): number[] {
  const array = checkFloatArray(name, value, count);
  return Array.from({ length: count }, (_, i) => checkEntry(`${name}[${i}]`, array[i]));
}

export function checkWritable(name: string, array: { readonly length: number }): void {
  if (array.length > 0 && Object.isFrozen(array)) {
    throw withCode(new TypeError(`${name} must be writable, but is frozen`), 'ERR_INVALID_TYPE');
  }
}

/** Java's output convention: fill the start of the caller's array, or return a new one. */
export function fillOutput<T extends FloatArray>(values: number[], out: T | null | undefined): T {
  if (out === undefined || out === null) return values as T;
  checkWritable('out', checkFloatArray('out', out, values.length));
  for (let i = 0; i < values.length; i++) out[i] = values[i];
  return out;
}
