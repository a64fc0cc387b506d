import type { Rectangle } from '../image/view.js';
import type { Size } from '../support/area.js';
import { checkNumber } from '../support/check.js';
import { invalidType, withCode } from '../support/errors.js';
import { type Check, fieldReader } from './fields.js';
import { exactPixels, type Length, orPercentage } from './length.js';

/** A part of an upright picture. What reaches outside the picture is clipped. */
export interface Crop {
  /** A percentage is of the picture's width. Default 0. */
  left?: Length;
  /** A percentage is of the picture's height. Default 0. */
  top?: Length;
  /** A percentage is of the picture's width. Default: up to its right edge. */
  width?: Length;
  /** A percentage is of the picture's height. Default: down to its bottom edge. */
  height?: Length;
}

/** A point of a picture, as shares of its width and height from 0 to 1. */
export type Focus = readonly [x: number, y: number];

const FARTHEST = 2 ** 30;

const offset = orPercentage(
  (name, value) => checkNumber(name, value, -FARTHEST, FARTHEST),
  'offset',
);
const side = orPercentage((name, value) => checkNumber(name, value, 1, FARTHEST), 'size');

export const checkCrop = fieldReader<Crop>(
  { left: offset, top: offset, width: side, height: side },
  [],
);

export const checkFocus: Check = (name, value) => {
  if (!Array.isArray(value) || value.length !== 2) {
    const expectation = 'two shares from 0 to 1, such as [0.5, 0.3]';
    throw invalidType(
      name,
      expectation,
      value,
      Array.isArray(value) ? `it has ${value.length}` : '',
    );
  }
  return [0, 1].map((i) => checkNumber(`${name}[${i}]`, value[i], 0, 1));
};

/** The whole pixels that a crop leaves of a picture, or nothing if it leaves them all. */
export function cropOf(name: string, crop: Crop | undefined, size: Size): Rectangle | undefined {
  if (!crop) return undefined;
  const span = (start: Length = 0, length: Length | undefined, whole: number): number[] => {
    const from = Math.round(exactPixels(start, size, whole));
    const to = length ? from + Math.max(1, Math.round(exactPixels(length, size, whole))) : whole;
    return [Math.max(from, 0), Math.min(to, whole) - Math.max(from, 0)];
  };
  const [left, width] = span(crop.left, crop.width, size.width);
  const [top, height] = span(crop.top, crop.height, size.height);
  if (width < 1 || height < 1) {
    const message = `${name} must hold some of the picture, which is ${size.width}×${size.height}, but lies outside it`;
    throw withCode(new RangeError(message), 'ERR_OUT_OF_RANGE');
  }
  return width === size.width && height === size.height ? undefined : { left, top, width, height };
}
