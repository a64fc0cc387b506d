// Makes ICC profiles for files that only name their colour space, so that all are converted alike.
import { decodeSrgb } from '../../color/colorimetry.js';
import type { Curve } from './icc.js';
import { colorantsOf, D65, type Primaries, SRGB_PRIMARIES } from './primaries.js';
import { writeProfile } from './write-icc.js';

export function powerCurve(gamma: number): Curve {
  return (x) => x ** gamma;
}

/** Gives nothing for primaries that span no colours. */
export function profileOf(name: string, primaries: Primaries, curve: Curve): Buffer | undefined {
  const colorants = colorantsOf(primaries);
  if (!colorants.flat().every((value) => Math.abs(value) < 100)) return undefined;
  return writeProfile(name, { colorants, curves: [curve, curve, curve] });
}

export function adobeRgbProfile(): Buffer {
  const primaries: Primaries = { ...SRGB_PRIMARIES, green: [0.21, 0.71] };
  return profileOf('Compatible with Adobe RGB (1998)', primaries, powerCurve(563 / 256)) as Buffer;
}

const P3 = { red: [0.68, 0.32], green: [0.265, 0.69], blue: [0.15, 0.06] } as const;
const SMPTE_C: Primaries = {
  red: [0.63, 0.34],
  green: [0.31, 0.595],
  blue: [0.155, 0.07],
  white: D65,
};
const ILLUMINANT_C = [0.31, 0.316] as const;

// The code points of ITU-T H.273. 2 is "unspecified".
const CICP_PRIMARIES: Readonly<Record<number, Primaries | undefined>> = {
  1: SRGB_PRIMARIES,
  2: SRGB_PRIMARIES,
  4: { red: [0.67, 0.33], green: [0.21, 0.71], blue: [0.14, 0.08], white: ILLUMINANT_C },
  5: { ...SRGB_PRIMARIES, green: [0.29, 0.6] },
  6: SMPTE_C,
  7: SMPTE_C,
  8: { red: [0.681, 0.319], green: [0.243, 0.692], blue: [0.145, 0.049], white: ILLUMINANT_C },
  9: { red: [0.708, 0.292], green: [0.17, 0.797], blue: [0.131, 0.046], white: D65 },
  11: { ...P3, white: [0.314, 0.351] },
  12: { ...P3, white: D65 },
  22: { red: [0.63, 0.34], green: [0.295, 0.605], blue: [0.155, 0.077], white: D65 },
};

// The video curves describe a camera. Browsers show still pictures that name them as sRGB.
const CICP_CURVES: Readonly<Record<number, Curve | undefined>> = {
  ...Object.fromEntries([1, 2, 6, 7, 11, 12, 13, 14, 15].map((code) => [code, decodeSrgb])),
  4: powerCurve(2.2),
  5: powerCurve(2.8),
  8: powerCurve(1),
};

export type Hdr = 'PQ' | 'HLG';
export const HDR_CURVES: Readonly<Record<number, Hdr | undefined>> = { 16: 'PQ', 18: 'HLG' };

/** The profile for PNG's cICP or HEIF's nclx, none for sRGB, or the feature that we lack. */
export function cicpProfile(
  primaries: number,
  transfer: number,
): { profile?: Buffer; unsupported?: string } {
  const [gamut, curve] = [CICP_PRIMARIES[primaries], CICP_CURVES[transfer]];
  const hdr = HDR_CURVES[transfer];
  if (hdr) return { unsupported: `HDR (the ${hdr} curve)` };
  if (!gamut) return { unsupported: `colour primaries number ${primaries}` };
  if (!curve) return { unsupported: `transfer curve number ${transfer}` };
  if (gamut === SRGB_PRIMARIES && curve === decodeSrgb) return {};
  return { profile: profileOf(`CICP ${primaries}/${transfer}`, gamut, curve) };
}
