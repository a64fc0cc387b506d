import { spreadOf } from '../composite/filtered.js';
import type { Layer } from '../composite/layer.js';
import { checkSide, misplacedKey, named } from '../composite/layer-keys.js';
import { checkAborted } from '../engine/errors.js';
import { checkPixels } from '../formats/pixels/limits.js';
import { createImage } from '../image/create.js';
import { checkLayers, startsWithBackdrop } from '../job/check-layers.js';
import { everyLayer, type LayerRequest } from '../job/job.js';
import { drawnOnClear } from '../layers/drawn-on-clear.js';
import { loadClipStack } from '../layers/load-layer.js';
import { isWarped } from '../layers/placement.js';
import { JobFiles } from '../render/job-files.js';
import { checkSettings, type RenderOptions } from '../render/options.js';
import { discardStreams } from '../storage/stream.js';
import { checkKeys, checkObject } from '../support/check.js';
import type { Image } from '../support/image.js';
import type { Warning } from '../support/warnings.js';

/** As for `render`. */
export type RenderLayerOptions = Pick<RenderOptions, 'maxPixels' | 'root' | 'buckets' | 'signal'>;

const KEYS = new Set(['maxPixels', 'root', 'buckets', 'signal']);

/**
 * Draws one layer of a job for a base of the given size, and gives it as straight 8-bit RGBA for
 * `composite`. The image has the layer's own size, grown by its shadow and blur. With `tile`,
 * `transform` or `corners` it has the base's size, and the layer is in its place. `opacity` is
 * applied, while blending is left to the caller. The image has `warnings` if there are any.
 *
 * @param base Its `width` and `height` are what percentages refer to. It may be an image.
 * @throws What `render` throws for a layer, such as `ERR_FILE_NOT_FOUND`, `ERR_INVALID_COLOR`,
 * `ERR_GLYPH_MISSING` and `ERR_PIXEL_LIMIT`, and `ERR_KEY_COMBINATION` for `animate`, `clip` or
 * `backdrop`.
 * @example
 * ```js
 * import { composite, createImage } from 'overpaint';
 * import { renderLayer } from 'overpaint/io';
 *
 * const frame = createImage(1280, 720, { fill: 'navy' });
 * const image = await renderLayer({ text: '00:01:02:03', shadow: true }, frame);
 * composite(frame, { image, gravity: 'bottom', margin: 20 });
 * ```
 */
export async function renderLayer(
  layer: LayerRequest,
  base: { readonly width: number; readonly height: number },
  options: RenderLayerOptions = {},
): Promise<Image<8> & { warnings?: Warning[] }> {
  return drawAlone(layer, base, options).finally(() => discardStreams(layer));
}

async function drawAlone(
  layer: unknown,
  base: unknown,
  options: unknown,
): Promise<Image<8> & { warnings?: Warning[] }> {
  const [checked] = checkLayers('layer', checkObject('layer', layer));
  const name = named('layer', checked.name);
  if (everyLayer([checked]).some(({ animate }) => animate)) {
    throw misplacedKey(`animate in ${name}`, 'to a job, since an image has one frame');
  }
  if (startsWithBackdrop([checked])) {
    throw misplacedKey(
      `backdrop in ${name}`,
      'to a job or to composite, which have a picture below it',
    );
  }
  const { width, height } = checkObject('base', base);
  const size = { width: checkSide('base.width', width), height: checkSide('base.height', height) };
  const settings = checkSettings(checkKeys('options', options, KEYS));
  const { maxPixels, signal } = settings;
  checkAborted(signal);
  if (checked.visible === false) return createImage(1, 1);

  const files = new JobFiles({ layers: [checked] }, settings);
  const warnings = new Map<string, Warning>();
  const { layers } = await loadClipStack([{ name, layer: checked }], {
    base: size,
    unplaced: true,
    maxPixels,
    signal,
    linear: false,
    open: files.open,
    warn: (warning) => warnings.set(warning.message, warning),
    reserve: async () => {},
  });
  files.checkIntact();
  const [loaded] = layers;
  const { gravity, margin, left, top, blend, ...content } = loaded;
  const spans = loaded.tile || isWarped(loaded);
  const spread = spans ? 0 : spreadOf(loaded.blur ?? 0);
  const placed: Layer = {
    ...content,
    ...(spans ? { gravity, margin, left, top } : { left: spread, top: spread }),
  };
  const inner = spans ? size : ((loaded.image ?? loaded.mask ?? loaded) as typeof size);
  const own = { width: inner.width + 2 * spread, height: inner.height + 2 * spread };
  checkPixels(name, own, maxPixels);
  const image = (await drawnOnClear(own, placed, { signal })) as Image<8>;
  return warnings.size > 0 ? { ...image, warnings: [...warnings.values()] } : image;
}
