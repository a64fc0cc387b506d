import type { Layer } from '../../composite/layer.js';
import { type JobAddon, jobAddon } from '../../engine/addon.js';
import { checkAborted } from '../../engine/errors.js';
import { borrow } from '../../engine/spares.js';
import type { ImageFile } from '../../formats/codec/image-file.js';
import { converterFor } from '../../formats/color/convert.js';
import { checkSize } from '../../formats/decode.js';
import { besidesGainMap } from '../../formats/jpeg/attachments.js';
import { findGainMap, type GainMap } from '../../formats/jpeg/gain-map/find.js';
import { announcement, withGainMap } from '../../formats/jpeg/gain-map/write.js';
import { type JpegHeader, readJpegHeader } from '../../formats/jpeg/header.js';
import { type PatchRequest, patchJpeg } from '../../formats/jpeg/patch-blocks.js';
import { preservedSegments, withColorProfile } from '../../formats/jpeg/segments.js';
import type { Metadata } from '../../metadata/metadata.js';
import { type Content, lengthOf, partsOf, release } from '../../storage/content.js';
import { stillLayers } from '../draw/draw-layers.js';
import { patchingBytes } from '../estimate.js';
import { patchGainMap } from '../gain-map/patch-map.js';
import { lossOf } from '../losses.js';
import { keptMetadata } from '../sheet.js';
import { drawContext, type Made, type Task } from '../task.js';

type Photo = Omit<PatchRequest, 'segments'>;
type Patched = { data: Content } | { reason: string };

/** Marks a JPEG without decoding the rest of it, or says why that cannot be done. */
export async function patch(task: Task): Promise<Made | { data?: undefined; reason: string }> {
  const { job, base, settings } = task;
  const { label, bytes, traits, width, height } = base;
  checkSize(base, settings);
  await settings.share?.set(patchingBytes(task));
  const context = drawContext(task, base, converterFor(traits.profile));
  const layers: Layer[] = [];
  for await (const layer of stillLayers(job.layers, context)) {
    checkAborted(settings.signal);
    layers.push(layer);
  }
  const { orientation } = traits;
  const { linear, signal } = context;
  const photo = { label, bytes, width, height, orientation, layers, linear, signal };
  const header = readJpegHeader(base);
  const map = findGainMap(bytes, header);
  const patched =
    (map && (await patchHdr(task, photo, header, map))) ?? (await patchAlone(task, photo));
  if ('reason' in patched) return patched;
  for (const each of besidesGainMap(bytes, header)) task.warn(lossOf(base, each));
  return { data: patched.data, width, height };
}

async function patchAlone(task: Task, photo: Photo): Promise<Patched> {
  const { base } = task;
  return patchWith(
    base,
    photo,
    await keptMetadata(task, base, base, { orientation: photo.orientation }),
  );
}

async function patchWith(base: ImageFile, photo: Photo, metadata: Metadata): Promise<Patched> {
  const patched = await patchJpeg({ ...photo, segments: preservedSegments(base, metadata) });
  return 'reason' in patched ? patched : { data: await withColorProfile(base, patched.data) };
}

/** Patches both pictures at once. Gives nothing if the photo has to do without its map. */
async function patchHdr(
  task: Task,
  photo: Photo,
  header: JpegHeader,
  map: GainMap,
): Promise<Patched | undefined> {
  const { base, settings, warn } = task;
  const facts = { orientation: photo.orientation, added: announcement(map, header) };
  const { xmp, ...metadata } = await keptMetadata(task, base, base, facts);
  const both = [
    patchWith(base, photo, metadata),
    patchGainMap(map, photo, settings.maxPixels),
  ] as const;
  // Neither may still be reading the base's bytes when the job fails.
  const made = (await Promise.allSettled(both)).flatMap((each) =>
    each.status === 'fulfilled' && 'data' in each.value ? [each.value.data] : [],
  );
  if (made.length < both.length) for (const data of made) release(data);
  const [primary, second] = await Promise.all(both);
  if ('reason' in primary) return primary;
  if ('reason' in second) {
    warn(lossOf(base, 'gain map', second.reason));
    return undefined;
  }
  // The index of the pictures goes inside the first, and states its length.
  const first = borrow(lengthOf(primary.data));
  await (jobAddon() as JobAddon).gather(partsOf(primary.data), first);
  release(primary.data);
  task.borrowed?.push({ data: first, width: first.length, height: 1, layout: 'gray' });
  return { data: withGainMap(first, xmp, map, second.data) };
}
