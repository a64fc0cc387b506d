// A layer's alpha, blurred and drawn under it, as by CSS's drop-shadow().
import { LARGEST_BLUR } from '../backend/filter.js';
import { resolveColor } from '../color/color-like.js';
import type { Layer } from '../composite/layer.js';
import { mapFrames } from '../formats/pixels/frames.js';
import { checkPixels } from '../formats/pixels/limits.js';
import { blurOn } from '../job/effects.js';
import { wholePixels } from '../job/length.js';
import type { CheckedShadow } from '../job/shadow.js';
import type { Size } from '../support/area.js';
import { once } from '../support/once.js';
import { type Artwork, frameSize, rgbaBytes, showing } from './artwork.js';
import { type LayerContext, shorterSide } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';

const HALO_COLOR = 'rgb(0 0 0 / 85%)';
// As a share of the layer's shorter side.
const HALO_BLUR = 0.08;
const MIN_HALO_BLUR = 2;

// In standard deviations. What lies beyond is a third of a level.
const REACH = 3;
// Below this, a pixel gives its neighbour next to nothing.
const MIN_DEVIATION = 0.3;

/** A shadow in pixels. */
export interface PixelShadow {
  readonly color: string;
  /** Without it, the shadow is a halo. */
  readonly blur?: number;
  /** A halo follows this, where it is less than the layer's shorter side. */
  readonly side?: number;
  readonly left: number;
  readonly top: number;
  /** The frame is one cell of a pattern, and takes the shadows of its neighbours. */
  readonly wraps?: boolean;
  /** Leaves the layer itself out. */
  readonly alone?: boolean;
}

export function shadowOn(name: string, shadow: CheckedShadow, base: Size): PixelShadow {
  const { color = HALO_COLOR } = shadow;
  const blur =
    shadow.blur === undefined ? undefined : blurOn(`${name}.shadow.blur`, shadow.blur, base);
  const left = wholePixels(shadow.left, base, base.width) ?? 0;
  return { color, blur, left, top: wholePixels(shadow.top, base, base.height) ?? 0 };
}

/** `art` over its shadow. `upright` is the layer before it was turned, which a halo follows. */
export function shadowed(
  name: string,
  art: Artwork,
  upright: Artwork,
  cast: PixelShadow,
  { linear, maxPixels }: LayerContext,
): Artwork {
  const deviationOf = once(async () => {
    const side = Math.min(
      shorterSide(await upright.measure()),
      cast.side ?? Number.POSITIVE_INFINITY,
    );
    return (cast.blur ?? Math.min(Math.max(HALO_BLUR * side, MIN_HALO_BLUR), LARGEST_BLUR)) / 2;
  });
  /** The layer and its shadow together, measured from the layer's corner. */
  const boxOf = ({ width, height }: Size, deviation: number) => {
    if (cast.wraps) return { left: 0, top: 0, width, height };
    const reach = reachOf(deviation);
    const before = (offset: number): number => Math.max(0, reach - offset);
    const around = (offset: number): number => before(offset) + before(-offset);
    const size = { width: width + around(cast.left), height: height + around(cast.top) };
    return { left: -before(cast.left), top: -before(cast.top), ...size };
  };
  return {
    key: art.key && `${JSON.stringify([cast, linear, art.color])} ${art.key}`,
    async measure() {
      const own = await art.measure();
      const deviation = await deviationOf();
      const { width, height } = boxOf(own, deviation);
      const { frames } = own;
      checkPixels(`${name}, with its shadow,`, { width, height, frames }, maxPixels);
      const margins = 2 * reachOf(deviation);
      const blurred = rgbaBytes({ width: own.width + margins, height: own.height + margins });
      const pictures = rgbaBytes({ width, height }, frames > 1 ? frames + 1 : 1);
      return { width, height, frames, bytes: own.bytes + blurred + pictures };
    },
    async make() {
      const picture = await art.make();
      const deviation = await deviationOf();
      const size = frameSize(picture);
      const box = boxOf(size, deviation);
      const image = await mapFrames(picture.image, picture.frames, async (frame) => {
        const [left, top] = [cast.left - box.left, cast.top - box.top];
        // Seen through a colour with alpha, letters cast less of a shadow.
        const opacity = art.color ? resolveColor('color', art.color).getAlpha() / 255 : 1;
        const maskMode = frame.layout === 'gray' ? 'luminance' : 'alpha';
        const [first, second] = blursOf(deviation).map((blur) => ({ blur, tile: cast.wraps }));
        const shape: Layer = { color: cast.color, mask: frame, maskMode, left, top, ...first };
        const layers: Layer[] = [{ layers: shape, opacity, ...second }];
        if (!cast.alone)
          layers.push({ ...showing(frame, art.color), left: -box.left, top: -box.top });
        return drawnOnClear(box, layers, { like: frame, linear });
      });
      const { left, top, ...placed } = picture.body ?? { left: 0, top: 0, ...size };
      return { ...picture, image, body: { ...placed, left: left - box.left, top: top - box.top } };
    },
  };
}

function reachOf(deviation: number): number {
  return deviation < MIN_DEVIATION ? 0 : Math.ceil(REACH * deviation);
}

/**
 * Two blurs whose variances add up come twice as near to a Gaussian as one. They are unequal, since
 * small equal ones would get the same boxes, and so the same error.
 */
function blursOf(deviation: number): [number, number] {
  if (deviation < MIN_DEVIATION) return [0, 0];
  return [deviation * Math.sqrt(1 / 3), deviation * Math.sqrt(2 / 3)];
}
