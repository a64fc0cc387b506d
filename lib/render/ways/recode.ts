import type { Layer } from '../../composite/layer.js';
import { converterFor, isDrawable } from '../../formats/color/convert.js';
import { checkSize } from '../../formats/decode.js';
import { callJpegAddon, hasJpegAddon, isRefusal, planFor } from '../../formats/jpeg/addon.js';
import { readJpegHeader } from '../../formats/jpeg/header.js';
import { hasBlankTail } from '../../formats/jpeg/mend.js';
import { encodingFor } from '../../formats/jpeg/write.js';
import { planBase } from '../../job/extend.js';
import { LAYERS_AT_ONCE } from '../../layers/load-layer.js';
import { mayReadBase } from '../draw/backdrop.js';
import { stillLayers } from '../draw/draw-layers.js';
import { recodingBytes } from '../estimate.js';
import { metadataFor, upright } from '../sheet.js';
import { drawContext, type Made, type Task } from '../task.js';

/**
 * Encodes a JPEG anew inside the addon, a strip at a time, so that its pixels are never held. It
 * gives nothing for a job or a file that is left to `redraw`, which also words any damage.
 */
export async function recode(task: Task): Promise<Made | undefined> {
  const { job, base, settings } = task;
  const { bytes, traits, width, height } = base;
  const converter = converterFor(traits.profile);
  if (!suits(task) || (converter && !converter.bytesToSrgb)) return undefined;
  checkSize(base, settings);
  if (await hasBlankTail(bytes, readJpegHeader(base))) return undefined;

  await settings.share?.set(recodingBytes(task));
  const context = drawContext(task, base, undefined);
  const layers: Layer[] = [];
  for await (const layer of stillLayers(job.layers, context)) layers.push(layer);
  const sheet = {
    traits: { ...upright(traits), profile: undefined },
    metadata: await metadataFor(task, base, 1),
    cameAs: base.format,
  };
  const request = {
    file: bytes,
    orientation: traits.orientation,
    colors: converter?.bytesToSrgb?.(),
    ...encodingFor(sheet, job),
    ...planFor(base, layers, context.linear),
  };
  try {
    return { data: await callJpegAddon('recodeJpeg', request, settings.signal), width, height };
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

function suits({ job, base }: Task): boolean {
  const { scale, padding } = planBase(base, job);
  const { profile } = base.traits;
  // All the layers are held at once here.
  const isShort = job.layers.length <= LAYERS_AT_ONCE;
  const isPlain = !base.unpreservable && (!profile || isDrawable(profile));
  return hasJpegAddon() && !scale && !padding && isShort && isPlain && !mayReadBase(job.layers);
}
