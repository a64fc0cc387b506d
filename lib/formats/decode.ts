import { failure } from '../engine/errors.js';
import { toSurface } from '../image/surface.js';
import type { Source } from '../storage/source.js';
import type { Image } from '../support/image.js';
import { finishPicture } from './codec/finish.js';
import type { ImageFile, ReadRequest } from './codec/image-file.js';
import type { Picture } from './codec/picture.js';
import { convertedCopy } from './pixels/convert.js';
import { checkPixels } from './pixels/limits.js';
import { scaledSize } from './pixels/scale.js';
import { readerFor } from './registry.js';

export interface DecodeOptions extends ReadRequest {
  readonly maxPixels: number;
}

/** Reads a file's header, and no pixel. With `alone`, the file is for one job, and not the cache. */
export async function openImage(source: Source, alone = false): Promise<ImageFile> {
  const { label } = source;
  if (source.image) return pixelsAsFile(label, source.image);
  const bytes = await source.read(alone);
  if (bytes.length === 0) throw failure('ERR_DAMAGED_IMAGE', `${label} is empty`);
  const reader = await readerFor(bytes);
  const file = await reader.open({ label, bytes });
  return alone && source.fresh ? { ...file, borrowed: bytes } : file;
}

/** Decodes to upright, straight RGB or RGBA of 8 or 16 bits, if the size is within the limit. */
export async function decode(file: ImageFile, options: DecodeOptions): Promise<Picture> {
  checkSize(file, options);
  const picture = await file.read(options);
  const warnings = [...(file.warnings ?? []), ...(picture.warnings ?? [])];
  return warnings.length > 0 ? { ...picture, warnings } : picture;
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
    const { width: across, height: down } = scale?.crop ?? scaled;
    checkPixels(`${label}, scaled,`, { width: across, height: down, frames }, maxPixels);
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
