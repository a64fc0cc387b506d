// For a job that never decodes its base, except for a group that has to read it.

import type { Layer } from '../../composite/layer.js';
import type { ImageFile } from '../../formats/codec/image-file.js';
import { decode } from '../../formats/decode.js';
import { convertedCopy } from '../../formats/pixels/convert.js';
import { draw } from '../../formats/pixels/run.js';
import { inStrips } from '../../formats/pixels/strips.js';
import { view } from '../../image/view.js';
import { ignoresClear } from '../../job/blend.js';
import type { CheckedLayer } from '../../job/job.js';
import { rgbaBytes } from '../../layers/artwork.js';
import { type LayerContext, reserve } from '../../layers/context.js';
import { drawnOnClear } from '../../layers/drawn-on-clear.js';
import { isWarped } from '../../layers/placement.js';
import { changeBounds } from '../../layers/ungroup.js';

/** Whether a layer may have to be drawn on the base's pixels, which `ungroup` then declines. */
export function mayReadBase(layers: readonly CheckedLayer[]): boolean {
  return layers.some((layer) => {
    const { isolate, opacity = 1, mask, radius } = layer;
    if (isolate !== false) return isWarped(layer) && !ignoresClear(layer);
    return opacity < 1 || mask || radius || isWarped(layer) || mayReadBase(layer.layers ?? []);
  });
}

/** A layer that shows the pixels which `group` changes, once `below` has been drawn on the file. */
export async function drawnOnBackdrop(
  group: Layer,
  below: readonly Layer[],
  file: ImageFile,
  context: LayerContext,
): Promise<Layer[]> {
  const { base, maxPixels, linear, signal } = context;
  const area = changeBounds(group, base);
  if (!area) return [];
  await reserve(context, 2 * rgbaBytes(base) + 2 * rgbaBytes(area));
  const { image } = await decode(file, { maxPixels, ownColors: true });
  const backdrop = await convertedCopy(image, 'rgba', 8);
  const shownAfter = async (layers: Layer | readonly Layer[]) => {
    await draw(backdrop, layers, { linear, signal });
    return drawnOnClear(area, [{ color: 'white' }, { image: view(backdrop, area) }], { signal });
  };
  const [before, after] = [await shownAfter(below), await shownAfter(group)];
  const [old, now] = [before, after].map(({ data }) => new Uint32Array(data.buffer));
  // What the group leaves alone must stay as the file has it, and not as it was decoded here.
  await inStrips(area, (top, rows) => {
    for (let i = top * area.width; i < (top + rows) * area.width; i++)
      if (now[i] === old[i]) now[i] = 0;
  });
  return [{ image: after, left: area.left, top: area.top }];
}
