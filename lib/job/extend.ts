import type { ColorLike } from '../color/color-like.js';
import type { Size } from '../support/area.js';
import { withCode } from '../support/errors.js';
import { type Crop, cropOf } from './crop.js';
import { fieldReader } from './fields.js';
import { checkFill } from './fill.js';
import { checkDistanceLength, type Length, wholePixels } from './length.js';
import { planResize, type Resize, type ResizePlan } from './resize.js';

/** A border around the base. Each side is 0 by default, and at least one must be given. */
export interface Extend {
  /** A percentage is of the resized picture's height. */
  top?: Length;
  /** A percentage is of the resized picture's width. */
  right?: Length;
  /** A percentage is of the resized picture's height. */
  bottom?: Length;
  /** A percentage is of the resized picture's width. */
  left?: Length;
  /** The border's colour or CSS gradient. Default: transparent, which a JPEG shows as white. */
  background?: ColorLike;
}

const SIDES = ['top', 'right', 'bottom', 'left'] as const;

const extendFields = fieldReader<Extend>(
  {
    ...Object.fromEntries(SIDES.map((side) => [side, checkDistanceLength])),
    background: checkFill,
  },
  [],
);

export function checkExtend(name: string, value: unknown): Extend {
  const extend = extendFields(name, value);
  if (SIDES.some((side) => side in extend)) return extend;
  const message = `${name} must have top, right, bottom or left, but has none of them`;
  throw withCode(new TypeError(message), 'ERR_KEY_COMBINATION');
}

/** The size of a job's result, and where the base lies in it after `crop`, `resize` and `extend`. */
export function planBase(
  from: Size,
  job: { crop?: Crop; resize?: Resize; extend?: Extend },
  cropName = 'job.crop',
): ResizePlan {
  const plan = planResize(from, job.resize, cropOf(cropName, job.crop, from));
  const { extend = {} } = job;
  const [top, right, bottom, left] = SIDES.map(
    (side, i) => wholePixels(extend[side], plan, i % 2 ? plan.width : plan.height) ?? 0,
  );
  if (top + right + bottom + left === 0) return plan;
  const size = { width: left + plan.width + right, height: top + plan.height + bottom };
  const moved = <T extends { left: number; top: number }>(each: T): T => ({
    ...each,
    left: each.left + left,
    top: each.top + top,
  });
  const inner = moved(plan.padding ?? { left: 0, top: 0, backgrounds: [] });
  const border = { left: 0, top: 0, ...size, fill: extend.background as string | undefined };
  return {
    ...plan,
    ...size,
    padding: { ...inner, backgrounds: [border, ...inner.backgrounds.map(moved)] },
  };
}
