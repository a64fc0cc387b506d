import { resolveColor } from '../color/color-like.js';
import { checkKeys, checkName } from '../support/check.js';

export type Check = (name: string, value: unknown) => unknown;

/** Gives a string, so that a checked job stays plain JSON. */
export const checkColor: Check = (name, value) => {
  const resolved = resolveColor(name, value);
  return typeof value === 'string' ? value : resolved.toHex();
};

/** Takes a name in any letter case, and gives it in lower case. */
export function anyCase(check: Check): Check {
  return (name, value) => {
    const lower = typeof value === 'string' ? value.toLowerCase() : value;
    check(name, lower);
    return lower;
  };
}

export function oneOf(choices: ReadonlyMap<string, unknown> | readonly string[]): Check {
  const names = 'get' in choices ? choices : new Map(choices.map((choice) => [choice, choice]));
  return anyCase((name, value) => checkName(name, value, names));
}

/** Makes a function that copies an object field by field. `null` counts as absent. */
export function fieldReader<T>(
  checks: Readonly<Record<string, Check>>,
  required: readonly string[],
): (name: string, value: unknown) => T {
  const keys = new Set(Object.keys(checks));
  return (name, value) => {
    const given = checkKeys(name, value, keys);
    const checked: Record<string, unknown> = {};
    for (const key of keys) {
      const field = given[key];
      if ((field !== undefined && field !== null) || required.includes(key)) {
        checked[key] = checks[key](`${name}.${key}`, field);
      }
    }
    return checked as T;
  };
}
