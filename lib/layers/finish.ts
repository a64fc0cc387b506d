// Takes a layer's artwork through the steps that its keys ask for, and places the result.
import type { Layer } from '../composite/layer.js';
import { framesOf } from '../formats/pixels/frames.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { type Artwork, shared, showing } from './artwork.js';
import type { NamedLayer } from './clip-stacks.js';
import type { LayerContext } from './context.js';
import { grouped, type LoadedLayer } from './group.js';
import { byBody, isWarped } from './placement.js';
import { turning } from './rotate.js';
import { bricks, wall } from './rotated-tile.js';
import { type PixelShadow, shadowed } from './shadow.js';
import { isShaping, type Shaping, shaped } from './shape.js';

/** A layer on its way to being loaded, with its lengths in pixels and its mask's file open. */
export interface Loading extends NamedLayer {
  readonly context: LayerContext;
  /** The keys that `composite` takes as they are. */
  readonly placed: Layer;
  readonly shaping: Shaping;
  readonly cast?: PixelShadow;
  /** The layers that are clipped to one with a shadow. */
  readonly clipped: readonly LoadedLayer[];
}

// A shadow that lies farther off than this would share a mostly empty picture with its layer.
const FARTHEST_JOINED = 512;

export async function loadArtwork(loading: Loading, plain: Artwork): Promise<LoadedLayer> {
  const { name, context, placed, cast, clipped } = loading;
  const movable = !placed.tile && !isWarped(placed);
  const far = cast && Math.max(Math.abs(cast.left), Math.abs(cast.top)) > FARTHEST_JOINED;
  const apart = clipped.length > 0 || (far && movable && !context.unplaced);
  if (!cast || !apart) return loadFinished(loading, plain, cast);
  const { blend, opacity, clip, unbounded, ...rest } = placed;
  const { left = 0, top = 0 } = rest;
  // Where it can, the shadow moves by its place, and not within its picture.
  const [place, within] = movable
    ? [
        { ...rest, left: left + cast.left, top: top + cast.top },
        { ...cast, left: 0, top: 0 },
      ]
    : [rest, cast];
  const shadow = await loadFinished({ ...loading, placed: place }, plain, {
    ...within,
    alone: true,
  });
  const itself = await loadFinished({ ...loading, placed: rest }, plain);
  return grouped(name, [shadow, itself, ...clipped], context, { blend, opacity, clip });
}

async function loadFinished(
  loading: Loading,
  plain: Artwork,
  cast?: PixelShadow,
): Promise<LoadedLayer> {
  const { name, layer, context, shaping } = loading;
  const staggers = layer.tile === 'rotated';
  const first = staggers ? { ...shaping, degrees: 0, gap: 0 } : shaping;
  const bakesMask = shaping.mask && (plain.color || cast || staggers);
  let art = isShaping(first) || bakesMask ? shaped(name, plain, first, context) : plain;
  const masks = art === plain;
  let { placed } = loading;
  if (staggers) art = bricks(name, art, shaping.gap, context);
  if (cast) {
    const seen = staggers ? unturned(cast, shaping.degrees) : cast;
    art = shadowed(name, art, plain, { ...seen, wraps: placed.tile }, context);
  }
  if (staggers && shaping.degrees) {
    art = wall(name, art, { ...shaping, placed }, context);
    placed = { blend: placed.blend, opacity: placed.opacity, clip: placed.clip };
  }

  const picture = await shared(art, context);
  context.hold?.(picture.image);
  const { frames, delays, loop, body } = picture;
  const images = framesOf(picture);
  const mask = masks ? await maskOf(loading, images[0]) : undefined;
  const position = body ? byBody(name, placed, body, images[0], context.base) : placed;
  const masking = mask ? { mask } : { maskMode: undefined };
  const layers = images.map((image) => ({ ...position, ...masking, ...showing(image, art.color) }));
  return {
    frames,
    delays,
    loop,
    layers,
    key: keyOf(loading, art.key && `${art.color} ${art.key}`),
  };
}

/** A shadow falls the same way however its layer is turned. */
function unturned(cast: PixelShadow, degrees: number): PixelShadow {
  const { x, y } = turning(-degrees)(cast.left, cast.top);
  return { ...cast, left: Math.round(x), top: Math.round(y) };
}

export async function maskOf(
  { shaping, context }: Loading,
  size: Partial<Size>,
): Promise<Image | undefined> {
  if (!shaping.mask) return undefined;
  const { image } = await shared(shaping.mask.at(size), context);
  context.hold?.(image);
  return image;
}

export function keyOf(
  { placed, shaping }: Loading,
  content: string | undefined,
): string | undefined {
  const { mask } = shaping;
  if (!content || (mask && !mask.key)) return undefined;
  return JSON.stringify([placed, mask?.key]) + content;
}
