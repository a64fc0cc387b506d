import { Operator } from '../operator.js';
import type { Plan, Step, Surface } from '../plan.js';
import { fixedFactor, scale } from '../scale.js';
import { runByteStep } from './byte-step.js';
import { isDeepOver, runDeepOver } from './deep-over.js';
import { runDeepStep } from './deep-step.js';
import { runFilteredStep } from './filtered-step.js';
import { clamp, fullScale, rowStart } from './samples.js';
import { runTransformedStep } from './transformed-step.js';

/** The TypeScript back end. It is bound by arithmetic, so fusing layers would gain it nothing. */
export function runPlan({ target, steps, linear }: Plan): void {
  const runPlain = (onto: Surface, step: Step): void => {
    const { operator, source, mask } = step;
    if (operator === Operator.destination) return;
    if (operator === Operator.scaleAlpha) scaleAlpha(onto, step);
    else if (linear || onto.depth > 8 || source.depth > 8 || (mask && mask.depth > 8)) {
      (isDeepOver(onto, step) ? runDeepOver : runDeepStep)(onto, step, linear);
    } else runByteStep(onto, step);
  };
  for (const step of steps) {
    if (step.transform) runTransformedStep(target, step, step.transform, runPlain);
    else if (step.filter) runFilteredStep(target, step, step.filter);
    else runPlain(target, step);
  }
}

/** Scales alpha, or every channel of premultiplied pixels. */
function scaleAlpha(target: Surface, step: Step): void {
  const { data, channels, depth, premultiplied } = target;
  const fixed = fixedFactor(step.opacity);
  const full = fullScale(target);
  const rounding = depth === 32 ? 0 : 0.5;
  const skip = premultiplied ? 1 : channels.count;
  for (let y = step.y; y < step.y + step.height; y++) {
    const start = rowStart(target, y) + step.x * channels.count;
    const end = start + step.width * channels.count;
    for (let i = premultiplied ? start : start + channels.a; i < end; i += skip) {
      if (depth === 8) data[i] = scale(data[i], fixed);
      else data[i] = clamp(clamp(data[i], full) * step.opacity, full) + rounding;
    }
  }
}
