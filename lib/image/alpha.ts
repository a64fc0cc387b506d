import { execute } from '../backend/execute.js';
import { Operator } from '../backend/operator.js';
import { wholePlan } from '../backend/plan.js';
import { checkNumber } from '../support/check.js';
import { withCode } from '../support/errors.js';
import type { AlphaMode, Image } from '../support/image.js';
import { toSurface } from './surface.js';

/**
 * Multiplies colours by alpha, in place, and sets `image.alpha`.
 *
 * @throws `ERR_INVALID_TYPE`, `ERR_BUFFER_LENGTH` or another of the codes of `composite` for a bad
 * image, and `ERR_READ_ONLY` for a frozen one.
 * @example
 * ```js
 * import { createImage, premultiply } from 'overpaint';
 *
 * const image = premultiply(createImage(1, 1, { fill: '#ff000080' }));
 * console.log(image.data.join()); // 128,0,0,128
 * ```
 */
export function premultiply<T extends Image>(image: T): T {
  return changeMode(image, 'premultiplied');
}

/**
 * Divides colours by alpha, in place, and sets `image.alpha`.
 *
 * @throws `ERR_INVALID_TYPE`, `ERR_BUFFER_LENGTH` or another of the codes of `composite` for a bad
 * image, and `ERR_READ_ONLY` for a frozen one.
 * @example
 * ```js
 * import { createImage, unpremultiply } from 'overpaint';
 *
 * const image = createImage(1, 1, { alpha: 'premultiplied', fill: '#ff000080' });
 * console.log(unpremultiply(image).data.join()); // 255,0,0,128
 * ```
 */
export function unpremultiply<T extends Image>(image: T): T {
  return changeMode(image, 'straight');
}

/**
 * Scales opacity in place. A factor above 1 raises it, as far as opaque.
 *
 * @throws `ERR_INVALID_TYPE`, `ERR_BUFFER_LENGTH` or another of the codes of `composite` for a bad
 * image, `ERR_NO_ALPHA` for one without alpha, and `ERR_OUT_OF_RANGE` for a factor that is negative
 * or not finite.
 * @example
 * ```js
 * import { createImage, multiplyAlpha } from 'overpaint';
 *
 * const image = multiplyAlpha(createImage(1, 1, { fill: 'red' }), 0.5);
 * console.log(image.data.join()); // 255,0,0,128
 * ```
 */
export function multiplyAlpha<T extends Image>(image: T, factor: number): T {
  const target = toSurface('image', image);
  checkNumber('factor', factor, 0, Number.MAX_VALUE);
  if (target.channels.a < 0) {
    const message = `image must have an alpha channel, but its layout is ${target.channels.name}; convert it first`;
    throw withCode(new TypeError(message), 'ERR_NO_ALPHA');
  }
  execute(wholePlan(target, Operator.scaleAlpha, target, factor));
  return image;
}

function changeMode<T extends Image>(image: T, mode: AlphaMode): T {
  const source = toSurface('image', image);
  const premultiplied = mode === 'premultiplied';
  const changes = source.channels.a >= 0 && source.premultiplied !== premultiplied;
  const before = image.alpha;
  // `alpha` is set first, so that the pixels of a frozen image are never changed without it.
  if (before !== mode && !Reflect.set(image, 'alpha', mode) && changes) {
    const message = `image.alpha must be writable, but the image is frozen or sealed; use convert`;
    throw withCode(new TypeError(message), 'ERR_READ_ONLY');
  }
  try {
    if (changes) execute(wholePlan({ ...source, premultiplied }, Operator.convert, source));
  } catch (error) {
    image.alpha = before;
    throw error;
  }
  return image;
}
