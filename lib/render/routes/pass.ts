import { planLayersOn } from '../../composite/planner.js';
import type { Part } from '../../engine/addon.js';
import { cacheLimit, keep, peek } from '../../engine/cache.js';
import type { Writer } from '../../formats/codec/picture.js';
import { type Converter, converterFor } from '../../formats/color/convert.js';
import { resamples } from '../../formats/pixels/geometry.js';
import {
  isRefusal,
  type Pass,
  type PassOutput,
  pixelSource,
  sharedPass,
  withoutPixels,
} from '../../formats/pixels/pass.js';
import { writerFor } from '../../formats/registry.js';
import { decodeBase } from '../decode.js';
import { describe, obstacleTo, writeRequest } from '../describe.js';
import { cutsThrough } from '../draw/paint.js';
import { flatLayers } from '../draw/prepare.js';
import { withoutClearParts } from '../draw/shown-parts.js';
import { checkFits } from '../encode.js';
import { drawContext, type Encoded, keptProfile, type Task } from '../task.js';

/**
 * Has the addon draw and encode a strip at a time. With `pass`, it decodes and scales those strips
 * too, unless the task `needsPixels`.
 */
export async function inOnePass(task: Task, pass?: Pass): Promise<Encoded> {
  const { job, base, plan, format } = task;
  const direct = needsPixels(task) ? undefined : pass;
  const decoding = direct ? undefined : decodeBase(task, base, plan, pass);
  const loading = flatLayers(job.layers, drawContext(task, base, plan));
  // A fault of the base is reported before any of a layer.
  loading.catch(() => {});
  let picture = await decoding;
  const layers = await loading;
  const { header, finish } = await describe(task, base, plan);
  const { inPass } = (await writerFor(format)) as Required<Writer>;

  async function encodeIn(
    pass: Pass,
    reading: Partial<PassOutput>,
    isClear: boolean,
  ): Promise<Encoded> {
    const { width, height } = plan;
    const hasAlpha = isClear || cutsThrough(job.layers);
    const { encoder, wrap } = await inPass(
      { ...header, width, height, hasAlpha },
      writeRequest(task),
    );
    const target = withoutPixels(plan, hasAlpha || !format.alpha ? 'rgba' : 'rgb');
    const steps = planLayersOn(target, layers, job.linear ?? false);
    // The JPEG encoder finds by itself where the layers show.
    const drawing = format.alpha ? await withoutClearParts(steps) : steps;
    const data = await finish(wrap((await pass({ ...reading, plan: drawing, encoder })) as Part));
    const reason = job.preserve ? obstacleTo(task, base) : undefined;
    return { data: checkFits(task, data), width, height, reason };
  }

  try {
    if (direct) {
      const colors = converterOf(task)?.bytesToSrgb?.();
      const reading = { scale: plan.scale, colors, planes: templatePlanes(task) };
      return await encodeIn(direct, reading, base.hasAlpha);
    }
  } catch (error) {
    // sharp may read the file, or else words its damage.
    if (!isRefusal(error)) throw error;
  }
  picture ??= await decodeBase(task, { ...base, native: false }, plan);
  picture.warnings?.forEach(task.warn);
  const alone = sharedPass(pixelSource(picture.image), 1, task.settings.signal);
  return encodeIn(alone, {}, picture.image.layout === 'rgba');
}

/** Whether the base is decoded whole first: for a border, or colours that only sharp converts. */
function needsPixels(task: Task): boolean {
  const converter = converterOf(task);
  return task.plan.padding !== undefined || (converter !== undefined && !converter.bytesToSrgb);
}

function converterOf(task: Task): Converter | undefined {
  return keptProfile(task, task.base) ? undefined : converterFor(task.base.traits.profile);
}

/** Whether a JPEG may become a JPEG without passing through RGB, whose rounding would show. */
export function recodesBlocks(task: Task): boolean {
  const { base, format, plan } = task;
  const isJpeg = base.format === 'jpeg' && format.name === 'jpeg';
  return isJpeg && !needsPixels(task) && (!plan.scale || isFiltered(task));
}

function isFiltered({ base, plan: { scale } }: Task): boolean {
  return resamples(base, scale) && scale?.filter !== 'nearest';
}

/** Such a template is cached as its scaled planes, which the addon records. */
function templatePlanes(task: Task): Float32Array | undefined {
  const { job, base, plan } = task;
  if (!base.template || !isFiltered(task)) return undefined;
  const key = `planes ${JSON.stringify([plan, job.chroma, job.quality])} ${base.template}`;
  const known = peek<Float32Array>(key);
  // Three planes, each filled to the end of its MCUs.
  const floats = 3 * (plan.width + 16) * (plan.height + 16);
  if (known || 4 * floats > cacheLimit() / 2) return known;
  const planes = new Float32Array(floats);
  return keep(key, planes, [planes]);
}
