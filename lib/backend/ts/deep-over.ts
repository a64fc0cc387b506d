// Source-over on deep pixels or in linear light, in float32. This mirrors
// native/kernels/deep_over.h operation for operation, as equal bytes require.
import { Operator } from '../operator.js';
import type { Step, Surface } from '../plan.js';
import { clamp, fullScale, indexOf } from './samples.js';
import { fromLinearSingle, toLinearSingle } from './transfer.js';

const f = Math.fround;

/** Alpha runs from 0 to this, so that the faintest keeps all its bits. */
const OPAQUE = 2 ** 64;
const MIN_OPACITY = 2 ** -20;
const MIN_NORMAL = 2 ** -126;

const cs = /* @__PURE__ */ new Float32Array(3);
const cd = /* @__PURE__ */ new Float32Array(3);

export function isDeepOver(target: Surface, { operator, opacity, mask }: Step): boolean {
  return (
    operator === Operator.sourceOver &&
    target.channels.count >= 3 &&
    opacity >= MIN_OPACITY &&
    mask?.depth !== 32
  );
}

export function runDeepOver(target: Surface, step: Step, linear: boolean): void {
  const { source, mask } = step;
  const { data, channels, premultiplied } = target;
  const full = fullScale(target);
  // A typed array of integers truncates what it is given.
  const [half, least] = target.depth === 32 ? [0, Number.MIN_VALUE] : [0.5, 1];
  const strength = f(f(step.opacity * OPAQUE) * levelOf(source));
  const toAlpha = levelOf(target) * OPAQUE;
  const toSample = full / OPAQUE;

  for (let y = step.y; y < step.y + step.height; y++) {
    const row = y - step.originY;
    for (let x = step.x; x < step.x + step.width; x++) {
      const column = x - step.originX;
      const from = indexOf(source, column, row);
      let as = f(alphaAt(source, from) * strength);
      if (mask) as = f(as * maskLevel(mask, indexOf(mask, column, row)));
      if (as === 0) continue;

      const at = indexOf(target, x, y);
      const ad = f(alphaAt(target, at) * toAlpha);
      const alpha = f(as + f(ad * f(1 - f(as / OPAQUE))));
      const share = f(as / Math.max(alpha, MIN_NORMAL));
      const rest = f(1 - share);
      readColors(source, from, cs);
      readColors(target, at, cd);
      for (let c = 0; c < 3; c++) {
        cd[c] = linear
          ? fromLinearSingle(f(f(toLinearSingle(cs[c]) * share) + f(toLinearSingle(cd[c]) * rest)))
          : f(cs[c] * share) + f(cd[c] * rest);
      }

      const stored = f(alpha * toSample);
      const scale = f(stored + half) < least ? 0 : premultiplied ? stored : full;
      data[at + channels.r] = f(f(cd[0] * scale) + half);
      data[at + channels.g] = f(f(cd[1] * scale) + half);
      data[at + channels.b] = f(f(cd[2] * scale) + half);
      if (channels.a >= 0) data[at + channels.a] = f(stored + half);
    }
  }
}

function levelOf(surface: Surface): number {
  return f(1 / fullScale(surface));
}

/** From 0 to the surface's full scale. */
function alphaAt(surface: Surface, at: number): number {
  const { a } = surface.channels;
  return a < 0 ? fullScale(surface) : clamp(surface.data[at + a], fullScale(surface));
}

/** Reads straight colours, from 0 to 1. */
function readColors(surface: Surface, at: number, colour: Float32Array): void {
  const { data, channels } = surface;
  if (surface.premultiplied) {
    const top = alphaAt(surface, at);
    colour[0] = clamp(data[at + channels.r], top) / (top || 1);
    colour[1] = clamp(data[at + channels.g], top) / (top || 1);
    colour[2] = clamp(data[at + channels.b], top) / (top || 1);
  } else {
    const full = fullScale(surface);
    const level = levelOf(surface);
    colour[0] = clamp(data[at + channels.r], full) * level;
    colour[1] = clamp(data[at + channels.g], full) * level;
    colour[2] = clamp(data[at + channels.b], full) * level;
  }
}

function maskLevel(mask: Surface, at: number): number {
  const alpha = f(alphaAt(mask, at) * levelOf(mask));
  if (mask.channels.a >= 0 && !mask.byLuminance) return alpha;
  readColors(mask, at, cs);
  const gray = f(cs[1] + f(f(f(cs[0] - cs[1]) * f(0.3)) + f(f(cs[2] - cs[1]) * f(0.11))));
  return mask.byLuminance ? f(alpha * gray) : gray;
}
