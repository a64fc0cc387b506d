// The blend functions of W3C Compositing and Blending Level 1 and of Photoshop. They mirror
// native/kernels/blend_modes.h operation for operation, as equal bytes require.
import { Operator } from '../operator.js';

/**
 * Replaces the three colours in `s` with B(d / D, s / S) · S · D. Colours run from 0 to S and D,
 * so premultiplied ones need no division first.
 */
export type BlendFunction = (s: Float64Array, S: number, d: Float64Array, D: number) => void;

export interface BlendModes {
  readonly functions: ReadonlyMap<Operator, BlendFunction>;
  luminance(r: number, g: number, b: number): number;
}

/** Values this close are a tie. Bytes give whole numbers, and deep samples err by far less. */
const TIE = 2 ** -40;

type Separable = (s: number, S: number, d: number, D: number) => number;

/**
 * The modes at one precision. `f` rounds to it wherever 8-bit inputs can give an inexact result,
 * and `tiny` stands in for a divisor of 0.
 */
function blendModes(f: (x: number) => number, tiny: number): BlendModes {
  const { min, max } = Math;
  const [red, green, blue] = [f(0.3), f(0.59), f(0.11)];
  const luminance = (r: number, g: number, b: number) =>
    f(f(f(r * red) + f(b * blue)) + f(g * green));

  const separable =
    (blend: Separable): BlendFunction =>
    (s, S, d, D) => {
      for (let c = 0; c < 3; c++) s[c] = blend(s[c], S, d[c], D);
    };

  const hardLight: Separable = (s, S, d, D) => s * D + min(s, S - s) * (d + d - D);

  const softLight: Separable = (s, S, d, D) => {
    const m = f(d * f(1 / max(D, tiny)));
    const strength = s + s - S;
    const lifted = m <= 0.25 ? f(f(f(f(m * 16 - 12) * m) + 4) * m) : f(Math.sqrt(m));
    const change = strength <= 0 ? f(m * f(1 - m)) : f(lifted - m);
    return f(d * S + f(strength * D * change));
  };

  const spread = (c: Float64Array) => max(c[0], c[1], c[2]) - min(c[0], c[1], c[2]);

  /** SetLum and ClipColor in one: the colour's offsets from grey shrink until all of them fit. */
  const setLuminance = (out: Float64Array, c: Float64Array, k: number, to: number, one: number) => {
    const [r, g, b] = [f(c[0] * k), f(c[1] * k), f(c[2] * k)];
    const own = luminance(r, g, b);
    const below = f(to / max(f(own - min(r, g, b)), tiny));
    const above = f(max(f(one - to), 0) / max(f(max(r, g, b) - own), tiny));
    const shrink = min(below, above, 1);
    out[0] = f(to + f(f(r - own) * shrink));
    out[1] = f(to + f(f(g - own) * shrink));
    out[2] = f(to + f(f(b - own) * shrink));
  };

  /** SetSat, then SetLum. */
  const setBoth = (out: Float64Array, c: Float64Array, range: number, to: number, one: number) => {
    const k = f(range / max(spread(c), tiny));
    const least = min(c[0], c[1], c[2]);
    for (let i = 0; i < 3; i++) out[i] = c[i] - least;
    setLuminance(out, out, k, to, one);
  };

  const lum = (c: Float64Array, k: number) => f(luminance(c[0], c[1], c[2]) * k);

  const vividLight: Separable = (s, S, d, D) => {
    const [rest, one] = [S - s, S * D];
    const m = min(s, rest);
    const part = m > 0 ? min(one, f(((s > rest ? d : D - d) * (S * S)) / max(m + m, tiny))) : one;
    return s > rest ? part : f(one - part);
  };

  /** cd + k·cs − m, held to 0..1. */
  const linear = (k: number, m: number) =>
    separable((s, S, d, D) => min(max(d * S + s * (k * D) - m * (S * D), 0), S * D));

  const hundredths = (c: Float64Array) => c[0] * 30 + c[2] * 11 + c[1] * 59;

  /** The lighter colour with a sign of 1, and the darker with −1. */
  const byLuminance =
    (sign: number): BlendFunction =>
    (s, S, d, D) => {
      const wins = sign * (hundredths(s) * D - hundredths(d) * S) > TIE;
      for (let c = 0; c < 3; c++) s[c] = wins ? s[c] * D : d[c] * S;
    };

  const functions = new Map<Operator, BlendFunction>([
    [Operator.multiply, separable((s, _S, d) => s * d)],
    [Operator.screen, separable((s, S, d, D) => s * D + d * (S - s))],
    [Operator.overlay, separable((s, S, d, D) => hardLight(d, D, s, S))],
    [Operator.darken, separable((s, S, d, D) => min(s * D, d * S))],
    [Operator.lighten, separable((s, S, d, D) => max(s * D, d * S))],
    [
      Operator.colorDodge,
      separable((s, S, d, D) => min(S * D, f((d * (S * S)) / max(S - s, tiny)))),
    ],
    [
      Operator.colorBurn,
      separable((s, S, d, D) => f(S * D - min(S * D, f(((D - d) * (S * S)) / max(s, tiny))))),
    ],
    [Operator.hardLight, separable(hardLight)],
    [Operator.softLight, separable(softLight)],
    [Operator.difference, separable((s, S, d, D) => max(s * D, d * S) - min(s * D, d * S))],
    [Operator.exclusion, separable((s, S, d, D) => s * (D - d) + d * (S - s))],
    [Operator.hue, (s, S, d, D) => setBoth(s, s, spread(d) * S, lum(d, S), S * D)],
    [Operator.saturation, (s, S, d, D) => setBoth(s, d, spread(s) * D, lum(d, S), S * D)],
    [Operator.color, (s, S, d, D) => setLuminance(s, s, D, lum(d, S), S * D)],
    [Operator.luminosity, (s, S, d, D) => setLuminance(s, d, S, lum(s, D), S * D)],
    [Operator.linearBurn, linear(1, 1)],
    [Operator.linearDodge, linear(1, 0)],
    [Operator.vividLight, separable(vividLight)],
    [Operator.linearLight, linear(2, 1)],
    [
      Operator.pinLight,
      separable((s, S, d, D) => min(max(d * S, s * (D + D) - S * D), s * (D + D))),
    ],
    [
      Operator.hardMix,
      separable((s, S, d, D) => (d * S + s * D - S * D > (d + d > D ? -TIE : TIE) ? S * D : 0)),
    ],
    [Operator.subtract, linear(-1, 0)],
    [Operator.divide, separable((s, S, d, D) => min(S * D, f((d * (S * S)) / max(s, tiny))))],
    [Operator.darkerColor, byLuminance(-1)],
    [Operator.lighterColor, byLuminance(1)],
  ]);
  return { functions, luminance };
}

const TINY_SINGLE = 2 ** -80;
export const TINY_DOUBLE = 2 ** -400;

/** For 8-bit pixels, in float32. */
export const SINGLE: BlendModes = /* @__PURE__ */ blendModes(Math.fround, TINY_SINGLE);

/** For deep pixels and linear light. */
export const DOUBLE: BlendModes = /* @__PURE__ */ blendModes((x) => x, TINY_DOUBLE);
