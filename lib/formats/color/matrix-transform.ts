// sharp converts only from a profile in a file's bytes, and only to one on the disk. Nearly every
// profile is a matrix and three curves, which need neither.
import { invert, transform } from '../../color/colorimetry.js';
import { jobAddon } from '../../engine/addon.js';
import { isOwn } from '../../engine/ownership.js';
import { isDeep } from '../../image/surface.js';
import type { Curve, MatrixProfile } from '../../metadata/icc/icc.js';
import { transpose } from '../../metadata/icc/primaries.js';
import type { Image } from '../../support/image.js';
import { inStrips } from '../pixels/strips.js';

// The table from linear light to levels is indexed by the square root, for finer steps in shadows.
const ROOT_STEPS = { 255: 1 << 13, 65535: 1 << 17 };

type MaxLevel = keyof typeof ROOT_STEPS;
type Lut = Float32Array | Uint16Array;

/** The matrix by columns, each channel's table from levels to light, and each one's table back. */
export type Conversion = readonly [Float64Array, ...Lut[]];

const tables = new WeakMap<Curve, Map<string, Lut>>();

export function conversionOf(from: MatrixProfile, to: MatrixProfile, top: MaxLevel): Conversion {
  const fromXyz = invert(transpose(to.colorants));
  return [
    Float64Array.from(from.colorants.flatMap((xyz) => transform(fromXyz, xyz))),
    ...from.curves.map((curve) => table(curve, toLinearLut, top)),
    ...to.curves.map((curve) => table(curve, fromLinearLut, top)),
  ];
}

/** Converts tight, straight RGB or RGBA in place, and clips what the new profile cannot show. */
export async function transformPixels(
  image: Image,
  from: MatrixProfile,
  to: MatrixProfile,
): Promise<void> {
  const top = isDeep(image) ? 65535 : 255;
  const conversion = conversionOf(from, to, top);
  const { data } = image;
  const channels = image.layout === 'rgba' ? 4 : 3;
  const addon = jobAddon();
  if (addon && isOwn(data)) return addon.convertColors(data, channels, conversion);

  const steps = ROOT_STEPS[top];
  const [[rr, rg, rb, gr, gg, gb, br, bg, bb], inR, inG, inB, outR, outG, outB] = conversion;
  const step = (light: number): number =>
    light > 0 ? (light < 1 ? (Math.sqrt(light) * steps + 0.5) | 0 : steps) : 0;
  const row = image.width * channels;
  await inStrips(image, (first, rows) => {
    for (let i = first * row, end = (first + rows) * row; i < end; i += channels) {
      const r = inR[data[i]];
      const g = inG[data[i + 1]];
      const b = inB[data[i + 2]];
      data[i] = outR[step(rr * r + gr * g + br * b)];
      data[i + 1] = outG[step(rg * r + gg * g + bg * b)];
      data[i + 2] = outB[step(rb * r + gb * g + bb * b)];
    }
  });
}

function table(curve: Curve, make: (curve: Curve, top: MaxLevel) => Lut, top: MaxLevel): Lut {
  const known = tables.get(curve) ?? new Map<string, Lut>();
  const key = `${make === toLinearLut}${top}`;
  const made = known.get(key) ?? make(curve, top);
  tables.set(curve, known.set(key, made));
  return made;
}

function toLinearLut(curve: Curve, top: MaxLevel): Float32Array {
  return new Float32Array(top + 1).map((_, level) => curve(level / top));
}

/** The nearest level for each step of light. A curve only rises, so one walk finds them all. */
function fromLinearLut(curve: Curve, top: MaxLevel): Uint16Array {
  const steps = ROOT_STEPS[top];
  let level = 0;
  let threshold = curve(0.5 / top);
  return new Uint16Array(steps + 1).map((_, step) => {
    while (level < top && threshold < (step / steps) ** 2) threshold = curve((++level + 0.5) / top);
    return level;
  });
}
