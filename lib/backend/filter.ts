// How a step blurs or pixelates its source. native/core/filter.h has the same type, and
// native/kernels/filtered_step.h states the arithmetic.
import type { Area } from '../support/area.js';
import type { StepArea } from './transform.js';

export const FilterKind = { blur: 0, mirroredBlur: 1, pixelate: 2 } as const;

/** The greatest standard deviation, and the longest side of a cell. */
export const LARGEST_BLUR = 1000;
export const LARGEST_CELL = 2 ** 15;

/**
 * Filters each column of the source, and writes it as a row of the target. Two such steps filter
 * both ways and leave the picture upright, and no row of a target depends on another.
 * Counted from the step's origin, the target's (x, y) is row `start + x` of the source's column y.
 */
export interface LineFilter {
  readonly kind: (typeof FilterKind)[keyof typeof FilterKind];
  readonly start: number;
  /** A blur starts with two plain boxes of this width. */
  readonly box: number;
  /**
   * The third box has the weight 1 within this radius, and `edge` on the next pixel to each side.
   */
  readonly radius: number;
  readonly edge: number;
  readonly cell: number;
  /** The first cell starts this many rows before the source does. */
  readonly phase: number;
}

/** Three boxes whose variances add up to the square of `deviation`. */
export function blurFilter(deviation: number, mirrored: boolean): LineFilter {
  const total = deviation * deviation;
  // Two boxes of width w have the variance (w² − 1) / 6, and should have about two thirds of it all.
  const box = Math.min(Math.round(Math.sqrt(4 * total + 1)), Math.floor(Math.sqrt(6 * total + 1)));
  const variance = Math.max(total - (box * box - 1) / 6, 0);
  // Without its edges, the third has r(r + 1) / 3.
  const radius = Math.floor((Math.sqrt(12 * variance + 1) - 1) / 2);
  const missing = variance - (radius * (radius + 1)) / 3;
  const share = ((2 * radius + 1) * missing) / (2 * ((radius + 1) * (radius + 1) - variance));
  const kind = mirrored ? FilterKind.mirroredBlur : FilterKind.blur;
  return { kind, start: 0, box, radius, edge: Math.min(Math.max(share, 0), 1), cell: 1, phase: 0 };
}

export function pixelateFilter(cell: number): LineFilter {
  return { kind: FilterKind.pixelate, start: 0, box: 1, radius: 0, edge: 0, cell, phase: 0 };
}

/** How far away a pixel can affect another. */
export function reachOf({ kind, box, radius, cell }: LineFilter): number {
  return kind === FilterKind.pixelate ? cell - 1 : box + radius;
}

/** The filter as the addon and WebAssembly take it. */
export function filterNumbers(filter: LineFilter): number[] {
  const { kind, start, box, radius, edge, cell, phase } = filter;
  return [kind, start, box, radius, edge, cell, phase];
}

/** The part of a source of `length` rows that a step reads, and the step for that part alone. */
export function filterWindow(
  { x, y, width, height, originX, originY }: StepArea,
  filter: LineFilter,
  length: number,
): StepArea & { readonly window: Area; readonly filter: LineFilter } {
  const { kind, cell, phase } = filter;
  const begin = filter.start + x - originX;
  const last = begin + width - 1;
  const [before, after] =
    kind === FilterKind.pixelate
      ? [(begin + phase) % cell, cell - 1 - ((last + phase) % cell)]
      : [reachOf(filter), reachOf(filter)];
  const first = Math.max(begin - before, 0);
  const rows = Math.min(last + after + 1, length) - first;
  return {
    x,
    y,
    width,
    height,
    originX: x,
    originY: y,
    window: { x: y - originY, y: first, width: height, height: rows },
    filter: { ...filter, start: begin - first, phase: (phase + first) % cell },
  };
}
