// Turns a job's layer into one that `composite` takes: it picks the artwork, and places it.
import pMap from 'p-map';
import { checkPixels } from '../formats/pixels/limits.js';
import { ignoresClear } from '../job/blend.js';
import { backdropOn } from '../job/effects.js';
import { isGradient } from '../job/fill.js';
import type { CheckedLayer } from '../job/job.js';
import { exactPixels, wholePixels } from '../job/length.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { shared } from './artwork.js';
import { type ClipStack, clipStacksOf, type NamedLayer, withLayerName } from './clip-stacks.js';
import { holding, type LayerContext, shorterSide } from './context.js';
import { erasersUnder, isSolid } from './erasers.js';
import { fileArtwork, openable } from './file-artwork.js';
import { checkLayerGradients, fillArtwork } from './fill.js';
import { keyOf, type Loading, loadArtwork, maskOf } from './finish.js';
import { flattened, grouped, type LoadedLayer } from './group.js';
import { maskFrom } from './mask.js';
import { inside, isWarped, placement } from './placement.js';
import { normalAngle } from './rotate.js';
import { shadowOn } from './shadow.js';
import { isShaping, shaped } from './shape.js';
import { trimmed } from './trim-border.js';
import { inkBounds } from './ungroup.js';

export type { LayerContext, LoadedLayer };

let textCode: Promise<typeof import('./text/text-layer.js')> | undefined;

/** A job without text does not wait for its code to load. */
function loadTextCode(): NonNullable<typeof textCode> {
  textCode ??= import('./text/text-layer.js');
  return textCode;
}

/** How many of a list's layers load at a time. */
export const LAYERS_AT_ONCE = 8;

// A halo under text follows the height of a line, however many lines there are.
const LINE_HEIGHT = 1.2;

/** The stack as one layer. It is a group unless it is an image or a colour that is only shifted. */
export async function loadClipStack(stack: ClipStack, context: LayerContext): Promise<LoadedLayer> {
  const [{ name }] = stack;
  const held =
    stack.length > 1 ? holding(`${name} and the layers clipped to it`, context) : context;
  const members = await loadMembers(stack, held);
  const [first] = members;
  const { layer } = stack[0];
  if (context.unplaced) return first;
  const isPlain = members.length === 1 && !isWarped(layer) && !layer.blur && !layer.backdrop;
  const loaded = isPlain ? first : grouped(name, members, context, { isolate: false });
  // Only a JPEG keeps a residue of what is covered, and a plain box erases that by itself.
  const isBox = isPlain && first.layers[0].color !== undefined;
  if (!context.writesJpeg || isBox || !isSolid(layer)) return loaded;
  const erasers = await erasersUnder(first, context);
  return { ...loaded, layers: [{ layers: [...erasers, ...loaded.layers], isolate: false }] };
}

async function loadMembers(
  [lowest, ...above]: ClipStack,
  context: LayerContext,
): Promise<LoadedLayer[]> {
  const load = async (entry: NamedLayer, clipped?: LoadedLayer[]): Promise<LoadedLayer[]> => {
    const loaded = await loadLayer(entry.name, entry.layer, context, clipped).catch((error) => {
      throw withLayerName(error, entry);
    });
    return loaded.backdrop ? [loaded.backdrop, loaded] : [loaded];
  };
  const loadAll = async (entries: readonly NamedLayer[]) =>
    (await pMap(entries, (entry) => load(entry), { concurrency: LAYERS_AT_ONCE })).flat();
  if (above.length === 0) return load(lowest);
  return lowest.layer.shadow ? load(lowest, await loadAll(above)) : loadAll([lowest, ...above]);
}

/** A layer with a shadow takes the layers that are `clipped` to it, so as to keep them off the shadow. */
export async function loadLayer(
  name: string,
  layer: CheckedLayer,
  context: LayerContext,
  clipped: readonly LoadedLayer[] = [],
): Promise<LoadedLayer> {
  const { base, open } = context;
  const { input, text, radius = 0, crop, fit, focus, filter, animate, shadow } = layer;
  const box = {
    width: wholePixels(layer.width, base, base.width, 1),
    height: wholePixels(layer.height, base, base.height, 1),
  };
  await checkLayerGradients(name, layer);
  const source = input && (await open(`${name}.input`, input));
  const shaping = {
    mask: layer.mask ? maskFrom(await open(`${name}.mask`, layer.mask), layer, context) : undefined,
    // A percentage is of the layer's own size, which is not known yet.
    radius: `${radius}`.endsWith('%') ? radius : exactPixels(radius, base, 0),
    degrees: normalAngle(layer.rotate),
    gap: wholePixels(layer.gap, base, shorterSide(base), 0) ?? 0,
    filter,
  };
  const cast = shadow ? shadowOn(name, shadow, base) : undefined;
  const placed = placement(name, layer, base);
  const loading = { name, layer, context, placed, shaping, cast, clipped };
  if (!source) return text === undefined ? loadRectangle(loading, box) : loadText(loading);
  const sizing = { ...box, crop, fit, focus, filter, animate };
  const whole = openable(source, box);
  const art = layer.trim
    ? fileArtwork(trimmed(whole, sizing, context), { ...sizing, crop: undefined }, context)
    : fileArtwork(whole, sizing, context);
  return withBackdrop(await loadArtwork(loading, art), loading, art.measure);
}

async function loadText(loading: Loading): Promise<LoadedLayer> {
  const { name, layer, context, shaping } = loading;
  const { background, fontSize = '4%' } = layer;
  // Text rounds its own background, so that the corners never cut a letter.
  const radius = background ? 0 : shaping.radius;
  // A mask, round corners, a backdrop and the grid of rotated tiles all need the upright text.
  const upright = layer.mask || radius || layer.backdrop || layer.tile === 'rotated';
  const turn = upright ? 0 : shaping.degrees;
  const { art, color, degrees, placed, blank, asGroup } = await (await loadTextCode()).textArtwork(
    name,
    layer,
    loading.placed,
    turn,
    isWarped(layer) ? { ...context, unplaced: true } : context,
  );
  if (asGroup) {
    return { frames: 1, layers: [await asGroup()], key: keyOf({ ...loading, placed }, art.key) };
  }
  const line = LINE_HEIGHT * exactPixels(fontSize, context.base, shorterSide(context.base));
  const cast = loading.cast && { ...loading.cast, side: background ? 2 * line : line };
  const rest = { ...shaping, radius, degrees: shaping.degrees - degrees };
  const loaded = await loadArtwork({ ...loading, placed, cast, shaping: rest }, { ...art, color });
  return blank ? loaded : withBackdrop(loaded, { ...loading, placed }, art.measure);
}

/** A colour, a gradient, a group or only a backdrop. */
async function loadRectangle(loading: Loading, box: Partial<Size>): Promise<LoadedLayer> {
  const { name, layer, context } = loading;
  const { color, layers } = layer;
  // A colour without a size takes its mask's, while a group stretches the mask to its own.
  const mask = layers ? undefined : await maskOf(loading, box);
  const { width = context.base.width, height = context.base.height } = mask ?? box;
  const size = { width, height };
  if (box.width || box.height) checkPixels(name, size, context.maxPixels);
  if (!color && !layers) return loadBackdrop(loading, size);
  const loaded = color ? loadFill(loading, color, size, mask) : loadGroup(loading, size);
  return withBackdrop(await loaded, loading, async () => size);
}

/** A colour does not become pixels unless it has to. */
async function loadFill(
  loading: Loading,
  color: string,
  size: Size,
  mask?: Image,
): Promise<LoadedLayer> {
  if (needsPixels(loading) || isGradient(color)) {
    return loadArtwork(loading, fillArtwork(color, size, loading.context.deep));
  }
  const key = keyOf(loading, JSON.stringify([color, size]));
  return { frames: 1, layers: [{ ...loading.placed, color, ...size, mask }], key };
}

/** `measure` gives the layer's size before it is shaped. */
async function withBackdrop(
  loaded: LoadedLayer,
  loading: Loading,
  measure: () => Promise<Size>,
): Promise<LoadedLayer> {
  if (!loading.layer.backdrop) return loaded;
  const { width, height } = await measure();
  return { ...loaded, backdrop: await loadBackdrop(loading, { width, height }) };
}

/** A backdrop has the shape that a colour would have in the layer's place, without its effects. */
async function loadBackdrop(loading: Loading, size: Size): Promise<LoadedLayer> {
  const { name, layer, context } = loading;
  const backdrop = backdropOn(`${name}.backdrop`, layer.backdrop ?? {}, context.base);
  const { blend, blur, unbounded, ...placed } = loading.placed;
  const bare = { ...loading, placed, cast: undefined, clipped: [] };
  const { layers, key } = await loadFill(bare, 'white', size, await maskOf(bare, size));
  const [{ image, color, ...shape }] = layers;
  return {
    frames: 1,
    layers: [{ ...shape, mask: image ?? shape.mask, backdrop }],
    key: key && JSON.stringify(backdrop) + key,
  };
}

async function loadGroup(loading: Loading, size: Size): Promise<LoadedLayer> {
  const { name, layer, context, placed, shaping } = loading;
  const within = holding(`the layers of ${name}`, inside(placed, size, shaping.degrees, context));
  const load = (stack: ClipStack) => loadMembers(stack, within);
  const stacks = await pMap(clipStacksOf(`${name}.layers`, layer.layers ?? []), load, {
    concurrency: LAYERS_AT_ONCE,
  });
  return placeGroup(loading, grouped(name, stacks.flat(), within), size);
}

async function placeGroup(loading: Loading, group: LoadedLayer, size: Size): Promise<LoadedLayer> {
  const { name, layer, context, placed, shaping, cast } = loading;
  const passes = layer.isolate === false;
  // A tiled group is drawn whole in any case, so it is worth keeping.
  if (!passes && (needsPixels(loading) || placed.tile)) {
    // A group is often as large as the base, and mostly clear.
    const ink = cast && inkBounds(group.layers, size);
    const whole = isShaping(shaping) || shaping.mask || placed.tile || context.unplaced;
    const part = whole || !ignoresClear(layer) ? undefined : ink;
    const halo = cast && { ...cast, side: ink && shorterSide(ink) };
    return loadArtwork({ ...loading, cast: halo }, flattened(name, group, context, part));
  }
  const rounded = isShaping(shaping);
  const mask = rounded ? await roundedMask(loading, size) : await maskOf(loading, size);
  const own = { mask, ...(rounded && { maskMode: undefined }), isolate: !passes };
  const layers = group.layers.map((each) => ({ ...placed, ...each, ...own }));
  const key = keyOf(loading, group.key && `${passes} ${shaping.radius} ${group.key}`);
  return { ...group, layers, key };
}

/** The corners of a group that is not isolated can only be a part of its mask. */
async function roundedMask({ name, shaping, context }: Loading, size: Size): Promise<Image> {
  return (await shared(shaped(name, fillArtwork('white', size), shaping, context), context)).image;
}

function needsPixels({ layer, shaping, cast }: Loading): boolean {
  return isShaping(shaping) || cast !== undefined || layer.tile === 'rotated';
}
