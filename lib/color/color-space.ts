import { badNumber, checkFinite, checkInteger } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import {
  clip,
  decodeRec709,
  decodeSrgb,
  encodeRec709,
  encodeSrgb,
  LINEAR_TO_XYZ_D50,
  LINEAR_TO_XYZ_D65,
  transform,
  XYZ_D50_TO_LINEAR,
  XYZ_D65_TO_LINEAR,
} from './colorimetry.js';
import { INSPECT, lockConstants } from './constants.js';
import { checkComponents, type FloatArray } from './float-array.js';

/** One colour's components, in the order of its space. */
export type Components = readonly number[] | Float32Array | Float64Array;

const MAX_COMPONENTS = 255;

/** The largest value that an ICC profile can give for X, Y or Z. */
const MAX_XYZ = 1 + 32767 / 32768;

/** Indexed by the TYPE_ constants. */
const COMPONENT_NAMES: readonly (readonly string[])[] = [
  ['X', 'Y', 'Z'],
  ['L', 'a', 'b'],
  ['L', 'u', 'v'],
  ['Y', 'Cb', 'Cr'],
  ['Y', 'x', 'y'],
  ['Red', 'Green', 'Blue'],
  ['Gray'],
  ['Hue', 'Saturation', 'Value'],
  ['Hue', 'Lightness', 'Saturation'],
  ['Cyan', 'Magenta', 'Yellow', 'Black'],
  [],
  ['Cyan', 'Magenta', 'Yellow'],
];

/**
 * Says what a colour's components mean. `getInstance` gives the five standard spaces. A subclass
 * provides `toRGB` and `fromRGB`, and also the CIEXYZ pair if it holds colours that sRGB does not.
 *
 * @throws `ERR_INVALID_TYPE` for an argument of the wrong type, and `ERR_OUT_OF_RANGE` for a number
 * that is NaN or outside its range.
 * @example
 * ```js
 * import { ColorSpace } from 'overpaint';
 *
 * const linear = ColorSpace.getInstance(ColorSpace.CS_LINEAR_RGB);
 * console.log(linear.fromRGB([0.5, 0.5, 0.5])[0].toFixed(3)); // 0.214
 * ```
 */
export abstract class ColorSpace {
  /** The ids of the standard spaces, for `getInstance`. */
  static readonly CS_sRGB = 1000;
  static readonly CS_CIEXYZ = 1001;
  static readonly CS_PYCC = 1002;
  static readonly CS_GRAY = 1003;
  static readonly CS_LINEAR_RGB = 1004;

  /** The families of spaces. `TYPE_2CLR` to `TYPE_FCLR` have 2 to 15 unnamed components. */
  static readonly TYPE_XYZ = 0;
  static readonly TYPE_Lab = 1;
  static readonly TYPE_Luv = 2;
  static readonly TYPE_YCbCr = 3;
  static readonly TYPE_Yxy = 4;
  static readonly TYPE_RGB = 5;
  static readonly TYPE_GRAY = 6;
  static readonly TYPE_HSV = 7;
  static readonly TYPE_HLS = 8;
  static readonly TYPE_CMYK = 9;
  static readonly TYPE_CMY = 11;
  static readonly TYPE_2CLR = 12;
  static readonly TYPE_3CLR = 13;
  static readonly TYPE_4CLR = 14;
  static readonly TYPE_5CLR = 15;
  static readonly TYPE_6CLR = 16;
  static readonly TYPE_7CLR = 17;
  static readonly TYPE_8CLR = 18;
  static readonly TYPE_9CLR = 19;
  static readonly TYPE_ACLR = 20;
  static readonly TYPE_BCLR = 21;
  static readonly TYPE_CCLR = 22;
  static readonly TYPE_DCLR = 23;
  static readonly TYPE_ECLR = 24;
  static readonly TYPE_FCLR = 25;

  static {
    lockConstants(ColorSpace);
  }

  private readonly spaceType: number;
  private readonly componentCount: number;

  /** For a subclass: one of the `TYPE_` constants, and from 1 to 255 components. */
  constructor(type: number, numComponents: number) {
    this.spaceType = checkInteger('type', type, ColorSpace.TYPE_XYZ, ColorSpace.TYPE_FCLR);
    this.componentCount = checkInteger('numComponents', numComponents, 1, MAX_COMPONENTS);
  }

  /** The shared instance for one of the `CS_` constants. */
  static getInstance(id: number): ColorSpace {
    for (const space of STANDARD_SPACES.values()) {
      if (ColorSpace[space.name] === id) return space;
    }
    throw badNumber('id', 'one of the ColorSpace.CS_ constants', id);
  }

  /** Converts this space's components to sRGB, each from 0 to 1. */
  abstract toRGB(components: Components): FloatArray;

  /** Converts sRGB to this space's components. */
  abstract fromRGB(rgb: Components): FloatArray;

  /** Converts this space's components to CIEXYZ with a D50 white. */
  toCIEXYZ(components: Components): FloatArray {
    return SRGB.toCIEXYZ(this.toRGB(components));
  }

  /** Converts CIEXYZ with a D50 white to this space's components. */
  fromCIEXYZ(xyz: Components): FloatArray {
    return this.fromRGB(SRGB.fromCIEXYZ(xyz));
  }

  /** True only for the shared instance of `CS_sRGB`. */
  isCS_sRGB(): boolean {
    return (this as ColorSpace) === SRGB;
  }

  /** The space's family, as one of the `TYPE_` constants. */
  getType(): number {
    return this.spaceType;
  }

  /** How many numbers make a colour, without alpha. */
  getNumComponents(): number {
    return this.componentCount;
  }

  /** What a component is called, such as `'Red'`. The first has the index 0. */
  getName(component: number): string {
    checkIndex(this, component);
    return COMPONENT_NAMES[this.spaceType]?.[component] ?? `Unnamed color component(${component})`;
  }

  /** The bottom of a component's range, which is 0 unless a subclass says otherwise. */
  getMinValue(component: number): number {
    checkIndex(this, component);
    return 0;
  }

  /** The top of a component's range. In the standard spaces it is 1, or just under 2 for CIEXYZ. */
  getMaxValue(component: number): number {
    checkIndex(this, component);
    return 1;
  }
}

function checkIndex(space: ColorSpace, component: number): void {
  checkInteger('component', component, 0, space.getNumComponents() - 1);
}

export function checkSpace(name: string, value: unknown): ColorSpace {
  if (value instanceof ColorSpace) return value;
  throw invalidType(
    name,
    'a ColorSpace, such as ColorSpace.getInstance(ColorSpace.CS_sRGB)',
    value,
  );
}

/** The name of one of `ColorSpace`'s `CS_` constants, such as `'CS_GRAY'`. */
export type StandardSpaceName = Extract<keyof typeof ColorSpace, `CS_${string}`>;

type ComponentMap = (values: number[]) => number[];

interface Definition {
  readonly name: StandardSpaceName;
  readonly type: number;
  readonly count: number;
  readonly max?: number;
  /** To and from linear-light sRGB, unclipped, so that no colour is lost between two spaces. */
  readonly toLinear: ComponentMap;
  readonly fromLinear: ComponentMap;
}

/** Java's colour management works on 16-bit samples. */
function to16Bits(value: number): number {
  const float = Math.fround;
  return float(Math.trunc(float(float(float(clip(value)) * 65535) + 0.5)) / 65535);
}

class StandardSpace extends ColorSpace {
  readonly name: StandardSpaceName;
  readonly #definition: Definition;

  constructor(definition: Definition) {
    super(definition.type, definition.count);
    this.name = definition.name;
    this.#definition = definition;
    Object.freeze(this);
  }

  toRGB(components: Components): number[] {
    const values = this.#check(components);
    const rgb = this.isCS_sRGB() ? values : this.#definition.toLinear(values).map(encodeSrgb);
    return rgb.map(to16Bits);
  }

  fromRGB(rgb: Components): number[] {
    const values = checkComponents('rgb', rgb, 3, checkFinite);
    return this.isCS_sRGB() ? values.map(to16Bits) : this.#fromLinear(values.map(decodeSrgb));
  }

  override toCIEXYZ(components: Components): number[] {
    const xyz = transform(LINEAR_TO_XYZ_D50, this.#definition.toLinear(this.#check(components)));
    return xyz.map((value) => Math.fround(clip(value, MAX_XYZ)));
  }

  override fromCIEXYZ(xyz: Components): number[] {
    const values = checkComponents('xyz', xyz, 3, checkFinite);
    return this.#fromLinear(transform(XYZ_D50_TO_LINEAR, values));
  }

  override getMaxValue(component: number): number {
    checkIndex(this, component);
    return this.#definition.max ?? 1;
  }

  [INSPECT](): string {
    return `ColorSpace ${this.name}`;
  }

  #check(components: Components): number[] {
    return checkComponents('components', components, this.#definition.count, checkFinite);
  }

  #fromLinear(linear: number[]): number[] {
    const { fromLinear, max } = this.#definition;
    return fromLinear(linear).map((value) => Math.fround(clip(value, max)));
  }
}

// Java's PYCC profile feeds D50 XYZ to the D65 matrix with no adaptation, so its white is not
// neutral. These two do the same.
function pyccFromLinear(linear: number[]): number[] {
  const xyz = transform(LINEAR_TO_XYZ_D50, linear);
  const [r, g, b] = transform(XYZ_D65_TO_LINEAR, xyz).map(encodeRec709);
  const luma = 0.299 * r + 0.587 * g + 0.114 * b;
  return [luma / 1.402, (111.4 * (b - luma) + 156) / 255, (135.64 * (r - luma) + 137) / 255];
}

function pyccToLinear([y, c1, c2]: number[]): number[] {
  const luma = y * 1.402;
  const b = luma + (255 * c1 - 156) / 111.4;
  const r = luma + (255 * c2 - 137) / 135.64;
  const g = (luma - 0.299 * r - 0.114 * b) / 0.587;
  return transform(XYZ_D50_TO_LINEAR, transform(LINEAR_TO_XYZ_D65, [r, g, b].map(decodeRec709)));
}

export const SRGB: ColorSpace = new StandardSpace({
  name: 'CS_sRGB',
  type: ColorSpace.TYPE_RGB,
  count: 3,
  toLinear: (rgb) => rgb.map(decodeSrgb),
  fromLinear: (linear) => linear.map(encodeSrgb),
});

export const STANDARD_SPACES: ReadonlyMap<string, StandardSpace> = new Map(
  [
    SRGB as StandardSpace,
    new StandardSpace({
      name: 'CS_LINEAR_RGB',
      type: ColorSpace.TYPE_RGB,
      count: 3,
      toLinear: (linear) => linear,
      fromLinear: (linear) => linear,
    }),
    new StandardSpace({
      name: 'CS_CIEXYZ',
      type: ColorSpace.TYPE_XYZ,
      count: 3,
      max: MAX_XYZ,
      toLinear: (xyz) => transform(XYZ_D50_TO_LINEAR, xyz),
      fromLinear: (linear) => transform(LINEAR_TO_XYZ_D50, linear),
    }),
    new StandardSpace({
      name: 'CS_GRAY',
      type: ColorSpace.TYPE_GRAY,
      count: 1,
      toLinear: ([y]) => [y, y, y],
      fromLinear: (linear) => [transform(LINEAR_TO_XYZ_D50, linear)[1]],
    }),
    new StandardSpace({
      name: 'CS_PYCC',
      type: ColorSpace.TYPE_3CLR,
      count: 3,
      toLinear: pyccToLinear,
      fromLinear: pyccFromLinear,
    }),
  ].map((space) => [space.name, space]),
);

/** The name of a standard space, or undefined for a subclass of the user's. */
export function standardName(space: ColorSpace): StandardSpaceName | undefined {
  return space instanceof StandardSpace ? space.name : undefined;
}
