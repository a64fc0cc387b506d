// Turns the layers of a photo into those that take the gain out of its gain map where they cover it.
import { Operator } from '../../backend/operator.js';
import { coveringStep, type Step, type Surface } from '../../backend/plan.js';
import type { Color } from '../../color/color.js';
import type { Layer } from '../../composite/layer.js';
import { planLayersOn } from '../../composite/planner.js';
import { cached } from '../../engine/cache.js';
import { isOwn } from '../../engine/ownership.js';
import { run } from '../../formats/pixels/run.js';
import { inStrips } from '../../formats/pixels/strips.js';
import { drawnOnClear } from '../../layers/drawn-on-clear.js';
import { filteredBy } from '../../layers/erasers.js';
import { changeBounds, seenIn } from '../../layers/ungroup.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { coverOf, greySurface } from './cover.js';

/** How a step's pixels along one axis bear on the map's. */
interface Axis {
  /** The first pixel of the map that is touched. */
  readonly start: number;
  /** After this many pixels, the step repeats or ends. */
  readonly period: number;
  /** For each pixel of the map, the range of the step's that it lends gain to, from within the first period. */
  readonly from: Int32Array;
  readonly to: Int32Array;
}

// Numbers the images that layers show, which never change, so that they can be part of a key.
const ids = new WeakMap<Image, number>();
let lastId = 0;

/** Both sizes are as viewed. `color` is the map's level for no gain. */
export async function gainMapLayers(
  layers: readonly Layer[],
  photo: Size,
  map: Size,
  color: Color,
): Promise<Layer[]> {
  // Nothing is drawn on it, so it needs no pixels.
  const target = { ...greySurface({ width: 1, height: 1 }), ...photo };
  const result: Layer[] = [];
  for (const given of layers) {
    const layer = given.layers ? await flattened(given, photo) : given;
    const pictures = [layer.image, layer.mask].map(idOf);
    for (const step of planLayersOn(target, layer, false).steps) {
      const { source, mask, ...numbers } = step;
      const about = [pictures, numbers, layer.image ? 0 : source.data.join(), photo, map];
      // A box of colour is quicker to make than to look up.
      const isKept = pictures.some(Boolean) && !pictures.includes(undefined);
      const key = isKept ? `cover ${JSON.stringify(about)}` : undefined;
      const make = () => layerOnMap(step, photo, map);
      result.push({ color, ...(await cached(key, make, (made) => made.mask?.data.length ?? 0)) });
    }
  }
  return result;
}

/** What a group hides, as an image. A backdrop hides all that it filters. */
async function flattened(group: Layer, photo: Size): Promise<Layer> {
  const area = changeBounds(group, photo);
  if (!area) return { color: 'black', visible: false };
  const image = await drawnOnClear(area, seenIn(area, [group, ...filteredBy(group)], photo));
  return { image, left: area.left, top: area.top };
}

/** Gives nothing for pixels that a user may change. */
function idOf(image: Image | undefined): number | undefined {
  if (!image) return 0;
  if (!ids.has(image) && isOwn(image.data)) ids.set(image, ++lastId);
  return ids.get(image);
}

/**
 * A pixel of the map takes the greatest cover among those that it lends gain to. With the mean,
 * thin strokes and the edges of a mark would keep some of the scene's gain, and glow.
 */
async function layerOnMap(step: Step, photo: Size, map: Size): Promise<Layer> {
  const pattern = step.mask ?? step.source;
  const period = {
    width: Math.min(pattern.width, step.width),
    height: Math.min(pattern.height, step.height),
  };
  const cover = await coverOf(step, period);
  const across = axisOf(step.x, step.width, period.width, photo.width, map.width);
  const down = axisOf(step.y, step.height, period.height, photo.height, map.height);
  const place = { left: across.start, top: down.start };
  if (pattern.width === 1 && pattern.height === 1) {
    return {
      ...place,
      width: across.from.length,
      height: down.from.length,
      opacity: cover.data[0] / 255,
    };
  }
  // A map of the photo's own size repeats a tile as the photo does.
  const same = photo.width === map.width && photo.height === map.height;
  const tile = same && (period.width < step.width || period.height < step.height);
  const { data, width, height } = same
    ? cover
    : await narrowed(await shortened(cover, down), across);
  return { ...place, tile, mask: { data, width, height, layout: 'gray' } };
}

/**
 * Viewers interpolate, so a pixel of the map reaches as far as the centres of its neighbours. They
 * disagree by up to half a pixel of the map on where those are.
 */
function axisOf(first: number, length: number, period: number, photo: number, map: number): Axis {
  const scale = photo / map;
  const reach = scale > 1 ? 1.5 * scale : 1;
  const indexAt = (x: number): number => (x + 0.5) / scale - 0.5;
  const start = Math.max(Math.floor(indexAt(first - reach)) + 1, 0);
  const end = Math.min(Math.ceil(indexAt(first + length - 1 + reach)), map);
  const [from, to] = [new Int32Array(end - start), new Int32Array(end - start)];
  for (let i = 0; i < from.length; i++) {
    const centre = (start + i + 0.5) * scale - 0.5 - first;
    const least = Math.max(Math.floor(centre - reach) + 1, 0);
    from[i] = least % period;
    to[i] = from[i] + Math.min(Math.min(Math.ceil(centre + reach), length) - least, period);
  }
  return { start, period, from, to };
}

/** The greatest cover in each of the map's rows, by the kernel that lightens. */
async function shortened(source: Surface, { period, from, to }: Axis): Promise<Surface> {
  const { width } = source;
  const target = greySurface({ width, height: from.length });
  const steps: Step[] = [];
  for (let y = 0; y < from.length; y++) {
    const step = coveringStep({ x: 0, y, width, height: 1 }, Operator.lighten, source);
    for (let row = from[y]; row < to[y]; row++)
      steps.push({ ...step, originY: y - (row % period) });
  }
  await run({ target, steps, linear: false });
  return target;
}

async function narrowed(source: Surface, axis: Axis): Promise<Surface> {
  const target = greySurface({ width: axis.from.length, height: source.height });
  const size = { width: Math.max(source.width, target.width), height: source.height };
  await inStrips(size, (top, rows) =>
    narrow(source.data as Uint8Array, axis, target.data as Uint8Array, top, top + rows),
  );
  return target;
}

function narrow(
  cover: Uint8Array,
  { period, from, to }: Axis,
  out: Uint8Array,
  top: number,
  bottom: number,
): void {
  const width = from.length;
  for (let y = top; y < bottom; y++) {
    const [start, end] = [y * period, (y + 1) * period];
    for (let i = 0; i < width; i++) {
      let most = 0;
      for (let at = start + from[i], left = to[i] - from[i]; left > 0; left--) {
        if (cover[at] > most) most = cover[at];
        if (++at === end) at = start;
      }
      out[y * width + i] = most;
    }
  }
}
