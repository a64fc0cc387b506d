import {
  badNumber,
  checkBoolean,
  checkByte,
  checkChannel,
  checkFinite,
  checkFloat,
  checkPacked,
  checkString,
} from '../support/check.js';
import { invalidType } from '../support/errors.js';
import {
  argbToRgba,
  formatHex,
  OPAQUE_BITS,
  packArgb,
  packFloats,
  rgbaToArgb,
  roundedByte,
  truncatedByte,
  unpackArgb,
} from './argb.js';
import { ColorSpace, type Components, checkSpace, SRGB } from './color-space.js';
import { clip } from './colorimetry.js';
import { INSPECT, lockConstants } from './constants.js';
import { formatCss } from './css.js';
import { checkComponents, type FloatArray, fillOutput } from './float-array.js';
import { hsbToArgb, rgbToHsb } from './hsb.js';
import { createPaintContext, type PaintContext, type PixelFormat } from './paint-context.js';
import { decodeInteger, invalidColor, parseColor } from './parse.js';
import {
  type ColorJSON,
  type ColorState,
  type Floats,
  stateFromJSON,
  stateToJSON,
} from './state.js';

/** What `darker` multiplies each channel by, and `brighter` divides it by. */
const SHADE = 0.7;

/** The smallest channel that dividing by `SHADE` increases. */
const DIMMEST = 3;

/**
 * An immutable sRGB colour with straight alpha, as in `java.awt.Color`.
 *
 * @throws `ERR_INVALID_TYPE` for an argument of the wrong type, and `ERR_OUT_OF_RANGE` for a number
 * that is NaN or outside its range. `parse` and `decode` throw `ERR_INVALID_COLOR` for text that
 * they cannot read.
 * @example
 * ```js
 * import { Color } from 'overpaint';
 *
 * const orange = new Color(255, 128, 0);
 * console.log(orange.darker().toHex()); // #b25900
 * console.log(Color.parse('#ff8000').equals(orange)); // true
 * ```
 */
export class Color {
  /** From `getTransparency`: alpha is 255. */
  static readonly OPAQUE = 1;
  /** From `getTransparency`: alpha is 0. */
  static readonly BITMASK = 2;
  /** From `getTransparency`: alpha is between 0 and 255. */
  static readonly TRANSLUCENT = 3;

  /** Java's named colours, whose values are not all those of CSS. */
  static readonly WHITE: Color = new Color(255, 255, 255);
  static readonly LIGHT_GRAY: Color = new Color(192, 192, 192);
  static readonly GRAY: Color = new Color(128, 128, 128);
  static readonly DARK_GRAY: Color = new Color(64, 64, 64);
  static readonly BLACK: Color = new Color(0, 0, 0);
  static readonly RED: Color = new Color(255, 0, 0);
  static readonly PINK: Color = new Color(255, 175, 175);
  static readonly ORANGE: Color = new Color(255, 200, 0);
  static readonly YELLOW: Color = new Color(255, 255, 0);
  static readonly GREEN: Color = new Color(0, 255, 0);
  static readonly MAGENTA: Color = new Color(255, 0, 255);
  static readonly CYAN: Color = new Color(0, 255, 255);
  static readonly BLUE: Color = new Color(0, 0, 255);

  /** The same colours under their other names. */
  static readonly white: Color = Color.WHITE;
  static readonly lightGray: Color = Color.LIGHT_GRAY;
  static readonly gray: Color = Color.GRAY;
  static readonly darkGray: Color = Color.DARK_GRAY;
  static readonly black: Color = Color.BLACK;
  static readonly red: Color = Color.RED;
  static readonly pink: Color = Color.PINK;
  static readonly orange: Color = Color.ORANGE;
  static readonly yellow: Color = Color.YELLOW;
  static readonly green: Color = Color.GREEN;
  static readonly magenta: Color = Color.MAGENTA;
  static readonly cyan: Color = Color.CYAN;
  static readonly blue: Color = Color.BLUE;

  static {
    lockConstants(Color);
  }

  // Not #private, so that deep comparisons in tests and the proxies of UI frameworks see them.
  protected argb: number;
  protected floats: Floats | undefined;

  /** From whole numbers from 0 to 255. Alpha defaults to 255. */
  constructor(r: number, g: number, b: number, a?: number);
  /** From `0xRRGGBB`, or from `0xAARRGGBB` when `hasAlpha` is true. */
  constructor(argb: number, hasAlpha?: boolean);
  /** From components and an alpha, each from 0 to 1, in a colour space. */
  constructor(space: ColorSpace, components: Components, alpha: number);
  constructor(...args: unknown[]) {
    const [first, second, third, fourth = 255] = args;
    if (typeof first === 'string') {
      throw invalidType(
        'the first argument',
        'a number or a ColorSpace (for text, use Color.parse)',
        first,
      );
    }
    if (args.length > 1 && (typeof first === 'object' || Array.isArray(second))) {
      this.floats = floatsInSpace(checkSpace('space', first), second, third);
      this.argb = packFloats(this.floats.rgba, truncatedByte);
    } else if (args.length > 2) {
      this.argb = packChannels(first, second, third, fourth, 'Color.fromFloats');
    } else {
      const hasAlpha = second !== undefined && checkBoolean('hasAlpha', second);
      this.argb = hasAlpha ? checkPacked('argb', first) : checkPacked('rgb', first) | OPAQUE_BITS;
    }
  }

  /** From numbers from 0 to 1, which the component getters give back. */
  static fromFloats(r: number, g: number, b: number, a = 1): Color {
    return new Color(0).adopt(stateFromFloats(r, g, b, a, roundedByte));
  }

  /** From the `0xRRGGBBAA` of `ColorUtils` and `Palette`, signed or unsigned. */
  static fromRGBA(rgba: number): Color {
    return new Color(rgbaToArgb(checkPacked('rgba', rgba)), true);
  }

  /** Restores what `toJSON` wrote. */
  static fromJSON(json: ColorJSON): Color {
    return new Color(0).adopt(stateFromJSON(json));
  }

  /**
   * Reads a CSS colour, such as `'#f80'`, `'teal'` or `'oklch(70% 0.1 200)'`, or else a
   * description, such as `'dark rich teal'`. Anything else throws a `SyntaxError`.
   */
  static parse(text: string): Color {
    return new Color(parseColor('text', checkString('text', text)), true);
  }

  /** Reads a Java integer (decimal, octal, `0x…` or `#…`) as `0xRRGGBB`. For CSS, use `parse`. */
  static decode(text: string): Color {
    const argb = decodeInteger(checkString('text', text));
    if (argb !== undefined) return new Color(argb);
    throw invalidColor('text', 'a signed 32-bit integer in decimal, octal or hexadecimal', text);
  }

  /** Decodes an environment variable, or gives `fallback` when it is unset or no integer. */
  static getColor(name: string, fallback: Color | number): Color;
  static getColor(name: string, fallback?: Color | number | null): Color | null;
  static getColor(name: string, fallback: Color | number | null = null): Color | null {
    checkString('name', name);
    const otherwise =
      fallback === null || fallback instanceof Color
        ? fallback
        : new Color(checkPacked('fallback', fallback));
    const text: unknown = globalThis.process?.env?.[name];
    const argb = typeof text === 'string' ? decodeInteger(text) : undefined;
    return argb === undefined ? otherwise : new Color(argb);
  }

  /** The opaque `0xAARRGGBB` of a hue in turns, which wraps, and two numbers from 0 to 1. */
  static HSBtoRGB(hue: number, saturation: number, brightness: number): number {
    const turns = Math.fround(checkFinite('hue', hue));
    if (!Number.isFinite(turns)) throw badNumber('hue', 'a finite 32-bit float', hue);
    const s = checkFloat('saturation', saturation);
    return hsbToArgb(turns, s, checkFloat('brightness', brightness)) >>> 0;
  }

  /** Hue, saturation and brightness, each from 0 to 1, of three bytes. */
  static RGBtoHSB<T extends FloatArray = number[]>(
    r: number,
    g: number,
    b: number,
    out?: T | null,
  ): T {
    return fillOutput(rgbToHsb(checkByte('r', r), checkByte('g', g), checkByte('b', b)), out);
  }

  /** The colour of `HSBtoRGB`. */
  static getHSBColor(hue: number, saturation: number, brightness: number): Color {
    return new Color(Color.HSBtoRGB(hue, saturation, brightness));
  }

  /** The colour as an unsigned `0xAARRGGBB`. */
  getRGB(): number {
    return this.argb >>> 0;
  }

  /** The colour as an unsigned `0xRRGGBBAA`, which `ColorUtils` takes. */
  toRGBA(): number {
    return argbToRgba(this.getRGB()) >>> 0;
  }

  /** Red, from 0 to 255. */
  getRed(): number {
    return (this.getRGB() >> 16) & 255;
  }

  /** Green, from 0 to 255. */
  getGreen(): number {
    return (this.getRGB() >> 8) & 255;
  }

  /** Blue, from 0 to 255. */
  getBlue(): number {
    return this.getRGB() & 255;
  }

  /** Alpha, from 0 (transparent) to 255 (opaque). */
  getAlpha(): number {
    return this.getRGB() >>> 24;
  }

  /** `Color.OPAQUE`, `Color.BITMASK` or `Color.TRANSLUCENT`. */
  getTransparency(): number {
    const alpha = this.getAlpha();
    if (alpha === 255) return Color.OPAQUE;
    return alpha === 0 ? Color.BITMASK : Color.TRANSLUCENT;
  }

  /** A new colour with each channel divided by 0.7, and the same alpha. Black becomes 3, 3, 3. */
  brighter(): Color {
    const [r, g, b, a] = unpackArgb(this.getRGB());
    if (r + g + b === 0) return new Color(DIMMEST, DIMMEST, DIMMEST, a);
    const raise = (c: number) => c && Math.min(255, Math.trunc(Math.max(c, DIMMEST) / SHADE));
    return new Color(raise(r), raise(g), raise(b), a);
  }

  /** A new colour with each channel multiplied by 0.7, and the same alpha. */
  darker(): Color {
    const [r, g, b, a] = unpackArgb(this.getRGB());
    return new Color(Math.trunc(r * SHADE), Math.trunc(g * SHADE), Math.trunc(b * SHADE), a);
  }

  /** Red, green, blue and alpha in sRGB, from 0 to 1. Fills and returns `out` if given. */
  getRGBComponents<T extends FloatArray = number[]>(out?: T | null): T {
    const rgba = this.floats?.rgba.slice();
    return fillOutput(
      rgba ?? unpackArgb(this.getRGB()).map((byte) => Math.fround(byte / 255)),
      out,
    );
  }

  /** Like `getRGBComponents`, without alpha. */
  getRGBColorComponents<T extends FloatArray = number[]>(out?: T | null): T {
    return fillOutput(this.getRGBComponents().slice(0, 3), out);
  }

  /** The components in the colour's own space, then alpha. Fills and returns `out` if given. */
  getComponents<T extends FloatArray = number[]>(out?: T | null): T;
  /** The components in `space`, then alpha. Fills and returns `out` if given. */
  getComponents<T extends FloatArray = number[]>(space: ColorSpace, out?: T | null): T;
  getComponents(first?: ColorSpace | FloatArray | null, second?: FloatArray | null): FloatArray {
    const [space, out] = spaceAndOutput(this, first, second);
    return fillOutput([...this.componentsIn(space), this.getRGBComponents()[3]], out);
  }

  /** Like `getComponents`, without alpha. */
  getColorComponents<T extends FloatArray = number[]>(out?: T | null): T;
  getColorComponents<T extends FloatArray = number[]>(space: ColorSpace, out?: T | null): T;
  getColorComponents(
    first?: ColorSpace | FloatArray | null,
    second?: FloatArray | null,
  ): FloatArray {
    const [space, out] = spaceAndOutput(this, first, second);
    return fillOutput(this.componentsIn(space), out);
  }

  /** The space that the colour was made in; sRGB unless the constructor was given another. */
  getColorSpace(): ColorSpace {
    return this.floats?.source?.space ?? SRGB;
  }

  /** A source of images filled with this colour, by default in straight RGBA. */
  createContext(format?: PixelFormat | null): PaintContext {
    return createPaintContext(this.getRGB(), format);
  }

  /** True for any `Color`, of any subclass, with the same four bytes. */
  equals(other: unknown): boolean {
    return other instanceof Color && other.getRGB() === this.getRGB();
  }

  /** `getRGB()` as a signed integer, as in Java. */
  hashCode(): number {
    return this.getRGB() | 0;
  }

  /** `#rrggbb`, or `#rrggbbaa` when not opaque. */
  toHex(): string {
    return formatHex(this.getRGB());
  }

  /** `rgb(r, g, b)`, or `rgba(r, g, b, a)` when not opaque. */
  toCss(): string {
    return formatCss(this.getRGB());
  }

  /** The same as `toHex`, so that a colour can go wherever CSS text is expected. */
  toString(): string {
    return this.toHex();
  }

  /** The form that `JSON.stringify` stores, and that `fromJSON` and a layer's `color` read. */
  toJSON(): ColorJSON {
    return stateToJSON({ argb: this.getRGB(), floats: this.floats });
  }

  // Spelled out, because bundlers rename classes.
  get [Symbol.toStringTag](): string {
    return 'Color';
  }

  [INSPECT](): string {
    const [r, g, b, a] = unpackArgb(this.getRGB());
    return `${this[Symbol.toStringTag]} ${this.toHex()} { r: ${r}, g: ${g}, b: ${b}, a: ${a} }`;
  }

  /** Lets a factory give a new colour a state that no constructor can express. */
  protected adopt({ argb, floats }: ColorState): this {
    this.argb = argb;
    this.floats = floats;
    return this;
  }

  private componentsIn(space: ColorSpace): number[] {
    const own = this.getColorSpace();
    const components = this.floats?.source?.components.slice() ?? this.getRGBColorComponents();
    if (space === own) return components;
    const converted = space.fromCIEXYZ(own.toCIEXYZ(components));
    const count = space.getNumComponents();
    return checkComponents('space.fromCIEXYZ()', converted, count, checkFinite).map(Math.fround);
  }
}

export function packChannels(
  r: unknown,
  g: unknown,
  b: unknown,
  a: unknown,
  factory: string,
): number {
  return packArgb(
    checkChannel('r', r, factory),
    checkChannel('g', g, factory),
    checkChannel('b', b, factory),
    checkChannel('a', a, factory),
  );
}

export function stateFromFloats(
  r: unknown,
  g: unknown,
  b: unknown,
  a: unknown,
  toByte: (float: number) => number,
): ColorState {
  const rgba = [checkFloat('r', r), checkFloat('g', g), checkFloat('b', b), checkFloat('a', a)];
  return { argb: packFloats(rgba, toByte), floats: { rgba } };
}

function floatsInSpace(space: ColorSpace, values: unknown, alpha: unknown): Floats {
  const components = checkComponents('components', values, space.getNumComponents(), checkFloat);
  const a = checkFloat('alpha', alpha);
  // The space may be the user's: it gets a copy, and its answer is checked.
  const rgb = checkComponents('space.toRGB()', space.toRGB([...components]), 3, checkFinite);
  const rgba = [...rgb.map((value) => Math.fround(clip(value))), a];
  return { rgba, source: { space, components } };
}

/** Sorts out the overloads `(out?)` and `(space, out?)`. */
function spaceAndOutput(
  color: Color,
  first: ColorSpace | FloatArray | null | undefined,
  second: FloatArray | null | undefined,
): [ColorSpace, FloatArray | null | undefined] {
  // A number is a CS_ constant that has not been through getInstance.
  const hasSpace = first instanceof ColorSpace || typeof first === 'number' || second !== undefined;
  return hasSpace ? [checkSpace('space', first), second] : [color.getColorSpace(), first];
}
