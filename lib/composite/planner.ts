// Turns a call's layers into the ops of a drawing, each clipped to where it can show.
import type { LineFilter } from '../backend/filter.js';
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { coveringStep, type Plan, type Surface } from '../backend/plan.js';
import { pixelSurface } from '../image/color-surface.js';
import { toSurface } from '../image/surface.js';
import { type Area, areaOf, around, grown, intersection, isFilled } from '../support/area.js';
import { checkBoolean, checkInteger, checkKeys } from '../support/check.js';
import { withCode } from '../support/errors.js';
import { checkLayers, type ValidLayer } from './check-layers.js';
import { clearStep, type Drawing, type DrawOp, type Group, isGroup, isStep } from './drawing.js';
import { blurred, spreadOf } from './filtered.js';
import { checkOffset } from './layer-keys.js';
import { composed, isWholeShift, type Placement, translation } from './matrix.js';
import {
  type LayerSource,
  type SampledStep,
  transformedStep,
  withoutEdges,
} from './transformed.js';

const REGION_KEYS = /* @__PURE__ */ new Set(['left', 'top', 'width', 'height']);

/** Validates and clips a call's layers. Nothing is written until the result runs. */
export function planDrawing(
  dst: unknown,
  layers: unknown,
  linear: unknown,
  region?: unknown,
): Drawing {
  return planDrawingOn(toSurface('dst', dst), layers, linear, region);
}

export function planDrawingOn(
  target: Surface,
  layers: unknown,
  linear: unknown,
  region?: unknown,
): Drawing {
  const valid = checkLayers(layers, target);
  const isLinear = linear !== undefined && checkBoolean('options.linear', linear);
  const extent = areaOf(target);
  const area = region === undefined ? extent : intersection(checkRegion(region), extent);
  const deep = isLinear || target.depth > 8;
  // A backdrop reads what the layers below it leave around the region.
  const steps: DrawOp[] =
    region !== undefined && valid.some(hasBackdrop)
      ? [{ ...area, kind: 'region', ops: opsOf(valid, parentOf(extent, extent, deep)) }]
      : opsOf(valid, parentOf(extent, area, deep));
  return { target, steps, linear: isLinear };
}

export function isPlain(drawing: Drawing): drawing is Drawing & Plan {
  return drawing.steps.every(isStep);
}

/** Plans layers that have no group or filter. Only the size and format of `target` are used. */
export function planLayersOn(target: Surface, layers: unknown, linear: unknown): Plan {
  const drawing = planDrawingOn(target, layers, linear);
  if (isPlain(drawing)) return drawing;
  throw withCode(
    new TypeError('a group or a filter must be drawn before it is planned'),
    'ERR_LAYER_SOURCE',
  );
}

function hasBackdrop({ backdrop, clipped, isolated, source }: ValidLayer): boolean {
  const passing = isolated ? [] : (source as ValidLayer[]);
  return backdrop !== undefined || [...passing, ...(clipped ?? [])].some(hasBackdrop);
}

function checkRegion(value: unknown): Area {
  const { left, top, width, height } = checkKeys('options.region', value, REGION_KEYS);
  return {
    x: checkOffset('options.region.left', left),
    y: checkOffset('options.region.top', top),
    width: checkInteger('options.region.width', width, 0, Number.MAX_SAFE_INTEGER),
    height: checkInteger('options.region.height', height, 0, Number.MAX_SAFE_INTEGER),
  };
}

/** What layers are drawn on: the destination or an isolated group. */
interface Parent {
  readonly extent: Area;
  /** The part of the extent that may change. */
  readonly area: Area;
  /** Whether the work is done in floating point. */
  readonly deep: boolean;
  /** The combined transform of the pass-through groups that the layers are in. */
  readonly matrix: Placement | undefined;
  readonly nearest: boolean;
}

function parentOf(extent: Area, area: Area, deep: boolean): Parent {
  return { extent, area, deep, matrix: undefined, nearest: false };
}

function opsOf(layers: readonly ValidLayer[], parent: Parent, ops: DrawOp[] = []): DrawOp[] {
  if (!isFilled(parent.area)) return ops;
  for (const layer of layers) {
    if (layer.backdrop) addBackdrop(ops, layer, layer.backdrop, parent);
    if (layer.operator === Operator.destination) continue;
    if (layer.clipped) addClippingGroup(ops, layer, layer.clipped, parent);
    else if (passesThrough(layer, parent)) addPassThroughGroup(ops, layer, parent);
    else addLayer(ops, layer, parent);
  }
  return ops;
}

/**
 * Whether a group's layers are drawn straight on what lies below it. Under a transform, layers that
 * are sampled one by one leave seams where they touch. So a group that uses only source-over, which
 * is associative, is then sampled as one picture.
 */
function passesThrough(layer: ValidLayer, parent: Parent): boolean {
  if (layer.isolated || layer.clip || layer.blur > 0) return false;
  return !isSampled(matrixOf(layer, parent)) || !(layer.source as ValidLayer[]).every(isOver);
}

function isOver({ operator, backdrop, isolated, source }: ValidLayer): boolean {
  const covers = operator === Operator.sourceOver || operator === Operator.destination;
  return covers && !backdrop && (isolated || (source as ValidLayer[]).every(isOver));
}

/** Filters the box around the layer, and mixes that in where the layer's shape covers it. */
function addBackdrop(ops: DrawOp[], layer: ValidLayer, filter: LineFilter, parent: Parent): void {
  const { mask, opacity } = layer;
  const shape = opOf(silhouette(layer, mask), parent);
  if (!shape || opacity === 0) return;
  const area = intersection(shape, parent.area);
  const matrix = matrixOf(layer, parent) ?? ownPlacement(layer);
  const corner = isSampled(matrix) ? area : { x: matrix[4], y: matrix[5] };
  const backdrop: DrawOp = { ...area, kind: 'backdrop', ops: [], filter, corner };
  const selection = mask || isSampled(matrix) ? shape : undefined;
  if (!selection && opacity === 1) ops.push(backdrop);
  else ops.push({ ...area, kind: 'mix', ops: [backdrop], opacity, selection });
}

function addLayer(ops: DrawOp[], layer: ValidLayer, parent: Parent): void {
  const { area } = parent;
  const clearsOutside = layer.unbounded && !ignoresClearSource(layer.operator);
  if (clearsOutside && isSampled(matrixOf(layer, parent))) {
    const alone = opOf(asSourceOver(layer), parent);
    ops.push(groupStep(alone ? [alone] : [], layer, area, parent));
    return;
  }
  const op = opOf(layer, parent);
  if (op) ops.push(op);
  if (clearsOutside) ops.push(...(op ? around(area, op) : [area]).map(clearStep));
}

/** The layers clipped to a base blend with its colours, and the result is drawn as the base is. */
function addClippingGroup(
  ops: DrawOp[],
  base: ValidLayer,
  clipped: ValidLayer[],
  parent: Parent,
): void {
  const stackOn = (bottom: DrawOp | undefined, area: Area): DrawOp => {
    const above = opsOf(clipped, { ...parent, area });
    const stack: DrawOp[] = bottom ? [bottom, { ...area, kind: 'clip', ops: above }] : [];
    return groupStep(stack, base, area, parent);
  };
  const alone = opOf(asSourceOver(base), parent);
  if (ignoresClearSource(base.operator)) {
    if (alone) ops.push(stackOn(alone, intersection(alone, parent.area)));
    return;
  }
  if (base.unbounded) {
    ops.push(stackOn(alone, parent.area));
    return;
  }
  // An operator such as `copy` changes all of the base's rectangle, and nothing beyond it.
  const selection = opOf(silhouette(base, undefined, base.tiled ? 0 : spreadOf(base.blur)), parent);
  if (!selection) return;
  const area = intersection(selection, parent.area);
  if (isSampled(matrixOf(base, parent))) {
    const stack = stackOn(alone && withoutEdges(alone as SampledStep), area);
    ops.push({ ...area, kind: 'mix', ops: [stack], opacity: 1, selection });
  } else {
    ops.push(stackOn(alone, area));
  }
}

/** A group that is not isolated. Without a mask, opacity or transform, it is just its layers. */
function addPassThroughGroup(ops: DrawOp[], group: ValidLayer, parent: Parent): void {
  const { mask, opacity } = group;
  const shape = opOf(silhouette(group, mask), parent);
  if (!shape || opacity === 0) return;
  const area = intersection(shape, parent.area);
  const matrix = matrixOf(group, parent) ?? ownPlacement(group);
  const inner = { ...parent, area, matrix, nearest: parent.nearest || group.nearest };
  const layers = isSampled(matrix) ? withRunsGrouped(group) : (group.source as ValidLayer[]);
  const selection = mask || isSampled(matrix) ? shape : undefined;
  if (!selection && opacity === 1) opsOf(layers, inner, ops);
  else ops.push({ ...area, kind: 'mix', ops: opsOf(layers, inner), opacity, selection });
}

/** A group's layers, with each run of source-over ones in an isolated group of the same size. */
function withRunsGrouped(group: ValidLayer): ValidLayer[] {
  const runs: ValidLayer[][] = [];
  for (const layer of group.source as ValidLayer[]) {
    const run = runs.at(-1);
    if (run && isOver(run[0]) && isOver(layer)) run.push(layer);
    else runs.push([layer]);
  }
  const inPlace = { left: 0, top: 0, matrix: undefined, mask: undefined, backdrop: undefined };
  return runs.map((source) =>
    source.length > 1 ? { ...asSourceOver(group), ...inPlace, source, isolated: true } : source[0],
  );
}

/** The layer as it looks on transparency. */
function asSourceOver(layer: ValidLayer): ValidLayer {
  return { ...layer, operator: Operator.sourceOver, opacity: 1 };
}

/** An opaque rectangle in the layer's place, grown by `margin`. */
function silhouette(layer: ValidLayer, mask: Surface | undefined, margin = 0): ValidLayer {
  const source = pixelSurface(Uint8Array.of(0, 0, 0, 255));
  const { x, y, width, height } = grown(areaOf(layer), margin);
  const matrix = margin > 0 ? composed(ownPlacement(layer), translation(x, y)) : layer.matrix;
  return { ...asSourceOver(layer), source, mask, blur: 0, width, height, matrix };
}

/** An isolated group of ops in the parent's coordinates, with `layer`'s operator and opacity. */
function groupStep(ops: DrawOp[], layer: ValidLayer, area: Area, { extent }: Parent): DrawOp {
  const group = { width: extent.width, height: extent.height, ops, tiled: false };
  return { ...coveringStep(area, layer.operator, group, layer.opacity), originX: 0, originY: 0 };
}

/** The layer's whole transform, or nothing if `left` and `top` alone place it. */
function matrixOf(layer: ValidLayer, { matrix }: Parent): Placement | undefined {
  return matrix ? composed(matrix, ownPlacement(layer)) : layer.matrix;
}

function ownPlacement(layer: ValidLayer): Placement {
  return layer.matrix ?? translation(layer.left, layer.top);
}

function isSampled(matrix: Placement | undefined): matrix is Placement {
  return matrix !== undefined && !isWholeShift(matrix);
}

/** The op that draws one layer, or nothing if it lies outside the parent's area. */
function opOf(layer: ValidLayer, parent: Parent): DrawOp | undefined {
  const { operator, opacity, tiled } = layer;
  const { area } = parent;
  let content = contentOf(layer, parent);
  let matrix = matrixOf(layer, parent);
  if (layer.blur > 0) {
    const [result, { x, y }] = blurred(content, layer.blur, ignoresClearSource(operator));
    content = result;
    matrix = composed(matrix ?? ownPlacement(layer), translation(x, y));
  }
  const { source, mask, width, height } = content;
  let originX = matrix ? matrix[4] : layer.left;
  let originY = matrix ? matrix[5] : layer.top;
  if (isSampled(matrix)) {
    const step = transformedStep(content, matrix, parent.extent, operator, opacity);
    const shown = step && intersection(step, area);
    return shown && isFilled(shown) ? ({ ...step, ...shown } as DrawOp) : undefined;
  }

  if (tiled) {
    originX = ((originX % width) - width) % width;
    originY = ((originY % height) - height) % height;
  }
  const x = Math.max(originX, area.x);
  const y = Math.max(originY, area.y);
  const right = Math.min(tiled ? Number.POSITIVE_INFINITY : originX + width, area.x + area.width);
  const bottom = Math.min(
    tiled ? Number.POSITIVE_INFINITY : originY + height,
    area.y + area.height,
  );
  if (right <= x || bottom <= y) return undefined;
  return {
    operator,
    source,
    mask,
    opacity,
    x: x | 0,
    y: y | 0,
    width: (right - x) | 0,
    height: (bottom - y) | 0,
    originX: originX | 0,
    originY: originY | 0,
  } as DrawOp;
}

function contentOf(layer: ValidLayer, parent: Parent): LayerSource {
  const { name, width, height, mask, tiled } = layer;
  const source = Array.isArray(layer.source)
    ? groupOf(layer, layer.source, parent.deep)
    : layer.source;
  const deep = parent.deep || (!isGroup(source) && source.depth > 8) || (mask?.depth ?? 8) > 8;
  const nearest = layer.nearest || parent.nearest;
  return { name, source, mask, width, height, tiled, nearest, deep };
}

function groupOf({ width, height, tiled }: ValidLayer, layers: ValidLayer[], deep: boolean): Group {
  const extent = areaOf({ width, height });
  return { width, height, ops: opsOf(layers, parentOf(extent, extent, deep)), tiled };
}
