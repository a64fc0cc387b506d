// What an output that is encoded anew says about its picture, and what it loses of the base.
import type { ImageFile } from '../formats/codec/image-file.js';
import type { OutputPicture, Sampling, Traits, WriteRequest } from '../formats/codec/picture.js';
import { isDrawable } from '../formats/color/convert.js';
import { besidesGainMap } from '../formats/jpeg/attachments.js';
import { findGainMap } from '../formats/jpeg/gain-map/find.js';
import { announcement, withGainMap } from '../formats/jpeg/gain-map/write.js';
import { readJpegHeader } from '../formats/jpeg/header.js';
import { resamples, scaledSize } from '../formats/pixels/geometry.js';
import { planBase } from '../job/extend.js';
import type { ResizePlan } from '../job/resize.js';
import { type Metadata, type Selection, selectMetadata } from '../metadata/metadata.js';
import { swapsAxes } from '../metadata/orientation.js';
import type { Additions, Placement } from '../metadata/types.js';
import type { Content } from '../storage/content.js';
import type { Size } from '../support/area.js';
import { redrawGainMap } from './gain-map/redraw-map.js';
import { lossOf, oversizeMetadata } from './losses.js';
import { keptProfile, type Task } from './task.js';

export interface Description {
  readonly header: Pick<OutputPicture, 'traits' | 'metadata' | 'cameAs'>;
  /** Adds to the encoded picture what follows it in the file. */
  finish(picture: Content): Content | Promise<Content>;
}

/** `file` is the base or one of its pages. One that is preserved lies as it was stored. */
export async function describe(
  task: Task,
  file: ImageFile,
  plan: ResizePlan,
  isPreserved = false,
): Promise<Description> {
  const traits = { ...(isPreserved ? file.traits : upright(file.traits)) };
  traits.profile = keptProfile(task, file);
  // Scaling gives chroma new detail on both axes, so halving only one no longer follows the file.
  const isLopsided = traits.sampling !== '4:2:0' && traits.sampling !== '4:4:4';
  if (isLopsided && resamples(file, plan.scale)) traits.sampling = undefined;
  const hdr = await keptAttachments(task);
  const { orientation } = traits;
  const facts = { orientation, placement: placementOf(file, plan), added: hdr?.added };
  const metadata = await keptMetadata(task, file, plan, facts);
  return {
    header: {
      traits,
      metadata: hdr ? { ...metadata, xmp: undefined } : metadata,
      cameAs: file.format,
    },
    finish: (picture) => hdr?.attach(picture, metadata.xmp) ?? picture,
  };
}

interface KeptGainMap {
  readonly added: Additions;
  attach(picture: Content, xmp?: string): Promise<Content>;
}

/** Warns of all that the base holds besides its picture, unless it is a gain map that is kept. */
async function keptAttachments(task: Task): Promise<KeptGainMap | undefined> {
  const { job, base, format, warn, lease } = task;
  const header = base.format === 'jpeg' ? readJpegHeader(base) : undefined;
  const map = header && findGainMap(base.bytes, header);
  const isWanted = (job.keepGainMap || job.preserve) && format.name === 'jpeg';
  const made = map && isWanted ? await redrawGainMap(task, map) : undefined;
  if (map && !made?.data) warn(lossOf(base, 'gain map', made?.reason));
  const others = header ? besidesGainMap(base.bytes, header) : (base.attachments ?? []);
  for (const each of others) warn(lossOf(base, each));
  const data = made?.data;
  if (!header || !map || !data) return undefined;
  return {
    added: announcement(map, header),
    attach: (picture, xmp) => withGainMap(picture, xmp, map, data, lease),
  };
}

/** `size` is the output's, as it is viewed. */
export async function keptMetadata(
  { job: { keepMetadata: keep = false }, base, warn }: Task,
  file: ImageFile,
  { width, height }: Size,
  facts: Omit<Selection, 'keep' | keyof Size>,
): Promise<Metadata> {
  const stored = swapsAxes(facts.orientation)
    ? { width: height, height: width }
    : { width, height };
  const kept = selectMetadata(keep ? await file.metadata() : {}, { keep, ...stored, ...facts });
  if (kept.oversize) warn(oversizeMetadata(base));
  return kept;
}

export function writeRequest({ job, label, settings: { signal } }: Task): WriteRequest {
  const { quality, fast, progressive, chroma } = job;
  return { label, quality, fast, progressive, chroma, signal };
}

/** Why `preserve` cannot keep what the layers leave alone, if it cannot. */
export function obstacleTo({ job, format }: Task, file: ImageFile): string | undefined {
  const { profile } = file.traits;
  const { scale, padding } = planBase(file, job);
  if (!file.format) return 'the base is not an image file';
  if (file.format !== format.name) {
    return `the input is ${file.format} and the output is ${format.name}`;
  }
  if (scale?.area && !job.resize) return 'the picture is cropped';
  if (scale || padding) return `the picture is ${scale || !job.extend ? 'resized' : 'extended'}`;
  if (file.unpreservable) return file.unpreservable;
  return profile && !isDrawable(profile)
    ? 'its colour profile is not a usable RGB or grey one'
    : undefined;
}

/** Where all of the upright file would lie in the output, of which a crop shows only a part. */
function placementOf(file: Size, { scale, padding }: ResizePlan): Placement | undefined {
  if (!scale && !padding) return undefined;
  const area = scale?.area ?? { left: 0, top: 0, width: file.width, height: file.height };
  const scaled = scaledSize(file, scale);
  const [across, down] = [scaled.width / area.width, scaled.height / area.height];
  return {
    left: (padding?.left ?? 0) - (scale?.crop?.left ?? 0) - Math.round(area.left * across),
    top: (padding?.top ?? 0) - (scale?.crop?.top ?? 0) - Math.round(area.top * down),
    width: Math.round(file.width * across),
    height: Math.round(file.height * down),
  };
}

const TURNED: Partial<Record<Sampling, Sampling>> = {
  '4:2:2': '4:4:0',
  '4:4:0': '4:2:2',
  '4:1:1': '4:4:0',
};

/** The traits of a picture that has been turned the way it is viewed. */
function upright(traits: Traits): Traits {
  const { orientation, density, sampling } = traits;
  if (!swapsAxes(orientation)) return { ...traits, orientation: 1 };
  return {
    ...traits,
    orientation: 1,
    density: density && { x: density.y, y: density.x },
    sampling: sampling && (TURNED[sampling] ?? sampling),
  };
}
