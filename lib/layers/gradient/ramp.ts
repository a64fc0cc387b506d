// The colour at each point of a gradient's line. As in CSS, colours are mixed premultiplied.
import { unpackArgb } from '../../color/argb.js';
import { decodeSrgb, encodeSrgb, invert, type Matrix, transform } from '../../color/colorimetry.js';
import { type Gradient, resolved, type Space, type Stop } from './parse.js';

const LINEAR_TO_LMS: Matrix = [
  [0.4122214708, 0.5363325363, 0.0514459929],
  [0.2119034982, 0.6806995451, 0.1073969566],
  [0.0883024619, 0.2817188376, 0.6299787005],
];
const LMS_TO_LINEAR = invert(LINEAR_TO_LMS);

type Convert = (color: number[]) => number[];

const SPACES: Record<Space, { into: Convert; back: Convert }> = {
  srgb: { into: (rgb) => rgb, back: (rgb) => rgb },
  'srgb-linear': { into: (rgb) => rgb.map(decodeSrgb), back: (rgb) => rgb.map(encodeSrgb) },
  // Oklab is a linear map of these cube roots, so mixing them is mixing in it.
  oklab: {
    into: (rgb) => transform(LINEAR_TO_LMS, rgb.map(decodeSrgb)).map(Math.cbrt),
    back: (roots) =>
      transform(
        LMS_TO_LINEAR,
        roots.map((root) => root ** 3),
      ).map(encodeSrgb),
  },
};

interface Knot {
  readonly at: number;
  readonly premultiplied: readonly number[];
  readonly alpha: number;
  /** Where this colour and the one before it are mixed equally, if not halfway. */
  readonly hint?: number;
}

/** Gives straight RGBA from 0 to 255 at a distance in pixels, on a line whose 100% is `length`. */
export function rampOf(gradient: Gradient, length: number): (distance: number) => number[] {
  const { stops, space, repeats } = gradient;
  const { into, back } = SPACES[space];
  const places = placesOf(stops, length);
  const knots = stops.flatMap(({ argb }, i): Knot[] => {
    if (argb === undefined) return [];
    const [red, green, blue, alpha] = unpackArgb(argb).map((byte) => byte / 255);
    const premultiplied = into([red, green, blue]).map((value) => value * alpha);
    const hint = stops[i - 1]?.argb === undefined ? places[i - 1] : undefined;
    return [{ at: places[i], premultiplied, alpha, hint }];
  });
  const [start, end] = [knots[0].at, knots[knots.length - 1].at];
  const period = end - start;
  return (distance) => {
    let at = distance;
    if (repeats) at = period > 0 ? at - period * Math.floor((at - start) / period) : end;
    const next = knots.findIndex((knot) => knot.at > at);
    const to = knots.at(next) as Knot;
    const from = next > 0 ? knots[next - 1] : to;
    const weight = from === to ? 0 : weightAt(at, from.at, to);
    const mix = (a: number, b: number): number => a + (b - a) * weight;
    const alpha = mix(from.alpha, to.alpha);
    if (alpha === 0) return [0, 0, 0, 0];
    const color = from.premultiplied.map((value, c) => mix(value, to.premultiplied[c]) / alpha);
    return [...back(color), alpha].map((value) => 255 * value);
  };
}

function weightAt(at: number, from: number, { at: to, hint }: Knot): number {
  const share = (at - from) / (to - from);
  if (hint === undefined) return share;
  return hint >= to ? 0 : share ** (Math.log(0.5) / Math.log((hint - from) / (to - from)));
}

/** The ends default to 0% and 100%, none comes before an earlier one, and the rest spread evenly. */
function placesOf(stops: readonly Stop[], length: number): number[] {
  const places: number[] = [];
  for (const [i, { at }] of stops.entries()) {
    if (!at && i > 0 && i < stops.length - 1) continue;
    const last = places.at(-1) ?? Number.NEGATIVE_INFINITY;
    const place = Math.max(last, at ? resolved(at, length) : i === 0 ? 0 : length);
    const steps = i - places.length + 1;
    for (let step = 1; step < steps; step++) places.push(last + ((place - last) * step) / steps);
    places.push(place);
  }
  return places;
}
