import { factorsOf } from '../../backend/operator.js';
import { stagesOf } from '../../composite/groups.js';
import type { Layer } from '../../composite/layer.js';
import { BLENDS } from '../../composite/operators.js';
import { isPlain, planDrawing } from '../../composite/planner.js';
import { run } from '../../formats/pixels/run.js';
import type { CheckedLayer } from '../../job/job.js';
import type { Image } from '../../support/image.js';
import { withoutClearParts } from './shown-parts.js';

/** Whether layers can make an opaque base translucent, as `destination-in` does. */
export function cutsThrough(layers: readonly CheckedLayer[]): boolean {
  // A clipped layer leaves alpha alone, and a group that is not isolated does what its layers do.
  return layers.some(
    (layer) =>
      !layer.clip && (layer.isolate === false ? cutsThrough(layer.layers ?? []) : cuts(layer)),
  );
}

function cuts({ blend }: CheckedLayer): boolean {
  const operator = blend && BLENDS.get(blend);
  if (operator === undefined) return false;
  const [source, destination] = factorsOf(operator);
  // With Ad = 1, the result's alpha is As·Fs + Fd, which is least at As = 0 or As = 1.
  const underOpaque = source.base + source.slope + destination.base + destination.slope;
  return destination.base < 1 || underOpaque < 1;
}

/** Draws a job's loaded layers, whose images never change, in one trip to the pool if it can. */
export async function paint(
  frame: Image,
  layers: Layer | readonly Layer[],
  linear: boolean | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const drawing = planDrawing(frame, layers, linear);
  if (isPlain(drawing)) await run(await withoutClearParts(drawing), signal);
  else for (const plan of stagesOf(drawing)) await run(plan, signal);
}
