// Finds the areas of a group that are worth drawing. Everywhere else the group is transparent.
import { reachOf } from '../backend/filter.js';
import { factorsOf, ignoresClearSource } from '../backend/operator.js';
import {
  type Area,
  around,
  bounds,
  grown,
  halves,
  intersection,
  isFilled,
  moved,
} from '../support/area.js';
import { type DrawOp, isSaveLayer, isStep } from './drawing.js';

/** An area of a group, and the ops that reach it. Without any, it is transparent. */
export interface Piece {
  readonly area: Area;
  readonly ops: readonly DrawOp[];
}

// Small enough to stay in the cache, and large enough to share among threads.
export const LARGEST_PIECE = 1 << 19;
// Drawing this many transparent pixels costs about as much as one more piece.
const PIECE_COST = 1 << 13;

/**
 * Divides `area` into pieces of at most `most` pixels, around what `areasOf` finds. If `most` is
 * Infinity, the first piece has all the ops, and the others are transparent.
 */
export function piecesOf(
  ops: readonly DrawOp[],
  area: Area,
  most: number,
  areasOf: (op: DrawOp) => Area[],
): Piece[] {
  const pieces: Piece[] = [];
  const divide = (outer: Area, candidates: readonly DrawOp[], inked: readonly Area[]): void => {
    const ink = inked.map((each) => intersection(each, outer)).filter(isFilled);
    if (ink.length === 0) {
      pieces.push({ area: outer, ops: [] });
      return;
    }
    const box = bounds(ink);
    const reaching = candidates.filter((op) => isFilled(intersection(op, box)));
    const pixels = box.width * box.height;
    const dense = pixels <= PIECE_COST + 2 * ink.reduce((sum, a) => sum + a.width * a.height, 0);
    if (most === Number.POSITIVE_INFINITY) {
      pieces.push({ area: box, ops });
    } else if (dense && pixels <= most) {
      pieces.push({ area: box, ops: reaching });
    } else {
      // Whole rows are quickest to draw, but empty space goes soonest by halving the longer side.
      const betweenRows = dense ? box.height > 1 : box.height > box.width;
      for (const half of halves(box, betweenRows)) divide(half, reaching, ink);
    }
    for (const rest of around(outer, box)) pieces.push({ area: rest, ops: [] });
  };
  divide(area, ops, ops.flatMap(areasOf));
  return pieces;
}

/** An op's ink bounds: where it can add alpha to a transparent pixel. */
export function inkOf(op: DrawOp): Area[] {
  if (isSaveLayer(op)) {
    if (op.kind === 'backdrop') return [op];
    return op.kind === 'clip' ? [] : op.ops.flatMap(inkOf);
  }
  if (factorsOf(op.operator)[0].base === 0) return [];
  if (isStep(op) || op.source.tiled || op.transform || op.filter) return [op];
  return op.source.ops
    .flatMap(inkOf)
    .map((area) => intersection(moved(area, op.originX, op.originY), op))
    .filter(isFilled);
}

/** Where an op can change any pixel. */
export function changesOf(op: DrawOp): Area[] {
  if (isSaveLayer(op)) return op.kind === 'backdrop' ? [op] : op.ops.flatMap(changesOf);
  const onlyAdds = factorsOf(op.operator)[0].base === 1 && ignoresClearSource(op.operator);
  return onlyAdds ? inkOf(op) : [op];
}

/** How far the blurs among some ops read beyond a piece. With a backdrop, there is no limit. */
export function marginOf(ops: readonly DrawOp[]): number {
  let most = 0;
  for (const op of ops) {
    if (!isSaveLayer(op)) {
      const inner = isStep(op) ? 0 : marginOf(op.source.ops);
      // A blur is two steps, one inside the other.
      most = Math.max(most, inner + (op.filter ? reachOf(op.filter) / 2 : 0));
    } else if (op.kind === 'backdrop') return Number.POSITIVE_INFINITY;
    else most = Math.max(most, marginOf(op.ops));
  }
  return most;
}

/** Where ops must be drawn for `area` to come out right, since a backdrop reads its neighbours. */
export function inputAreaOf(ops: readonly DrawOp[], area: Area): Area {
  return ops.reduceRight((needed: Area, op) => {
    if (!isSaveLayer(op)) return needed;
    const shown = intersection(op, needed);
    if (!isFilled(shown)) return needed;
    const read =
      op.kind === 'backdrop'
        ? intersection(grown(shown, reachOf(op.filter)), op)
        : inputAreaOf(op.ops, shown);
    return bounds([needed, read]);
  }, area);
}
