import { filterWindow } from './filter.js';
import { checkSurface, cropped, type Plan, rowsOf, type Step } from './plan.js';
import { tilesOf } from './transform.js';

/** What a step costs before its first pixel, in pixels. */
const STEP_COST = 256;

function cost(step: Step): number {
  return step.width * step.height + STEP_COST;
}

/** The steps' parts in a band of rows, with sources cropped, as the addon copies them whole. */
function stepsIn(steps: readonly Step[], top: number, bottom: number, budget: number): Step[] {
  return steps.flatMap((step) => withCroppedSources(rowsOf(step, top, bottom), budget));
}

/**
 * Cuts a plan into plans of about `budget` pixels, top to bottom, with the same result when they
 * run in turn. Each stays within a band of rows that holds no more than `budget` pixels, or one row.
 */
export function* slices(plan: Plan, budget: number): Generator<Plan> {
  const { target, steps } = plan;
  let top = target.height;
  let bottom = 0;
  let work = 0;
  for (const step of steps) {
    top = Math.min(top, step.y);
    bottom = Math.max(bottom, step.y + step.height);
    work += cost(step);
  }
  const share = Math.min((budget * (bottom - top)) / work, budget / target.width);
  const rows = Math.max(1, Math.floor(share));

  const starting = new Map<number, number[]>();
  steps.forEach((step, index) => {
    const y = step.y - ((step.y - top) % rows);
    const indices = starting.get(y);
    if (indices) indices.push(index);
    else starting.set(y, [index]);
  });

  let active: number[] = [];
  for (let y = top; y < bottom; y += rows) {
    active = active.filter((index) => steps[index].y + steps[index].height > y);
    const arriving = starting.get(y);
    if (arriving) active = active.concat(arriving).sort((a, b) => a - b);
    let slice: Step[] = [];
    let load = 0;
    const crossing = active.map((index) => steps[index]);
    for (const step of stepsIn(crossing, y, y + rows, budget)) {
      // A crowded band is cut between layers. So is one where a layer reads the target, because a
      // slice's sources may be copied as it starts.
      const readsTarget = [step.source.buffer, step.mask?.buffer].includes(target.buffer);
      if (load > 0 && (load >= 2 * budget || readsTarget)) {
        yield { ...plan, steps: slice };
        slice = [];
        load = 0;
      }
      slice.push(step);
      load += cost(step) + (step.transform ? step.source.width * step.source.height : 0);
    }
    if (slice.length > 0) yield { ...plan, steps: slice };
  }
}

/**
 * Crops a transformed or filtered step's source to what the step reads. A transformed step is first
 * cut into tiles that each read at most `mostRead` pixels.
 */
export function withCroppedSources(step: Step, mostRead: number): Step[] {
  const { source, transform, filter } = step;
  const tiles = transform
    ? tilesOf(step, transform, source, mostRead)
    : filter && [filterWindow(step, filter, source.height)];
  if (!tiles) return [step];
  checkSurface(source);
  return tiles.map(({ window, ...tile }) => ({
    ...step,
    ...tile,
    source: cropped(source, window),
  }));
}
