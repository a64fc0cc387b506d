// Runs a step that has a transform, as native/kernels/transformed_step.h does: each row's span is
// sampled and drawn as a plain step, whose mask along the edges is the share that is covered.
import { samplesOver } from '../allocate.js';
import { CHANNELS } from '../format.js';
import { ignoresClearSource, Operator } from '../operator.js';
import { coveringStep, cropped, pixelBytes, type Step, type Surface } from '../plan.js';
import { type Axis, type LinearForm, type Transform, valueOn, WHOLE_PIXEL } from '../transform.js';
import { samplePerspective } from './perspective.js';
import { sampleBilinear, sampleNearest } from './sampler.js';

const LONGEST_RUN = 1024;
const samples = /* @__PURE__ */ new ArrayBuffer(LONGEST_RUN * 16);
const drawn = /* @__PURE__ */ new ArrayBuffer(LONGEST_RUN * 16);
const levels = /* @__PURE__ */ new ArrayBuffer(LONGEST_RUN);
const GRAY = { channels: CHANNELS.gray, depth: 8, premultiplied: false } as const;

/** Columns, counted from the step's origin. It is empty unless begin < end. */
type Span = readonly [begin: number, end: number];

export function runTransformedStep(
  target: Surface,
  step: Step,
  transform: Transform,
  runPlain: (target: Surface, step: Step) => void,
): void {
  const { operator, opacity, originX, originY } = step;
  const draw = ([begin, end]: Span, y: number, onEdge: boolean): void => {
    for (let x = begin; x < end; x += LONGEST_RUN) {
      const width = Math.min(end - x, LONGEST_RUN);
      const run = { x: x + originX, y: y + originY, width, height: 1 };
      const source = sample(step.source, transform, x, y, width);
      const mask = onEdge ? coverage(transform, x, y, width) : undefined;
      if (!mask || ignoresClearSource(operator)) {
        runPlain(target, coveringStep(run, operator, source, opacity, mask));
        continue;
      }
      // Under a mask, such an operator would clear the share of the pixel that it does not cover.
      const copy = rowLike(target, drawn, width);
      copy.data.set(cropped(target, run).data.subarray(0, copy.data.length));
      runPlain(copy, coveringStep({ ...run, x: 0, y: 0 }, operator, source, opacity));
      runPlain(target, coveringStep(run, Operator.mix, copy, 1, mask));
    }
  };

  const left = step.x - originX;
  for (let y = step.y - originY; y < step.y - originY + step.height; y++) {
    const touched = inside([left, left + step.width], transform, y, 1);
    const covered = inside(touched, transform, y, WHOLE_PIXEL);
    if (covered[0] >= covered[1]) {
      draw(touched, y, true);
    } else {
      draw([touched[0], covered[0]], y, true);
      draw(covered, y, false);
      draw([covered[1], touched[1]], y, true);
    }
  }
}

/** The columns of a span that lie at least `depth` inside all four edges. */
function inside([begin, end]: Span, { across, down }: Transform, y: number, depth: number): Span {
  const keep = (at: number, slope: number): void => {
    if (slope > 0) begin = Math.max(begin, Math.ceil(-at / slope));
    else if (slope < 0) end = Math.min(end, Math.floor(at / -slope) + 1);
    else if (at < 0) end = begin;
  };
  for (const { at, perX, perY } of [across.nearEdge, across.farEdge, down.nearEdge, down.farEdge]) {
    keep(at + y * perY - depth, perX);
  }
  return begin < end ? [begin | 0, end | 0] : [0, 0];
}

/** The share of a pixel that lies between the edges of an axis, out of 2¹². */
function shareBetween(axis: Axis, x: number, y: number): number {
  const clamped = (depth: number) => Math.min(Math.max(depth, 0), WHOLE_PIXEL);
  const inside = (edge: LinearForm) => clamped(valueOn(edge, x, y));
  return clamped(inside(axis.nearEdge) + inside(axis.farEdge) - WHOLE_PIXEL) >> 12;
}

function coverage({ across, down }: Transform, x: number, y: number, width: number): Surface {
  const mask = rowLike(GRAY, levels, width);
  for (let i = 0; i < width; i++) {
    const share = shareBetween(across, x + i, y) * shareBetween(down, x + i, y);
    mask.data[i] = (share * 255 + 2 ** 23) >>> 24;
  }
  return mask;
}

function sample(source: Surface, by: Transform, x: number, y: number, width: number): Surface {
  if (source.width === 1 && source.height === 1) return source;
  const { channels, depth } = source;
  const premultiplied = source.premultiplied || !by.nearest;
  const row = rowLike({ channels, depth, premultiplied }, samples, width);
  if (by.perspective) samplePerspective(source, by, by.perspective, x, y, width, row.data);
  else (by.nearest ? sampleNearest : sampleBilinear)(source, by, x, y, width, row.data);
  return row;
}

function rowLike(
  { channels, depth, premultiplied }: Pick<Surface, 'channels' | 'depth' | 'premultiplied'>,
  buffer: ArrayBuffer,
  width: number,
): Surface {
  const stride = width * pixelBytes({ channels, depth });
  const data = samplesOver(buffer, depth, 0, stride);
  return { data, buffer, width, height: 1, stride, channels, depth, premultiplied };
}
