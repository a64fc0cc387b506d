// Turns a call's layers into the parts of a drawing, each clipped to where it can show.
import type { LineFilter } from '../backend/filter.js';
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { coveringStep, type Plan, type Surface } from '../backend/plan.js';
import { pixelSurface } from '../image/color-surface.js';
import { toSurface } from '../image/surface.js';
import { checkBoolean, checkInteger, checkKeys } from '../support/check.js';
import { withCode } from '../support/errors.js';
import { type Area, areaOf, around, grown, intersection, isFilled } from './area.js';
import { checkLayers, type ValidLayer } from './check-layers.js';
import { clearStep, type Drawing, type Group, isGroup, isStep, type Part } from './drawing.js';
import { blurred, spreadOf } from './filtered.js';
import { checkOffset } from './layer-keys.js';
import { composed, isWholeShift, type Placement, translation } from './matrix.js';
import { type Content, type Sampled, transformedStep, withoutEdges } from './transformed.js';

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
  const inLight = linear !== undefined && checkBoolean('options.linear', linear);
  const room = areaOf(target);
  const area = region === undefined ? room : intersection(checkRegion(region), room);
  const deep = inLight || target.depth > 8;
  // A backdrop reads what the layers below it leave around the region.
  const steps: Part[] =
    region !== undefined && valid.some(hasBackdrop)
      ? [{ ...area, kind: 'region', parts: partsOf(valid, frameOf(room, room, deep)) }]
      : partsOf(valid, frameOf(room, area, deep));
  return { target, steps, linear: inLight };
}

export function isPlain(drawing: Drawing): drawing is Drawing & Plan {
  return drawing.steps.every(isStep);
}

/** Reads none of the target's pixels, so it may have none. */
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
interface Frame {
  readonly room: Area;
  /** The part of the room that may change. */
  readonly area: Area;
  /** Whether the work is done in floating point. */
  readonly deep: boolean;
  /** What the groups around the layers that are not isolated do to them. */
  readonly matrix: Placement | undefined;
  readonly nearest: boolean;
}

function frameOf(room: Area, area: Area, deep: boolean): Frame {
  return { room, area, deep, matrix: undefined, nearest: false };
}

function partsOf(layers: readonly ValidLayer[], frame: Frame, parts: Part[] = []): Part[] {
  if (!isFilled(frame.area)) return parts;
  for (const layer of layers) {
    if (layer.backdrop) addBackdrop(parts, layer, layer.backdrop, frame);
    if (layer.operator === Operator.destination) continue;
    if (layer.clipped) addBase(parts, layer, layer.clipped, frame);
    else if (passesThrough(layer, frame)) addPassingGroup(parts, layer, frame);
    else addLayer(parts, layer, frame);
  }
  return parts;
}

/**
 * Layers that are sampled one by one leave seams where they touch. Source-over is associative, so a
 * group that uses nothing else is better sampled as one picture.
 */
function passesThrough(layer: ValidLayer, frame: Frame): boolean {
  if (layer.isolated || layer.clip || layer.blur > 0) return false;
  return !isSampled(matrixOf(layer, frame)) || !(layer.source as ValidLayer[]).every(isOver);
}

function isOver({ operator, backdrop, isolated, source }: ValidLayer): boolean {
  const covers = operator === Operator.sourceOver || operator === Operator.destination;
  return covers && !backdrop && (isolated || (source as ValidLayer[]).every(isOver));
}

/** Filters the box around the layer, and mixes that in where the layer's shape covers it. */
function addBackdrop(parts: Part[], layer: ValidLayer, filter: LineFilter, frame: Frame): void {
  const { mask, opacity } = layer;
  const shape = partOf(outline(layer, mask), frame);
  if (!shape || opacity === 0) return;
  const area = intersection(shape, frame.area);
  const matrix = matrixOf(layer, frame) ?? translation(layer.left, layer.top);
  const corner = isSampled(matrix) ? area : { x: matrix[4], y: matrix[5] };
  const backdrop: Part = { ...area, kind: 'backdrop', parts: [], filter, corner };
  const selection = mask || isSampled(matrix) ? shape : undefined;
  if (!selection && opacity === 1) parts.push(backdrop);
  else parts.push({ ...area, kind: 'mix', parts: [backdrop], opacity, selection });
}

function addLayer(parts: Part[], layer: ValidLayer, frame: Frame): void {
  const { area } = frame;
  const spills = layer.unbounded && !ignoresClearSource(layer.operator);
  if (spills && isSampled(matrixOf(layer, frame))) {
    const alone = partOf(plain(layer), frame);
    parts.push(groupStep(alone ? [alone] : [], layer, area, frame));
    return;
  }
  const part = partOf(layer, frame);
  if (part) parts.push(part);
  if (spills) parts.push(...(part ? around(area, part) : [area]).map(clearStep));
}

/** The layers clipped to a base blend with its colours, and the result is drawn as the base is. */
function addBase(parts: Part[], base: ValidLayer, clipped: ValidLayer[], frame: Frame): void {
  const stackOn = (bottom: Part | undefined, area: Area): Part => {
    const above = partsOf(clipped, { ...frame, area });
    const stack: Part[] = bottom ? [bottom, { ...area, kind: 'clip', parts: above }] : [];
    return groupStep(stack, base, area, frame);
  };
  const alone = partOf(plain(base), frame);
  if (ignoresClearSource(base.operator)) {
    if (alone) parts.push(stackOn(alone, intersection(alone, frame.area)));
    return;
  }
  if (base.unbounded) {
    parts.push(stackOn(alone, frame.area));
    return;
  }
  // Such an operator changes all of the base's outline, and nothing beyond it.
  const selection = partOf(outline(base, undefined, base.tiled ? 0 : spreadOf(base.blur)), frame);
  if (!selection) return;
  const area = intersection(selection, frame.area);
  if (isSampled(matrixOf(base, frame))) {
    const stack = stackOn(alone && withoutEdges(alone as Sampled), area);
    parts.push({ ...area, kind: 'mix', parts: [stack], opacity: 1, selection });
  } else {
    parts.push(stackOn(alone, area));
  }
}

/** A group that is not isolated. Unless something fades it, it is no more than its layers. */
function addPassingGroup(parts: Part[], group: ValidLayer, frame: Frame): void {
  const { mask, opacity } = group;
  const shape = partOf(outline(group, mask), frame);
  if (!shape || opacity === 0) return;
  const area = intersection(shape, frame.area);
  const matrix = matrixOf(group, frame) ?? translation(group.left, group.top);
  const inner = { ...frame, area, matrix, nearest: frame.nearest || group.nearest };
  const layers = isSampled(matrix) ? withRunsGrouped(group) : (group.source as ValidLayer[]);
  const selection = mask || isSampled(matrix) ? shape : undefined;
  if (!selection && opacity === 1) partsOf(layers, inner, parts);
  else parts.push({ ...area, kind: 'mix', parts: partsOf(layers, inner), opacity, selection });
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
    source.length > 1 ? { ...plain(group), ...inPlace, source, isolated: true } : source[0],
  );
}

/** The layer as it looks on transparency. */
function plain(layer: ValidLayer): ValidLayer {
  return { ...layer, operator: Operator.sourceOver, opacity: 1 };
}

/** An opaque colour in the layer's place, and `margin` beyond it. */
function outline(layer: ValidLayer, mask: Surface | undefined, margin = 0): ValidLayer {
  const source = pixelSurface(Uint8Array.of(0, 0, 0, 255));
  const { x, y, width, height } = grown(areaOf(layer), margin);
  const matrix = margin > 0 ? composed(placementOf(layer), translation(x, y)) : layer.matrix;
  return { ...plain(layer), source, mask, blur: 0, width, height, matrix };
}

/** Draws parts that lie in the frame's own coordinates on transparency, and then that as `layer`. */
function groupStep(parts: Part[], layer: ValidLayer, area: Area, { room }: Frame): Part {
  const group = { width: room.width, height: room.height, parts, tiled: false };
  return { ...coveringStep(area, layer.operator, group, layer.opacity), originX: 0, originY: 0 };
}

/** Nothing if the layer's `left` and `top` say it all. */
function matrixOf(layer: ValidLayer, { matrix }: Frame): Placement | undefined {
  return matrix ? composed(matrix, placementOf(layer)) : layer.matrix;
}

function placementOf(layer: ValidLayer): Placement {
  return layer.matrix ?? translation(layer.left, layer.top);
}

function isSampled(matrix: Placement | undefined): matrix is Placement {
  return matrix !== undefined && !isWholeShift(matrix);
}

/** One layer by itself, or nothing if it lies outside the frame's area. */
function partOf(layer: ValidLayer, frame: Frame): Part | undefined {
  const { operator, opacity, tiled } = layer;
  const { area } = frame;
  let content = contentOf(layer, frame);
  let matrix = matrixOf(layer, frame);
  if (layer.blur > 0) {
    const [result, { x, y }] = blurred(content, layer.blur, ignoresClearSource(operator));
    content = result;
    matrix = composed(matrix ?? placementOf(layer), translation(x, y));
  }
  const { source, mask, width, height } = content;
  let originX = matrix ? matrix[4] : layer.left;
  let originY = matrix ? matrix[5] : layer.top;
  if (isSampled(matrix)) {
    const step = transformedStep(content, matrix, frame.room, operator, opacity);
    const shown = step && intersection(step, area);
    return shown && isFilled(shown) ? ({ ...step, ...shown } as Part) : undefined;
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
  } as Part;
}

function contentOf(layer: ValidLayer, frame: Frame): Content {
  const { name, width, height, mask, tiled } = layer;
  const source = Array.isArray(layer.source) ? groupOf(layer, layer.source, frame) : layer.source;
  const deep = frame.deep || (!isGroup(source) && source.depth > 8) || (mask?.depth ?? 8) > 8;
  return {
    name,
    source,
    mask,
    width,
    height,
    tiled,
    nearest: layer.nearest || frame.nearest,
    deep,
  };
}

function groupOf({ width, height, tiled }: ValidLayer, layers: ValidLayer[], frame: Frame): Group {
  const room = areaOf({ width, height });
  return { width, height, parts: partsOf(layers, frameOf(room, room, frame.deep)), tiled };
}
