// Loaded layers that are drawn as one.

import type { Layer } from '../composite/layer.js';
import { framesOf } from '../formats/pixels/frames.js';
import { checkPixels } from '../formats/pixels/limits.js';
import { draw } from '../formats/pixels/run.js';
import { createImage } from '../image/create.js';
import { isDeep } from '../image/surface.js';
import type { Rectangle } from '../image/view.js';
import { type Artwork, rgbaBytes } from './artwork.js';
import type { LayerContext } from './context.js';
import { mergeTimings, type Timing } from './timeline.js';

/** A job's layer as `composite` takes it, once for each of its frames. */
export interface LoadedLayer extends Timing {
  readonly layers: readonly Layer[];
  /** As an artwork's. */
  readonly key?: string;
  /** The filter of what lies under it, as a layer of its own that comes first. */
  readonly backdrop?: LoadedLayer;
}

/** A group as large as the base, with these keys of its own. */
export function grouped(
  name: string,
  members: readonly LoadedLayer[],
  { base, linear }: LayerContext,
  own: Layer = {},
): LoadedLayer {
  const { shown, ...timing } = mergeTimings(name, members);
  const frames = Array.from({ length: timing.frames }, (_, frame) => ({
    ...base,
    ...own,
    layers: members.map((member, i) => member.layers[shown[i][frame]]),
  }));
  const keys = members.map(({ key }) => key);
  const key = `${JSON.stringify([base, linear, own])}(${keys.join()})`;
  return { ...timing, layers: frames, key: keys.every(Boolean) ? key : undefined };
}

/** A group as pixels, or only a `part` outside which it is transparent. */
export function flattened(
  name: string,
  { layers, key, ...timing }: LoadedLayer,
  { maxPixels, linear, signal }: LayerContext,
  part?: Rectangle,
): Artwork {
  const { frames } = timing;
  const whole = { width: layers[0].width as number, height: layers[0].height as number };
  const { width, height } = part ?? whole;
  const deep = showsDeep(layers[0]);
  const body = part && { ...whole, left: -part.left, top: -part.top };
  return {
    key: key && (part ? `part ${key}` : key),
    async measure() {
      checkPixels(name, { width, height, frames }, maxPixels);
      return {
        width,
        height,
        frames,
        bytes: rgbaBytes({ width, height }, frames) * (deep ? 2 : 1),
      };
    },
    async make() {
      const image = createImage(width, height * frames, { depth: deep ? 16 : 8 });
      for (const [i, frame] of framesOf({ image, frames }).entries()) {
        const content = body ? { ...layers[i], ...body } : (layers[i].layers ?? []);
        // Other jobs may be waiting for what has a key, so this job's abort must not stop it.
        await draw(frame, content, { linear, signal: key ? undefined : signal });
      }
      return { ...timing, image, body };
    },
  };
}

export function showsDeep({ image, layers = [] }: Layer): boolean {
  return image ? isDeep(image) : [layers].flat().some(showsDeep);
}
