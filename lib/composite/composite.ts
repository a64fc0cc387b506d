import { execute } from '../backend/execute.js';
import { checkIntact } from '../backend/plan.js';
import type { Rectangle } from '../image/view.js';
import { checkKeys } from '../support/check.js';
import type { Image } from '../support/image.js';
import { buffersOf, stagesOf } from './groups.js';
import type { Layer } from './layer.js';
import { isPlain, planDrawing } from './planner.js';

/** The options of `composite`. */
export interface CompositeOptions {
  /** Blends in linear light: decodes sRGB, blends, and encodes again. Default `false`. */
  linear?: boolean;
  /**
   * Only these pixels are touched, and they get the bytes of a full call. It is clipped to the
   * destination. Default: all of it.
   */
  region?: Rectangle;
}

const KEYS = /* @__PURE__ */ new Set(['linear', 'region']);

// An editor draws its groups for every frame, and fresh memory costs more than drawing on it.
let lastScratch: WeakRef<ArrayBuffer[]> | undefined;

/**
 * Draws layers onto `dst` in place, the first lowest, and returns `dst`. A call that throws has
 * changed nothing.
 *
 * @throws `ERR_INVALID_TYPE`, `ERR_OUT_OF_RANGE`, `ERR_UNKNOWN_KEY` or `ERR_UNKNOWN_NAME` for a bad
 * value; `ERR_LAYER_SOURCE`, `ERR_KEY_COMBINATION`, `ERR_MASK_SIZE` or `ERR_NESTING_LIMIT` for a bad
 * layer; `ERR_BUFFER_LENGTH`, `ERR_INVALID_STRIDE`, `ERR_LAYOUT_MISMATCH` or `ERR_DETACHED_BUFFER`
 * for a bad image; `ERR_IMAGE_TOO_LARGE` or `ERR_OUT_OF_MEMORY` if the work does not fit.
 * @example
 * import { composite, createImage } from 'overpaint';
 *
 * const page = createImage(640, 360, { fill: 'white' });
 * composite(page, [
 *   { color: 'gold', width: 96, height: 96, transform: [2, 0.4, -0.4, 2, 240, 60] },
 *   { color: 'teal', width: 320, blend: 'multiply', clip: true },
 * ]);
 */
export function composite<T extends Image>(
  dst: T,
  layers: Layer | readonly Layer[],
  options: CompositeOptions = {},
): T {
  const { linear, region } = checkKeys('options', options, KEYS);
  const drawing = planDrawing(dst, layers, linear, region);
  if (isPlain(drawing)) {
    execute(drawing);
  } else {
    checkIntact(buffersOf(drawing));
    const scratch = lastScratch?.deref() ?? [];
    lastScratch = new WeakRef(scratch);
    for (const stage of stagesOf(drawing, false, scratch)) execute(stage);
  }
  return dst;
}
