import type { Area } from '../support/area.js';
import { withCode } from '../support/errors.js';
import type { Depth, Samples } from '../support/image.js';
import type { LineFilter } from './filter.js';
import type { Channels } from './format.js';
import type { Operator } from './operator.js';
import type { StepArea, Transform } from './transform.js';

/** A validated image. */
export interface Surface {
  readonly data: Samples;
  /** `data.buffer`, whose getter is too slow to call for every layer. */
  readonly buffer: ArrayBufferLike;
  readonly width: number;
  readonly height: number;
  /** In bytes. */
  readonly stride: number;
  readonly channels: Channels;
  readonly depth: Depth;
  /** Never true without an alpha channel. */
  readonly premultiplied: boolean;
  /** As a mask with alpha, its grey level counts too. */
  readonly byLuminance?: boolean;
}

/**
 * One operator on one rectangle of the target. Source and mask repeat without end, with a copy's
 * top left corner at the origin, so a tile and a solid colour (1×1) need no step of their own kind.
 */
export interface Step extends StepArea {
  readonly operator: Operator;
  readonly source: Surface;
  readonly mask: Surface | undefined;
  readonly opacity: number;
  /**
   * With this, the step has no mask, and its source is sampled and does not repeat. That source is
   * one pixel, or has four channels with alpha last: bytes, or premultiplied floats.
   */
  readonly transform?: Transform;
  /**
   * With this, the step only writes its filtered source. Both have four channels with alpha last. It
   * takes bytes to 16 bits, those back to straight bytes, or premultiplied floats to the same.
   */
  readonly filter?: LineFilter;
}

export interface Plan {
  readonly target: Surface;
  readonly steps: readonly Step[];
  readonly linear: boolean;
}

export function pixelBytes(surface: Pick<Surface, 'channels' | 'depth'>): number {
  return (surface.channels.count * surface.depth) >> 3;
}

/** The bytes from a surface's first sample to its last. */
export function spanBytes(surface: Surface): number {
  return (surface.height - 1) * surface.stride + surface.width * pixelBytes(surface);
}

/** The part of a step in the rows from `top` up to `bottom`. */
export function rowsOf(step: Step, top: number, bottom: number): Step {
  const y = Math.max(step.y, top);
  return { ...step, y, height: Math.min(step.y + step.height, bottom) - y };
}

/** A step whose source and mask start at its own corner. */
export function coveringStep<Source>(
  { x, y, width, height }: Area,
  operator: Operator,
  source: Source,
  opacity = 1,
  mask?: Surface,
): Omit<Step, 'source'> & { readonly source: Source } {
  return { operator, source, mask, opacity, x, y, width, height, originX: x, originY: y };
}

/** A plan of one step that covers the target. */
export function wholePlan(target: Surface, operator: Operator, source: Surface, opacity = 1): Plan {
  const area = { x: 0, y: 0, width: target.width, height: target.height };
  return { target, steps: [coveringStep(area, operator, source, opacity)], linear: false };
}

/** A rectangle of a surface, which shares its memory. */
export function cropped(surface: Surface, { x, y, width, height }: Area): Surface {
  const { data, stride, channels } = surface;
  const start = (y * stride) / data.BYTES_PER_ELEMENT + x * channels.count;
  return { ...surface, data: data.subarray(start), width, height };
}

/** Refuses a plan whose memory went away after validation, as a getter or an `await` allows. */
export function checkIntact({ target, steps }: Plan): void {
  checkSurface(target);
  for (const { source, mask } of steps) {
    checkSurface(source);
    if (mask) checkSurface(mask);
  }
}

export function checkSurface(surface: Surface): void {
  if (surface.data.byteLength >= spanBytes(surface)) return;
  const message = "an image's buffer was transferred or shrunk while it was in use";
  throw withCode(new TypeError(message), 'ERR_DETACHED_BUFFER');
}
