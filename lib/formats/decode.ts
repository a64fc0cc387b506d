import type { Lease } from '../engine/buffer-pool.js';
import { failure } from '../engine/errors.js';
import { toSurface } from '../image/surface.js';
import type { Source } from '../storage/source.js';
import type { Image } from '../support/image.js';
import { finishPicture } from './codec/finish.js';
import type { ImageFile, ReadRequest } from './codec/image-file.js';
import type { Picture } from './codec/picture.js';
import { converterFor, isDrawable } from './color/convert.js';
import { blankImage, borrowImage, convertedCopy } from './pixels/convert.js';
import { croppedSize, scaledSize } from './pixels/geometry.js';
import { checkPixels } from './pixels/limits.js';
import { isRefusal, type Pass, type PassSource, planOf, sharedPass } from './pixels/pass.js';
import { readerFor } from './registry.js';

export interface DecodeOptions extends ReadRequest, Pick<PassSource, 'unchecked'> {
  readonly maxPixels: number;
  readonly signal?: AbortSignal;
  /** Set where the pixels are for one job alone, and may therefore be borrowed. */
  readonly lease?: Lease;
  /** Stands in for a pass of this call's own, where several outputs share one. */
  readonly pass?: Pass;
}

/** Reads a file's header, and no pixel. With a lease, the file is for that job, and not the cache. */
export async function openImage(source: Source, lease?: Lease): Promise<ImageFile> {
  const { label } = source;
  if (source.image) return pixelsAsFile(label, source.image);
  const bytes = await source.read(lease !== undefined);
  if (source.fresh) lease?.add(bytes);
  if (bytes.length === 0) throw failure('ERR_DAMAGED_IMAGE', `${label} is empty`);
  return (await readerFor(bytes)).open({ label, bytes });
}

/** Decodes to upright, straight RGB or RGBA of 8 or 16 bits, if the size is within the limit. */
export async function decode(file: ImageFile, options: DecodeOptions): Promise<Picture> {
  checkSize(file, options);
  const picture =
    (isNative(file) && (await readInAddon(file, options))) || (await file.read(options));
  options.lease?.add(picture.image.data);
  const warnings = [...(file.warnings ?? []), ...(picture.warnings ?? [])];
  return warnings.length > 0 ? { ...picture, warnings } : picture;
}

/** Whether the addon decodes it. A profile that is neither RGB nor a grey curve is left to sharp. */
export function isNative({ native, traits: { profile } }: ImageFile): boolean {
  return native === true && (!profile || isDrawable(profile));
}

export function passSourceOf({ bytes, width, height, traits }: ImageFile): PassSource {
  return { picture: bytes, width, height, orientation: traits.orientation };
}

/** Gives nothing for a file that the addon declines. sharp may read it, or else words the damage. */
async function readInAddon(file: ImageFile, options: DecodeOptions): Promise<Picture | undefined> {
  const { scale, lease, signal, unchecked } = options;
  const converter = options.ownColors ? undefined : converterFor(file.traits.profile);
  const colors = file.deep ? undefined : converter?.bytesToSrgb?.();
  const layout = file.hasAlpha ? 'rgba' : 'rgb';
  const image = (lease ? borrowImage : blankImage)(
    croppedSize(file, scale),
    layout,
    file.deep ? 16 : 8,
  );
  const pass = options.pass ?? sharedPass({ ...passSourceOf(file), unchecked }, 1, signal);
  try {
    await pass({ scale, colors, plan: planOf(image) });
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
  return { image: converter && !colors ? await converter.toSrgb(image) : image, frames: 1 };
}

export function checkSize(file: ImageFile, { scale, allFrames, maxPixels }: DecodeOptions): void {
  const { label, width, height } = file;
  const frames = allFrames ? file.frames : 1;
  const scaled = scaledSize(file, scale);
  if (file.format === 'svg') {
    // It is drawn at the larger of the two scales, and never at its own size.
    const ratio = Math.max(scaled.width / width, scaled.height / height);
    const drawn = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
    checkPixels(label, drawn, maxPixels);
  } else {
    checkPixels(label, { width, height, frames }, maxPixels);
    checkPixels(`${label}, scaled,`, { ...croppedSize(file, scale), frames }, maxPixels);
  }
}

export function pixelsAsFile(label: string, image: Image): ImageFile {
  const { width, height, channels, depth } = toSurface(label, image);
  const [hasAlpha, deep, traits] = [channels.a >= 0, depth > 8, { orientation: 1 }];
  return {
    label,
    bytes: new Uint8Array(0),
    width,
    height,
    frames: 1,
    hasAlpha,
    deep,
    traits,
    metadata: async () => ({}),
    async read(request) {
      const copy = await convertedCopy(image, hasAlpha ? 'rgba' : 'rgb', deep ? 16 : 8);
      return finishPicture({ image: copy, frames: 1 }, traits, request);
    },
  };
}
