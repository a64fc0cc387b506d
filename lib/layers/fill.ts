// A colour or a CSS gradient, wherever a job may have either.
import { type ColorLike, resolveColor } from '../color/color-like.js';
import { cached } from '../engine/cache.js';
import { filledImage } from '../formats/pixels/convert.js';
import { isGradient } from '../job/fill.js';
import { type CheckedJob, type CheckedLayer, everyLayer } from '../job/job.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import type { Artwork } from './artwork.js';
import { drawGradient } from './gradient/draw.js';
import { parseGradient } from './gradient/parse.js';

/** Straight RGBA, which the caller owns. A gradient has 16 bits if `deep`, and all else has 8. */
export async function fillImage(fill: string, size: Size, deep = false): Promise<Image> {
  if (!isGradient(fill)) return filledImage(size, 'rgba', 8, fill);
  return drawGradient(await parseGradient('a gradient', fill), size, deep);
}

export function fillArtwork(fill: string, { width, height }: Size, onDeep = false): Artwork {
  const deep = onDeep && isGradient(fill);
  return {
    key: JSON.stringify([fill, width, height, deep]),
    measure: async () => ({ width, height, frames: 1, bytes: (deep ? 8 : 4) * width * height }),
    make: async () => ({ image: await fillImage(fill, { width, height }, deep), frames: 1 }),
  };
}

export function isOpaqueColor(color: ColorLike | undefined): boolean {
  return color !== undefined && resolveColor('color', color).getAlpha() === 255;
}

export async function isOpaqueFill(name: string, fill: ColorLike | undefined): Promise<boolean> {
  if (!isGradient(fill)) return isOpaqueColor(fill);
  const { stops } = await parseGradient(name, fill as string);
  return stops.every(({ argb }) => argb === undefined || argb >>> 24 === 255);
}

/** Throws for a gradient that cannot be read, which `checkJob` does not look into. */
export async function checkGradients(job: Partial<CheckedJob>): Promise<void> {
  for (const entry of job.outputs ?? []) await checkGradients(entry);
  await checkGradient('job.canvas.color', job.canvas?.color);
  await checkGradient('job.resize.background', job.resize?.background);
  await checkGradient('job.extend.background', job.extend?.background);
  for (const layer of everyLayer(job.layers ?? [])) await checkLayerGradients('layer', layer);
}

export async function checkLayerGradients(name: string, layer: CheckedLayer): Promise<void> {
  await checkGradient(`${name}.color`, layer.color);
  await checkGradient(`${name}.background`, layer.background);
}

export async function checkGradient(name: string, fill: unknown): Promise<void> {
  if (isGradient(fill)) await parseGradient(name, fill as string);
}

/** Drawn once for all who ask, who must not change it. */
export function gradientImage(fill: string, { width, height }: Size, deep = false): Promise<Image> {
  const make = () => fillImage(fill, { width, height }, deep);
  return cached(`gradient ${width} ${height} ${deep} ${fill}`, make, ({ data }) => [data]);
}
