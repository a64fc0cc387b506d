// Finds the parts of a group that are worth drawing. Everywhere else the group is transparent.
import { reachOf } from '../backend/filter.js';
import { factorsOf, ignoresClearSource } from '../backend/operator.js';
import { type Area, around, bounds, grown, halves, intersection, isFilled, moved } from './area.js';
import { isDetour, isStep, type Part } from './drawing.js';

/** An area of a group, and the parts that reach it. Without any, it is transparent. */
export interface Piece {
  readonly area: Area;
  readonly parts: readonly Part[];
}

// Small enough to stay in the cache, and large enough to share among threads.
export const LARGEST_PIECE = 1 << 19;
// Drawing this many transparent pixels costs about as much as one more piece.
const PIECE_COST = 1 << 13;

/**
 * Divides `area` into pieces of at most `most` pixels, around what `areasOf` finds. Without a limit,
 * only the first has parts, and it has them all.
 */
export function piecesOf(
  parts: readonly Part[],
  area: Area,
  most: number,
  areasOf: (part: Part) => Area[],
): Piece[] {
  const pieces: Piece[] = [];
  const divide = (outer: Area, candidates: readonly Part[], inked: readonly Area[]): void => {
    const ink = inked.map((each) => intersection(each, outer)).filter(isFilled);
    if (ink.length === 0) {
      pieces.push({ area: outer, parts: [] });
      return;
    }
    const box = bounds(ink);
    const reaching = candidates.filter((part) => isFilled(intersection(part, box)));
    const pixels = box.width * box.height;
    const dense = pixels <= PIECE_COST + 2 * ink.reduce((sum, a) => sum + a.width * a.height, 0);
    if (most === Number.POSITIVE_INFINITY) {
      pieces.push({ area: box, parts });
    } else if (dense && pixels <= most) {
      pieces.push({ area: box, parts: reaching });
    } else {
      // Whole rows are quickest to draw, but empty space goes soonest by halving the longer side.
      const betweenRows = dense ? box.height > 1 : box.height > box.width;
      for (const half of halves(box, betweenRows)) divide(half, reaching, ink);
    }
    for (const rest of around(outer, box)) pieces.push({ area: rest, parts: [] });
  };
  divide(area, parts, parts.flatMap(areasOf));
  return pieces;
}

/** Where a part can make a transparent pixel less so. */
export function inkOf(part: Part): Area[] {
  if (isDetour(part)) {
    if (part.kind === 'backdrop') return [part];
    return part.kind === 'clip' ? [] : part.parts.flatMap(inkOf);
  }
  if (factorsOf(part.operator)[0].base === 0) return [];
  if (isStep(part) || part.source.tiled || part.transform || part.filter) return [part];
  return part.source.parts
    .flatMap(inkOf)
    .map((area) => intersection(moved(area, part.originX, part.originY), part))
    .filter(isFilled);
}

/** Where a part can change any pixel. */
export function changesOf(part: Part): Area[] {
  if (isDetour(part)) return part.kind === 'backdrop' ? [part] : part.parts.flatMap(changesOf);
  const onlyAdds = factorsOf(part.operator)[0].base === 1 && ignoresClearSource(part.operator);
  return onlyAdds ? inkOf(part) : [part];
}

/** The margin that blurs add to each piece of some parts. With a backdrop, there is no limit. */
export function marginOf(parts: readonly Part[]): number {
  let most = 0;
  for (const part of parts) {
    if (!isDetour(part)) {
      const inner = isStep(part) ? 0 : marginOf(part.source.parts);
      // A blur is two steps, one inside the other.
      most = Math.max(most, inner + (part.filter ? reachOf(part.filter) / 2 : 0));
    } else if (part.kind === 'backdrop') return Number.POSITIVE_INFINITY;
    else most = Math.max(most, marginOf(part.parts));
  }
  return most;
}

/** Where parts must be drawn for `area` to come out right, since a backdrop reads its neighbours. */
export function contextOf(parts: readonly Part[], area: Area): Area {
  return parts.reduceRight((needed: Area, part) => {
    if (!isDetour(part)) return needed;
    const shown = intersection(part, needed);
    if (!isFilled(shown)) return needed;
    const read =
      part.kind === 'backdrop'
        ? intersection(grown(shown, reachOf(part.filter)), part)
        : contextOf(part.parts, shown);
    return bounds([needed, read]);
  }, area);
}
