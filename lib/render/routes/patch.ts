import type { ImageFile } from '../../formats/codec/image-file.js';
import { besidesGainMap } from '../../formats/jpeg/attachments.js';
import { findGainMap, type GainMap } from '../../formats/jpeg/gain-map/find.js';
import { announcement, withGainMap } from '../../formats/jpeg/gain-map/write.js';
import { type JpegHeader, readJpegHeader } from '../../formats/jpeg/header.js';
import { type PatchRequest, patchJpeg } from '../../formats/jpeg/patch-blocks.js';
import { preservedSegments, withColorProfile } from '../../formats/jpeg/segments.js';
import type { Metadata } from '../../metadata/metadata.js';
import { type Content, release } from '../../storage/content.js';
import { keptMetadata } from '../describe.js';
import { drawnOnBase } from '../draw/backdrop.js';
import { flatLayers } from '../draw/prepare.js';
import { checkFits } from '../encode.js';
import { wholeBytes } from '../estimate.js';
import { patchGainMap } from '../gain-map/patch-map.js';
import { lossOf } from '../losses.js';
import { drawContext, type Encoded, type Task } from '../task.js';
import { drawWhole } from './whole.js';

type Photo = Omit<PatchRequest, 'segments'>;
type Patched = { data: Content } | { reason: string };

/** Marks a JPEG without decoding the rest of it. A file that the addon declines is drawn whole. */
export async function patch(task: Task): Promise<Encoded> {
  const { job, base } = task;
  const { label, bytes, width, height } = base;
  const { orientation } = base.traits;
  const context = drawContext(task, base, base);
  const layers = await drawnOnBase(await flatLayers(job.layers, context), base, context);
  const [{ linear, signal }, { progressive }] = [context, job];
  const photo = { label, bytes, width, height, orientation, layers, linear, progressive, signal };
  const header = readJpegHeader(base);
  const map = findGainMap(bytes, header);
  const patched =
    (map && (await patchHdr(task, photo, header, map))) ??
    (await patchWith(base, photo, await keptMetadata(task, base, base, { orientation })));
  if ('reason' in patched) {
    await task.share.add(wholeBytes(task, base, task.plan));
    return drawWhole(task, undefined, patched.reason);
  }
  for (const each of besidesGainMap(bytes, header)) task.warn(lossOf(base, each));
  return { data: checkFits(task, patched.data), width, height };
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
  const { base, settings, warn, lease } = task;
  const facts = { orientation: photo.orientation, added: announcement(map, header) };
  const { xmp, ...metadata } = await keptMetadata(task, base, base, facts);
  const [primary, second] = await Promise.all([
    patchWith(base, photo, metadata),
    patchGainMap(map, photo, settings.maxPixels),
  ]);
  if ('data' in primary && second.data) {
    return { data: await withGainMap(primary.data, xmp, map, second.data, lease) };
  }
  for (const each of [primary, second]) if ('data' in each && each.data) release(each.data);
  if ('reason' in primary) return primary;
  warn(lossOf(base, 'gain map', second.reason));
  return undefined;
}
