// How much of a photo a step hides, from 0 to 255.
import { execute } from '../../backend/execute.js';
import { Operator } from '../../backend/operator.js';
import type { Step, Surface } from '../../backend/plan.js';
import { run } from '../../formats/pixels/run.js';
import { inStrips } from '../../formats/pixels/strips.js';
import { pixelSurface } from '../../image/color-surface.js';
import { toSurface } from '../../image/surface.js';
import type { Size } from '../../support/area.js';

export function greySurface({ width, height }: Size): Surface {
  return toSurface('cover', {
    data: new Uint8Array(width * height),
    width,
    height,
    layout: 'gray',
  });
}

/** The cover of the first `size` pixels of a step, as a grey picture. */
export async function coverOf(step: Step, size: Size): Promise<Surface> {
  const origin = { originX: step.originX - step.x, originY: step.originY - step.y };
  const moved = { ...step, x: 0, y: 0, ...size, ...origin };
  if (step.operator !== Operator.sourceOver) return coverByContrast(moved);
  const drawn = async (source: Surface, more: Partial<Step>): Promise<Surface> => {
    const target = greySurface(size);
    await run({ target, steps: [{ ...moved, source, ...more }], linear: false });
    return target;
  };
  const white = pixelSurface(Uint8Array.of(255, 255, 255, 255));
  if (step.source.channels.a < 0) return drawn(white, {});
  const byAlpha = await drawn(white, { mask: step.source });
  if (!step.mask) return byAlpha;
  const byMask = await drawn(white, { opacity: 1 });
  return drawn(byAlpha, { mask: byMask, opacity: 1, originX: 0, originY: 0 });
}

/**
 * For any operator, it is how little black and white differ under the step, in the channel that
 * shows least of them. The white of a multiplied logo therefore covers nothing.
 */
async function coverByContrast(step: Step): Promise<Surface> {
  const { width } = step;
  const cover = greySurface(step);
  await inStrips(step, (top, height) => {
    const [dark, light] = [0, 255].map((level) => {
      const data = Buffer.alloc(4 * width * height, Uint8Array.of(level, level, level, 255));
      const target = toSurface('cover', { data, width, height, layout: 'rgba' });
      execute({ target, steps: [{ ...step, height, originY: step.originY - top }], linear: false });
      return data;
    });
    for (let i = 0, at = 0; at < dark.length; i++, at += 4) {
      let least = 255;
      for (let c = at; c < at + 3; c++) least = Math.min(least, Math.abs(light[c] - dark[c]));
      // What an operator cuts away shows white.
      cover.data[top * width + i] = 255 - Math.round((least * dark[at + 3]) / 255);
    }
  });
  return cover;
}
