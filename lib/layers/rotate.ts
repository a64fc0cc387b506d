import type { Filter } from '../formats/pixels/geometry.js';
import { fromPixels, toPixels } from '../formats/sharp/raw.js';
import { isDeep } from '../image/surface.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { drawnOnClear } from './drawn-on-clear.js';

// Transparent pixels around the layer, into which its edges fade.
const BORDER = 4;

/** From 0 up to 360. */
export function normalAngle(degrees = 0): number {
  return ((degrees % 360) + 360) % 360;
}

/** Turns a point clockwise about the origin, with y pointing down. */
export function turning(degrees: number): (x: number, y: number) => { x: number; y: number } {
  const [cos, sin] = cosAndSin(degrees);
  return (x, y) => ({ x: cos * x - sin * y, y: sin * x + cos * y });
}

/** The bounding box, in whole pixels. */
export function rotatedSize({ width, height }: Size, degrees: number): Size {
  const [cos, sin] = cosAndSin(degrees).map(Math.abs);
  // The cosine of a quarter turn is not quite 0.
  const whole = (length: number): number => Math.ceil(length - 1e-6);
  return { width: whole(width * cos + height * sin), height: whole(width * sin + height * cos) };
}

/** Turns tight, straight RGBA clockwise about its centre, into its bounding box. */
export async function rotated(image: Image, degrees: number, filter?: Filter): Promise<Image> {
  const [cos, sin] = cosAndSin(degrees);
  const turn = turning(degrees);
  const size = rotatedSize(image, degrees);
  if (degrees % 90 === 0) {
    const [c, s] = [cos, sin].map(Math.round);
    const transform = [
      c,
      s,
      -s,
      c,
      c < 0 || s > 0 ? size.width : 0,
      c < 0 || s < 0 ? size.height : 0,
    ];
    return drawnOnClear(size, { image, transform, blend: 'copy' }, { like: image });
  }
  // `composite` samples bilinearly, which would soften the layer.
  const [width, height] = [image.width + 2 * BORDER, image.height + 2 * BORDER];

  // libvips starts its output at the rounded corner of the turned input, and measures from the
  // centres of pixels, but from their corners when it picks the nearest. The shift makes the two
  // centres meet.
  const corners = [turn(0, 0), turn(width, 0), turn(0, height), turn(width, height)];
  const inset = filter === 'nearest' ? 0 : 1;
  const centre = turn((width - inset) / 2, (height - inset) / 2);
  const shift = (axis: 'x' | 'y', length: number): number =>
    Math.round(Math.min(...corners.map((corner) => corner[axis]))) +
    (length - 1) / 2 -
    centre[axis];
  const pipeline = (await fromPixels(await padded(image, BORDER, { width, height }))).affine(
    [cos, -sin, sin, cos],
    {
      background: '#0000',
      interpolator: filter === 'nearest' ? 'nearest' : 'bicubic',
      odx: shift('x', size.width),
      ody: shift('y', size.height),
    },
  );
  return padded(await toPixels(pipeline, isDeep(image)), 0, size);
}

/** A copy in RGBA of another size, with the image `inset` from its top left corner. */
export function padded(image: Image, inset: number, size: Size): Promise<Image> {
  return drawnOnClear(size, { image, left: inset, top: inset, blend: 'copy' }, { like: image });
}

function cosAndSin(degrees: number): number[] {
  const radians = (degrees * Math.PI) / 180;
  return [Math.cos(radians), Math.sin(radians)];
}
