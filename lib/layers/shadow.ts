// A layer's alpha, blurred and drawn under it, as by CSS's drop-shadow().
import { resolveColor } from '../color/color-like.js';
import type { Layer } from '../composite/layer.js';
import { mapFrames } from '../formats/pixels/frames.js';
import { checkPixels } from '../formats/pixels/limits.js';
import type { Size } from '../formats/pixels/strips.js';
import { fromPixels } from '../formats/sharp/raw.js';
import { exactPixels, wholePixels } from '../job/length.js';
import { type CheckedShadow, MAX_BLUR } from '../job/shadow.js';
import { outOfRange } from '../support/errors.js';
import type { Image } from '../support/image.js';
import { type Artwork, frameSize, once, rgbaBytes, showing } from './artwork.js';
import { type LayerContext, shorterSide } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';

const HALO_COLOR = 'rgb(0 0 0 / 85%)';
// As a share of the layer's shorter side.
const HALO_BLUR = 0.08;
const LEAST_HALO_BLUR = 2;

// In standard deviations. What lies beyond is a third of a level.
const REACH = 3;
// sharp's least, at which a pixel gives its neighbour a single level.
const LEAST_DEVIATION = 0.3;
// A blur is made at a smaller scale for as long as it stays this wide there. Its cost then does not
// grow with its width, and enlarging it again is off by about a level.
const SMOOTH_DEVIATION = 2;

/** A shadow in pixels. */
export interface Cast {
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

export function castOf(name: string, shadow: CheckedShadow, base: Size): Cast {
  const { color = HALO_COLOR } = shadow;
  const blur =
    shadow.blur === undefined ? undefined : exactPixels(shadow.blur, base, shorterSide(base));
  if (blur && blur > MAX_BLUR) {
    const limit = `at most ${MAX_BLUR} pixels on ${base.width}×${base.height}`;
    throw outOfRange(`${name}.shadow.blur`, limit, shadow.blur);
  }
  const left = wholePixels(shadow.left, base, base.width) ?? 0;
  return { color, blur, left, top: wholePixels(shadow.top, base, base.height) ?? 0 };
}

/** `art` over its shadow. `upright` is the layer before it was turned, which a halo follows. */
export function shadowed(
  name: string,
  art: Artwork,
  upright: Artwork,
  cast: Cast,
  { linear, maxPixels }: LayerContext,
): Artwork {
  const deviationOf = once(async () => {
    const side = Math.min(
      shorterSide(await upright.measure()),
      cast.side ?? Number.POSITIVE_INFINITY,
    );
    return (cast.blur ?? Math.min(Math.max(HALO_BLUR * side, LEAST_HALO_BLUR), MAX_BLUR)) / 2;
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
      const alpha = (own.width + margins) * (own.height + margins);
      const pictures = rgbaBytes({ width, height }, frames > 1 ? frames + 1 : 1);
      return { width, height, frames, bytes: own.bytes + 2 * alpha + pictures };
    },
    async make() {
      const picture = await art.make();
      const deviation = await deviationOf();
      const size = frameSize(picture);
      const box = boxOf(size, deviation);
      const image = await mapFrames(picture.image, picture.frames, async (frame) => {
        const { mask, scale, margin } = await blurredAlpha(frame, deviation, cast);
        const [x, y] = cast.wraps ? [0, 0] : [cast.left - box.left, cast.top - box.top];
        // Seen through a colour with alpha, letters cast less of a shadow.
        const opacity = art.color ? resolveColor('color', art.color).getAlpha() / 255 : 1;
        const transform = [scale, 0, 0, scale, x - margin, y - margin];
        const layers: Layer[] = [{ color: cast.color, mask, opacity, transform }];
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
  return deviation < LEAST_DEVIATION ? 0 : Math.ceil(REACH * deviation);
}

/** The blurred alpha with a margin all round, as grey, and smaller by `scale`. */
async function blurredAlpha(
  frame: Image,
  deviation: number,
  { wraps, left, top }: Cast,
): Promise<{ mask: Image; scale: number; margin: number }> {
  const scale = 2 ** Math.floor(Math.log2(Math.max(1, deviation / SMOOTH_DEVIATION)));
  const margin = reachOf(deviation);
  const [width, height] = [frame.width, frame.height].map((side) =>
    Math.ceil((side + 2 * margin) / scale),
  );
  const shape: Layer = {
    color: 'white',
    mask: frame,
    maskMode: frame.layout === 'gray' ? 'luminance' : 'alpha',
    left: margin + (wraps ? left % frame.width : 0),
    top: margin + (wraps ? top % frame.height : 0),
    tile: wraps,
  };
  const size = { width: width * scale, height: height * scale };
  const alpha = await drawnOnClear(size, shape, { layout: 'gray' });
  if (margin === 0) return { mask: alpha, scale, margin };
  const pipeline = await fromPixels(alpha);
  if (scale > 1) pipeline.resize(width, height, { fit: 'fill', kernel: 'linear' });
  // Shrinking and enlarging each blur too, with a variance of a sixth of a small pixel.
  const sigma = scale > 1 ? Math.sqrt((deviation / scale) ** 2 - 1 / 3) : deviation;
  // The default precision is off by up to five levels.
  const data = await pipeline
    .blur({ sigma, precision: 'float', minAmplitude: 0.005 })
    .raw()
    .toBuffer();
  return { mask: { data, width, height, layout: 'gray' }, scale, margin };
}
