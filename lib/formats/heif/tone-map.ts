// HDR to standard range. Reference white, 203 cd/m² in ITU-R BT.2408, becomes 1.
import { encodeSrgb } from '../../color/colorimetry.js';
import type { Hdr } from '../../metadata/icc/named.js';
import type { Image } from '../../support/image.js';
import { inStrips } from '../pixels/strips.js';

const WHITE_NITS = 203;
const HLG_PEAK_NITS = 1000;
/** Light below this share of white is left as it is. */
const KNEE = 0.8;
const FULL = 0xffff;

// The curves are those of ITU-R BT.2100.
const TO_LIGHT: Readonly<Record<Hdr, (signal: number) => number>> = {
  PQ(signal) {
    const root = signal ** (1 / 78.84375);
    const ratio = Math.max(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root);
    return (10_000 / WHITE_NITS) * ratio ** (1 / 0.1593017578125);
  },
  HLG: (signal) =>
    signal <= 0.5
      ? signal ** 2 / 3
      : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12,
};

/** Changes tight 16-bit RGB or RGBA in place, to sRGB's curve with the same primaries. */
export async function toneMap(image: Image, hdr: Hdr): Promise<void> {
  const { data, width } = image;
  const step = image.layout === 'rgba' ? 4 : 3;
  const light = Float32Array.from({ length: FULL + 1 }, (_, i) => TO_LIGHT[hdr](i / FULL));
  const encoded = Uint16Array.from(light, (_, i) => Math.round(FULL * encodeSrgb(i / FULL)));
  // HLG holds the scene's light, which a display raises to the power 1.2 by its luminance.
  const gain = (r: number, g: number, b: number): number =>
    hdr === 'PQ' ? 1 : (HLG_PEAK_NITS / WHITE_NITS) * (0.2627 * r + 0.678 * g + 0.0593 * b) ** 0.2;

  let peak = 1;
  await inStrips(image, (top, rows) => {
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      const [r, g, b] = [light[data[i]], light[data[i + 1]], light[data[i + 2]]];
      peak = Math.max(peak, Math.max(r, g, b) * gain(r, g, b));
    }
  });
  await inStrips(image, (top, rows) => {
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      const [r, g, b] = [light[data[i]], light[data[i + 1]], light[data[i + 2]]];
      // One factor for the three channels keeps the hue.
      const brightest = Math.max(r, g, b);
      const factor = brightest && (FULL * rollOff(brightest * gain(r, g, b), peak)) / brightest;
      data[i] = encoded[Math.round(r * factor)];
      data[i + 1] = encoded[Math.round(g * factor)];
      data[i + 2] = encoded[Math.round(b * factor)];
    }
  });
}

/** Reinhard's curve above the knee, which takes `peak` to 1, and is a line if `peak` is 1. */
function rollOff(light: number, peak: number): number {
  if (light <= KNEE) return light;
  const [x, top] = [(light - KNEE) / (1 - KNEE), (peak - KNEE) / (1 - KNEE)];
  return KNEE + ((1 - KNEE) * x * (1 + x / (top * top))) / (1 + x);
}
