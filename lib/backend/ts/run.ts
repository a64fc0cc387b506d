import { Operator } from '../operator.js';
import type { Plan, Step, Surface } from '../plan.js';
import { runByteStep } from './byte-step.js';
import { isDeepOver, runDeepOver } from './deep-over.js';
import { runDeepStep } from './deep-step.js';
import { runFilteredStep } from './filtered-step.js';
import { scaleAlpha } from './scale-alpha.js';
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
