// The checks of the keys that `composite`'s layers and a job's layers have in common.
import { LARGEST_BLUR, LARGEST_CELL } from '../backend/filter.js';
import { MAX_SIDE } from '../backend/format.js';
import type { Operator } from '../backend/operator.js';
import {
  checkFinite,
  checkInteger,
  checkKeys,
  checkName,
  checkNumber,
  checkString,
} from '../support/check.js';
import { invalidType, show, withCode } from '../support/errors.js';
import { typedArrayKind } from '../support/typed-array.js';
import type { Backdrop, CompositeRule, MaskMode } from './layer.js';
import type { Matrix } from './matrix.js';
import { BLENDS } from './operators.js';
import { isConvex, type Point } from './perspective.js';
import { type Anchor, GRAVITIES } from './placement.js';

/** How many groups may lie one inside another. */
const MAX_NESTING = 32;

// The largest offset or margin. Sums of a few stay exact in a double.
const MAX_OFFSET = 2 ** 50;

// AlphaComposite's constants by rule number, for the error when a number is passed as `blend`.
const RULES = 'Clear Src SrcOver DstOver SrcIn DstIn SrcOut DstOut Dst SrcAtop DstAtop Xor';

const MASK_MODES = /* @__PURE__ */ new Map<string, MaskMode>([
  ['alpha', 'alpha'],
  ['luminance', 'luminance'],
]);

const BACKDROP_KEYS = /* @__PURE__ */ new Set(['blur', 'pixelate']);

/** What errors call the layer at `path`, given its `name` key. */
export function named(path: string, name: unknown): string {
  return name === undefined ? path : `${path} (${show(checkString(`${path}.name`, name))})`;
}

export function checkMaskMode(name: string, value: unknown): MaskMode {
  return checkName(name, value, MASK_MODES);
}

/** The operator and alpha of an `AlphaComposite`, or nothing for any other value. */
export function checkRule(
  name: string,
  blend: unknown,
): { operator: Operator; alpha: number } | undefined {
  if (typeof blend !== 'object' || blend === null) return undefined;
  const rule = blend as Partial<CompositeRule>;
  if (typeof rule.getRule !== 'function' || typeof rule.getAlpha !== 'function') return undefined;
  return {
    operator: (checkInteger(`${name}'s rule`, rule.getRule(), 1, 12) - 1) as Operator,
    alpha: checkOpacity(`${name}'s alpha`, rule.getAlpha()),
  };
}

export function checkOpacity(name: string, value: unknown): number {
  return checkNumber(name, value, 0, 1);
}

export function checkBlend(name: string, value: unknown): Operator {
  const rule = typeof value === 'number' ? RULES.split(' ')[value - 1] : undefined;
  if (!rule) return checkName(name, value, BLENDS);
  const hint = `for that rule, use AlphaComposite.${rule}`;
  throw invalidType(name, 'a name or an AlphaComposite', value, hint);
}

export function checkGravity(name: string, value: unknown): Anchor {
  return checkName(name, value, GRAVITIES);
}

export function checkDistance(name: string, value: unknown): number {
  return checkInteger(name, value, 0, MAX_OFFSET);
}

export function checkOffset(name: string, value: unknown): number {
  return checkInteger(name, value, -MAX_OFFSET, MAX_OFFSET);
}

export function checkSide(name: string, value: unknown): number {
  return checkInteger(name, value, 1, MAX_SIDE);
}

export function checkBlur(name: string, value: unknown): number {
  return checkNumber(name, value, 0, LARGEST_BLUR);
}

export function checkBackdrop(name: string, value: unknown): Backdrop {
  const { blur, pixelate } = checkKeys(name, value, BACKDROP_KEYS);
  if ((blur === undefined) === (pixelate === undefined)) {
    const message = `${name} must have one of blur and pixelate, but has ${blur === undefined ? 'neither' : 'both'}`;
    throw withCode(new TypeError(message), 'ERR_KEY_COMBINATION');
  }
  if (blur !== undefined) return { blur: checkBlur(`${name}.blur`, blur) };
  return { pixelate: checkInteger(`${name}.pixelate`, pixelate, 1, LARGEST_CELL) };
}

/** The items of an array or a typed array that must have `length` of them. */
function checkList(
  name: string,
  value: unknown,
  length: number,
  shape: string,
  hint = '',
): unknown[] {
  if (!Array.isArray(value) && !typedArrayKind(value)) throw invalidType(name, shape, value);
  const list = value as ArrayLike<unknown>;
  const count = list.length;
  if (count === length) return Array.from({ length }, (_, i) => list[i]);
  const message = `${name} must be ${shape}, but has ${count} ${count === 1 ? 'item' : 'items'}${hint}`;
  throw withCode(new TypeError(message), 'ERR_INVALID_TYPE');
}

export function checkMatrix(name: string, value: unknown): Matrix {
  // A 3×3 or a 4×4 matrix, in rows or flat.
  const isSquare = [3, 4, 9, 16].includes((value as unknown[] | null)?.length ?? 0);
  const hint = isSquare ? '; a transform is affine, so for perspective use corners' : '';
  const list = checkList(name, value, 6, 'an array of six numbers, [a, b, c, d, e, f]', hint);
  const at = (i: number) => checkFinite(`${name}[${i}]`, list[i]);
  return [at(0), at(1), at(2), at(3), at(4), at(5)];
}

export function checkCorners(name: string, value: unknown): Point[] {
  const corners = checkList(name, value, 4, 'an array of four [x, y] points').map((point, i) => {
    const [x, y] = checkList(`${name}[${i}]`, point, 2, 'a point, [x, y]').map((number, k) => {
      const path = `${name}[${i}][${k}]`;
      return checkNumber(path, checkFinite(path, number), -MAX_OFFSET, MAX_OFFSET);
    });
    return [x, y] as const;
  });
  if (isConvex(corners)) return corners;
  const message = `${name} must make a convex shape, in the order top left, top right, bottom right, bottom left, but ${JSON.stringify(corners)} is crossed, dented or flat`;
  throw withCode(new RangeError(message), 'ERR_OUT_OF_RANGE');
}

/** `depth` is the number of groups around the group called `name`. */
export function checkNesting(name: string, depth: number): void {
  if (depth < MAX_NESTING) return;
  const outermost = name.slice(0, name.indexOf('.layers', 'job.'.length));
  const message = `${outermost} must nest at most ${MAX_NESTING} groups deep, but is deeper or holds itself`;
  throw withCode(new RangeError(message), 'ERR_NESTING_LIMIT');
}

/** For a layer that has not exactly one of the keys that say what to draw. */
export function wrongSources(name: string, sources: Record<string, unknown>): Error {
  const list = (keys: string[]): string => `${keys.slice(0, -1).join(', ')} and ${keys.at(-1)}`;
  const all = Object.keys(sources);
  const given = all.filter((key) => sources[key] !== undefined);
  const message =
    given.length === 0
      ? `${name} has neither ${all.join(' nor ')}, but must have one of them`
      : `${name} must have only one of ${list(all)}, but has ${given.length === 2 ? 'both ' : ''}${list(given)}`;
  return withCode(new TypeError(message), 'ERR_LAYER_SOURCE');
}

/** For a key that means nothing beside the layer's other keys. */
export function misplacedKey(name: string, condition: string): Error {
  return withCode(new TypeError(`${name} applies only ${condition}`), 'ERR_KEY_COMBINATION');
}
