import { execute } from '../../backend/execute.js';
import { encodePlan } from '../../backend/native/encode.js';
import { independentPlans } from '../../backend/overlap.js';
import type { Plan } from '../../backend/plan.js';
import { currentBackend, currentThreads } from '../../backend/settings.js';
import { slices } from '../../backend/slices.js';
import type { CompositeAsyncOptions } from '../../composite/composite-async.js';
import { stagesOf } from '../../composite/groups.js';
import type { Layer } from '../../composite/layer.js';
import { isPlain, planDrawing } from '../../composite/planner.js';
import { checkAborted } from '../../engine/errors.js';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import { isOwn } from '../../engine/ownership.js';
import type { Image } from '../../support/image.js';

// In pixels. On this thread a slice bounds the event loop's wait, and on the pool an abort's.
const SLICE_HERE = 1 << 16;
const SLICE_ON_POOL = 1 << 24;
// Fewer pixels are done sooner than the pool could be asked.
const MIN_ON_POOL = 1 << 13;

/** Runs a plan on the pool, or in short steps here if there is no addon or a user has its memory. */
export async function run(plan: Plan, signal?: AbortSignal): Promise<void> {
  const { addon, target } = currentBackend();
  const pixels = plan.steps.reduce((sum, { width, height }) => sum + width * height, 0);
  const onPool = addon && pixels >= MIN_ON_POOL && isAllOwn(plan);
  const budget = onPool ? SLICE_ON_POOL : SLICE_HERE;
  for (const part of independentPlans(plan, addon)) {
    for (const slice of pixels > budget ? slices(part, budget) : [part]) {
      if (!onPool) await yieldToEventLoop();
      checkAborted(signal);
      if (onPool) {
        const { numbers, buffers } = encodePlan(slice);
        await addon.runOwned(target, currentThreads(), numbers, buffers);
      } else {
        execute(slice);
      }
    }
  }
}

/** `compositeAsync` for a job's own memory, which needs no copies. */
export async function draw(
  image: Image,
  layers: Layer | readonly Layer[],
  { linear = false, signal }: CompositeAsyncOptions = {},
): Promise<void> {
  const drawing = planDrawing(image, layers, linear);
  for (const plan of isPlain(drawing) ? [drawing] : stagesOf(drawing)) await run(plan, signal);
}

function isAllOwn({ target, steps }: Plan): boolean {
  return (
    isOwn(target) && steps.every(({ source, mask }) => isOwn(source) && (!mask || isOwn(mask)))
  );
}
