// Plans a layer with a transform or corners. A back end samples only unmasked pixels of four bytes
// or floats, a few for each pixel that it writes. So a mask, another format, a tiling and each
// halving of a shrunken layer become a group in front of it, of which only the part that is read
// gets drawn.
//
// Under a matrix, every back end samples as follows, after the mask and before the opacity. Each of
// the layer's axes has a shrink, which is the length of that coordinate's gradient over the target.
// 1. The box is the pixels that the bounds of the layer's corners touch, clipped to the destination
//    or the group but not to a region. No other pixel is covered.
// 2. Positions are multiples of 2⁻²⁴. The inverse matrix gives the position of the centre of the
//    box's first pixel, and a step for each column and each row. Those three are rounded, and all
//    else is their exact sum. A position beyond the outer pixels' centres is clamped.
// 3. `nearest` takes the pixel in which the position lies. So does `bilinear` when every position is
//    a pixel's centre, as in a mirror or a quarter turn. `nearest` turns into `bilinear` when a
//    shrink times the sum of the box's sides reaches 2²⁷.
// 4. `bilinear` rounds the four pixels around the position to premultiplied bytes, and multiplies
//    them by 128. It interpolates across and then down with p + round((q − p)·t / 2¹⁵), where t is
//    the first 15 bits of the position's fraction. The result is divided by 128 and rounded. A layer
//    of one pixel is drawn as it is.
// 5. While a shrink exceeds 2, that axis is halved by bilinear samples between pairs of pixels.
//    After any halving, a pixel is the rounded mean of four samples, which lie a quarter of the
//    remaining shrink to either side on each halved axis.
// 6. A pixel whose centre is d pixels inside an edge has d + ½ of its area inside, clamped to 0..1,
//    with d summed as positions are. An axis covers the sum for its two edges less 1, cut to 12
//    bits. The product of both axes, rounded to a byte, then acts as a mask. Under a rule for which
//    a transparent source clears the pixel, it mixes the result with the old pixel instead.
// In floats, steps 4 and 5 round nothing to a level and use the whole fraction. Samples are
// interpolated as they are stored, in linear light too.
import { MAX_SIDE } from '../backend/format.js';
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { coveringStep, type Surface } from '../backend/plan.js';
import { type Axis, misses, type Transform, windowOf } from '../backend/transform.js';
import { type Area, areaOf, bounds, isFilled, type Size } from '../support/area.js';
import { withCode } from '../support/errors.js';
import { type DrawOp, type Group, type GroupStep, isGroup } from './drawing.js';
import {
  affineProjection,
  boxOf,
  composed,
  MAX_SHRINK,
  NO_EDGES,
  type Placement,
  type Projection,
  toFixed,
  translation,
} from './matrix.js';
import { perspectiveProjection } from './perspective.js';
import { inkOf } from './pieces.js';

export interface MaskedSource extends Size {
  readonly source: Surface | Group;
  readonly mask: Surface | undefined;
  /** Whether to work in floats. */
  readonly deep: boolean;
}

export interface LayerSource extends MaskedSource {
  /** What errors call it. */
  readonly name: string;
  readonly tiled: boolean;
  readonly nearest: boolean;
}

export type SampledStep = Omit<GroupStep, 'source'> &
  Pick<LayerSource, 'source'> & { transform: Transform };

// Fixed-point positions up to this many pixels apart stay exact.
const MAX_EXACT_DISTANCE = 2 ** 27;
const MAX_READ = 2 ** 30;

/**
 * The step that draws `content`, or nothing if none of it shows. Its origin, and with it every
 * rounding, depends on the whole `extent`, so that a region gets the bytes of a full call.
 */
export function transformedStep(
  content: LayerSource,
  matrix: Placement,
  extent: Area,
  operator: Operator,
  opacity: number,
): SampledStep | undefined {
  const projection =
    matrix.length === 6
      ? affineProjection(matrix, content)
      : perspectiveProjection(matrix, content);
  if (!projection) return undefined;
  if (content.tiled) {
    const [pattern, corner] = patternOf(content, projection.reads(extent), matrix);
    return transformedStep(pattern, composed(matrix, corner), extent, operator, opacity);
  }
  const box = boxOf(matrix, areaOf(content), extent);
  if (!isFilled(box)) return undefined;

  const [shrinkU, shrinkV] = projection.shrinks;
  const reach = Math.max(shrinkU, shrinkV) * (box.width + box.height);
  const nearest = content.nearest && reach < MAX_EXACT_DISTANCE;
  let source = samplable(content);
  let [stepU, stepV] = [1, 1];
  while (!nearest) {
    const across = source.width > 1 && shrinkU > MAX_SHRINK * stepU ? 2 : 1;
    const down = source.height > 1 && shrinkV > MAX_SHRINK * stepV ? 2 : 1;
    if (across * down === 1) break;
    source = halved(source, across, down, content.deep);
    [stepU, stepV] = [stepU * across, stepV * down];
  }
  const transform = projection.transformOf(box, source, [stepU, stepV], nearest);
  const placed = coveringStep(box, operator, source, opacity);
  if (misses(placed, transform)) return undefined;

  if (isGroup(content.source)) {
    const { width, height } = windowOf(placed, transform, source);
    const read = Math.min(width * stepU, content.width) * Math.min(height * stepV, content.height);
    if (read > MAX_READ) throw tooLarge(content, matrix);
  }
  const area = ignoresClearSource(operator) ? inkedBox(content, projection, box) : box;
  if (!area) return undefined;
  const { x, y, width, height } = area;
  const [originX, originY] = [box.x, box.y];
  return {
    operator,
    source,
    mask: undefined,
    opacity,
    x,
    y,
    width,
    height,
    originX,
    originY,
    transform,
  };
}

/** The same step with the source's edge pixels extended over its whole box, for a mask to cut. */
export function withoutEdges(step: SampledStep): DrawOp {
  const [across, down] = [step.transform.across, step.transform.down].map((axis) => ({
    ...axis,
    ...NO_EDGES,
  }));
  return { ...step, transform: { ...step.transform, across, down } } as DrawOp;
}

function tooLarge({ name }: LayerSource, matrix: Placement): Error {
  const key = matrix.length === 6 ? 'transform' : 'corners';
  const message = `${name}.${key} must bring at most ${MAX_READ} pixels of a group or a tiling into view, and ${MAX_SIDE} on a side, but shrinks it more`;
  return withCode(new RangeError(message), 'ERR_IMAGE_TOO_LARGE');
}

/** The part of `box` that a group's layers can reach. A large group is often mostly transparent. */
function inkedBox({ source }: LayerSource, projection: Projection, box: Area): Area | undefined {
  if (!isGroup(source)) return box;
  const ink = source.ops.flatMap(inkOf);
  if (ink.length === 0) return undefined;
  const area = projection.affected(bounds(ink), box);
  return isFilled(area) ? area : undefined;
}

/** A tile repeated over all of `read`, so that no edge shows, and the place of its first copy. */
function patternOf(content: LayerSource, read: Area, matrix: Placement): [LayerSource, Placement] {
  const span = (first: number, length: number, period: number): [first: number, length: number] => {
    const before = ((first % period) + period) % period;
    if (!(before + length <= MAX_SIDE)) throw tooLarge(content, matrix);
    return [first - before, Math.max(before + length, 1)];
  };
  const [left, width] = span(read.x, read.width, content.width);
  const [top, height] = span(read.y, read.height, content.height);
  const source = materialized({ ...content, width, height });
  return [
    { ...content, width, height, source, mask: undefined, tiled: false },
    translation(left, top),
  ];
}

function samplable(content: LayerSource): Surface | Group {
  const { source, mask, deep } = content;
  if (mask) return materialized(content);
  if (isGroup(source)) return deep && !source.format ? materialized(content) : source;
  const solid = source.width === 1 && source.height === 1;
  return solid || (!deep && source.channels.a === 3) ? source : materialized(content);
}

/** The pixels under their mask, as four bytes or floats. They repeat to fill the size. */
export function materialized({ source, mask, width, height, deep }: MaskedSource): Group {
  const step = coveringStep(areaOf({ width, height }), Operator.convert, source, 1, mask);
  const premultiplied = deep || (!isGroup(source) && source.premultiplied);
  const format = { depth: deep ? 32 : 8, premultiplied } as const;
  return { width, height, ops: [step as GroupStep], tiled: false, format };
}

/**
 * Halves the source on one axis or both, as a mipmap does, by bilinear samples between its pixels.
 */
function halved(source: Surface | Group, across: number, down: number, deep: boolean): Group {
  const size = { width: Math.ceil(source.width / across), height: Math.ceil(source.height / down) };
  const axis = (perX: number, perY: number): Axis => ({
    start: toFixed((perX + perY - 1) / 2),
    perX: toFixed(perX),
    perY: toFixed(perY),
    spread: 0,
    ...NO_EDGES,
  });
  const transform: Transform = { across: axis(across, 0), down: axis(0, down), nearest: false };
  const step = { ...coveringStep(areaOf(size), Operator.convert, source), transform };
  const format = { depth: deep ? 32 : 8, premultiplied: true } as const;
  return { ...size, ops: [step as GroupStep], tiled: false, format };
}
