// A patched JPEG adds a layer to its old coefficients, which leaves a faint residue of what is covered.
// Only under a solid box does it start afresh (native/jpeg/pixels/painter.h). Any other shape that
// hides something is therefore drawn over boxes that clear its opaque part.
import type { Layer } from '../composite/layer.js';
import { cached, isKnown } from '../engine/cache.js';
import { inStrips } from '../formats/pixels/strips.js';
import type { Rectangle } from '../image/view.js';
import { isGradient } from '../job/fill.js';
import type { CheckedLayer } from '../job/job.js';
import type { Image } from '../support/image.js';
import { rgbaBytes } from './artwork.js';
import { type LayerContext, reserve } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';
import { isOpaqueColor } from './fill.js';
import type { LoadedLayer } from './group.js';
import { changeBounds, seenIn } from './ungroup.js';

// A narrower run holds no whole block.
const BLOCK = 8;
const BOX_BYTES = 128;

/** Whether a layer is an opaque colour of any shape, or a group of those. */
export function isSolid(layer: CheckedLayer): boolean {
  const { color, text, layers, mask, tile, backdrop, opacity = 1, blend = 'source-over' } = layer;
  if (mask || tile || backdrop || text !== undefined || opacity < 1 || blend !== 'source-over')
    return false;
  return layers ? layers.every(isSolid) : !isGradient(color) && isOpaqueColor(color);
}

/** Layers that clear the pixels where a still, source-over layer is opaque. */
export async function erasersUnder(
  { layers: [layer], key }: LoadedLayer,
  context: LayerContext,
): Promise<Layer[]> {
  const { base } = context;
  const area = changeBounds(layer, base);
  if (!area) return [];
  const own = key && `erasers ${base.width} ${base.height} ${key}`;
  if (!isKnown(own)) await reserve(context, rgbaBytes(area));
  const make = async (): Promise<Layer[]> => {
    const boxes = await opaqueBoxes(await drawnOnClear(area, seenIn(area, layer, base)), area);
    // An empty group has no colour to convert into the photo's profile.
    return boxes.map((box) => ({ ...box, layers: [], blend: 'clear' }));
  };
  return cached(own, make, ({ length }) => BOX_BYTES * length);
}

/** Where tight 8-bit RGBA that lies at `area` is opaque. Rows that are alike share their boxes. */
export async function opaqueBoxes({ data }: Image, area: Rectangle): Promise<Rectangle[]> {
  const { width } = area;
  const boxes: Rectangle[] = [];
  let above = new Map<number, Rectangle>();
  await inStrips(area, (first, rows) => {
    for (let y = first; y < first + rows; y++) {
      const here = new Map<number, Rectangle>();
      for (let x = 0, alpha = 4 * y * width + 3; x < width; x++) {
        const start = x;
        while (x < width && data[alpha + 4 * x] === 255) x++;
        if (x - start < Math.min(BLOCK, width)) continue;
        let box = above.get(start);
        if (box?.width !== x - start) {
          box = { left: area.left + start, top: area.top + y, width: x - start, height: 0 };
          boxes.push(box);
        }
        box.height++;
        here.set(start, box);
      }
      above = here;
    }
  });
  return boxes;
}

/** An opaque colour in the place of each backdrop that filters the base. */
export function filteredBy({ backdrop, layers = [], ...layer }: Layer): Layer[] {
  if (layer.clip) return [];
  if (backdrop) return [{ ...layer, color: 'black' }];
  const passes = layer.isolate === false && !layer.blur;
  return passes ? [{ ...layer, layers: [layers].flat().flatMap(filteredBy) }] : [];
}
