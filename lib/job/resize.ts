import { MAX_SIDE } from '../backend/format.js';
import type { ColorLike } from '../color/color-like.js';
import { type Anchor, GRAVITIES, type Gravity, place } from '../composite/placement.js';
import { type Filter, type Scale, scaledSize } from '../formats/pixels/geometry.js';
import type { Rectangle } from '../image/view.js';
import type { Size } from '../support/area.js';
import { checkBoolean, checkInteger } from '../support/check.js';
import { withCode } from '../support/errors.js';
import { checkFocus, type Focus } from './crop.js';
import { type Check, fieldReader, oneOf } from './fields.js';
import { checkFill } from './fill.js';

/** A size to scale a picture to. It needs `width`, `height` or both. */
export interface Resize {
  /** In pixels. With only one of `width` and `height`, the shape is kept. */
  width?: number;
  /** As `width`. */
  height?: number;
  /**
   * `'inside'` keeps the shape and stays within the size. The others give the exact size: `'cover'`
   * crops, `'contain'` pads and `'fill'` stretches. Default `'inside'`.
   */
  fit?: 'inside' | 'cover' | 'contain' | 'fill';
  /** Lets `'inside'` make a picture larger. Default `false`. */
  enlarge?: boolean;
  /** What `'cover'` keeps, or where `'contain'` puts the picture. Default `'center'`. */
  gravity?: Gravity;
  /**
   * In place of `gravity`, the point that `'cover'` keeps as near the centre as it can. It is given
   * as shares of the width and height, from 0 to 1.
   */
  focus?: Focus;
  /** The colour or CSS gradient that `'contain'` pads with. Default: transparent. */
  background?: ColorLike;
  /** `'nearest'` is for pixel art. Default `'lanczos'`. */
  filter?: Filter;
}

export interface ResizePlan extends Size {
  readonly scale?: Scale;
  /** Where the scaled picture lies, if it does not fill the size. */
  readonly padding?: Padding;
}

export interface Padding {
  readonly left: number;
  readonly top: number;
  /** What lies around the picture. Each replaces those before it. */
  readonly backgrounds: readonly Background[];
}

/** A rectangle of one colour or gradient, or of transparency. */
export interface Background extends Rectangle {
  readonly fill?: string;
}

const CENTER: Anchor = { x: 0, y: 0 };

function names<T extends string>(...all: T[]): ReadonlyMap<string, T> {
  return new Map(all.map((name) => [name, name]));
}

export const RESIZE_FITS = names('inside', 'cover', 'contain', 'fill');
export const FILTERS = names<Filter>('lanczos', 'nearest');

const side: Check = (name, length) => checkInteger(name, length, 1, MAX_SIDE);

const resizeFields = fieldReader<Resize>(
  {
    width: side,
    height: side,
    fit: oneOf(RESIZE_FITS),
    enlarge: checkBoolean,
    gravity: oneOf(GRAVITIES),
    focus: checkFocus,
    background: checkFill,
    filter: oneOf(FILTERS),
  },
  [],
);

/** Gives a copy that is plain JSON. */
export function checkResize(name: string, value: unknown): Resize {
  const resize = resizeFields(name, value);
  checkCombination(name, resize);
  return resize;
}

function checkCombination(name: string, resize: Resize): void {
  const { width, height, fit = 'inside', gravity, focus, background } = resize;
  const refuse = (message: string): never => {
    throw withCode(new TypeError(`${name}${message}`), 'ERR_KEY_COMBINATION');
  };
  if (!width && !height) refuse(' must have width or height, but has neither');
  if (gravity && fit !== 'cover' && fit !== 'contain') {
    refuse(`.gravity applies only with the fit "cover" or "contain", but the fit is "${fit}"`);
  }
  if (focus && fit !== 'cover') {
    refuse(`.focus applies only with the fit "cover", but the fit is "${fit}"`);
  }
  if (focus && gravity) refuse(' must have either gravity or focus, but has both');
  if (background !== undefined && fit !== 'contain') {
    refuse(`.background applies only with the fit "contain", but the fit is "${fit}"`);
  }
}

/**
 * Works out every size, so that each can be checked before memory is taken. `area` is the part of
 * the picture to use, if not all.
 */
export function planResize(from: Size, resize: Resize | undefined, area?: Rectangle): ResizePlan {
  if (area) {
    const plan = planResize(area, resize);
    return { ...plan, scale: { ...plan.scale, area } };
  }
  if (!resize) return { width: from.width, height: from.height };
  const { fit = 'inside', filter, background } = resize;
  const box = scaledSize(from, resize);
  const scaled = resize.width && resize.height && fit !== 'fill' ? keepShape(from, box, fit) : box;
  const grows = scaled.width > from.width || scaled.height > from.height;
  if (fit === 'inside' && grows && !resize.enlarge) return planResize(from, undefined);

  const same = scaled.width === from.width && scaled.height === from.height;
  const scale = same ? undefined : { ...scaled, filter };
  const exact = scaled.width === box.width && scaled.height === box.height;
  if (fit === 'inside' || exact) return { ...scaled, scale };
  const { x, y } = GRAVITIES.get(resize.gravity as string) ?? CENTER;
  if (fit === 'contain') {
    const left = place(x, box.width, scaled.width, 0);
    const top = place(y, box.height, scaled.height, 0);
    const backgrounds = [{ left: 0, top: 0, ...box, fill: background as string | undefined }];
    return { ...box, scale, padding: { left, top, backgrounds } };
  }
  const start = (anchor: Anchor['x'], axis: 0 | 1, whole: number, kept: number): number =>
    resize.focus
      ? Math.max(0, Math.min(Math.round(resize.focus[axis] * whole - kept / 2), whole - kept))
      : place(anchor, whole, kept, 0);
  const left = start(x, 0, scaled.width, box.width);
  const crop = { left, top: start(y, 1, scaled.height, box.height), ...box };
  return { ...box, scale: { ...scale, crop } };
}

function keepShape(from: Size, box: Size, fit: Resize['fit']): Size {
  const wider = from.width * box.height > box.width * from.height;
  return scaledSize(
    from,
    wider === (fit === 'cover') ? { height: box.height } : { width: box.width },
  );
}
