import { ignoresClearSource, type Operator } from '../backend/operator.js';
import { checkBlend, checkRule } from '../composite/layer-keys.js';
import { BLENDS, type Blend } from '../composite/operators.js';
import { checkKeys } from '../support/check.js';
import { anyCase, type Check } from './fields.js';
import type { CheckedLayer } from './job.js';

const RULE_KEYS = new Set(['rule', 'alpha']);

/** Gives a name, or a rule for `withNamedBlend`. */
export const checkJobBlend: Check = (name, value) =>
  ruleOf(name, value) ?? anyCase(checkBlend)(name, value);

/** Reads an `AlphaComposite`, or what `JSON.stringify` makes of one. */
function ruleOf(name: string, value: unknown): ReturnType<typeof checkRule> {
  if (typeof value !== 'object' || value === null) return undefined;
  if ('getRule' in value || !('rule' in value)) return checkRule(name, value);
  const { rule, alpha } = checkKeys(name, value, RULE_KEYS);
  return checkRule(name, { getRule: () => rule, getAlpha: () => alpha });
}

/** Makes a rule a name and an opacity, so that the job is plain JSON that any release reads. */
export function withNamedBlend(layer: CheckedLayer): CheckedLayer {
  if (typeof layer.blend !== 'object') return layer;
  const { operator, alpha } = layer.blend;
  return { ...layer, blend: blendOf(operator), opacity: (layer.opacity ?? 1) * alpha };
}

export function blendOf(operator: Operator): Blend {
  return [...BLENDS].find(([, each]) => each === operator)?.[0] as Blend;
}

/** Whether the transparent parts of a layer leave the base as it is. */
export function ignoresClear({ blend = 'source-over' }: CheckedLayer): boolean {
  return ignoresClearSource(BLENDS.get(blend) as Operator);
}
