import pMap, { pMapIterable } from 'p-map';
import type { Layer } from '../../composite/layer.js';
import { misplacedKey } from '../../composite/layer-keys.js';
import { checkAborted } from '../../engine/errors.js';
import { giveBack } from '../../engine/spares.js';
import type { ImageFile } from '../../formats/codec/image-file.js';
import type { Picture } from '../../formats/codec/picture.js';
import type { Converter } from '../../formats/color/convert.js';
import { convertedCopy } from '../../formats/pixels/convert.js';
import { framesOf } from '../../formats/pixels/frames.js';
import { giveWay } from '../../formats/pixels/give-way.js';
import { checkPixels } from '../../formats/pixels/limits.js';
import { isDeep } from '../../formats/sharp/raw.js';
import { createImage } from '../../image/create.js';
import { type CheckedLayer, everyLayer } from '../../job/job.js';
import { holding, reserve } from '../../layers/context.js';
import {
  LAYERS_AT_ONCE,
  type LayerContext,
  type LoadedLayer,
  loadRun,
} from '../../layers/load-layer.js';
import { type Run, runsOf } from '../../layers/runs.js';
import { mergeTimings, type Timeline } from '../../layers/timeline.js';
import { ungroup } from '../../layers/ungroup.js';
import { addedFrameBytes } from '../estimate.js';
import { drawnOnBase } from './backdrop.js';
import { conversionBytes, layerInProfile } from './layer-colors.js';
import { cutsThrough, paint } from './paint.js';

export interface DrawContext extends LayerContext {
  /** Whether the output can be an animation. */
  readonly holdsFrames: boolean;
  /** Set where the base stays in a profile other than sRGB. */
  readonly converter?: Converter;
  /** The base, which `stillLayers` decodes only for a group that has to read it. */
  readonly file: ImageFile;
}

/** A job's layers for a still picture, as image and colour layers in the base's colours. */
export async function* stillLayers(
  layers: readonly CheckedLayer[],
  context: DrawContext,
): AsyncIterable<Layer> {
  const all: Layer[] = [];
  for await (const loaded of loadAhead(runsOf('job.layers', layers), (run) => load(run, context))) {
    checkAborted(context.signal);
    const [layer] = loaded.layers;
    for (const each of (layer.layers && (await ungroup(layer, context))) ?? [layer]) all.push(each);
  }
  yield* await drawnOnBase(all, context.file, context);
}

/** Draws a job's layers on every frame, in place where it can. They load while the base decodes. */
export async function drawLayers(
  decoding: Promise<Picture>,
  layers: readonly CheckedLayer[],
  context: DrawContext,
): Promise<Picture> {
  // Those that play all load at the start, since together they decide the frames.
  const runs = runsOf('job.layers', layers);
  const playing = runs.flatMap((run, i) => (plays(run) ? i : []));
  const places = new Map(playing.map((i, place) => [i, place]));
  const together = holding('the layers that play', context);
  const loading = pMap(playing, (i) => load(runs[i], together), {
    concurrency: LAYERS_AT_ONCE,
  });
  const queue = loadAhead(runs, async (run, i) => {
    const place = places.get(i);
    return place === undefined ? load(run, context) : (await loading)[place];
  })[Symbol.asyncIterator]();
  const first = queue.next();
  // A fault of the base is reported before any of a layer.
  for (const pending of [loading, first]) pending.catch(() => {});

  try {
    let picture = await decoding;
    picture.warnings?.forEach(context.warn);
    const timeline = mergeTimings('job.layers', [picture, ...(await loading)]);
    checkPixels('the animation', { ...context.base, ...timeline }, context.maxPixels);
    if (picture.image.layout !== 'rgba' && layers.some(cuts)) {
      const image = await convertedCopy(picture.image, 'rgba', isDeep(picture.image) ? 16 : 8);
      picture = { ...picture, image };
    }
    await reserve(context, addedFrameBytes(picture, timeline.frames));
    // Still layers are drawn a few at a time, since a trip to the pool costs more than most layers.
    const waiting: Layer[] = [];
    const flush = async (): Promise<void> => {
      const ready = waiting.splice(0);
      if (ready.length > 0) await paintFrames(picture, () => ready, context);
    };
    let merged = false;
    for (let i = 0, next = await first; !next.done; i++, next = await queue.next()) {
      const { layers: own } = next.value;
      const joins = own.length === 1 && !own[0].layers;
      if (joins) waiting.push(own[0]);
      if (!joins || waiting.length === LAYERS_AT_ONCE) await flush();
      if (joins) continue;
      // The layers under the first that moves are drawn before the frames multiply.
      if (own.length > 1 && !merged) [picture, merged] = [await retimed(picture, timeline), true];
      const shown = timeline.shown[1 + (places.get(i) ?? 0)];
      await paintFrames(picture, (at) => own[own.length > 1 ? shown[at] : 0], context);
    }
    await flush();
    return picture;
  } finally {
    await queue.return?.();
  }
}

async function paintFrames(
  picture: Picture,
  layersAt: (frame: number) => Layer | readonly Layer[],
  { linear, signal }: DrawContext,
): Promise<void> {
  for (const [at, frame] of framesOf(picture).entries()) {
    checkAborted(signal);
    await paint(frame, layersAt(at), linear, signal);
  }
}

function plays(run: Run): boolean {
  return everyLayer(run.map(({ layer }) => layer)).some(({ animate }) => animate);
}

/** A clipped layer leaves alpha alone, and a group that is not isolated does what its layers do. */
function cuts(layer: CheckedLayer): boolean {
  if (layer.clip) return false;
  return layer.isolate === false ? (layer.layers ?? []).some(cuts) : cutsThrough(layer);
}

/** Keeps only a few layers ahead of the one being drawn, so a long list is never all in memory. */
function loadAhead(
  runs: readonly Run[],
  each: (run: Run, index: number) => Promise<LoadedLayer>,
): AsyncIterable<LoadedLayer> {
  return pMapIterable(runs, each, { concurrency: LAYERS_AT_ONCE });
}

async function load(run: Run, context: DrawContext): Promise<LoadedLayer> {
  const [{ name }] = run;
  const loaded = await loadRun(run, context);
  if (loaded.frames > 1 && !context.holdsFrames) {
    const condition = 'to a job that writes GIF, WebP or PNG, since no other format can play';
    throw misplacedKey(`animate in ${name}`, condition);
  }
  const { converter } = context;
  if (!converter) return loaded;
  await reserve(context, conversionBytes(loaded.layers, converter));
  return { ...loaded, layers: await inProfile(loaded.layers, converter) };
}

function inProfile(layers: readonly Layer[], converter: Converter): Promise<Layer[]> {
  const convert = async (layer: Layer): Promise<Layer> =>
    layer.layers
      ? { ...layer, layers: await inProfile([layer.layers].flat(), converter) }
      : layerInProfile(layer, converter);
  return pMap(layers, convert, { concurrency: 1 });
}

/** The base with a frame for each of the timeline's, in which it comes first. */
async function retimed(base: Picture, { shown, ...timing }: Timeline): Promise<Picture> {
  const frames = framesOf(base);
  const [{ width, height }] = frames;
  const format = { layout: base.image.layout, depth: isDeep(base.image) ? 16 : 8 } as const;
  const image = createImage(width, height * timing.frames, format);
  for (const [i, index] of shown[0].entries()) {
    await giveWay();
    image.data.set(frames[index].data, i * frames[index].data.length);
  }
  giveBack(base.image.data);
  return { ...timing, image };
}
