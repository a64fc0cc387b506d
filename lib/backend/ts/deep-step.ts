// Deep pixels and linear light, on straight colours from 0 to 1. This mirrors
// native/kernels/deep_step.h operation for operation, as equal bytes require.
import { factorsOf, ignoresClearSource, Operator } from '../operator.js';
import type { Step, Surface } from '../plan.js';
import { DOUBLE, TINY_DOUBLE } from './blend-modes.js';
import { clamp, fullScale, indexOf } from './samples.js';
import { fromLinear, toLinear } from './transfer.js';

const cs = /* @__PURE__ */ new Float64Array(3);
const cd = /* @__PURE__ */ new Float64Array(3);
const result = /* @__PURE__ */ new Float64Array(3);

export function runDeepStep(target: Surface, step: Step, linear: boolean): void {
  const { source, mask, operator, opacity } = step;
  const [fs, fd] = factorsOf(operator);
  const blend = DOUBLE.functions.get(operator);
  const skipsClear = ignoresClearSource(operator);
  const converts = operator === Operator.convert;
  const mixes = operator === Operator.mix;
  const keepsHidden = converts && !source.premultiplied && !target.premultiplied;

  for (let y = step.y; y < step.y + step.height; y++) {
    const row = y - step.originY;
    for (let x = step.x; x < step.x + step.width; x++) {
      const column = x - step.originX;
      const level = mask ? maskLevel(mask, indexOf(mask, column, row)) : 1;
      const own = read(source, indexOf(source, column, row), cs);
      const as = (mixes ? 1 : own) * opacity * level;
      if (as === 0 && skipsClear) continue;
      const at = indexOf(target, x, y);
      if (converts) {
        write(target, at, cs, as, keepsHidden);
        continue;
      }
      const ad = read(target, at, cd);
      if (mixes && own === ad && cs[0] === cd[0] && cs[1] === cd[1] && cs[2] === cd[2]) continue;
      for (let c = 0; linear && c < 3; c++) {
        cs[c] = toLinear(cs[c]);
        cd[c] = toLinear(cd[c]);
      }
      const wd = ad * (fd.base + fd.slope * as);
      const covered = mixes ? own * as : as * (fs.base + fs.slope * ad);
      const alpha = Math.min(covered + wd, 1);
      const ws = blend ? as * (1 - ad) : covered;
      if (blend) {
        result.set(cs);
        blend(result, 1, cd, 1);
      }
      const inverse = 1 / Math.max(alpha, TINY_DOUBLE);
      for (let c = 0; c < 3; c++) {
        const sum = cs[c] * ws + cd[c] * wd;
        const straight = clamp((blend ? sum + result[c] * (as * ad) : sum) * inverse, 1);
        result[c] = linear ? fromLinear(straight) : straight;
      }
      write(target, at, result, alpha, false);
    }
  }
}

/** Fills `colour` and returns alpha. */
function read(surface: Surface, at: number, colour: Float64Array): number {
  const { data, channels } = surface;
  const full = fullScale(surface);
  const alpha = channels.a < 0 ? full : clamp(data[at + channels.a], full);
  const level = 1 / full;
  colour[0] = data[at + channels.r];
  colour[1] = data[at + channels.g];
  colour[2] = data[at + channels.b];
  for (let c = 0; c < 3; c++) {
    colour[c] = surface.premultiplied
      ? clamp(colour[c], alpha) / Math.max(alpha, TINY_DOUBLE)
      : clamp(colour[c], full) * level;
  }
  return alpha * level;
}

function maskLevel(mask: Surface, at: number): number {
  const alpha = read(mask, at, result);
  if (mask.byLuminance) return alpha * grayOf(result);
  return mask.channels.a < 0 ? grayOf(result) : alpha;
}

/** Luminance as offsets from green, so that a grey stays exactly itself. */
function grayOf(colour: Float64Array): number {
  return colour[1] + ((colour[0] - colour[1]) * 0.3 + (colour[2] - colour[1]) * 0.11);
}

function write(
  surface: Surface,
  at: number,
  colour: Float64Array,
  alpha: number,
  keepsHidden: boolean,
): void {
  const { data, channels } = surface;
  const full = fullScale(surface);
  const float = surface.depth === 32;
  const store = (value: number) => (float ? Math.fround(value) : Math.floor(value + 0.5));
  const storedAlpha = store(alpha * full);
  const hidden = !keepsHidden && (channels.a < 0 ? alpha : storedAlpha) === 0;
  const scale = hidden ? 0 : surface.premultiplied ? alpha * full : full;
  if (channels.count < 3) colour.fill(grayOf(colour));
  data[at + channels.r] = store(colour[0] * scale);
  data[at + channels.g] = store(colour[1] * scale);
  data[at + channels.b] = store(colour[2] * scale);
  if (channels.a >= 0) data[at + channels.a] = storedAlpha;
}
