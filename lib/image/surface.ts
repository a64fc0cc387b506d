import {
  ALPHA_MODES,
  CHANNELS,
  type Channels,
  LAYOUT_BY_COUNT,
  LAYOUTS,
  MAX_BYTES,
  MAX_SIDE,
} from '../backend/format.js';
import { pixelBytes, type Surface, spanBytes } from '../backend/plan.js';
import { checkInteger, checkName, checkObject } from '../support/check.js';
import { expected, invalidType, withCode } from '../support/errors.js';
import type { Depth, Image, Samples } from '../support/image.js';
import { detachedError, isDetached, typedArrayKind } from '../support/typed-array.js';

const DEPTHS = /* @__PURE__ */ new Map<string | undefined, Depth>([
  ['Uint8Array', 8],
  ['Uint8ClampedArray', 8],
  ['Uint16Array', 16],
  ['Float32Array', 32],
]);

/** Validates an image, reading each of its properties once. */
export function toSurface(name: string, value: unknown): Surface {
  const image = checkObject(name, value);
  const data = image.data as Samples;
  const depth = DEPTHS.get(typedArrayKind(data));
  const givenWidth = image.width;
  if (!depth || givenWidth === undefined) refuseLookalike(name, image);
  if (!depth) {
    const kinds = 'a Uint8Array, Uint8ClampedArray, Uint16Array or Float32Array';
    throw invalidType(`${name}.data`, kinds, data);
  }
  const width = checkInteger(`${name}.width`, givenWidth, 1, MAX_SIDE);
  const height = checkInteger(`${name}.height`, image.height, 1, MAX_SIDE);
  const channels = channelsOf(name, image.layout, image.channels);
  const premultiplied = isPremultiplied(name, image.alpha) && channels.a >= 0;
  const rowBytes = width * pixelBytes({ channels, depth });
  const given = image.stride;
  const stride = given === undefined ? rowBytes : checkStride(name, given, rowBytes, depth);

  const { buffer, byteLength } = data;
  const surface = { data, buffer, width, height, stride, channels, depth, premultiplied };
  const bytes = spanBytes(surface);
  checkSize(name, width, height, bytes);
  if (given === undefined ? byteLength !== bytes : byteLength < bytes) {
    throw wrongLength(name, surface, given !== undefined);
  }
  return surface;
}

export function checkSize(name: string, width: number, height: number, bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  const message = `${name} must span at most ${MAX_BYTES} bytes, but at ${width}×${height} it spans ${bytes}`;
  throw withCode(new RangeError(message), 'ERR_IMAGE_TOO_LARGE');
}

/** Throws an error with advice for a value that is often passed in place of an image. */
function refuseLookalike(name: string, value: Record<string, unknown>): void {
  const has = (key: string) => typeof value[key] === 'object' && value[key] !== null;
  let came: string;
  if (typeof value.then === 'function') came = 'a promise; await it';
  else if (has('info')) came = "sharp's result; write { data, ...info }";
  else if (has('bitmap')) came = 'a Jimp object; use its bitmap';
  else return;
  throw withCode(new TypeError(`${name} must be an image, but is ${came}`), 'ERR_INVALID_TYPE');
}

function channelsOf(name: string, layout: unknown, count: unknown): Channels {
  if (layout === undefined) {
    if (count === undefined) return CHANNELS.rgba;
    return CHANNELS[LAYOUT_BY_COUNT[checkInteger(`${name}.channels`, count, 1, 4) - 1]];
  }
  const channels = checkName(`${name}.layout`, layout, LAYOUTS);
  if (count === undefined || count === channels.count) return channels;
  const message = expected(`${name}.channels`, `${channels.count} for ${channels.name}`, count);
  throw withCode(new RangeError(message), 'ERR_LAYOUT_MISMATCH');
}

function isPremultiplied(name: string, alpha: unknown): boolean {
  // pngjs keeps a boolean under this key, which says whether the file had alpha.
  if (alpha === undefined || typeof alpha === 'boolean') return false;
  return checkName(`${name}.alpha`, alpha, ALPHA_MODES) === 'premultiplied';
}

function checkStride(name: string, stride: unknown, rowBytes: number, depth: Depth): number {
  const sampleBytes = depth / 8;
  if (typeof stride !== 'number') throw invalidType(`${name}.stride`, 'a number of bytes', stride);
  if (stride >= rowBytes && stride <= MAX_BYTES && stride % sampleBytes === 0) return stride;
  const unit = sampleBytes > 1 ? `a multiple of ${sampleBytes}` : 'a whole number of';
  const message = expected(
    `${name}.stride`,
    `${unit} bytes from a row's ${rowBytes} to ${MAX_BYTES}`,
    stride,
  );
  throw withCode(new RangeError(message), 'ERR_INVALID_STRIDE');
}

function wrongLength(name: string, surface: Surface, strided: boolean): Error {
  const { data, width, height, channels, stride } = surface;
  if (isDetached(data)) return detachedError(`${name}.data`);
  const samples = spanBytes(surface) / data.BYTES_PER_ELEMENT;
  const shape = `${width}×${height} ${channels.name}${strided ? ` with stride ${stride}` : ''}`;
  const need = `${strided ? 'at least ' : ''}${samples} samples for ${shape}`;
  const message = `${name}.data must hold ${need}, but holds ${data.length}`;
  const hint = strided ? '' : likelyCause(surface);
  return withCode(new RangeError(message + hint), 'ERR_BUFFER_LENGTH');
}

function likelyCause({ data, width, height, channels, depth }: Surface): string {
  const perPixel = data.length / (width * height);
  const layout = LAYOUT_BY_COUNT[perPixel - 1];
  if (layout) return `; that fits layout '${layout}'`;
  if (depth === 8 && (perPixel === 2 * channels.count || perPixel === 4 * channels.count)) {
    const array = perPixel === 2 * channels.count ? 'Uint16Array' : 'Float32Array';
    return `; that fits deeper samples, which belong in a ${array}`;
  }
  if (perPixel > channels.count && data.length % height === 0) {
    return `; if rows are padded, give stride: ${data.byteLength / height}`;
  }
  return '';
}

/** Whether a sample has more than 8 bits. */
export function isDeep({ data }: Image): boolean {
  return data.BYTES_PER_ELEMENT > 1;
}
