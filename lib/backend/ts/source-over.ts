// Shortcuts for the commonest operator. Both give the bytes of byte-rules.ts.
import type { WordKernel } from './words.js';

const PAIR = 0x00ff00ff;

/** round(x / 255) on two 16-bit products at once, leaving each result in its half's high byte. */
function div255Pair(products: number): number {
  const biased = (products + 0x00800080) | 0;
  return (biased + ((biased >>> 8) & PAIR)) & ~PAIR;
}

/** c = s + d(255 − sa) / 255. With s ≤ sa, no byte carries into its neighbour. */
export const premultipliedOver: WordKernel = (src, from, dst, to, count) => {
  for (let i = 0; i < count; i++) {
    const s = src[from + i];
    const sa = s >>> 24;
    if (sa === 0) continue;
    const d = dst[to + i];
    const valid =
      Math.min(s & 255, sa) |
      (Math.min((s >> 8) & 255, sa) << 8) |
      (Math.min((s >> 16) & 255, sa) << 16) |
      (sa << 24);
    const even = div255Pair(Math.imul(d & PAIR, 255 - sa)) >>> 8;
    const odd = div255Pair(Math.imul((d >>> 8) & PAIR, 255 - sa));
    dst[to + i] = valid + (even | odd);
  }
};

/**
 * c = d + (s − d)·t, where t = 255·sa / A and A = 255·sa + da(255 − sa). The exact value is a
 * half or at least 1 / 2A > 2⁻¹⁷ from one. Doubles err by far less than the 2⁻²⁰ that is added to
 * send the halves up.
 */
export const straightOver: WordKernel = (src, from, dst, to, count) => {
  const half = 256.5 + 2 ** -20;
  for (let i = 0; i < count; i++) {
    const s = src[from + i];
    const sa = s >>> 24;
    if (sa === 0) continue;
    const d = dst[to + i];
    const total = (Math.imul(sa, 255) + Math.imul(d >>> 24, 255 - sa)) | 0;
    const t = Math.imul(sa, 255) / total;
    // Adding 256 keeps each sum positive, so that truncation rounds down. 0x01010100 removes it.
    const r = (((s & 255) - (d & 255)) * t + half) | 0;
    const g = ((((s >> 8) & 255) - ((d >> 8) & 255)) * t + half) | 0;
    const b = ((((s >> 16) & 255) - ((d >> 16) & 255)) * t + half) | 0;
    const colour = ((d & 0xffffff) + r + (g << 8) + (b << 16) - 0x01010100) | 0;
    dst[to + i] = colour | ((Math.imul(total + 128, 257) >> 16) << 24);
  }
};
