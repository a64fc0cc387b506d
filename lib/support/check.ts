import { expected, invalidType, outOfRange, show, withCode } from './errors.js';
import { nearest } from './nearest.js';

// Some checks sit in per-pixel loops, so each leaves its failure to a function of its own
// and stays small enough to be inlined.

export function badNumber(name: string, expectation: string, value: unknown): Error {
  return (typeof value === 'number' ? outOfRange : invalidType)(name, expectation, value);
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw badNumber(name, `a whole number${rangeText(min, max, value)}`, value);
}

// A message leaves out a bound this large, unless the value is beyond it.
const HUGE_BOUND = 2 ** 48;

function rangeText(min: number, max: number, value: unknown): string {
  if (max < HUGE_BOUND || (typeof value === 'number' && Math.abs(value) > max)) {
    return ` from ${min} to ${max}`;
  }
  return min > -HUGE_BOUND ? ` of ${min} or more` : '';
}

export function checkNumber(name: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  const unlimited = max >= Number.MAX_VALUE;
  const range = unlimited ? `a finite number of ${min} or more` : `a number from ${min} to ${max}`;
  throw badNumber(name, range, value);
}

export function checkFinite(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw badNumber(name, 'a finite number', value);
}

export function checkFraction(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  throw badNumber(name, 'a number from 0 to 1', value);
}

/** Checks a fraction as Java would see it, rounded to float32, and turns -0 into 0. */
export function checkFloat(name: string, value: unknown): number {
  const float = typeof value === 'number' ? Math.fround(value) : Number.NaN;
  if (float >= 0 && float <= 1) return float + 0;
  throw badNumber(name, 'a number from 0 to 1', value);
}

export function checkByte(name: string, value: unknown): number {
  return checkInteger(name, value, 0, 255);
}

/** Checks a colour constructor's byte. For a fraction, the error points to the method `factory`. */
export function checkChannel(name: string, value: unknown, factory: string): number {
  if (typeof value === 'number' && value > 0 && value < 1) {
    const problem = expected(name, 'a whole number from 0 to 255', value);
    const message = `${problem}; for fractions from 0 to 1, use ${factory}`;
    throw withCode(new RangeError(message), 'ERR_OUT_OF_RANGE');
  }
  return checkByte(name, value);
}

export function isPacked(value: unknown): value is number {
  return typeof value === 'number' && (value >>> 0 === value || (value | 0) === value);
}

/** Checks a packed colour, signed or unsigned, and returns it signed. */
export function checkPacked(name: string, value: unknown): number {
  if (isPacked(value)) return value | 0;
  throw badNumber(name, 'a colour packed in a 32-bit integer', value);
}

export function checkString(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw invalidType(name, 'a string', value);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw invalidType(name, 'true or false', value);
}

export function checkObject(name: string, value: unknown): Record<string, unknown> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    return value as Record<string, unknown>;
  }
  throw invalidType(name, 'an object', value);
}

// What other libraries call our keys, where spelling would suggest the wrong one.
const SYNONYMS = /* @__PURE__ */ new Map([
  ['x', 'left'],
  ['y', 'top'],
  ['size', 'fontSize'],
  ['fontFamily', 'font'],
  ['alpha', 'opacity'],
  ['mode', 'blend'],
  ['operator', 'blend'],
  ['position', 'gravity'],
  ['repeat', 'tile'],
  ['input', 'image'],
  ['src', 'image'],
  ['image', 'input'],
  ['angle', 'rotate'],
  ['rotation', 'rotate'],
  ['out', 'output'],
  ['w', 'width'],
  ['h', 'height'],
]);

/** Checks that `value` is an object with no key outside `known`. */
export function checkKeys(
  name: string,
  value: unknown,
  known: ReadonlySet<string>,
): Record<string, unknown> {
  const object = checkObject(name, value);
  for (const key in object) {
    if (!known.has(key)) {
      const synonym = SYNONYMS.get(key);
      const meant = synonym !== undefined && known.has(synonym) ? synonym : nearest(key, known);
      const hint = meant === undefined ? '' : `; the nearest known key is ${show(meant)}`;
      const message = `${name} has the unknown key ${show(key)}${hint}`;
      throw withCode(new TypeError(message), 'ERR_UNKNOWN_KEY');
    }
  }
  return object;
}

const LONGEST_LISTING = 12;

// What other libraries call our named choices.
const NAME_SYNONYMS = /* @__PURE__ */ new Map([
  ['middle', 'center'],
  ['stretch', 'fill'],
  ['crop', 'cover'],
  ['src', 'copy'],
  ['dst', 'destination'],
]);

/** Looks `value` up among named choices. */
export function checkName<T>(name: string, value: unknown, choices: ReadonlyMap<string, T>): T {
  const choice = choices.get(value as string);
  if (choice !== undefined) return choice;
  const names = [...choices.keys()];
  const expectation =
    names.length > LONGEST_LISTING ? 'a known name' : `one of ${names.join(', ')}`;
  if (typeof value !== 'string') throw invalidType(name, expectation, value);
  const meant = nearest(NAME_SYNONYMS.get(value.toLowerCase()) ?? value, names);
  const hint = meant === undefined ? '' : `; the nearest is ${show(meant)}`;
  throw withCode(new RangeError(expected(name, expectation, value) + hint), 'ERR_UNKNOWN_NAME');
}
