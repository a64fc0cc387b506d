import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture, Sampling, Sheet, Traits } from '../formats/codec/picture.js';
import { jpegAttachments } from '../formats/jpeg/attachments.js';
import { toStored } from '../formats/pixels/orientation.js';
import { scaledSize } from '../formats/pixels/scale.js';
import type { Size } from '../formats/pixels/strips.js';
import { planBase } from '../job/extend.js';
import type { ResizePlan } from '../job/resize.js';
import { type Metadata, type Selection, selectMetadata } from '../metadata/metadata.js';
import { swapsAxes } from '../metadata/orientation.js';
import type { Placement } from '../metadata/types.js';
import { lossOf, oversizeMetadata } from './losses.js';
import type { Task } from './task.js';

export interface Keeping {
  /** The profile that the pixels have stayed in. */
  readonly profile?: Uint8Array;
  /** Set if the file is to be written as it was, but for the layers. */
  readonly original?: Sheet['original'];
}

/** Gives a finished, upright picture what its file is to say about it. */
export async function sheetOf(
  task: Task,
  file: ImageFile,
  picture: Picture,
  { profile, original }: Keeping,
): Promise<Sheet> {
  const traits = { ...(original ? file.traits : upright(file.traits)), profile };
  // Scaling gives chroma new detail on both axes, which halving only one of them would lose.
  if (traits.sampling && traits.sampling !== '4:2:0' && planBase(file, task.job).scale) {
    traits.sampling = '4:4:4';
  }
  const { frames } = picture;
  const metadata = await metadataFor(task, file, traits.orientation);
  const image = await toStored(picture.image, frames, traits.orientation);
  return { ...picture, image, traits, metadata, cameAs: file.format, original };
}

/** For `file`, which is the base or one of its pages, encoded anew. Warns of what that loses. */
export function metadataFor(task: Task, file: ImageFile, orientation: number): Promise<Metadata> {
  const { job, base, warn } = task;
  // A JPEG's are looked for only here, since patching finds and keeps its gain map.
  const attachments = base.format === 'jpeg' ? jpegAttachments(base) : (base.attachments ?? []);
  for (const each of attachments) warn(lossOf(base, each));
  const plan = planBase(file, job);
  return keptMetadata(task, file, plan, { orientation, placement: placementOf(file, plan) });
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

function placementOf(file: Size, { scale, padding }: ResizePlan): Placement | undefined {
  if (!scale && !padding) return undefined;
  const { width, height } = scaledSize(file, scale);
  const left = (padding?.left ?? 0) - (scale?.crop?.left ?? 0);
  return { left, top: (padding?.top ?? 0) - (scale?.crop?.top ?? 0), width, height };
}

const TURNED: Partial<Record<Sampling, Sampling>> = {
  '4:2:2': '4:4:0',
  '4:4:0': '4:2:2',
  '4:1:1': '4:4:0',
};

/** The traits of a picture that has been turned the way it is viewed. */
export function upright(traits: Traits): Traits {
  const { orientation, density, sampling } = traits;
  if (!swapsAxes(orientation)) return { ...traits, orientation: 1 };
  return {
    ...traits,
    orientation: 1,
    density: density && { x: density.y, y: density.x },
    sampling: sampling && (TURNED[sampling] ?? sampling),
  };
}
