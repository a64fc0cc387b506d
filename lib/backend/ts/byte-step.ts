import { isBlendMode, Operator } from '../operator.js';
import type { Step, Surface } from '../plan.js';
import { FIXED_ONE, fixedFactor, scale } from '../scale.js';
import { blendKernel } from './byte-blend.js';
import { ruleKernel } from './byte-rules.js';
import { rowStart } from './samples.js';
import { premultipliedOver, straightOver } from './source-over.js';
import { div255, grayOf, readWords, type WordKernel, wordsInPlace, writeWords } from './words.js';

const CHUNK = 1024;
const sourceWords = /* @__PURE__ */ new Int32Array(CHUNK);
const levels = /* @__PURE__ */ new Int32Array(CHUNK);
const targetWords = /* @__PURE__ */ new Int32Array(CHUNK);

/** Runs a step whose images are all 8-bit. */
export function runByteStep(target: Surface, step: Step): void {
  const { source, mask, operator } = step;
  if (operator === Operator.mix) {
    runMix(target, step);
    return;
  }
  const kernel = chooseKernel(operator, source, target);
  const fixed = fixedFactor(step.opacity);
  const left = step.x - step.originX;

  // A rule treats the three colours alike, so it runs on BGRA as it stands, if both sides are.
  const plain = fixed === FIXED_ONE && !mask && left + step.width <= source.width;
  const alike = plain && source.channels === target.channels && !isBlendMode(operator);
  const sourceInPlace = plain ? wordsInPlace(source) : undefined;
  const targetInPlace = wordsInPlace(target);
  const both = alike && sourceInPlace && targetInPlace;
  const src = both || source.channels.name === 'rgba' ? sourceInPlace : undefined;
  const dst = both || target.channels.name === 'rgba' ? targetInPlace : undefined;

  for (let y = step.y; y < step.y + step.height; y++) {
    const row = y - step.originY;
    for (let done = 0; done < step.width; done += CHUNK) {
      const count = Math.min(CHUNK, step.width - done);
      const x = step.x + done;
      if (!src) {
        readWords(source, left + done, row, count, sourceWords);
        if (fixed !== FIXED_ONE) applyOpacity(count, fixed, source.premultiplied);
        if (mask) {
          readLevels(mask, left + done, row, count);
          applyMask(count, source.premultiplied);
        }
      }
      if (!dst) readWords(target, x, y, count, targetWords);
      const from = src ? rowStart(source, row) / 4 + left + done : 0;
      const to = dst ? rowStart(target, y) / 4 + x : 0;
      kernel(src ?? sourceWords, from | 0, dst ?? targetWords, to | 0, count);
      if (!dst) writeWords(target, x, y, count, targetWords);
    }
  }
}

function runMix(target: Surface, step: Step): void {
  const { source, mask, originX, originY } = step;
  const opacity = scale(255, fixedFactor(step.opacity));
  for (let y = step.y; y < step.y + step.height; y++) {
    for (let x = step.x; x < step.x + step.width; x += CHUNK) {
      const count = Math.min(CHUNK, step.x + step.width - x);
      readWords(source, x - originX, y - originY, count, sourceWords);
      readWords(target, x, y, count, targetWords);
      if (mask) readLevels(mask, x - originX, y - originY, count);
      for (let i = 0; i < count; i++) {
        const share = mask ? div255(opacity * levels[i]) : opacity;
        targetWords[i] = mixWords(sourceWords[i], targetWords[i], share, target.premultiplied);
      }
      writeWords(target, x, y, count, targetWords);
    }
  }
}

/**
 * `Operator.mix` on one word: every premultiplied sample becomes (s·k + d·(255 − k)) / 255, which is
 * rounded once. The source has the target's form of alpha.
 */
function mixWords(s: number, d: number, k: number, premultiplied: boolean): number {
  if (k === 0) return d;
  const [sa, da] = [s >>> 24, d >>> 24];
  const ws = premultiplied ? k : sa * k;
  const wd = premultiplied ? 255 - k : da * (255 - k);
  let equal = sa === da;
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const to = (s >> shift) & 255;
    const from = Math.min((d >> shift) & 255, premultiplied ? da : 255);
    equal &&= to === from;
    colour |= ((to * ws + from * wd) / (ws + wd) + 0.5) << shift;
  }
  if (equal) return d;
  const alpha = div255(sa * k + da * (255 - k));
  return alpha === 0 ? 0 : colour | (alpha << 24);
}

function chooseKernel(operator: Operator, source: Surface, target: Surface): WordKernel {
  const gray = target.channels.count < 3;
  const straight = !source.premultiplied && !target.premultiplied;
  if (operator === Operator.convert && straight) return gray ? moveAsGray : move;
  if (operator === Operator.sourceOver && !gray) {
    if (straight) return straightOver;
    if (source.premultiplied && target.premultiplied) return premultipliedOver;
  }
  const make = isBlendMode(operator) ? blendKernel : ruleKernel;
  return make(operator, source.premultiplied, target.premultiplied, gray);
}

const move: WordKernel = (src, from, dst, to, count) => {
  dst.set(src.subarray(from, from + count), to);
};

const moveAsGray: WordKernel = (src, from, dst, to, count) => {
  for (let i = 0; i < count; i++) {
    dst[to + i] = (src[from + i] & 0xff000000) | (grayOf(src[from + i]) * 0x010101);
  }
};

function applyOpacity(count: number, fixed: number, premultiplied: boolean): void {
  for (let i = 0; i < count; i++) {
    const word = sourceWords[i];
    const colour = premultiplied
      ? scale(word & 255, fixed) |
        (scale((word >> 8) & 255, fixed) << 8) |
        (scale((word >> 16) & 255, fixed) << 16)
      : word & 0xffffff;
    sourceWords[i] = colour | (scale(word >>> 24, fixed) << 24);
  }
}

function readLevels(mask: Surface, x: number, y: number, count: number): void {
  readWords(mask, x, y, count, levels);
  const levelOf =
    mask.channels.a < 0
      ? grayOf
      : !mask.byLuminance
        ? alphaOf
        : mask.premultiplied
          ? clampedGrayOf
          : luminanceOf;
  for (let i = 0; i < count; i++) levels[i] = levelOf(levels[i]);
}

const alphaOf = (word: number): number => word >>> 24;

const luminanceOf = (word: number): number => div255(grayOf(word) * (word >>> 24));

function clampedGrayOf(word: number): number {
  const clamped = (shift: number) => Math.min((word >> shift) & 255, word >>> 24) << shift;
  return grayOf(clamped(0) | clamped(8) | clamped(16));
}

function applyMask(count: number, premultiplied: boolean): void {
  for (let i = 0; i < count; i++) {
    const word = sourceWords[i];
    const level = levels[i];
    const colour = premultiplied
      ? div255((word & 255) * level) |
        (div255(((word >> 8) & 255) * level) << 8) |
        (div255(((word >> 16) & 255) * level) << 16)
      : word & 0xffffff;
    sourceWords[i] = colour | (div255((word >>> 24) * level) << 24);
  }
}
