// Draws the layers that must read the base, for a job that decodes no more of it than they need.
import type { Layer } from '../../composite/layer.js';
import type { ImageFile } from '../../formats/codec/image-file.js';
import { decode } from '../../formats/decode.js';
import { draw } from '../../formats/pixels/run.js';
import { inStrips } from '../../formats/pixels/strips.js';
import type { Rectangle } from '../../image/view.js';
import { ignoresClear } from '../../job/blend.js';
import type { CheckedLayer } from '../../job/job.js';
import { rgbaBytes } from '../../layers/artwork.js';
import { type LayerContext, reserve } from '../../layers/context.js';
import { drawnOnClear } from '../../layers/drawn-on-clear.js';
import { filteredBy, opaqueBoxes } from '../../layers/erasers.js';
import { isWarped } from '../../layers/placement.js';
import { changeBounds, rectangleAround, seenIn } from '../../layers/ungroup.js';
import type { Size } from '../../support/area.js';

// Passing over a file's codes to reach an area takes as long as decoding this share of its pixels.
const PASSING_COST = 0.1;

/** Whether a layer may have to be drawn on the base's pixels, which `ungroup` then declines. */
export function mayReadBase(layers: readonly CheckedLayer[]): boolean {
  return layers.some((layer) => {
    const { backdrop, isolate, opacity = 1, mask, radius } = layer;
    if (backdrop) return true;
    if (isolate !== false) return isWarped(layer) && !ignoresClear(layer);
    return opacity < 1 || mask || radius || isWarped(layer) || mayReadBase(layer.layers ?? []);
  });
}

/**
 * Replaces each group, which `ungroup` has declined, with the pixels that it changes on the file.
 * The other layers are images and colours, and stay.
 */
export async function drawnOnBase(
  layers: readonly Layer[],
  file: ImageFile,
  context: LayerContext,
): Promise<Layer[]> {
  const areas = layers.map((layer) => layer.layers && changeBounds(layer, context.base));
  const read = await readerOf(
    areas.filter((area) => area !== undefined),
    file,
    context,
  );
  const result: Layer[] = [];
  for (const [i, layer] of layers.entries()) {
    const area = areas[i];
    if (!layer.layers) result.push(layer);
    if (!area) continue;
    const below = [await read(area), ...result.filter((each) => mayReach(each, area))];
    for (const each of await changedBy(layer, below, area, context)) result.push(each);
  }
  return result;
}

/** Gives the file's pixels in each of the areas, as a layer in its place. */
async function readerOf(
  areas: readonly Rectangle[],
  file: ImageFile,
  context: LayerContext,
): Promise<(area: Rectangle) => Promise<Layer>> {
  const read = async (area: Rectangle): Promise<Layer> => {
    await reserve(context, rgbaBytes(area));
    // Patching reads the whole file, and so finds any damage.
    const { maxPixels, signal } = context;
    const options = { maxPixels, signal, ownColors: true, scale: { area }, unchecked: true };
    return { image: (await decode(file, options)).image, left: area.left, top: area.top };
  };
  const around = rectangleAround(areas.map((area) => ({ ...area, x: area.left, y: area.top })));
  const pixels = ({ width, height }: Size): number => width * height;
  const cost = (area: Rectangle): number => pixels(area) + PASSING_COST * pixels(file);
  if (!around || cost(around) >= areas.reduce((sum, area) => sum + cost(area), 0)) return read;
  const all = await read(around);
  return async () => all;
}

/** A quick test, which spares the planner the boxes under a crowd's other faces. */
function mayReach({ left, top, width, height, ...rest }: Layer, area: Rectangle): boolean {
  if (left === undefined || top === undefined || !width || !height) return true;
  if (rest.gravity || rest.margin || rest.tile || rest.unbounded) return true;
  const across = left < area.left + area.width && area.left < left + width;
  return across && top < area.top + area.height && area.top < top + height;
}

/** Whether a group holds only a backdrop that fills an upright rectangle. */
function isPlainBackdrop(group: Layer): boolean {
  const [layer, ...more] = [group.layers ?? []].flat();
  const isWhole = (each: Layer): boolean =>
    !each.mask && !each.blur && !each.tile && !isWarped(each) && (each.opacity ?? 1) === 1;
  const drawsNothing = !layer?.image && !layer?.color && !layer?.layers;
  return (
    Boolean(layer?.backdrop) && drawsNothing && more.length === 0 && [group, layer].every(isWhole)
  );
}

async function changedBy(
  group: Layer,
  below: readonly Layer[],
  area: Rectangle,
  context: LayerContext,
): Promise<Layer[]> {
  const { base, linear, signal } = context;
  await reserve(context, 4 * rgbaBytes(area));
  const canvas = await drawnOnClear(area, seenIn(area, below, base), { linear, signal });
  if (
    isPlainBackdrop(group) &&
    below.every(({ blend = 'source-over' }) => blend === 'source-over')
  ) {
    // It replaces every pixel of its area, and the canvas stays opaque.
    await draw(canvas, seenIn(area, group, base), { linear, signal });
    return [
      { ...area, color: 'black' },
      { image: canvas, left: area.left, top: area.top },
    ];
  }
  // A JPEG shows white where an operator has cut it away.
  const shown = () => drawnOnClear(area, [{ color: 'white' }, { image: canvas }], { signal });
  const before = await shown();
  await draw(canvas, seenIn(area, group, base), { linear, signal });
  const after = await shown();
  const filtered = await drawnOnClear(area, seenIn(area, filteredBy(group), base), { signal });
  const [old, now] = [before, after].map(({ data }) => new Uint32Array(data.buffer));
  const { data: alphas } = filtered;
  // What the group leaves alone must stay as the file has it, and not as it was decoded here. What a
  // backdrop filters must not, even where it happens to keep its value.
  await inStrips(area, (top, rows) => {
    for (let i = top * area.width, end = (top + rows) * area.width; i < end; i++) {
      if (now[i] === old[i] && alphas[4 * i + 3] === 0) now[i] = 0;
    }
  });
  const erasers = (await opaqueBoxes(filtered, area)).map((box) => ({ ...box, color: 'black' }));
  return [...erasers, { image: after, left: area.left, top: area.top }];
}
