// The keys `blur`, `backdrop` and `corners`, which in a job take any length.
import { LARGEST_BLUR, LARGEST_CELL } from '../backend/filter.js';
import type { Backdrop } from '../composite/layer.js';
import { checkBackdrop, checkBlur, checkCorners } from '../composite/layer-keys.js';
import type { Size } from '../support/area.js';
import { checkFinite, checkNumber } from '../support/check.js';
import { outOfRange } from '../support/errors.js';
import { type Check, fieldReader } from './fields.js';
import { exactPixels, type Length, orPercentage } from './length.js';

/** A filter for what lies under a job's layer. It has one of the two keys. */
export interface JobBackdrop {
  /** The standard deviation, up to 1,000 pixels. A percentage is of the base's shorter side. */
  blur?: Length;
  /** The side of square cells, which take their mean. A percentage is as for `blur`. */
  pixelate?: Length;
}

export type Corners = readonly (readonly Length[])[];

export const checkBlurLength = orPercentage(checkBlur, 'distance');

export const BACKDROP_FIELDS = {
  blur: checkBlurLength,
  pixelate: orPercentage((name, value) => checkNumber(name, value, 1, LARGEST_CELL), 'size'),
};

const backdropFields = fieldReader<JobBackdrop>(BACKDROP_FIELDS, []);
const checkCoordinate = orPercentage(checkFinite, 'offset');

export const checkJobBackdrop: Check = (name, value) => {
  const backdrop = backdropFields(name, value);
  // Only which keys it has is left to check.
  checkBackdrop(name, Object.fromEntries(Object.keys(backdrop).map((key) => [key, 1])));
  return backdrop;
};

/** The shape of corners that depend on the base is checked only once that is known. */
export const checkJobCorners: Check = (name, value) => {
  const points = Array.isArray(value) && value.length === 4 ? Array.from(value) : [];
  const arePairs = points.every((point) => Array.isArray(point) && point.length === 2);
  const isRelative = arePairs && points.flat().some((length) => typeof length === 'string');
  if (!isRelative) return checkCorners(name, value);
  return points.map((point, i) =>
    [0, 1].map((axis) => checkCoordinate(`${name}[${i}][${axis}]`, point[axis])),
  );
};

export function cornersOn(
  name: string,
  corners: Corners,
  base: Size,
): ReturnType<typeof checkCorners> {
  const point = ([x, y]: readonly Length[]) => [
    exactPixels(x, base, base.width),
    exactPixels(y, base, base.height),
  ];
  return checkCorners(name, corners.map(point));
}

export function blurOn(name: string, blur: Length, base: Size): number {
  return boundedPixels(name, blur, base, LARGEST_BLUR);
}

export function backdropOn(
  name: string,
  { blur, pixelate = 1 }: JobBackdrop,
  base: Size,
): Backdrop {
  if (blur !== undefined) return { blur: blurOn(`${name}.blur`, blur, base) };
  const side = boundedPixels(`${name}.pixelate`, pixelate, base, LARGEST_CELL);
  return { pixelate: Math.max(1, Math.round(side)) };
}

function boundedPixels(name: string, length: Length, base: Size, most: number): number {
  const { width, height } = base;
  const pixels = exactPixels(length, base, Math.min(width, height));
  if (pixels <= most) return pixels;
  throw outOfRange(name, `at most ${most} pixels on ${width}×${height}`, length);
}
