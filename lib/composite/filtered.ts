// Plans a blur or a pixelation as two groups, one for each direction. As with any group, only the
// part that is read gets drawn.
import {
  blurFilter,
  FilterKind,
  type LineFilter,
  pixelateFilter,
  reachOf,
} from '../backend/filter.js';
import { CHANNELS } from '../backend/format.js';
import { Operator } from '../backend/operator.js';
import { coveringStep, type Surface } from '../backend/plan.js';
import { type Area, areaOf, bounds, grown, type Size } from '../support/area.js';
import { type Group, type GroupStep, isGroup } from './drawing.js';
import { inkOf } from './pieces.js';
import { type LayerSource, type MaskedSource, materialized } from './transformed.js';

/**
 * An area of the source after a filter. A pixelation's cells start at `corner`. Both are in the
 * source's coordinates.
 */
export function filtered(
  pixels: MaskedSource,
  filter: LineFilter,
  area: Area,
  corner = { x: 0, y: 0 },
): Group {
  const { source, mask, deep } = pixels;
  const hasSize = source.width === pixels.width && source.height === pixels.height;
  const isReady = !mask && !deep && hasSize && (isGroup(source) || source.channels.a === 3);
  const input = isReady ? source : materialized(pixels);
  const channels = isGroup(input) ? CHANNELS.rgba : input.channels;
  const pass = (from: Surface | Group, size: Size, axis: 'x' | 'y', depth: 8 | 16): Group => {
    const phase = (filter.cell - (corner[axis] % filter.cell)) % filter.cell;
    // A box that holds a whole line and its mirror image gives their mean, within a level.
    const flattens = filter.kind === FilterKind.mirroredBlur && filter.radius >= from.height;
    const along = flattens ? pixelateFilter(from.height) : { ...filter, phase };
    const step = coveringStep(areaOf(size), Operator.convert, from);
    const ops = [{ ...step, filter: { ...along, start: area[axis] } } as GroupStep];
    const format = {
      channels,
      depth: deep ? 32 : depth,
      premultiplied: deep || depth > 8,
    } as const;
    return { width: size.width, height: size.height, ops, tiled: false, format };
  };
  return pass(pass(input, { width: area.height, height: input.width }, 'y', 16), area, 'x', 8);
}

/** How far a layer's blur spreads past its rectangle. */
export function spreadOf(deviation: number): number {
  return deviation > 0 ? reachOf(blurFilter(deviation, false)) : 0;
}

/**
 * A layer blurred after its mask, and where that lies in the layer's own coordinates. With `trim`,
 * it leaves out what the blur of a group's layers cannot reach.
 */
export function blurred(
  content: LayerSource,
  deviation: number,
  trim: boolean,
): [LayerSource, Area] {
  const { source, width, height } = content;
  const filter = blurFilter(deviation, false);
  const reach = reachOf(filter);
  if (content.tiled) {
    // The blur of a pattern is a pattern too, whose tile is a blurred copy with others around it.
    const [x, y] = [width, height].map((side) => Math.ceil(reach / side) * side);
    const size = { width: x + width + reach, height: y + height + reach };
    const tile = filtered({ ...content, ...size }, filter, { x, y, width, height });
    return [{ ...content, source: { ...tile, tiled: true }, mask: undefined }, areaOf(content)];
  }
  const ink = trim && isGroup(source) ? source.ops.flatMap(inkOf) : [];
  const area = grown(ink.length > 0 ? bounds(ink) : areaOf(content), reach);
  const result = filtered(content, filter, area);
  const size = { width: area.width, height: area.height };
  return [{ ...content, ...size, source: result, mask: undefined }, area];
}
