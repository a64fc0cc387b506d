/** What a step does. The numbers are those of native/core/operator.h; a rule's is Java's less 1. */
export const Operator = {
  clear: 0,
  copy: 1,
  sourceOver: 2,
  destinationOver: 3,
  sourceIn: 4,
  destinationIn: 5,
  sourceOut: 6,
  destinationOut: 7,
  destination: 8,
  sourceAtop: 9,
  destinationAtop: 10,
  xor: 11,
  plusLighter: 12,
  multiply: 13,
  screen: 14,
  overlay: 15,
  darken: 16,
  lighten: 17,
  colorDodge: 18,
  colorBurn: 19,
  hardLight: 20,
  softLight: 21,
  difference: 22,
  exclusion: 23,
  hue: 24,
  saturation: 25,
  color: 26,
  luminosity: 27,
  linearBurn: 28,
  linearDodge: 29,
  vividLight: 30,
  linearLight: 31,
  pinLight: 32,
  hardMix: 33,
  subtract: 34,
  divide: 35,
  darkerColor: 36,
  lighterColor: 37,
  /** `copy`, except that straight pixels keep their colour where alpha is 0. */
  convert: 38,
  /** Multiplies the target's alpha by the step's opacity, which may exceed 1. */
  scaleAlpha: 39,
  /** Moves the target toward a source of its own format, by opacity and mask. Equal pixels stay. */
  mix: 40,
} as const;

export type Operator = (typeof Operator)[keyof typeof Operator];

/** A Porter-Duff factor, `base + slope · alpha`, of the other pixel's alpha. */
export interface Factor {
  readonly base: number;
  readonly slope: number;
}

const ZERO = { base: 0, slope: 0 };
const ONE = { base: 1, slope: 0 };
const ALPHA = { base: 0, slope: 1 };
const REST = { base: 1, slope: -1 };

const RULES: readonly (readonly [Factor, Factor])[] = [
  [ZERO, ZERO],
  [ONE, ZERO],
  [ONE, REST],
  [REST, ONE],
  [ALPHA, ZERO],
  [ZERO, ALPHA],
  [REST, ZERO],
  [ZERO, REST],
  [ZERO, ONE],
  [ALPHA, REST],
  [REST, ALPHA],
  [REST, REST],
  [ONE, ONE],
];

export function isBlendMode(operator: Operator): boolean {
  return operator >= Operator.multiply && operator <= Operator.lighterColor;
}

/** The Porter-Duff factors of source and destination. A blend mode has those of source-over. */
export function factorsOf(operator: Operator): readonly [Factor, Factor] {
  if (isBlendMode(operator) || operator === Operator.mix) return RULES[Operator.sourceOver];
  return RULES[operator === Operator.convert ? Operator.copy : operator];
}

/** Whether a transparent source leaves the destination as it is; otherwise it clears it. */
export function ignoresClearSource(operator: Operator): boolean {
  return factorsOf(operator)[1].base === 1;
}
