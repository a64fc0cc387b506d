// Where a layer lands on what it is drawn on.

import type { Layer } from '../composite/layer.js';
import {
  composed,
  cornersOf,
  type Matrix,
  pointAt,
  product,
  translation,
} from '../composite/matrix.js';
import { isConvex, type Point, placementOf } from '../composite/perspective.js';
import { DEFAULT_ANCHOR, GRAVITIES, place } from '../composite/placement.js';
import type { Rectangle } from '../image/view.js';
import { blurOn, cornersOn } from '../job/effects.js';
import type { CheckedLayer } from '../job/job.js';
import { wholePixels } from '../job/length.js';
import type { Size } from '../support/area.js';
import { areaOf } from '../support/area.js';
import { withCode } from '../support/errors.js';
import { type LayerContext, shorterSide } from './context.js';
import { rotatedSize, turning } from './rotate.js';

/** The keys that `composite` takes as they are, with lengths in pixels. */
export function placement(name: string, layer: CheckedLayer, base: Size): Layer {
  const { blend, opacity, gravity, transform, corners, unbounded, clip, maskMode } = layer;
  const blur = layer.blur ? blurOn(`${name}.blur`, layer.blur, base) : undefined;
  const common = { blend, opacity, blur, tile: Boolean(layer.tile), unbounded, clip, maskMode };
  const filter = layer.filter === 'nearest' ? 'nearest' : undefined;
  if (corners) return { ...common, corners: cornersOn(`${name}.corners`, corners, base), filter };
  if (transform) return { ...common, transform, filter };
  const margin = wholePixels(layer.margin, base, shorterSide(base), 0);
  const left = wholePixels(layer.left, base, base.width);
  const top = wholePixels(layer.top, base, base.height);
  return { ...common, gravity, margin, left, top };
}

/** Whether a layer is placed by more than a shift. */
export function isWarped({ transform, corners }: Layer | CheckedLayer): boolean {
  return transform !== undefined || corners !== undefined;
}

/** The key that places a frame, which `matrix` takes into a `box` that is warped as `placed` says. */
export function warpOf(name: string, placed: Layer, box: Size, matrix: Matrix, frame: Size): Layer {
  const { transform, corners } = placed;
  if (!corners) return { transform: transform ? product(transform as Matrix, matrix) : matrix };
  const whole = composed(placementOf(corners as Point[], box), matrix);
  if (whole.length === 6) return { corners: undefined, transform: whole };
  const points = cornersOf(areaOf(frame)).map(([x, y]) => pointAt(whole, x, y));
  if (isConvex(points)) return { corners: points };
  const message = `${name}.corners make so steep a perspective that its shadow or its tiles would pass the horizon`;
  throw withCode(new RangeError(message), 'ERR_OUT_OF_RANGE');
}

/** The top left corner of a layer of this size. */
export function cornerOf(placed: Layer, size: Size, base: Size): { left: number; top: number } {
  const { gravity, margin = 0, left = 0, top = 0 } = placed;
  const anchor = GRAVITIES.get(gravity as string) ?? DEFAULT_ANCHOR;
  return {
    left: place(anchor.x, base.width, size.width, margin) + left,
    top: place(anchor.y, base.height, size.height, margin) + top,
  };
}

/** Places a frame so that its `body` lies where `placed` says. */
export function byBody(
  name: string,
  placed: Layer,
  body: Rectangle,
  frame: Size,
  base: Size,
): Layer {
  if (isWarped(placed)) {
    return { ...placed, ...warpOf(name, placed, body, translation(-body.left, -body.top), frame) };
  }
  const corner = cornerOf(placed, body, base);
  const [left, top] = [corner.left - body.left, corner.top - body.top];
  const rest = { ...placed, gravity: undefined, margin: undefined };
  if (!placed.tile) return { ...rest, left, top };
  return { ...rest, left: left % frame.width, top: top % frame.height };
}

/** Takes a layer's own pixels to the base, once it is turned about its centre and shifted. */
export function matrixOf(placed: Layer, size: Size, degrees: number, base: Size): Matrix {
  const box = rotatedSize(size, degrees);
  const { left, top } = cornerOf(placed, box, base);
  const turn = turning(degrees);
  const [across, down, centre] = [turn(1, 0), turn(0, 1), turn(size.width / 2, size.height / 2)];
  const [x, y] = [left + box.width / 2 - centre.x, top + box.height / 2 - centre.y];
  return [across.x, across.y, down.x, down.y, x, y];
}

/** The context for the layers of a group of this size. */
export function inside(
  placed: Layer,
  size: Size,
  degrees: number,
  outer: LayerContext,
): LayerContext {
  const { base, enclosures = [], unplaced } = outer;
  const own = { base, placed, matrix: matrixOf(placed, size, degrees, base) };
  const around = placed.tile || isWarped(placed) || unplaced ? [] : [own, ...enclosures];
  return { ...outer, base: size, enclosures: around, unplaced: false };
}
