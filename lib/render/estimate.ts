// Estimates of a job's peak memory, for a batch to admit it by. The factors are rounded up from the
// peak resident memory of single jobs on a photo. Layers add their own share as they load.
import type { FileFormat } from '../formats/codec/file-format.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import type { Size } from '../formats/pixels/strips.js';
import { isGradient } from '../job/fill.js';
import type { CheckedJob } from '../job/job.js';
import { decoderBytes, lingeringBytes, scalingBytes } from '../layers/file-artwork.js';
import type { Task } from './task.js';

const OVERHEAD_BYTES = 8 * 1024 * 1024;

// The bytes that an encoder holds for each pixel of a frame, besides the picture itself.
const ENCODER_BYTES = { jpeg: 7, png: 6, webp: 8, avif: 48, tiff: 4, gif: 28 };
const LOSSLESS_WEBP_BYTES = 32;
const FAST_JPEG_BYTES = 2;

export function redrawingBytes({ format, job }: Task, file: ImageFile, size: Size): number {
  const frames = format.sequence === 'frames' && !file.page ? file.frames : 1;
  const hasAlpha = file.hasAlpha || job.extend !== undefined;
  const pixelBytes = (hasAlpha ? 4 : 3) * (file.deep ? 2 : 1);
  const [source, result] = [file.width * file.height, size.width * size.height];

  const gradient = [job.canvas?.color, job.resize?.background, job.extend?.background].some(
    isGradient,
  );
  // A picture that is scaled, turned or extended may be held once more, at its own size.
  const copied =
    job.resize || job.extend || file.traits.orientation > 1 ? source * frames * pixelBytes : 0;
  const encoder = encoderBytes(job, format, file) * (file.deep && format.deep ? 2 : 1);
  // Frames are coded one at a time, but the codec has its own copy of them all.
  const pictures = result * pixelBytes * (frames > 1 ? 2 * frames : 1);
  const flattened = (file.deep && !format.deep) || (hasAlpha && !format.alpha) ? 4 : 0;
  const codecs =
    lingeringBytes(file) +
    Math.max(
      decoderBytes(file) + (job.resize ? scalingBytes(file) : 0),
      result * (encoder + flattened),
    );
  return (
    OVERHEAD_BYTES + file.bytes.length + copied + (gradient ? 7 * result : 0) + pictures + codecs
  );
}

export function patchingBytes({ base }: Task): number {
  const copies = base.progressive ? 6 : 4;
  return OVERHEAD_BYTES + copies * base.bytes.length;
}

/** Its symbols are held until the best Huffman tables for them are known. */
export function recodingBytes(task: Task): number {
  return patchingBytes(task) + task.base.width * task.base.height;
}

function encoderBytes(
  { quality, fast }: CheckedJob,
  { name }: FileFormat,
  file: ImageFile,
): number {
  if (name === 'jpeg' && fast) return FAST_JPEG_BYTES;
  const lossless = quality === 100 || (file.format === 'webp' && file.traits.lossless);
  return name === 'webp' && lossless ? LOSSLESS_WEBP_BYTES : ENCODER_BYTES[name];
}

/** What the frames that layers add to a picture take, with the encoder's copy of them. */
export function addedFrameBytes({ image, frames }: Picture, total: number): number {
  return total > frames ? (2 * total * image.data.byteLength) / frames : 0;
}
