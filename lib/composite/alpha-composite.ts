import { execute } from '../backend/execute.js';
import { Operator } from '../backend/operator.js';
import { mayShareMemory } from '../backend/overlap.js';
import { type Step, type Surface, wholePlan } from '../backend/plan.js';
import { INSPECT, lockConstants } from '../color/constants.js';
import { checkFormat, type PixelFormat } from '../color/paint-context.js';
import { shortFloat } from '../color/state.js';
import { createImage } from '../image/create.js';
import { toSurface } from '../image/surface.js';
import { checkFloat, checkInteger, checkKeys, checkObject } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import type { Depth, Image } from '../support/image.js';

/** What an `AlphaComposite`'s `createContext` gives. */
export interface CompositeContext {
  /**
   * Writes `src` composed with `dstIn` to `dstOut`, over the top left rectangle that all three
   * have. They may share memory in any way. A call that throws has written nothing.
   */
  compose(src: Image, dstIn: Image, dstOut: Image): void;
  /** Does nothing: a context holds no resources. */
  dispose(): void;
}

/** An `AlphaComposite` as `toJSON` writes it. Every later release reads this form. */
export interface AlphaCompositeJSON {
  /** The rule's number, from 1 to 12. */
  rule: number;
  /** From 0 to 1. */
  alpha: number;
}

/** In the order of Java's numbers, which start at 1. */
const RULE_NAMES = [
  'CLEAR',
  'SRC',
  'SRC_OVER',
  'DST_OVER',
  'SRC_IN',
  'DST_IN',
  'SRC_OUT',
  'DST_OUT',
  'DST',
  'SRC_ATOP',
  'DST_ATOP',
  'XOR',
];

const KEYS = new Set(['rule', 'alpha']);

const opaqueInstances = new Map<number, AlphaComposite>();

/**
 * A Porter-Duff rule and an opacity, as in `java.awt.AlphaComposite`. It is a layer's `blend`.
 *
 * @throws `ERR_INVALID_TYPE` or `ERR_OUT_OF_RANGE` for a bad rule or alpha, and `ERR_UNKNOWN_KEY`
 * for a key that is not known.
 * @example
 * ```js
 * import { AlphaComposite, composite, createImage } from 'overpaint';
 *
 * const blend = AlphaComposite.getInstance(AlphaComposite.SRC_ATOP, 0.5);
 * composite(createImage(64, 64, { fill: 'navy' }), { color: 'gold', blend });
 * ```
 */
export class AlphaComposite {
  /** The rules' numbers, from 1 to 12, for `getInstance` and `derive`. */
  static readonly CLEAR = 1;
  static readonly SRC = 2;
  static readonly SRC_OVER = 3;
  static readonly DST_OVER = 4;
  static readonly SRC_IN = 5;
  static readonly DST_IN = 6;
  static readonly SRC_OUT = 7;
  static readonly DST_OUT = 8;
  static readonly DST = 9;
  static readonly SRC_ATOP = 10;
  static readonly DST_ATOP = 11;
  static readonly XOR = 12;

  /** Each rule with an alpha of 1. */
  static readonly Clear = AlphaComposite.getInstance(AlphaComposite.CLEAR);
  static readonly Src = AlphaComposite.getInstance(AlphaComposite.SRC);
  static readonly SrcOver = AlphaComposite.getInstance(AlphaComposite.SRC_OVER);
  static readonly DstOver = AlphaComposite.getInstance(AlphaComposite.DST_OVER);
  static readonly SrcIn = AlphaComposite.getInstance(AlphaComposite.SRC_IN);
  static readonly DstIn = AlphaComposite.getInstance(AlphaComposite.DST_IN);
  static readonly SrcOut = AlphaComposite.getInstance(AlphaComposite.SRC_OUT);
  static readonly DstOut = AlphaComposite.getInstance(AlphaComposite.DST_OUT);
  static readonly Dst = AlphaComposite.getInstance(AlphaComposite.DST);
  static readonly SrcAtop = AlphaComposite.getInstance(AlphaComposite.SRC_ATOP);
  static readonly DstAtop = AlphaComposite.getInstance(AlphaComposite.DST_ATOP);
  static readonly Xor = AlphaComposite.getInstance(AlphaComposite.XOR);

  static {
    lockConstants(AlphaComposite);
  }

  private readonly rule: number;
  private readonly alpha: number;

  private constructor(rule: unknown, alpha: unknown) {
    this.rule = checkInteger('rule', rule, 1, RULE_NAMES.length);
    this.alpha = checkFloat('alpha', alpha);
    Object.freeze(this);
  }

  /** `alpha`, from 0 to 1, multiplies the source's. With alpha 1 the result is a shared constant. */
  static getInstance(rule: number, alpha = 1): AlphaComposite {
    const instance = new AlphaComposite(rule, alpha);
    if (instance.alpha < 1) return instance;
    if (!opaqueInstances.has(rule)) opaqueInstances.set(rule, instance);
    return opaqueInstances.get(rule) as AlphaComposite;
  }

  /** Restores what `toJSON` wrote. */
  static fromJSON(json: AlphaCompositeJSON): AlphaComposite {
    const { rule, alpha } = checkKeys('json', json, KEYS);
    return AlphaComposite.getInstance(
      checkInteger('json.rule', rule, 1, RULE_NAMES.length),
      checkFloat('json.alpha', alpha),
    );
  }

  /** The rule's number, such as `AlphaComposite.SRC_OVER`. */
  getRule(): number {
    return this.rule;
  }

  /** The alpha, rounded to a 32-bit float as in Java. */
  getAlpha(): number {
    return this.alpha;
  }

  /** This composite with another rule, alpha or both; itself when nothing changes. */
  derive(changes: { rule?: number; alpha?: number }): AlphaComposite {
    if (typeof changes === 'number') throw invalidType('changes', '{ rule } or { alpha }', changes);
    const { rule = this.rule, alpha = this.alpha } = checkKeys('changes', changes, KEYS);
    const derived = AlphaComposite.getInstance(rule as number, alpha as number);
    return derived.equals(this) ? this : derived;
  }

  /** The formats supply `layout` and `alpha` to images that do not state their own. */
  createContext(srcFormat?: PixelFormat | null, dstFormat?: PixelFormat | null): CompositeContext {
    const source = checkFormat('srcFormat', srcFormat);
    const destination = checkFormat('dstFormat', dstFormat);
    return {
      compose: (src, dstIn, dstOut) =>
        compose(
          this,
          surfaceIn(source, 'src', src),
          surfaceIn(destination, 'dstIn', dstIn),
          surfaceIn(destination, 'dstOut', dstOut),
        ),
      dispose() {},
    };
  }

  /** True for an `AlphaComposite` with the same rule and alpha. */
  equals(other: unknown): boolean {
    return (
      other instanceof AlphaComposite && other.rule === this.rule && other.alpha === this.alpha
    );
  }

  /** The same signed integer as in Java. */
  hashCode(): number {
    const [bits] = new Int32Array(Float32Array.of(this.alpha).buffer);
    return (31 * bits + this.rule) | 0;
  }

  /** The form that `JSON.stringify` stores, and that `fromJSON` reads. */
  toJSON(): AlphaCompositeJSON {
    return { rule: this.rule, alpha: shortFloat(this.alpha) };
  }

  /** The rule's name and the alpha, for debugging. */
  toString(): string {
    return `AlphaComposite { rule: ${RULE_NAMES[this.rule - 1]}, alpha: ${shortFloat(this.alpha)} }`;
  }

  [INSPECT](): string {
    return this.toString();
  }
}

function surfaceIn(format: PixelFormat, name: string, image: unknown): Surface {
  // Read by name, because an ImageData keeps these on its prototype, where spreading misses them.
  const {
    data,
    width,
    height,
    stride,
    channels,
    layout = format.layout,
    alpha,
  } = checkObject(name, image);
  // The boolean that pngjs keeps under `alpha` is no alpha mode.
  const mode = alpha === undefined || typeof alpha === 'boolean' ? format.alpha : alpha;
  return toSurface(name, { data, width, height, stride, channels, layout, alpha: mode });
}

function sameFormat(a: Surface, b: Surface): boolean {
  return a.channels === b.channels && a.depth === b.depth && a.premultiplied === b.premultiplied;
}

function samePixels(a: Surface, b: Surface): boolean {
  const sameStart = a.buffer === b.buffer && a.data.byteOffset === b.data.byteOffset;
  return sameStart && a.stride === b.stride && sameFormat(a, b);
}

function compose(composite: AlphaComposite, src: Surface, dstIn: Surface, dstOut: Surface): void {
  const width = Math.min(src.width, dstIn.width, dstOut.width);
  const height = Math.min(src.height, dstIn.height, dstOut.height);
  const target = { ...dstOut, width, height };
  const run = (onto: Surface, steps: readonly Step[]) => {
    if (steps.length > 0) execute({ target: onto, steps, linear: false });
  };
  const copyOf = (image: Surface) => wholePlan(target, Operator.convert, image).steps;
  const operator = (composite.getRule() - 1) as Operator;
  const draw =
    operator === Operator.destination
      ? []
      : wholePlan(target, operator, src, composite.getAlpha()).steps;

  if (samePixels(dstIn, dstOut)) {
    run(target, draw);
  } else if (sameFormat(dstIn, dstOut) && !mayShareMemory(src, dstOut)) {
    run(target, [...copyOf(dstIn), ...draw]);
  } else {
    // Copying dstIn to dstOut first would overwrite the source, or lose what dstOut cannot store.
    const scratch = createImage(width, height, {
      layout: dstIn.channels === dstOut.channels ? dstIn.channels.name : 'rgba',
      alpha: dstIn.premultiplied ? 'premultiplied' : 'straight',
      depth: Math.max(dstIn.depth, dstOut.depth) as Depth,
    });
    const result = toSurface('scratch', scratch);
    run(result, [...copyOf(dstIn), ...draw]);
    run(target, copyOf(result));
  }
}
