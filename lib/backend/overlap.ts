// A back end may run a plan's pixels in any order, so no step may read what the plan writes. This
// module cuts a plan wherever a source or mask shares memory with the target, and hands that step
// a copy.
import type { Addon } from '../../binding.js';
import { allocate, samplesOver } from './allocate.js';
import {
  checkSurface,
  type Plan,
  pixelBytes,
  rowsOf,
  type Step,
  type Surface,
  spanBytes,
} from './plan.js';
import { withCroppedSources } from './slices.js';

const STRIP_PIXELS = 1 << 16;

export function isShared(buffer: ArrayBufferLike): boolean {
  return buffer[Symbol.toStringTag] === 'SharedArrayBuffer';
}

/** Two SharedArrayBuffers can be one block of memory. */
export function mayShareMemory(a: Surface, b: Surface): boolean {
  return a.buffer === b.buffer || (isShared(a.buffer) && isShared(b.buffer));
}

/** Plans to run in turn. Each must finish before the next is asked for. */
export function independentPlans(plan: Plan, addon: Addon | undefined): Iterable<Plan> {
  const { target, steps } = plan;
  const shared = isShared(target.buffer);
  const conflicts = (step: Step, surface: Surface | undefined): boolean => {
    if (!surface) return false;
    if (surface.buffer === target.buffer) {
      return overlaps(surface, target) && !readsInPlace(step, surface, target);
    }
    if (!shared || !isShared(surface.buffer) || !overlaps(surface, target)) return false;
    // Two SharedArrayBuffers can be one block of memory, and only the addon can tell.
    return addon?.sameMemory(surface.data, target.data) ?? true;
  };
  const conflicting = (step: Step) => conflicts(step, step.source) || conflicts(step, step.mask);
  return steps.some(conflicting) ? cut(plan, conflicts) : [plan];
}

function* cut(
  plan: Plan,
  conflicts: (step: Step, surface: Surface | undefined) => boolean,
): Generator<Plan> {
  const { target, steps } = plan;
  const copies = steps.flatMap((step, index) => {
    const source = conflicts(step, step.source) ? step.source : undefined;
    const mask = conflicts(step, step.mask) ? step.mask : undefined;
    const read = [source, mask].filter((surface) => surface !== undefined);
    if (read.length === 0) return [];
    const parts = step.transform
      ? withCroppedSources(step, Number.POSITIVE_INFINITY)
      : strips(step, read, target);
    const bytes = parts.reduce(
      (most, part) =>
        Math.max(most, windowBytes(part, source && part.source) + windowBytes(part, mask)),
      0,
    );
    return [{ index, source, mask, parts, bytes }];
  });
  // Allocated before the first write, so that running out of memory changes nothing.
  const scratch = allocate(copies.reduce((most, { bytes }) => Math.max(most, bytes), 0));

  let done = 0;
  for (const { index, source, mask, parts } of copies) {
    if (index > done) yield { ...plan, steps: steps.slice(done, index) };
    for (const part of parts) {
      const step = {
        ...part,
        source: source ? copyWindow(part, part.source, scratch, 0) : part.source,
        mask: mask ? copyWindow(part, mask, scratch, windowBytes(part, source)) : part.mask,
      };
      yield { ...plan, steps: [step] };
    }
    done = index + 1;
  }
  if (done < steps.length) yield { ...plan, steps: steps.slice(done) };
}

function overlaps(a: Surface, b: Surface): boolean {
  const distance = a.data.byteOffset - b.data.byteOffset;
  return distance < spanBytes(b) && -distance < spanBytes(a);
}

function repeats(step: Step, surface: Surface): boolean {
  return (
    step.x - step.originX + step.width > surface.width ||
    step.y - step.originY + step.height > surface.height
  );
}

/** The offset in bytes from the first pixel that a step writes to the first that it reads. */
function readOffset(step: Step, surface: Surface, target: Surface): number {
  const at = (of: Surface, x: number, y: number) =>
    of.data.byteOffset + y * of.stride + x * pixelBytes(of);
  return at(surface, step.x - step.originX, step.y - step.originY) - at(target, step.x, step.y);
}

/** Whether the step reads each pixel at one fixed offset from the pixel that it writes. */
function hasFixedOffset(step: Step, surface: Surface, target: Surface): boolean {
  return !step.transform && surface.stride === target.stride && !repeats(step, surface);
}

/** Each pixel reads only itself, which is safe in any order. */
function readsInPlace(step: Step, surface: Surface, target: Surface): boolean {
  return (
    hasFixedOffset(step, surface, target) &&
    pixelBytes(surface) === pixelBytes(target) &&
    readOffset(step, surface, target) === 0
  );
}

/**
 * Splits a step, as memmove would order it, so that only a strip is copied at a time. A step that
 * tiles, or reads with another stride, has no safe order and stays whole.
 */
function strips(step: Step, read: Surface[], target: Surface): Step[] {
  if (!read.every((surface) => hasFixedOffset(step, surface, target))) return [step];
  const rows = Math.ceil(STRIP_PIXELS / step.width);
  const parts: Step[] = [];
  for (let y = step.y; y < step.y + step.height; y += rows) parts.push(rowsOf(step, y, y + rows));
  if (read.every((surface) => readOffset(step, surface, target) >= 0)) return parts;
  if (read.every((surface) => readOffset(step, surface, target) <= 0)) return parts.reverse();
  return [step];
}

/** What a step reads of the endlessly repeated surface: one period at most, or a cropped source. */
function readAreaOf(
  step: Step,
  surface: Surface,
): Record<'left' | 'top' | 'width' | 'height', number> {
  if (step.transform) return { left: 0, top: 0, width: surface.width, height: surface.height };
  return {
    left: step.x - step.originX,
    top: step.y - step.originY,
    width: Math.min(step.width, surface.width),
    height: Math.min(step.height, surface.height),
  };
}

/** The size of the copy that serves a step, rounded up to keep the next one aligned. */
function windowBytes(step: Step, surface: Surface | undefined): number {
  if (!surface) return 0;
  const { width, height } = readAreaOf(step, surface);
  return Math.ceil((width * height * pixelBytes(surface)) / 4) * 4;
}

/** Copies the pixels that a step reads, placed so that the step's origin finds them as before. */
function copyWindow(step: Step, surface: Surface, scratch: ArrayBuffer, offset: number): Surface {
  checkSurface(surface);
  const { left, top, width, height } = readAreaOf(step, surface);
  const { count } = surface.channels;
  const stride = width * pixelBytes(surface);
  const data = samplesOver(scratch, surface.depth, offset, stride * height);
  for (let y = top; y < top + height; y++) {
    const row = ((y % surface.height) * surface.stride) / data.BYTES_PER_ELEMENT;
    for (let x = left; x < left + width; ) {
      const [from, to] = [x % surface.width, x % width];
      const run = Math.min(left + width - x, surface.width - from, width - to);
      const samples = surface.data.subarray(row + from * count, row + (from + run) * count);
      data.set(samples, ((y % height) * width + to) * count);
      x += run;
    }
  }
  return { ...surface, data, buffer: scratch, width, height, stride };
}
