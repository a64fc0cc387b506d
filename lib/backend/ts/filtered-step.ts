// Blurs or pixelates the columns of a source into the rows of a target. This mirrors
// native/kernels/filtered_step.h, as equal bytes require.
import { FilterKind, type LineFilter, reachOf } from '../filter.js';
import type { Step, Surface } from '../plan.js';
import { indexOf } from './samples.js';
import { div255 } from './words.js';

const { fround } = Math;
// Floats are filtered as whole numbers, in which this stands for 1.
const FULL = 2 ** 40;

const roundToEven = (value: number): number => value + 2 ** 52 - 2 ** 52;
const roundSingle = (value: number): number => fround(fround(value) + 0.5) | 0;

export function runFilteredStep(target: Surface, step: Step, filter: LineFilter): void {
  const { source, width } = step;
  const deep = source.depth === 32;
  const pixelates = filter.kind === FilterKind.pixelate;
  const begin = filter.start + step.x - step.originX;
  const reach = reachOf(filter);
  const first = pixelates ? Math.max(begin - reach, 0) : begin - reach;
  const end = pixelates ? Math.min(begin + width + reach, source.height) : begin + width + reach;
  // Four values for each of the source's rows from `first` to `end`.
  const line = new Float64Array(4 * (end - first));
  for (let y = step.y; y < step.y + step.height; y++) {
    read(source, y - step.originY, first, filter.kind === FilterKind.mirroredBlur, line);
    if (pixelates) {
      pixelate(line, filter.cell, (first + filter.phase) % filter.cell, deep);
    } else {
      blur(line, filter, deep);
    }
    write(line, pixelates ? 4 * (begin - first) : 0, width, target, indexOf(target, step.x, y));
  }
}

function read(source: Surface, x: number, first: number, mirrored: boolean, line: Float64Array) {
  const { data, height, depth, premultiplied } = source;
  const pitch = source.stride / data.BYTES_PER_ELEMENT;
  for (let i = 0, row = first; i < line.length; i += 4, row++) {
    let y = row;
    if (y < 0 || y >= height) {
      if (!mirrored) {
        line[i] = line[i + 1] = line[i + 2] = line[i + 3] = 0;
        continue;
      }
      y = (y < 0 ? -1 - y : y) % (2 * height);
      y = Math.min(y, 2 * height - 1 - y);
    }
    const at = y * pitch + 4 * x;
    const alpha = data[at + 3];
    for (let c = 0; c < 4; c++) {
      const value = data[at + c];
      if (depth > 8) line[i + c] = depth === 16 ? value : roundToEven(value * FULL);
      else line[i + c] = premultiplied || c === 3 ? Math.min(value, alpha) * 255 : value * alpha;
    }
  }
}

/** Leaves the results at the start of the line, each `reachOf(filter)` rows before its place. */
function blur(line: Float64Array, { box, radius, edge }: LineFilter, deep: boolean): void {
  let length = line.length;
  let gain = 1;
  for (const factor of [(2 ** 15 / box) | 0, (2 ** 11 / box) | 0]) {
    const span = 4 * (box - 1);
    const share = 1 / box;
    length -= span;
    if (!deep) gain *= (box * factor) / 2 ** 11;
    for (let c = 0; c < 4; c++) {
      let sum = sumOf(line, c, span);
      for (let i = c; i < length; i += 4) {
        const total = sum + line[i + span];
        sum = total - line[i];
        line[i] = deep ? roundToEven(total * share) : Math.imul(total, factor) >>> 11;
      }
    }
  }
  const span = 4 * (2 * radius + 2);
  const a = 1 / ((2 * radius + 1 + 2 * edge) * gain);
  const b = edge * a;
  const [floatA, floatB] = [fround(a), fround(b)];
  for (let c = 0; c < 4; c++) {
    let sum = sumOf(line, c, span);
    for (let i = c; i < length - span; i += 4) {
      const inner = sum - line[i];
      const outer = line[i] + line[i + span];
      sum = inner + line[i + span];
      line[i] = deep
        ? roundToEven(inner * a + outer * b)
        : roundSingle(fround(fround(inner) * floatA) + fround(outer * floatB));
    }
  }
}

/** The sum of every fourth value, which is one channel. */
function sumOf(line: Float64Array, first: number, end: number): number {
  let sum = 0;
  for (let i = first; i < end; i += 4) sum += line[i];
  return sum;
}

function pixelate(line: Float64Array, cell: number, phase: number, deep: boolean): void {
  for (let start = -4 * phase; start < line.length; start += 4 * cell) {
    const first = Math.max(start, 0);
    const end = Math.min(start + 4 * cell, line.length);
    const count = (end - first) / 4;
    for (let c = first; c < first + 4; c++) {
      const sum = sumOf(line, c, end);
      const mean = deep ? roundToEven(sum / count) : roundSingle(fround(sum) / count);
      for (let i = c; i < end; i += 4) line[i] = mean;
    }
  }
}

function write(line: Float64Array, from: number, count: number, target: Surface, to: number): void {
  const { data, depth } = target;
  if (depth > 8) {
    const scale = depth === 32 ? 1 / FULL : 1;
    for (let i = 0; i < 4 * count; i++) data[to + i] = line[from + i] * scale;
    return;
  }
  for (let i = 0; i < 4 * count; i += 4) {
    const cover = line[from + i + 3];
    const alpha = div255(cover);
    const scale = alpha > 0 ? fround(255 / cover) : 0;
    for (let c = i; c < i + 3; c++)
      data[to + c] = roundSingle(Math.min(line[from + c], cover) * scale);
    data[to + i + 3] = alpha;
  }
}
