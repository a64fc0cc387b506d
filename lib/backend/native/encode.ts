import { filterNumbers } from '../filter.js';
import type { Plan, Surface } from '../plan.js';
import { axisNumbers, perspectiveNumbers } from '../transform.js';

// The layout that native/node/plan_reader.cc reads: a header, the steps, the surfaces, and
// then the transforms and filters of the steps that have one.
const HEADER_FIELDS = 3;
const STEP_FIELDS = 10;
const SURFACE_FIELDS = 4;
const NO_MASK = -1;
// Added to an operator and to a format.
const TRANSFORMED = 64;
const FILTERED = 128;
const BY_LUMINANCE = 64;

// The addon has read a plan by the time it returns, so one array serves every call up to this size.
const MAX_SCRATCH_LENGTH = 1 << 18;
let scratch: Float64Array | undefined;

export interface EncodedPlan {
  readonly numbers: Float64Array;
  /** One for each surface; the first is the target. */
  readonly buffers: ArrayBufferView[];
}

export function encodePlan({ target, steps, linear }: Plan, allocate = reuseScratch): EncodedPlan {
  const surfaces = [target];
  // A plan of one step has nothing to share, and small calls feel the cost of a map.
  const indices = steps.length > 1 ? new Map<Surface, number>() : undefined;
  const indexOf = (surface: Surface): number => {
    let index = indices?.get(surface);
    if (index === undefined) {
      index = surfaces.push(surface) - 1;
      indices?.set(surface, index);
    }
    return index;
  };

  const tail: number[] = [];
  for (const { transform, filter } of steps) {
    if (filter) tail.push(...filterNumbers(filter));
    if (!transform) continue;
    const { across, down, nearest, perspective } = transform;
    tail.push(...axisNumbers(across), ...axisNumbers(down), +nearest);
    tail.push(...perspectiveNumbers(perspective));
  }
  const mostSurfaces = 1 + 2 * steps.length;
  const numbers = allocate(
    HEADER_FIELDS + steps.length * STEP_FIELDS + mostSurfaces * SURFACE_FIELDS + tail.length,
  );
  let at = HEADER_FIELDS;
  for (const step of steps) {
    numbers[at++] = step.operator + (step.transform ? TRANSFORMED : step.filter ? FILTERED : 0);
    numbers[at++] = indexOf(step.source);
    numbers[at++] = step.mask ? indexOf(step.mask) : NO_MASK;
    numbers[at++] = step.opacity;
    numbers[at++] = step.x;
    numbers[at++] = step.y;
    numbers[at++] = step.width;
    numbers[at++] = step.height;
    numbers[at++] = step.originX;
    numbers[at++] = step.originY;
  }
  for (const surface of surfaces) {
    numbers[at++] = formatOf(surface);
    numbers[at++] = surface.width;
    numbers[at++] = surface.height;
    numbers[at++] = surface.stride;
  }
  if (tail.length > 0) numbers.set(tail, at);
  numbers[0] = steps.length;
  numbers[1] = surfaces.length;
  numbers[2] = linear ? 1 : 0;
  return { numbers, buffers: surfaces.map((surface) => surface.data) };
}

/** Bits 0 to 2 are the layout, bit 3 says premultiplied, and 4 and 5 are log₂ of a sample's bytes. */
function formatOf({ channels, premultiplied, depth, byLuminance }: Surface): number {
  return channels.id | (premultiplied ? 8 : 0) | (depth & ~8) | (byLuminance ? BY_LUMINANCE : 0);
}

function reuseScratch(length: number): Float64Array {
  if (length > MAX_SCRATCH_LENGTH) return new Float64Array(length);
  if (!scratch || scratch.length < length)
    scratch = new Float64Array(Math.min(2 * length, MAX_SCRATCH_LENGTH));
  return scratch;
}
