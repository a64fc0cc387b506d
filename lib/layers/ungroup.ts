// What can be known of a group, and drawn of it, without the pixels that it will be drawn on.
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { cropped, type Step, type Surface } from '../backend/plan.js';
import { Color } from '../color/color.js';
import { type DrawOp, isSaveLayer } from '../composite/drawing.js';
import { stagesOf } from '../composite/groups.js';
import type { Layer } from '../composite/layer.js';
import { BLENDS, type Blend } from '../composite/operators.js';
import { changesOf, inkOf } from '../composite/pieces.js';
import { planDrawingOn } from '../composite/planner.js';
import { withoutPixels } from '../formats/pixels/pass.js';
import { run } from '../formats/pixels/run.js';
import { createImage } from '../image/create.js';
import { toSurface } from '../image/surface.js';
import type { Rectangle } from '../image/view.js';
import { blendOf } from '../job/blend.js';
import type { Size } from '../support/area.js';
import { type Area, bounds } from '../support/area.js';
import type { Image } from '../support/image.js';
import { rgbaBytes } from './artwork.js';
import { type LayerContext, reserve } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';

/**
 * Draws a group's pieces, and gives image and colour layers that do to the base what it does. Gives
 * nothing for a group that must read the base, which `mayReadBase` foresees.
 */
export async function ungroup(group: Layer, context: LayerContext): Promise<Layer[] | undefined> {
  const target = { ...withoutPixels(context.base), depth: context.deep ? 16 : 8 } as const;
  const drawing = planDrawingOn(target, isolatedIfAlike(group), context.linear);
  if (drawing.steps.some(needsBase)) return undefined;
  const stages = stagesOf(drawing, true);
  const buffers = new Set(stages.map((stage) => stage.target.buffer));
  await reserve(
    context,
    [...buffers].reduce((sum, { byteLength }) => sum + byteLength, 0),
  );
  const layers: Layer[] = [];
  for (const stage of stages) {
    if (stage.target !== target) await run(stage, context.signal);
    else for (const step of stage.steps) layers.push(await layerOf(step, target, context));
  }
  return layers;
}

/** An operator that clears would clear all of a warped layer's box, if that were drawn first. */
function needsBase(op: DrawOp): boolean {
  return isSaveLayer(op) || (op.transform !== undefined && !ignoresClearSource(op.operator));
}

/** What draws layers for a base on an image of only an `area` of it. */
export function seenIn(area: Rectangle, layers: Layer | readonly Layer[], base: Size): Layer {
  return { layers, ...base, left: -area.left, top: -area.top, isolate: false };
}

/** The rectangle outside which layers on transparency leave it so, if there is anything in it. */
export function inkBounds(layers: readonly Layer[], size: Size): Rectangle | undefined {
  return rectangleAround(planDrawingOn(withoutPixels(size), layers, false).steps.flatMap(inkOf));
}

/** The rectangle outside which a layer changes nothing, if there is anything in it. */
export function changeBounds(layer: Layer, size: Size): Rectangle | undefined {
  return rectangleAround(planDrawingOn(withoutPixels(size), layer, false).steps.flatMap(changesOf));
}

export function rectangleAround(areas: readonly Area[]): Rectangle | undefined {
  if (areas.length === 0) return undefined;
  const { x, y, width, height } = bounds(areas);
  return { left: x, top: y, width, height };
}

/** Source-over is associative, so a group that uses nothing else need not see what lies below. */
function isolatedIfAlike(layer: Layer): Layer {
  if (layer.isolate !== false) return layer;
  const layers = [layer.layers ?? []].flat().map(isolatedIfAlike);
  const faded = layer.mask || (layer.opacity ?? 1) < 1;
  return { ...layer, layers, isolate: Boolean(faded) && layers.every(isOver) };
}

function isOver({ blend = 'source-over', clip, backdrop, isolate, layers = [] }: Layer): boolean {
  if (clip) return true;
  if (backdrop) return false;
  return isolate === false
    ? [layers].flat().every(isOver)
    : BLENDS.get(blend as Blend) === Operator.sourceOver;
}

async function layerOf(step: Step, target: Surface, context: LayerContext): Promise<Layer> {
  const { operator, source, mask, opacity, x, y, width, height, originX, originY } = step;
  const placed = { blend: blendOf(operator), opacity, left: x, top: y };
  if (step.transform) return { ...placed, image: await sampled(step, target, context) };
  const single = source.width === 1 && source.height === 1 && source.data.byteLength === 4;
  const [red, green, blue, alpha] = source.data;
  const color = single && source.channels.a === 3 ? new Color(red, green, blue, alpha) : undefined;
  const keysOf = (part: (surface: Surface) => Surface): Layer => ({
    ...(color ? { color } : { image: toImage(part(source)) }),
    ...(mask && {
      mask: toImage(part(mask)),
      maskMode: mask.byLuminance ? 'luminance' : undefined,
    }),
  });
  const copy = mask ?? source;
  const shown = { x: (x - originX) % copy.width, y: (y - originY) % copy.height, width, height };
  if (color && !mask) return { ...placed, color, width, height };
  if (shown.x + width <= copy.width && shown.y + height <= copy.height) {
    return { ...placed, ...keysOf((surface) => cropped(surface, shown)) };
  }
  const tiled = { ...keysOf((surface) => surface), tile: true };
  if (width === target.width && height === target.height) {
    return { ...placed, ...tiled, left: originX, top: originY };
  }
  // A layer's tiles cover the whole base, while these end with their group.
  const tiles = { ...tiled, left: -shown.x, top: -shown.y };
  return { ...placed, image: await drawnOnClear(step, tiles, { like: tiled.image }) };
}

/** What a transformed step shows, as straight pixels. */
async function sampled(step: Step, { depth }: Surface, context: LayerContext): Promise<Image> {
  await reserve(context, (rgbaBytes(step) * depth) / 8);
  const image = createImage(step.width, step.height, { depth });
  const origin = { originX: step.originX - step.x, originY: step.originY - step.y };
  const alone = { ...step, ...origin, x: 0, y: 0, operator: Operator.sourceOver, opacity: 1 };
  await run(
    { target: toSurface('image', image), steps: [alone], linear: context.linear },
    context.signal,
  );
  return image;
}

function toImage({ data, width, height, stride, channels }: Surface): Image {
  return { data, width, height, stride, layout: channels.name };
}
