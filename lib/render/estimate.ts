// Estimates of a job's peak memory, for the budget to admit it by. The factors are rounded up from
// the peak resident memory of single jobs on a photo. Layers add their own share as they load.
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { isNative } from '../formats/decode.js';
import { isGradient } from '../job/fill.js';
import { decoderBytes, lingeringBytes, scalingBytes } from '../layers/file-artwork.js';
import type { Size } from '../support/area.js';
import type { Route, Task } from './task.js';

const OVERHEAD_BYTES = 8 * 1024 * 1024;

// The bytes that an encoder holds for each pixel of a frame, besides the picture itself.
const ENCODER_BYTES = { jpeg: 7, png: 6, webp: 8, avif: 48, tiff: 4, gif: 28 };
const LOSSLESS_WEBP_BYTES = 32;
const FAST_JPEG_BYTES = 2;
// The addon holds a JPEG's symbols until the best Huffman tables for them are known.
const PASS_BYTES = { baseline: 1, progressive: 3, png: 4 };
// From this quality, nearly every coefficient of a grainy photo has a symbol.
const FINE = { quality: 95, baseline: 6, progressive: 12, png: 4 };

/** For all of a job's outputs, which are made side by side from one decoding. */
export function jobBytes(tasks: readonly Task[], routes: readonly Route[]): number {
  const [{ base }] = tasks;
  const each = tasks.map((task, i) => {
    if (routes[i] === 'patch')
      return OVERHEAD_BYTES + (base.progressive ? 6 : 4) * base.bytes.length;
    return routes[i] === 'pass' ? passBytes(task) : wholeBytes(task, base, task.plan);
  });
  const shared = (tasks.length - 1) * (OVERHEAD_BYTES + base.bytes.length);
  const held = base.isHeldWhole ? pictureBytes(base, base) * base.frames : 0;
  return each.reduce((sum, bytes) => sum + bytes) - shared + held;
}

function passBytes(task: Task): number {
  const { job, base, plan, format } = task;
  const kind = format.name === 'png' ? 'png' : job.progressive ? 'progressive' : 'baseline';
  const pixels = plan.width * plan.height;
  const encoder = ((job.quality ?? 0) >= FINE.quality ? FINE : PASS_BYTES)[kind] * pixels;
  // A picture is turned after it is scaled. A JPEG that keeps its size is turned as blocks.
  const asBlocks = !plan.scale && base.format === 'jpeg' && format.name === 'jpeg';
  const turned = base.traits.orientation > 1 && !asBlocks ? 4 * pixels : 0;
  const isStreamed = isNative(base) && !plan.padding && !base.template;
  const decoded = isStreamed ? lingeringBytes(base) : decodedBytes(task, base, plan, 0);
  // A JPEG's codes are held a second time without their escapes, and its size tells of its detail.
  const file = (base.format === 'jpeg' ? 4 : 1) * base.bytes.length;
  return OVERHEAD_BYTES + file + decoded + turned + encoder;
}

/** For `file`, the base or one of its pages, drawn whole at this size. */
export function wholeBytes(task: Task, file: ImageFile, size: Size): number {
  const { format, job } = task;
  const encoder = encoderBytes(task, file) * (file.deep && format.deep ? 2 : 1);
  const hasAlpha = file.hasAlpha || job.extend !== undefined;
  const flattened = (file.deep && !format.deep) || (hasAlpha && !format.alpha) ? 4 : 0;
  const encoding = size.width * size.height * (encoder + flattened);
  // A TIFF that is preserved may be as little compressed as it came, and is then held twice.
  const stored = job.preserve && format.name === 'tiff' ? 4 * size.width * size.height : 0;
  return OVERHEAD_BYTES + file.bytes.length + stored + decodedBytes(task, file, size, encoding);
}

/** The pixels and their decoder, whose memory the `encoding` bytes can use again. */
function decodedBytes(
  { format, job }: Task,
  file: ImageFile,
  size: Size,
  encoding: number,
): number {
  const frames = format.sequence === 'frames' && !file.page ? file.frames : 1;
  const result = pictureBytes(file, size, job.extend !== undefined);
  const fills = [job.canvas?.color, job.resize?.background, job.extend?.background];
  const gradient = fills.some(isGradient) ? 7 * size.width * size.height : 0;
  // A picture that is scaled, turned or extended is held once more. The addon scales as it decodes.
  const isChanged = job.crop || job.resize || job.extend || file.traits.orientation > 1;
  const before = isNative(file) ? result + file.bytes.length : pictureBytes(file, file) * frames;
  // Frames are coded one at a time, but the codec has its own copy of them all.
  const pictures = result * (frames > 1 ? 2 * frames : 1);
  const decoding = decoderBytes(file) + (job.resize ? scalingBytes(file) : 0);
  const codecs = lingeringBytes(file) + Math.max(decoding, encoding);
  return (isChanged ? before : 0) + gradient + pictures + codecs;
}

function pictureBytes(
  { hasAlpha, deep }: ImageFile,
  { width, height }: Size,
  padded = false,
): number {
  return width * height * (hasAlpha || padded ? 4 : 3) * (deep ? 2 : 1);
}

function encoderBytes({ job: { quality, fast }, format: { name } }: Task, file: ImageFile): number {
  if (name === 'jpeg' && fast) return FAST_JPEG_BYTES;
  const lossless = quality === 100 || (file.format === 'webp' && file.traits.lossless);
  return name === 'webp' && lossless ? LOSSLESS_WEBP_BYTES : ENCODER_BYTES[name];
}

/** What the frames that layers add to a picture take, with the encoder's copy of them. */
export function addedFrameBytes({ image, frames }: Picture, total: number): number {
  return total > frames ? (2 * total * image.data.byteLength) / frames : 0;
}
