import pMap, { pMapIterable } from 'p-map';
import type { Layer } from '../../composite/layer.js';
import { checkAborted } from '../../engine/errors.js';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import type { Picture } from '../../formats/codec/picture.js';
import { convertedCopy } from '../../formats/pixels/convert.js';
import { framesOf } from '../../formats/pixels/frames.js';
import { checkPixels } from '../../formats/pixels/limits.js';
import { createImage } from '../../image/create.js';
import { isDeep } from '../../image/surface.js';
import { type CheckedLayer, everyLayer } from '../../job/job.js';
import { type ClipStack, clipStacksOf } from '../../layers/clip-stacks.js';
import { holding, reserve } from '../../layers/context.js';
import { LAYERS_AT_ONCE, type LoadedLayer } from '../../layers/load-layer.js';
import { mergeTimings, type Timeline } from '../../layers/timeline.js';
import { addedFrameBytes } from '../estimate.js';
import { cutsThrough, paint } from './paint.js';
import { type DrawContext, prepare } from './prepare.js';

/** Draws a job's layers on every frame, in place where it can. They load while the base decodes. */
export async function drawLayers(
  decoding: Promise<Picture>,
  layers: readonly CheckedLayer[],
  context: DrawContext,
): Promise<Picture> {
  // Those that play all load at the start, since together they decide the frames.
  const stacks = clipStacksOf(context.layersName, layers);
  const playing = stacks.flatMap((stack, i) => (plays(stack) ? i : []));
  const places = new Map(playing.map((i, place) => [i, place]));
  const together = holding('the layers that play', context);
  const loading = pMap(playing, (i) => prepare(stacks[i], together), {
    concurrency: LAYERS_AT_ONCE,
  });
  const queue = loadAhead(stacks, async (stack, i) => {
    const place = places.get(i);
    return place === undefined ? prepare(stack, context) : (await loading)[place];
  })[Symbol.asyncIterator]();
  const first = queue.next();
  // A fault of the base is reported before any of a layer.
  for (const pending of [loading, first]) pending.catch(() => {});

  try {
    let picture = await decoding;
    picture.warnings?.forEach(context.warn);
    const timeline = mergeTimings(context.layersName, [picture, ...(await loading)]);
    checkPixels('the animation', { ...context.base, ...timeline }, context.maxPixels);
    if (picture.image.layout !== 'rgba' && cutsThrough(layers)) {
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

function plays(stack: ClipStack): boolean {
  return everyLayer(stack.map(({ layer }) => layer)).some(({ animate }) => animate);
}

/** Keeps only a few layers ahead of the one being drawn, so a long list is never all in memory. */
function loadAhead(
  stacks: readonly ClipStack[],
  each: (stack: ClipStack, index: number) => Promise<LoadedLayer>,
): AsyncIterable<LoadedLayer> {
  return pMapIterable(stacks, each, { concurrency: LAYERS_AT_ONCE });
}

/** The base with a frame for each of the timeline's, in which it comes first. */
async function retimed(base: Picture, { shown, ...timing }: Timeline): Promise<Picture> {
  const frames = framesOf(base);
  const [{ width, height }] = frames;
  const format = { layout: base.image.layout, depth: isDeep(base.image) ? 16 : 8 } as const;
  const image = createImage(width, height * timing.frames, format);
  for (const [i, index] of shown[0].entries()) {
    await yieldToEventLoop();
    image.data.set(frames[index].data, i * frames[index].data.length);
  }
  return { ...timing, image };
}
