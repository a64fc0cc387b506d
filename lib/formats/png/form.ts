// How a PNG stores its pixels.

import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { type Chunks, chunk, type Parts, words } from './chunks.js';

export const ColorType = { gray: 0, rgb: 2, palette: 3, grayAlpha: 4, rgba: 6 } as const;

export interface Form {
  readonly colorType: number;
  /** Bits per sample. */
  readonly depth: number;
  /** The data of PLTE. */
  readonly palette?: Buffer;
  /** The data of tRNS: the palette's alphas, or the one colour that is transparent. */
  readonly transparency?: Buffer;
}

/** Unfiltered rows, each starting on a whole byte. */
export interface Raster extends Size {
  readonly form: Form;
  readonly data: Uint8Array | Uint16Array;
}

const CHANNELS = [1, 0, 3, 1, 2, 0, 4];

export function channelsOf({ colorType }: Form): number {
  return CHANNELS[colorType];
}

export function isGray({ colorType }: Form): boolean {
  return colorType === ColorType.gray || colorType === ColorType.grayAlpha;
}

export function rowBytesOf(form: Form, width: number): number {
  return Math.ceil((width * channelsOf(form) * form.depth) / 8);
}

/** The form that a tight image has already. */
export function plainForm({ data, width, height }: Image): Form {
  const { gray, grayAlpha, rgb, rgba } = ColorType;
  const colorType = [gray, grayAlpha, rgb, rgba][data.length / (width * height) - 1];
  return { colorType, depth: 8 * data.BYTES_PER_ELEMENT };
}

/** Of a file whose header the decoder has accepted. */
export function readForm(chunks: Chunks): Form {
  const [depth, colorType] = chunks.bytes.subarray(24, 26);
  return {
    colorType,
    depth,
    palette: chunks.leading('PLTE'),
    transparency: chunks.leading('tRNS'),
  };
}

export function headerChunk({ width, height }: Size, form: Form, interlace = 0): Parts {
  return chunk(
    'IHDR',
    words(width, height),
    Buffer.of(form.depth, form.colorType, 0, 0, interlace),
  );
}

export function paletteChunks({ palette, transparency }: Form): Parts {
  return [
    ...(palette ? chunk('PLTE', palette) : []),
    ...(transparency ? chunk('tRNS', transparency) : []),
  ];
}
