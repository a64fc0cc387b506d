// Reads ICC profiles of the simple kind: three primaries and their tone curves, or one grey curve.
import type { Matrix } from '../../color/colorimetry.js';
import { asBuffer } from '../text.js';
import { SRGB_COLORANTS } from './primaries.js';

/** From a stored value to light, both from 0 to 1. */
export type Curve = (encoded: number) => number;

export interface MatrixProfile {
  /** The XYZ of red, green and blue, adapted to D50. */
  readonly colorants: Matrix;
  readonly curves: readonly Curve[];
}

const TAG_COUNT_AT = 128;
// As in Little CMS, which takes no profile with more.
const MAX_TAGS = 100;
const PARAMETER_COUNTS = [1, 3, 4, 5, 7];

export function spaceOf(icc: Uint8Array): 'rgb' | 'gray' | 'other' {
  const bytes = asBuffer(icc);
  if (bytes.toString('latin1', 36, 40) !== 'acsp') return 'other';
  const space = bytes.toString('latin1', 16, 20);
  return space === 'RGB ' ? 'rgb' : space === 'GRAY' ? 'gray' : 'other';
}

/** Gives nothing for a profile that works by tables, or that is damaged. */
export function readMatrixProfile(icc: Uint8Array): MatrixProfile | undefined {
  try {
    const tags = readTagTable(asBuffer(icc));
    const space = spaceOf(icc);
    if (space === 'other' || tags.has('A2B0')) return undefined;
    const tag = (name: string): Buffer => tags.get(name) ?? Buffer.alloc(0);
    if (space === 'gray') {
      const stored = readCurve(tag('kTRC'));
      // With Lab as the connection space, the curve gives L* and not light.
      const isLab = asBuffer(icc).toString('latin1', 20, 24) === 'Lab ';
      const curve: Curve = isLab ? (x) => lightOf(100 * stored(x)) : stored;
      return { colorants: SRGB_COLORANTS, curves: [curve, curve, curve] };
    }
    return {
      colorants: [...'rgb'].map((c) => [8, 12, 16].map((at) => fixed(tag(`${c}XYZ`), at))),
      curves: [...'rgb'].map((c) => readCurve(tag(`${c}TRC`))),
    };
  } catch {
    // A missing tag, or a read past the end. Little CMS, inside sharp, may still take the profile.
    return undefined;
  }
}

/** From CIE lightness, which runs to 100. */
function lightOf(lightness: number): number {
  return lightness > 8 ? ((lightness + 16) / 116) ** 3 : (27 * lightness) / 24_389;
}

function readTagTable(icc: Buffer): Map<string, Buffer> {
  const tags = new Map<string, Buffer>();
  const count = Math.min(icc.readUInt32BE(TAG_COUNT_AT), MAX_TAGS);
  for (let i = 0, at = TAG_COUNT_AT + 4; i < count; i++, at += 12) {
    tags.set(icc.toString('latin1', at, at + 4), icc.subarray(icc.readUInt32BE(at + 4)));
  }
  return tags;
}

function fixed(tag: Buffer, at: number): number {
  return tag.readInt32BE(at) / 65536;
}

function readCurve(tag: Buffer): Curve {
  const type = tag.toString('latin1', 0, 4);
  if (type === 'para') return parametricCurve(tag);
  const last = tag.readUInt32BE(8) - 1;
  if (type !== 'curv' || 14 + 2 * last > tag.length) throw new RangeError('no tone curve');
  const entry = (i: number): number => tag.readUInt16BE(12 + 2 * i);
  if (last < 1) {
    const gamma = last < 0 ? 1 : entry(0) / 256;
    return (x) => x ** gamma;
  }
  return (x) => {
    const i = Math.min(Math.floor(x * last), last - 1);
    return (entry(i) + (entry(i + 1) - entry(i)) * (x * last - i)) / 65535;
  };
}

function parametricCurve(tag: Buffer): Curve {
  const type = tag.readUInt16BE(8);
  const length = PARAMETER_COUNTS[type];
  if (!length) throw new RangeError('no tone curve');
  const [gamma, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0] = Array.from({ length }, (_, i) =>
    fixed(tag, 12 + 4 * i),
  );
  const power = (x: number): number => Math.max(a * x + b, 0) ** gamma;
  return type < 3 ? (x) => power(x) + c : (x) => (x >= d ? power(x) + e : c * x + f);
}
