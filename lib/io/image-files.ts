import { MAX_SIDE } from '../backend/format.js';
import { failure, quote } from '../engine/errors.js';
import { takenOf } from '../formats/capture-time.js';
import {
  type FileFormat,
  FORMATS,
  type Format,
  formatOfName,
  unknownFormat,
} from '../formats/codec/file-format.js';
import type { ImageFile, ReadableFormat } from '../formats/codec/image-file.js';
import { decode, openImage, pixelsAsFile } from '../formats/decode.js';
import { checkQuality, encode } from '../formats/encode.js';
import { checkMaxPixels } from '../formats/pixels/limits.js';
import { READABLE } from '../formats/sharp/decode-failure.js';
import { checkResize, planResize, type Resize } from '../job/resize.js';
import { decodeResized } from '../render/decode.js';
import { writeAtomically } from '../storage/atomic-write.js';
import { type Content, release, takeBytes } from '../storage/content.js';
import { locate } from '../storage/locate.js';
import { checkOutput } from '../storage/paths.js';
import { checkFile, checkImage, fileSource, type Input, memorySource } from '../storage/source.js';
import {
  checkMaxInputBytes,
  discardStreams,
  type InputStream,
  isInputStream,
  readStream,
} from '../storage/stream.js';
import { checkBoolean, checkInteger, checkKeys, checkName, checkObject } from '../support/check.js';
import type { Image } from '../support/image.js';

/** The options of `readImage`. */
export interface ReadOptions {
  /** Scales the image to this many pixels. With only one of the two, the shape is kept. */
  width?: number;
  /** As `width`. Default: the image's own. */
  height?: number;
  /** Refuses a larger image before decoding it. Default 250,000,000. */
  maxPixels?: number;
  /** Refuses a stream that brings more bytes. Default 256 MiB. */
  maxInputBytes?: number;
}

/** The options of `writeImage`. */
export interface WriteOptions {
  /** The kind of file to make. Default: what the path's extension says. */
  format?: Format;
  /** From 1 to 100, for JPEG (default 90), WebP (85; 100 is lossless) and AVIF (60). */
  quality?: number;
  /** Favours speed over size. Lossless formats stay lossless. Default `false`. */
  fast?: boolean;
}

/** The options of `encodeImage`. */
export interface EncodeOptions extends WriteOptions {
  /** Required, since there is no path to tell it from. */
  format: Format;
}

/** What `readInfo` finds in a file. */
export interface ImageInfo {
  /** Judged by the file's bytes, and not by its name. */
  format: ReadableFormat;
  /** As viewed, of the first frame or page. */
  width: number;
  /** As `width`. */
  height: number;
  /** Frames of an animation, or pages of a document. */
  frames: number;
  /** Whether the file can hold transparency, even if every pixel is opaque. */
  hasAlpha: boolean;
  /**
   * The capture time as the camera wrote it, with no time zone: `'2024-05-06T07:08:09'`. Absent if
   * the file has none.
   */
  taken?: string;
}

/** The options of `resizeImage`. */
export interface ResizeOptions extends Resize {
  /** Refuses a larger result. Default 250,000,000. */
  maxPixels?: number;
}

const READ_KEYS = new Set(['width', 'height', 'maxPixels', 'maxInputBytes']);
const WRITE_KEYS = new Set(['format', 'quality', 'fast']);

/**
 * Reads an image, or an animation's first frame: upright, sRGB, straight, RGB or RGBA. A warning,
 * such as one about an SVG that may be drawn in part, goes to `process.emitWarning`.
 *
 * @throws `ERR_FILE_NOT_FOUND`, `ERR_NOT_A_FILE` or `ERR_FILE_READ` if the file cannot be read, and
 * `ERR_UNSUPPORTED_IMAGE` or `ERR_DAMAGED_IMAGE` for what it holds; `ERR_PIXEL_LIMIT` or
 * `ERR_INPUT_TOO_LARGE` if it passes a limit.
 * @example
 * ```js
 * import { readImage } from 'overpaint/io';
 *
 * const { data, width, height } = await readImage('photo.jpg', { width: 200 });
 * ```
 */
export async function readImage(
  input: Input | InputStream,
  options: ReadOptions = {},
): Promise<Image> {
  try {
    const { maxInputBytes, ...decoding } = checkReadOptions(options);
    const { image, warnings = [] } = await decode(await open(input, maxInputBytes), decoding);
    for (const { code, message } of warnings) process.emitWarning(message, { code });
    return withBuffer(image);
  } finally {
    discardStreams(input);
  }
}

/** Programs call `data.toString('base64')`, which gives digits for a plain `Uint8Array`. */
function withBuffer(image: Image): Image {
  const { buffer, byteOffset, length, BYTES_PER_ELEMENT } = image.data;
  if (BYTES_PER_ELEMENT > 1) return image;
  return { ...image, data: Buffer.from(buffer, byteOffset, length) };
}

function checkReadOptions(options: unknown) {
  const given = checkKeys('options', options, READ_KEYS);
  const maxPixels = checkMaxPixels('options.maxPixels', given.maxPixels);
  const [width, height] = ['width', 'height'].map((key) =>
    given[key] === undefined ? undefined : checkInteger(`options.${key}`, given[key], 1, MAX_SIDE),
  );
  const scale = width || height ? { width, height } : undefined;
  const maxInputBytes = checkMaxInputBytes('options.maxInputBytes', given.maxInputBytes);
  return { maxPixels, scale, maxInputBytes };
}

/**
 * Says what a file holds, and decodes no pixel.
 *
 * @throws `ERR_FILE_NOT_FOUND`, `ERR_NOT_A_FILE` or `ERR_FILE_READ` if the file cannot be read, and
 * `ERR_UNSUPPORTED_IMAGE` or `ERR_DAMAGED_IMAGE` for what it holds.
 * @example
 * ```js
 * import { readInfo } from 'overpaint/io';
 *
 * const { format, width, height, taken } = await readInfo('photo.jpg');
 * ```
 */
export async function readInfo(input: Input | InputStream): Promise<ImageInfo> {
  const file = await open(input);
  const { label, format, width, height, frames, hasAlpha } = file;
  if (!format) throw failure('ERR_UNSUPPORTED_IMAGE', `${label} is not a ${READABLE} image`);
  const taken = await takenOf(file);
  return { format, width, height, frames, hasAlpha, ...(taken && { taken }) };
}

async function open(input: unknown, maxInputBytes?: number): Promise<ImageFile> {
  const file = isInputStream(input)
    ? await readStream('input', input, maxInputBytes)
    : checkFile('input', input);
  return openImage(
    typeof file === 'string' ? await fileSource(locate(file)) : memorySource('input', file),
  );
}

/**
 * Scales as a job's `resize` does. The result is new, straight, and RGB or RGBA of 8 or 16 bits.
 *
 * @throws `ERR_KEY_COMBINATION` without a `width` or a `height`, and `ERR_PIXEL_LIMIT` if the
 * result would have more than `maxPixels`.
 * @example
 * ```js
 * import { readImage, resizeImage } from 'overpaint/io';
 *
 * const photo = await readImage('photo.jpg');
 * const square = await resizeImage(photo, { width: 100, height: 100, fit: 'cover' });
 * ```
 */
export async function resizeImage(image: Image, options: ResizeOptions): Promise<Image> {
  const file = pixelsAsFile('image', checkImage('image', image));
  const { maxPixels: limit, ...resize } = checkObject('options', options);
  const maxPixels = checkMaxPixels('options.maxPixels', limit);
  const plan = planResize(file, checkResize('options', resize));
  return withBuffer((await decodeResized(file, plan, { maxPixels })).image);
}

/**
 * Gives the bytes of an image file. Leave the pixels alone until the promise settles.
 *
 * @throws `ERR_UNKNOWN_NAME` for a format that is not known, and `ERR_ENCODE_FAILED` if the format
 * cannot hold the image.
 * @example
 * ```js
 * import { encodeImage, readImage } from 'overpaint/io';
 *
 * const bytes = await encodeImage(await readImage('photo.jpg'), { format: 'webp', quality: 80 });
 * ```
 */
export async function encodeImage(
  image: Image,
  options: EncodeOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const given = checkKeys('options', options, WRITE_KEYS);
  const format = checkName('options.format', given.format, FORMATS);
  return takeBytes(await encodePixels('image', image, format, given));
}

/**
 * Writes an image file, whole or not at all. Leave the pixels alone until the promise settles.
 *
 * @throws `ERR_UNKNOWN_FORMAT` if neither `format` nor the path names a format, `ERR_ENCODE_FAILED`
 * if the format cannot hold the image, and `ERR_FILE_WRITE` if the file cannot be written.
 * @example
 * ```js
 * import { readImage, writeImage } from 'overpaint/io';
 *
 * await writeImage(await readImage('photo.jpg', { width: 200 }), 'thumbnail.png');
 * ```
 */
export async function writeImage(
  image: Image,
  path: string | URL,
  options: WriteOptions = {},
): Promise<void> {
  const file = checkOutput('path', path);
  const given = checkKeys('options', options, WRITE_KEYS);
  const format =
    given.format === undefined
      ? formatOfName(file)
      : checkName('options.format', given.format, FORMATS);
  if (!format) throw unknownFormat('path', file);
  const location = locate(file);
  const content = await encodePixels(quote(file), image, format, given);
  await writeAtomically(location, content).finally(() => release(content));
}

function encodePixels(
  label: string,
  image: Image,
  format: FileFormat,
  given: Record<string, unknown>,
): Promise<Content> {
  const quality = checkQuality('options.quality', given.quality);
  const fast = checkBoolean('options.fast', given.fast ?? false);
  const picture = {
    image: checkImage('image', image),
    frames: 1,
    traits: { orientation: 1 },
    metadata: {},
  };
  return encode(picture, format, { label, quality, fast });
}
