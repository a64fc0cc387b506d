// Prepares a job's layers once for a size and a profile. The next job finds each in one look-up.
import pMap from 'p-map';
import type { Layer } from '../../composite/layer.js';
import { misplacedKey } from '../../composite/layer-keys.js';
import { keep, peek } from '../../engine/cache.js';
import { checkAborted } from '../../engine/errors.js';
import type { Converter } from '../../formats/color/convert.js';
import { type CheckedLayer, inputsOfLayers } from '../../job/job.js';
import { type ClipStack, clipStacksOf } from '../../layers/clip-stacks.js';
import { reserve } from '../../layers/context.js';
import {
  LAYERS_AT_ONCE,
  type LayerContext,
  type LoadedLayer,
  loadClipStack,
} from '../../layers/load-layer.js';
import { ungroup } from '../../layers/ungroup.js';
import type { Image } from '../../support/image.js';
import type { Warning } from '../../support/warnings.js';
import { conversionBytes, layerInProfile } from './layer-colors.js';

export interface DrawContext extends LayerContext {
  /** What messages call the job's list of layers. */
  readonly layersName: string;
  /** Whether the output can be an animation. */
  readonly holdsFrames: boolean;
  /** Set where the base stays in a profile other than sRGB. */
  readonly converter?: Converter;
}

interface Prepared {
  readonly loaded: LoadedLayer;
  readonly warnings: readonly Warning[];
}

/** The layers for a still picture, as images and colours. Only a group that reads the base stays one. */
export async function flatLayers(
  layers: readonly CheckedLayer[],
  context: DrawContext,
): Promise<Layer[]> {
  const stacks = clipStacksOf(context.layersName, layers);
  const flatten = (stack: ClipStack) => prepare(stack, context, true);
  const prepared = await (stacks.length > LAYERS_AT_ONCE
    ? pMap(stacks, flatten, { concurrency: LAYERS_AT_ONCE })
    : Promise.all(stacks.map(flatten)));
  return prepared.flatMap((each) => each.layers);
}

/** A clipping stack in the base's colours. With `flat`, its `layers` are the parts of one frame. */
export async function prepare(
  stack: ClipStack,
  context: DrawContext,
  flat = false,
): Promise<LoadedLayer> {
  checkAborted(context.signal);
  const key = await keyOf(stack, context, flat);
  const known = key === undefined ? undefined : peek<Prepared>(key);
  if (known) {
    for (const warning of known.warnings) context.warn(warning);
    return known.loaded;
  }
  const warnings: Warning[] = [];
  const warn = (warning: Warning): void => {
    warnings.push(warning);
    context.warn(warning);
  };
  const loaded = await load(stack, { ...context, warn }, flat);
  const arrays = imagesIn(loaded.layers).map(({ data }) => data);
  if (key !== undefined) keep(key, { loaded, warnings }, arrays);
  return loaded;
}

/** Gives nothing for layers whose pixels may change unnoticed, or are counted as they load. */
async function keyOf(
  stack: ClipStack,
  context: DrawContext,
  flat: boolean,
): Promise<string | undefined> {
  const { base, maxPixels, linear, deep, writesJpeg, converter, holdsFrames } = context;
  if (context.hold) return undefined;
  const facts = [base.width, base.height, maxPixels, linear, deep, writesJpeg, holdsFrames, flat];
  let key = `prepared ${facts} ${converter?.id}`;
  for (const input of inputsOfLayers(stack.map(({ layer }) => layer))) {
    // Loading reports a failure, with the layer's name.
    const source = typeof input === 'string' && (await context.open('', input).catch(() => {}));
    if (!source || source.version === undefined) return undefined;
    key += ` ${JSON.stringify(source.version)}`;
  }
  return key + JSON.stringify(stack);
}

async function load(stack: ClipStack, context: DrawContext, flat: boolean): Promise<LoadedLayer> {
  const [{ name }] = stack;
  const { converter, holdsFrames } = context;
  const loaded = await loadClipStack(stack, context);
  if (loaded.frames > 1 && !holdsFrames) {
    const condition = 'to a job that writes GIF, WebP or PNG, since no other format can play';
    throw misplacedKey(`animate in ${name}`, condition);
  }
  let { layers } = loaded;
  if (converter) {
    await reserve(context, conversionBytes(imagesIn(layers)));
    layers = await inProfile(layers, converter);
  }
  if (flat && layers[0].layers) layers = (await ungroup(layers[0], context)) ?? layers;
  return { ...loaded, layers };
}

function inProfile(layers: readonly Layer[], converter: Converter): Promise<Layer[]> {
  const convert = async (layer: Layer): Promise<Layer> =>
    layer.layers
      ? { ...layer, layers: await inProfile([layer.layers].flat(), converter) }
      : layerInProfile(layer, converter);
  return pMap(layers, convert, { concurrency: 1 });
}

function imagesIn(layers: readonly Layer[]): Image[] {
  return layers.flatMap(({ image, mask, layers: inner = [] }) => [
    ...[image, mask].filter((each) => each !== undefined),
    ...imagesIn([inner].flat()),
  ]);
}
