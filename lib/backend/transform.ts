// How a step samples its source through a matrix. native/core/transform.h has the same types.
import type { Area, Size } from '../support/area.js';

/** One pixel, in the fixed point of an `Axis`. */
export const WHOLE_PIXEL = 2 ** 24;

/** In perspective, the number of samples for a pixel is chosen once for this many columns. */
export const PERSPECTIVE_BLOCK = 16;
/** Pixels on an edge may lie beyond the horizon. These keep their positions finite. */
export const MIN_W = 2 ** -100;
export const MAX_POSITION = 2 ** 26;
/** In perspective, a pixel takes in no more of the source than this, which bounds its time. */
export const MAX_FOOTPRINT = 48;

/** The value `at + x·perX + y·perY` at the target's pixel (x, y), counted from the step's origin. */
export interface LinearForm {
  readonly at: number;
  readonly perX: number;
  readonly perY: number;
}

/** One axis of the source. The numbers are whole, and their sums over the step stay below 2⁵³. */
export interface Axis {
  /** The sample lies at `start + x·perX + y·perY`, where source pixel i lies at i. */
  readonly start: number;
  readonly perX: number;
  readonly perY: number;
  /** Unless this is 0 on both axes, samples lie this far to either side instead. */
  readonly spread: number;
  /** How far a pixel lies inside each edge. At 0 it is wholly outside, and at 1 wholly inside. */
  readonly nearEdge: LinearForm;
  readonly farEdge: LinearForm;
}

/** Adds u / w and v / w, in pixels, to the starts of the axes, whose steps and spreads are 0. */
export interface Perspective {
  readonly u: LinearForm;
  readonly v: LinearForm;
  readonly w: LinearForm;
  /** Where a pixel spans more of the source than this, it is the mean of several samples. */
  readonly limitU: number;
  readonly limitV: number;
}

export interface Transform {
  readonly across: Axis;
  readonly down: Axis;
  readonly nearest: boolean;
  readonly perspective?: Perspective;
}

export function valueOn({ at, perX, perY }: LinearForm, x: number, y: number): number {
  return at + y * perY + x * perX;
}

const formNumbers = ({ at, perX, perY }: LinearForm): number[] => [at, perX, perY];

/** An axis as the addon and WebAssembly take it. */
export function axisNumbers({ start, perX, perY, spread, nearEdge, farEdge }: Axis): number[] {
  return [start, perX, perY, spread, ...formNumbers(nearEdge), ...formNumbers(farEdge)];
}

/** A perspective, or the lack of one, as the addon and WebAssembly take it. */
export function perspectiveNumbers(perspective: Perspective | undefined): number[] {
  if (!perspective) return new Array(12).fill(0);
  const { u, v, w, limitU, limitV } = perspective;
  return [1, ...formNumbers(u), ...formNumbers(v), ...formNumbers(w), limitU, limitV];
}

/** The pixels of the target that a step writes, and the origin from which it reads its source. */
export interface StepArea extends Area {
  /** At or before `x`, by less than 2²⁵. */
  readonly originX: number;
  readonly originY: number;
}

/** A part of a step, and the part of the source that it reads. */
export interface Tile extends StepArea {
  readonly window: Area;
  /** For a source that is cropped to the window. */
  readonly transform: Transform;
}

/** The least and the greatest `x·perX + y·perY` over a step. */
function rangeOf(step: StepArea, perX: number, perY: number): [number, number] {
  const first = (step.x - step.originX) * perX + (step.y - step.originY) * perY;
  const [across, down] = [(step.width - 1) * perX, (step.height - 1) * perY];
  return [
    first + Math.min(across, 0) + Math.min(down, 0),
    first + Math.max(across, 0) + Math.max(down, 0),
  ];
}

/** Whether all of a step lies beyond one of the source's edges. */
export function misses(step: StepArea, { across, down }: Transform): boolean {
  return [across.nearEdge, across.farEdge, down.nearEdge, down.farEdge].some(
    ({ at, perX, perY }) => at + rangeOf(step, perX, perY)[1] <= 0,
  );
}

/** The least and the greatest offset of a step's samples from the start of an axis in perspective. */
function rangeInPerspective(
  step: StepArea,
  form: LinearForm,
  w: LinearForm,
  limit: number,
): [number, number] {
  const [left, top] = [step.x - step.originX, step.y - step.originY];
  const [right, bottom] = [left + step.width - 1, top + step.height - 1];
  // Short of the horizon, a position has its extremes in the corners of a rectangle.
  const corners = (first: number, last: number) =>
    [first, last].flatMap((x) =>
      [top, bottom].map((y) => {
        const depth = valueOn(w, x, y);
        return { depth, at: valueOn(form, x, y) * (1 / Math.max(depth, MIN_W)) };
      }),
    );
  const own = corners(left, right);
  if (step.width * step.height > 1 && own.some(({ depth }) => depth <= MIN_W)) {
    return [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  }
  const blocks = corners(
    left - (left % PERSPECTIVE_BLOCK),
    right - (right % PERSPECTIVE_BLOCK) + PERSPECTIVE_BLOCK - 1,
  );
  const slopes = blocks.map(
    ({ at }) => Math.abs(form.perX - at * w.perX) + Math.abs(form.perY - at * w.perY),
  );
  const span = Math.max(...slopes) / Math.max(Math.min(...blocks.map(({ depth }) => depth)), 0);
  const margin = 1 + (span <= limit ? 0 : Math.min(span || MAX_FOOTPRINT, MAX_FOOTPRINT)) / 2;
  const positions = own.map(({ at }) => at);
  return [
    (Math.min(...positions, MAX_POSITION) - margin) * WHOLE_PIXEL,
    (Math.max(...positions, -MAX_POSITION) + margin) * WHOLE_PIXEL,
  ];
}

/**
 * The source pixels that a range of offsets reads on an axis. It is at least two if there are two,
 * since a source of one pixel is drawn without sampling.
 */
function pixelsIn(
  [least, most]: [number, number],
  axis: Axis,
  length: number,
): [first: number, count: number] {
  const pixelAt = (offset: number) => Math.floor((axis.start + offset) / WHOLE_PIXEL);
  const first = Math.max(Math.min(pixelAt(least - axis.spread), length - 2), 0);
  const last = Math.min(Math.max(pixelAt(most + axis.spread), first) + 1, length - 1);
  return [first, last - first + 1];
}

/** The part of a source that a step reads. */
export function windowOf(step: StepArea, transform: Transform, source: Size): Area {
  const { across, down, perspective: view } = transform;
  const [us, vs] = view
    ? [
        rangeInPerspective(step, view.u, view.w, view.limitU),
        rangeInPerspective(step, view.v, view.w, view.limitV),
      ]
    : [rangeOf(step, across.perX, across.perY), rangeOf(step, down.perX, down.perY)];
  const [x, width] = pixelsIn(us, across, source.width);
  const [y, height] = pixelsIn(vs, down, source.height);
  return { x, y, width, height };
}

/** Cuts a step until each part, and its window, has few enough pixels. Blank parts are left out. */
export function tilesOf(
  step: StepArea,
  transform: Transform,
  source: Size,
  mostRead: number,
  mostWritten = Number.POSITIVE_INFINITY,
): Tile[] {
  const { originX, originY } = step;
  const { across, down } = transform;
  const tiles: Tile[] = [];
  const divide = (x: number, y: number, width: number, height: number): void => {
    const part = { x, y, width, height, originX, originY };
    if (misses(part, transform)) return;
    const window = windowOf(part, transform, source);
    if (window.width * window.height <= mostRead && width * height <= mostWritten) {
      const cut = {
        ...transform,
        across: shifted(across, window.x),
        down: shifted(down, window.y),
      };
      tiles.push({ x, y, width, height, originX, originY, window, transform: cut });
    } else if (height === 1 || width > 6 * height) {
      // Long rows are quicker to draw and to copy, but they widen a turned window.
      divide(x, y, width >> 1, height);
      divide(x + (width >> 1), y, width - (width >> 1), height);
    } else {
      divide(x, y, width, height >> 1);
      divide(x, y + (height >> 1), width, height - (height >> 1));
    }
  };
  divide(step.x, step.y, step.width, step.height);
  return tiles;
}

function shifted(axis: Axis, pixel: number): Axis {
  return { ...axis, start: axis.start - pixel * WHOLE_PIXEL };
}
