import { scalePackedAlpha } from '../backend/packed-alpha.js';
import { fixedFactor, scale } from '../backend/scale.js';
import {
  checkFinite,
  checkFraction,
  checkInteger,
  checkPacked,
  checkString,
  isPacked,
} from '../support/check.js';
import { invalidType } from '../support/errors.js';
import { detachedError, isDetached, typedArrayKind } from '../support/typed-array.js';
import { describe } from './description.js';
import { checkWritable } from './float-array.js';
import {
  darken,
  dullen,
  fromHue,
  hueOf,
  lerp,
  lighten,
  mean,
  PLACEHOLDER,
  packFractions,
  saturationOf,
} from './rgba.js';

/** What stands for Java's `int[]`. */
export type PackedColors = number[] | Uint32Array | Int32Array;

const PACKED_COLORS = 'an array, a Uint32Array or an Int32Array';

function isTypedRow(value: unknown): value is Uint32Array | Int32Array {
  const kind = typedArrayKind(value);
  return kind === 'Uint32Array' || kind === 'Int32Array';
}

function checkEntries(name: string, colors: readonly unknown[], start: number, end: number): void {
  for (let i = start; i < end; i++) {
    // Tested first so that the entry's name is built only for an error.
    if (!isPacked(colors[i])) checkPacked(`${name}[${i}]`, colors[i]);
  }
}

function checkPlainRow(name: string, row: unknown): number[] {
  if (!Array.isArray(row)) throw invalidType(name, PACKED_COLORS, row);
  checkWritable(name, row);
  checkEntries(name, row, 0, row.length);
  return row;
}

// This is a function of its own so that `mix` is small enough to be inlined, and need not box its
// unsigned result.
function mixRange(
  colors: Readonly<PackedColors> | null | undefined,
  offset: number,
  size?: number,
): number {
  const { MIN_SAFE_INTEGER, MAX_SAFE_INTEGER } = Number;
  checkInteger('offset', offset, MIN_SAFE_INTEGER, MAX_SAFE_INTEGER);
  if (size !== undefined) checkInteger('size', size, MIN_SAFE_INTEGER, MAX_SAFE_INTEGER);
  if (colors === null || colors === undefined) return PLACEHOLDER;
  const isPlain = Array.isArray(colors);
  if (!isPlain && !isTypedRow(colors)) throw invalidType('colors', PACKED_COLORS, colors);

  const end = size === undefined ? colors.length : offset + size;
  if (offset < 0 || end > colors.length) return PLACEHOLDER;
  if (isPlain) checkEntries('colors', colors, offset, end);
  return mean(colors, offset, end);
}

function checkMultiplier(multiplier: unknown): number {
  return Math.max(0, checkFinite('multiplier', multiplier));
}

function scaleAlpha(color: number, factor: number): number {
  return ((color & ~255) | scale(color & 255, factor)) >>> 0;
}

/**
 * TextraTypist's functions on colours packed as `0xRRGGBBAA`, which is not the order of
 * `Color.getRGB`. They take signed or unsigned integers and return unsigned ones.
 *
 * @throws `ERR_INVALID_TYPE` for an argument of the wrong type, and `ERR_OUT_OF_RANGE` for a number
 * that is NaN or outside its range. `multiplyAllAlpha` also throws `ERR_DETACHED_BUFFER` for a row
 * that has lost its memory.
 * @example
 * ```js
 * import { Color, ColorUtils } from 'overpaint';
 *
 * const pink = ColorUtils.lighten(0xff0000ff, 0.5);
 * console.log(Color.fromRGBA(pink).toHex()); // #ff8080
 * ```
 */
// biome-ignore lint/complexity/noStaticOnlyClass: the original is a class with a public constructor
export class ColorUtils {
  /** Packs a hue in turns, which wraps, and saturation, lightness and alpha from 0 to 1. */
  static hsl2rgb(h: number, s: number, l: number, a: number): number {
    const reach = checkFraction('s', s) * Math.min(checkFraction('l', l), 1 - l);
    return fromHue(checkFinite('h', h), l + reach, 2 * reach, checkFraction('a', a)) >>> 0;
  }

  /** Packs a hue in turns, which wraps, and saturation, brightness and alpha from 0 to 1. */
  static hsb2rgb(h: number, s: number, b: number, a: number): number {
    const chroma = checkFraction('s', s) * checkFraction('b', b);
    return fromHue(checkFinite('h', h), b, chroma, checkFraction('a', a)) >>> 0;
  }

  /** Converts four numbers from 0 to 1 to hue, saturation, lightness and alpha, a byte each. */
  static rgb2hsl(r: number, g: number, b: number, a: number): number {
    const max = Math.max(checkFraction('r', r), checkFraction('g', g), checkFraction('b', b));
    const min = Math.min(r, g, b);
    const hue = hueOf(r, g, b, max, max - min);
    return packFractions(hue, saturationOf(max, min), (max + min) / 2, checkFraction('a', a)) >>> 0;
  }

  /** Converts four numbers from 0 to 1 to hue, saturation, brightness and alpha, a byte each. */
  static rgb2hsb(r: number, g: number, b: number, a: number): number {
    const max = Math.max(checkFraction('r', r), checkFraction('g', g), checkFraction('b', b));
    const chroma = max - Math.min(r, g, b);
    const saturation = max === 0 ? 0 : chroma / max;
    return packFractions(hueOf(r, g, b, max, chroma), saturation, max, checkFraction('a', a)) >>> 0;
  }

  /** Channel 0 (the highest byte) to 3 (alpha), from 0 to 1. */
  static channel(color: number, channel: number): number {
    return Math.fround(ColorUtils.channelInt(color, channel) / 255);
  }

  /** Channel 0 (the highest byte) to 3 (alpha), from 0 to 255. */
  static channelInt(color: number, channel: number): number {
    return (checkPacked('color', color) >> (24 - 8 * checkInteger('channel', channel, 0, 3))) & 255;
  }

  /** Moves all four channels from `start` toward `end`, by `change` from 0 to 1. */
  static lerpColors(start: number, end: number, change: number): number {
    const from = checkPacked('start', start);
    return lerp(from, checkPacked('end', end), checkFraction('change', change)) >>> 0;
  }

  /**
   * The mean of `size` colours from `offset` on, by default of all. Entries equal to 256, the
   * placeholder for "no colour", are skipped. With nothing to mix, the result is 256.
   */
  static mix(
    colors: readonly number[] | Uint32Array | Int32Array | null | undefined,
    offset = 0,
    size?: number,
  ): number {
    return mixRange(colors, offset, size) >>> 0;
  }

  /** Moves toward white by `change` from 0 to 1. Alpha stays. */
  static lighten(color: number, change: number): number {
    return lighten(checkPacked('color', color), checkFraction('change', change)) >>> 0;
  }

  /** Moves toward black by `change` from 0 to 1. Alpha stays. */
  static darken(color: number, change: number): number {
    return darken(checkPacked('color', color), checkFraction('change', change)) >>> 0;
  }

  /** Moves toward grey by `change` from 0 to 1. Alpha stays. */
  static dullen(color: number, change: number): number {
    return dullen(checkPacked('color', color), checkFraction('change', change)) >>> 0;
  }

  /** Moves away from grey; a `change` of 1 doubles the distance. Alpha stays. */
  static enrich(color: number, change: number): number {
    return dullen(checkPacked('color', color), -checkFraction('change', change)) >>> 0;
  }

  /** Moves, by `power` from 0 to 1, toward the colour whose r, g and b are each 128 away. */
  static offset(color: number, power: number): number {
    const start = checkPacked('color', color);
    return lerp(start, start ^ 0x80808000, checkFraction('power', power)) >>> 0;
  }

  /** Multiplies alpha, up to 255. A negative multiplier counts as 0. */
  static multiplyAlpha(color: number, multiplier: number): number {
    return scaleAlpha(checkPacked('color', color), fixedFactor(checkMultiplier(multiplier)));
  }

  /**
   * Applies `multiplyAlpha` to every colour, in place, and returns `rows`. Typed rows run on the
   * SIMD core. A call that throws has changed nothing.
   */
  static multiplyAllAlpha<T extends readonly PackedColors[]>(rows: T, multiplier: number): T {
    if (!Array.isArray(rows)) throw invalidType('rows', 'an array of rows', rows);
    const factor = checkMultiplier(multiplier);
    const typed: (Uint32Array | Int32Array)[] = [];
    const plain: number[][] = [];
    for (let y = 0; y < rows.length; y++) {
      const row: unknown = rows[y];
      if (isTypedRow(row)) {
        if (isDetached(row)) throw detachedError(`rows[${y}]`);
        typed.push(row);
      } else {
        plain.push(checkPlainRow(`rows[${y}]`, row));
      }
    }

    if (typed.length > 0) scalePackedAlpha(typed, factor);
    const fixed = fixedFactor(factor);
    for (const row of plain) {
      for (let x = 0; x < row.length; x++) row[x] = scaleAlpha(row[x], fixed);
    }
    return rows;
  }

  /**
   * The colour of words such as `'dark rich teal'`: the mean of its `Palette` names, changed by its
   * adjectives. Other words are ignored, and with no name the result is 256.
   */
  static describe(description: string): number {
    return describe(checkString('description', description)) >>> 0;
  }
}
