import { invert, type Matrix, transform } from '../../color/colorimetry.js';

export type Chromaticity = readonly [x: number, y: number];

export interface Primaries {
  readonly red: Chromaticity;
  readonly green: Chromaticity;
  readonly blue: Chromaticity;
  readonly white: Chromaticity;
}

export const D65: Chromaticity = [0.3127, 0.329];

/** The XYZ of the white that ICC profiles are adapted to. */
export const D50 = [0.9642, 1, 0.8249];

export const SRGB_PRIMARIES: Primaries = {
  red: [0.64, 0.33],
  green: [0.3, 0.6],
  blue: [0.15, 0.06],
  white: D65,
};

const BRADFORD: Matrix = [
  [0.8951, 0.2664, -0.1614],
  [-0.7502, 1.7135, 0.0367],
  [0.0389, -0.0685, 1.0296],
];

export function transpose(matrix: Matrix): Matrix {
  return [0, 1, 2].map((i) => matrix.map((row) => row[i]));
}

/** The XYZ of red, green and blue at full strength, with Bradford's adaptation to D50. */
export function colorantsOf({ red, green, blue, white: [x, y] }: Primaries): Matrix {
  const directions = [red, green, blue].map(([u, v]) => [u, v, 1 - u - v]);
  const white = [x / y, 1, (1 - x - y) / y];
  const strengths = transform(invert(transpose(directions)), white);
  const [from, to] = [transform(BRADFORD, white), transform(BRADFORD, D50)];
  return directions.map((direction, c) => {
    const cones = transform(BRADFORD, direction).map(
      (v, i) => (v * strengths[c] * to[i]) / from[i],
    );
    return transform(invert(BRADFORD), cones);
  });
}

export const SRGB_COLORANTS = colorantsOf(SRGB_PRIMARIES);
