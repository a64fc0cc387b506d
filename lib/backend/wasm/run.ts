// The WebAssembly back end. Each step passes through the module's three small buffers a piece at a
// time, so memory does not grow with the image.
import { filterNumbers, filterWindow, type LineFilter, reachOf } from '../filter.js';
import { Operator } from '../operator.js';
import { type Plan, pixelBytes, type Step, type Surface, spanBytes } from '../plan.js';
import { axisNumbers, perspectiveNumbers, type Transform, tilesOf } from '../transform.js';
import { runFilteredStep } from '../ts/filtered-step.js';
import { copy, MemoryView } from './bytes.js';
import type { Kernels } from './load.js';

// As in native/wasm/exports.cc.
const TARGET = 0;
const SOURCE = 1;
const MASK = 2;

export function runPlanInWasm(kernels: Kernels, { target, steps, linear }: Plan): void {
  const output = new StagingBuffer(kernels, TARGET, target);
  for (const step of steps) {
    if (step.transform) runTransformed(kernels, output, step, step.transform, linear);
    else if (step.filter) runFiltered(kernels, output, step, step.filter);
    else if (step.operator !== Operator.destination) runStep(kernels, output, step, linear);
  }
}

function runTransformed(
  kernels: Kernels,
  target: StagingBuffer,
  step: Step,
  whole: Transform,
  linear: boolean,
): void {
  const source = new StagingBuffer(kernels, SOURCE, step.source);
  const [mostRead, mostWritten] = [source, target].map(({ size }) => kernels.bufferBytes / size);
  for (const tile of tilesOf(step, whole, step.source, mostRead, mostWritten)) {
    const { x, y, width, height, window, transform } = tile;
    kernels.describeAxis(false, ...axisNumbers(transform.across));
    kernels.describeAxis(true, ...axisNumbers(transform.down));
    kernels.describePerspective(...perspectiveNumbers(transform.perspective));
    source.copyIn(window.x, window.y, window.width, window.height);
    const address = target.copyIn(x, y, width, height);
    const { operator, opacity, originX, originY } = step;
    kernels.runTransformed(operator, opacity, transform.nearest, linear, originX - x, originY - y);
    target.copyOut(address, x, y, width, height);
  }
}

/** Takes whole columns of the source if they fit, since every cut repeats the filter's margins. */
function runFiltered(kernels: Kernels, target: StagingBuffer, step: Step, whole: LineFilter): void {
  const { x, y, width, height, window, filter } = filterWindow(step, whole, step.source.height);
  const source = new StagingBuffer(kernels, SOURCE, step.source);
  const fitting =
    kernels.filterBytes() / Math.max(window.height * source.size, width * target.size);
  if (fitting < 1) {
    // No cut helps where one cell is thousands of pixels long.
    if (3 * reachOf(filter) * source.size > kernels.filterBytes()) {
      runFilteredStep(target.surface, step, whole);
      return;
    }
    const half = width >> 1;
    runFiltered(kernels, target, { ...step, width: half }, whole);
    runFiltered(kernels, target, { ...step, x: x + half, width: width - half }, whole);
    return;
  }
  const rows = fitting < 4 ? Math.floor(fitting) : fitting & ~3;
  for (let done = 0; done < height; done += rows) {
    const count = Math.min(rows, height - done);
    source.copyIn(window.x + done, window.y, count, window.height);
    const address = target.describe(width, count);
    kernels.runFiltered(...filterNumbers(filter));
    target.copyOut(address, x, y + done, width, count);
  }
}

function runStep(kernels: Kernels, target: StagingBuffer, step: Step, linear: boolean): void {
  const source = new StagingBuffer(kernels, SOURCE, step.source);
  const mask = step.mask && new StagingBuffer(kernels, MASK, step.mask);
  const pixels = kernels.bufferBytes / Math.max(target.size, source.size, mask?.size ?? 1);
  const columns = Math.min(step.width, Math.floor(pixels));
  const rows = Math.floor(pixels / columns);
  const right = step.x + step.width;
  const bottom = step.y + step.height;

  for (let y = step.y; y < bottom; y += rows) {
    const height = Math.min(rows, bottom - y);
    for (let x = step.x; x < right; x += columns) {
      const width = Math.min(columns, right - x);
      source.copyIn(x - step.originX, y - step.originY, width, height);
      mask?.copyIn(x - step.originX, y - step.originY, width, height);
      const address = target.copyIn(x, y, width, height);
      kernels.run(step.operator, step.opacity, mask !== undefined, linear);
      target.copyOut(address, x, y, width, height);
    }
  }
}

/** One of the module's buffers, through which a surface is copied a rectangle at a time. */
class StagingBuffer {
  /** The bytes of a pixel. */
  readonly size: number;
  private readonly bytes: MemoryView;

  constructor(
    private readonly kernels: Kernels,
    private readonly role: number,
    readonly surface: Surface,
  ) {
    this.size = pixelBytes(surface);
    this.bytes = new MemoryView(surface.buffer, surface.data.byteOffset, spanBytes(surface));
  }

  /** Says what the buffer is about to hold, and returns its address. */
  describe(width: number, height: number): number {
    const { channels, depth, premultiplied, byLuminance = false } = this.surface;
    const { role, kernels } = this;
    return kernels.describe(role, channels.id, depth, premultiplied, byLuminance, width, height);
  }

  /**
   * Copies a rectangle of the endlessly repeated surface, and returns its address. One period is
   * enough on each axis, since the kernels repeat it.
   */
  copyIn(x: number, y: number, wantedWidth: number, wantedHeight: number): number {
    const { surface, bytes, size } = this;
    const { stride } = surface;
    const { memory } = this.kernels;
    const width = Math.min(wantedWidth, surface.width);
    const height = Math.min(wantedHeight, surface.height);
    const address = this.describe(width, height);

    const left = (x % surface.width) * size;
    const top = y % surface.height;
    const rowBytes = width * size;
    if (left === 0 && rowBytes === stride && top + height <= surface.height) {
      copy(bytes, top * stride, memory, address, height * stride);
      return address;
    }
    const beforeSeam = Math.min(rowBytes, surface.width * size - left);
    for (let row = 0, to = address; row < height; row++, to += rowBytes) {
      const start = ((top + row) % surface.height) * stride;
      copy(bytes, start + left, memory, to, beforeSeam);
      if (beforeSeam < rowBytes) copy(bytes, start, memory, to + beforeSeam, rowBytes - beforeSeam);
    }
    return address;
  }

  copyOut(address: number, x: number, y: number, width: number, height: number): void {
    const { stride } = this.surface;
    const { memory } = this.kernels;
    const rowBytes = width * this.size;
    const start = y * stride + x * this.size;
    const runs = rowBytes === stride ? 1 : height;
    const runBytes = (rowBytes * height) / runs;
    for (let run = 0; run < runs; run++) {
      copy(memory, address + run * runBytes, this.bytes, start + run * stride, runBytes);
    }
  }
}
