// A layer of an avatar or a frame is as large as the picture and mostly clear. For a cached one,
// it is worth finding where it shows, and reading only that.
import { ignoresClearSource } from '../../backend/operator.js';
import type { Plan, Step, Surface } from '../../backend/plan.js';
import { isCached } from '../../engine/cache.js';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import type { Rectangle } from '../../image/view.js';

const BAND_ROWS = 32;
const MIN_PIXELS = 1 << 16;

interface ShownParts {
  readonly shape: string;
  readonly parts: Promise<Rectangle[]>;
}

const known = new WeakMap<ArrayBufferView, ShownParts>();

/** The plan without the parts where a layer's image is clear, and so changes nothing. */
export async function withoutClearParts(plan: Plan): Promise<Plan> {
  const steps: Step[] = [];
  for (const step of plan.steps) {
    const parts = isTrimmable(step) && isCached(step.source.data) && knownParts(step.source);
    if (parts) for (const part of await parts) steps.push(...clip(step, part));
    else steps.push(step);
  }
  return { ...plan, steps };
}

function knownParts(source: Surface): Promise<Rectangle[]> {
  const shape = `${source.width} ${source.height} ${source.stride}`;
  const entry = known.get(source.data);
  if (entry?.shape === shape) return entry.parts;
  const parts = shownParts(source);
  known.set(source.data, { shape, parts });
  return parts;
}

function isTrimmable({ operator, source, x, y, width, height, originX, originY }: Step): boolean {
  const repeats = x + width > originX + source.width || y + height > originY + source.height;
  const large = width * height >= MIN_PIXELS;
  return large && !repeats && source.channels.a >= 0 && ignoresClearSource(operator);
}

/** For each band of rows, the columns outside which all is clear. */
async function shownParts(source: Surface): Promise<Rectangle[]> {
  const { data, width, height, channels } = source;
  const { count, a } = channels;
  const parts: Rectangle[] = [];
  for (let top = 0; top < height; top += BAND_ROWS) {
    await yieldToEventLoop();
    const bottom = Math.min(top + BAND_ROWS, height);
    let [left, right] = [width, 0];
    for (let y = top; y < bottom; y++) {
      const row = (y * source.stride) / data.BYTES_PER_ELEMENT + a;
      let [first, last] = [0, width];
      while (first < left && data[row + first * count] === 0) first++;
      left = first;
      while (last > Math.max(left, right) && data[row + (last - 1) * count] === 0) last--;
      if (last > left) right = last;
    }
    const above = parts.at(-1);
    if (above?.left === left && above.width === right - left && above.top + above.height === top) {
      above.height = bottom - above.top;
    } else if (right > left) {
      parts.push({ left, top, width: right - left, height: bottom - top });
    }
  }
  return parts;
}

function clip(step: Step, part: Rectangle): Step[] {
  const [left, top] = [step.originX + part.left, step.originY + part.top];
  const [x, y] = [Math.max(step.x, left), Math.max(step.y, top)];
  const width = Math.min(step.x + step.width, left + part.width) - x;
  const height = Math.min(step.y + step.height, top + part.height) - y;
  return width > 0 && height > 0 ? [{ ...step, x, y, width, height }] : [];
}
