import { jobAddon } from '../engine/addon.js';
import { together } from '../engine/cache.js';
import type { ImageFile, ReadableFormat } from '../formats/codec/image-file.js';
import { checkSize, type DecodeOptions, decode, isNative, openImage } from '../formats/decode.js';
import { isScaling, type Scale, scaledSize } from '../formats/pixels/geometry.js';
import type { Rectangle } from '../image/view.js';
import { cropOf } from '../job/crop.js';
import type { CheckedLayer } from '../job/job.js';
import { planResize } from '../job/resize.js';
import type { Source } from '../storage/source.js';
import type { Size } from '../support/area.js';
import { once } from '../support/once.js';
import type { Artwork } from './artwork.js';
import type { LayerContext } from './context.js';

// The bytes that a decoder holds for each pixel of a frame, besides the picture itself.
const DECODER_BYTES: Partial<Record<ReadableFormat, number>> = { webp: 6, avif: 17 };
// HEIC's decoder is a worker with WebAssembly of its own.
const HEIC_BYTES = { fixed: 42 << 20, perPixel: 7 };
// A progressive file's coefficients are all held, at two bytes a sample, and may outlast decoding.
const COEFFICIENT_BYTES = 6;

/** Which frames of a file a layer shows, and at what size. */
export interface Sizing
  extends Partial<Size>,
    Pick<CheckedLayer, 'crop' | 'fit' | 'focus' | 'filter' | 'animate'> {}

/** A picture that can be opened. Those with equal versions are equal. */
export interface Openable {
  readonly version?: string;
  open(): Promise<ImageFile>;
}

/** Jobs that are about to share the picture at one size read the file only once. */
export function openable(source: Source, { width, height }: Partial<Size> = {}): Openable {
  const { version, label } = source;
  const key = version && `opening ${width} ${height} ${label} ${version}`;
  return { version, open: once(() => together(key, () => openImage(source))) };
}

export function fileArtwork(
  { version, open }: Openable,
  sizing: Sizing,
  { maxPixels }: LayerContext,
): Artwork {
  const optionsFor = (file: ImageFile): DecodeOptions => {
    const allFrames = sizing.animate === true && !file.page && file.frames > 1;
    const scale = scaleOf(file, sizing, cropOf(`the crop of ${file.label}`, sizing.crop, file));
    return { scale, allFrames, maxPixels };
  };
  const { crop, width, height, fit, focus, filter, animate } = sizing;
  return {
    key: version && JSON.stringify([version, crop, width, height, fit, focus, filter, animate]),
    async measure() {
      const file = await open();
      const options = optionsFor(file);
      checkSize(file, options);
      const { scale, allFrames } = options;
      const { width, height } = scale?.crop ?? scaledSize(file, scale);
      const frames = allFrames ? file.frames : 1;
      // A still picture is scaled as it is decoded, and an animation only afterwards.
      const unscaled = frames > 1 && isScaling(scale) ? file.width * file.height : 0;
      const pictures = (2 * width * height + unscaled) * frames * (file.deep ? 8 : 4);
      const scaling = isScaling(scale) ? scalingBytes(file) : 0;
      const bytes =
        file.bytes.length + decoderBytes(file) + lingeringBytes(file) + scaling + pictures;
      return { width, height, frames, bytes };
    },
    async make() {
      const file = await open();
      return decode(file, optionsFor(file));
    },
  };
}

export function scaleOf(size: Size, sizing: Sizing, area?: Rectangle): Scale | undefined {
  const { width, height, fit, focus, filter } = sizing;
  if (fit === 'cover') return planResize(size, { width, height, filter, fit, focus }, area).scale;
  if (fit === 'contain')
    return planResize(size, { width, height, filter, enlarge: true }, area).scale;
  return { area, width, height, filter };
}

export function decoderBytes({ format = 'png', width, height }: ImageFile): number {
  return width * height * (DECODER_BYTES[format] ?? 0);
}

/** What decoding takes and may still hold when the picture is encoded. */
export function lingeringBytes(file: ImageFile): number {
  const pixels = file.width * file.height;
  if (file.format === 'heic')
    return HEIC_BYTES.fixed + pixels * HEIC_BYTES.perPixel * (file.deep ? 2 : 1);
  // The addon reads all the scans of a JPEG side by side.
  if (file.format === 'jpeg' && isNative(file)) return 0;
  return file.progressive && !decoderBytes(file) ? pixels * COEFFICIENT_BYTES : 0;
}

/** Translucent pixels are decoded whole, and sharp scales them at 16 bits. */
export function scalingBytes({ width, height, hasAlpha, deep, format, native }: ImageFile): number {
  if (native || !hasAlpha || deep || format === 'svg') return 0;
  return (jobAddon() ? 4 : 12) * width * height;
}
