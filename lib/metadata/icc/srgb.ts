// Most cameras and editors embed some flavour of sRGB. Sending such a file through the colour
// engine costs more than decoding it, and only adds rounding noise.
import { decodeSrgb, encodeSrgb } from '../../color/colorimetry.js';
import { type Curve, type MatrixProfile, readMatrixProfile } from './icc.js';
import { SRGB_COLORANTS } from './primaries.js';

export const SRGB: MatrixProfile = {
  colorants: SRGB_COLORANTS,
  curves: [decodeSrgb, decodeSrgb, decodeSrgb],
};

const PRIMARY_TOLERANCE = 0.0005;
const LEVEL_TOLERANCE = 0.25;

/** Whether an ICC profile describes sRGB, judged by its numbers and not by its name. */
export function isSrgbProfile(icc: Uint8Array): boolean {
  const profile = readMatrixProfile(icc);
  if (!profile?.curves.every(isSrgbCurve)) return false;
  return profile.colorants.every((colorant, c) =>
    colorant.every((value, i) => Math.abs(value - SRGB_COLORANTS[c][i]) < PRIMARY_TOLERANCE),
  );
}

function isSrgbCurve(toLight: Curve): boolean {
  for (let level = 0; level <= 255; level += 5) {
    if (!(Math.abs(255 * encodeSrgb(toLight(level / 255)) - level) < LEVEL_TOLERANCE)) return false;
  }
  return true;
}
