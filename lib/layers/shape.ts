// The steps between sizing a layer and placing it.

import { mapFrames } from '../formats/pixels/frames.js';
import type { Filter } from '../formats/pixels/geometry.js';
import { checkPixels } from '../formats/pixels/limits.js';
import type { Length } from '../job/job.js';
import { exactPixels } from '../job/length.js';
import type { Size } from '../support/area.js';
import { type Artwork, frameSize, rgbaBytes, stored } from './artwork.js';
import { type LayerContext, shorterSide } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';
import type { Mask } from './mask.js';
import { padded, rotated, rotatedSize } from './rotate.js';
import { roundCorners } from './round-corners.js';

/** In the order in which they apply. */
export interface Shaping {
  readonly mask?: Mask;
  /** Pixels, or a percentage of the layer's shorter side. */
  readonly radius: Length;
  readonly degrees: number;
  readonly gap: number;
  readonly filter?: Filter;
}

/** Whether there is a step that `composite` cannot do as it draws. */
export function isShaping({ radius, degrees, gap }: Shaping): boolean {
  return Boolean(degrees || gap || Number.parseFloat(`${radius}`));
}

export function shaped(
  name: string,
  art: Artwork,
  shaping: Shaping,
  context: LayerContext,
): Artwork {
  const { mask, radius, degrees, gap, filter } = shaping;
  const { color } = art;
  const steps = JSON.stringify([color, mask?.key, radius, degrees, gap, filter]);
  const cellOf = (size: Size): Size => {
    const { width, height } = rotatedSize(size, degrees);
    return { width: width + gap, height: height + gap };
  };
  return {
    key: art.key && (!mask || mask.key) ? `${steps} ${art.key}` : undefined,
    async measure() {
      const own = await art.measure();
      const { frames } = own;
      const cell = { ...cellOf(own), frames };
      checkPixels(`${name}, ${gap ? 'with its gap' : 'rotated'},`, cell, context.maxPixels);
      const stencil = mask ? (await mask.at(own).measure()).bytes : 0;
      // Each step makes a copy of each frame, and turning makes two before and two after.
      const before = (mask || color || degrees ? 1 : 0) + (degrees ? 1 : 0);
      const after = (degrees ? 2 : 0) + (gap ? 1 : 0) + (frames > 1 ? 1 : 0);
      const copies = before * rgbaBytes(own, frames) + after * rgbaBytes(cell, frames);
      return { ...cell, bytes: own.bytes + stencil + copies };
    },
    async make() {
      const picture = await art.make();
      const size = frameSize(picture);
      const stencil = mask && (await stored(mask.at(size), context));
      const side = shorterSide(size);
      const corner = Math.min(exactPixels(radius, size, side), side / 2);
      const image = await mapFrames(picture.image, picture.frames, async (frame) => {
        let result = color ? await drawnOnClear(frame, { color, mask: frame }) : frame;
        if (stencil || degrees || (corner && result.layout !== 'rgba')) {
          const masking = { mask: stencil?.image, maskMode: mask?.maskMode };
          result = await drawnOnClear(
            result,
            { image: result, ...masking, blend: 'copy' },
            { like: result },
          );
        }
        if (corner) await roundCorners(result, corner);
        if (degrees) result = await rotated(result, degrees, filter);
        return gap ? padded(result, 0, cellOf(size)) : result;
      });
      const body = gap ? { left: 0, top: 0, ...rotatedSize(size, degrees) } : picture.body;
      const warnings = [...(picture.warnings ?? []), ...(stencil?.warnings ?? [])];
      return { ...picture, image, body, warnings };
    },
  };
}
