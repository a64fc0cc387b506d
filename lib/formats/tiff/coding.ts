/** How a page's samples are coded. The numbers are those of TIFF 6.0. */
export interface Coding {
  readonly bits: number;
  /** In a pixel, alpha included. */
  readonly samples: number;
  readonly photometric: number;
  readonly compression: number;
  readonly predictor: number;
  /** What the sample after the colours means, if there is one. */
  readonly extra?: number;
  /** All the reds, then the greens, then the blues, in 16 bits. */
  readonly palette?: readonly number[];
}

export const Photometric = {
  whiteIsZero: 0,
  blackIsZero: 1,
  rgb: 2,
  palette: 3,
  cmyk: 5,
  yCbCr: 6,
  lab: 8,
} as const;

export const Compression = {
  none: 1,
  huffman: 2,
  group3: 3,
  group4: 4,
  lzw: 5,
  jpeg: 7,
  deflate: 8,
  packBits: 32773,
  oldDeflate: 32946,
} as const;

export const Predictor = { none: 1, horizontal: 2, floatingPoint: 3 } as const;
export const Extra = { premultiplied: 1, straight: 2 } as const;
export const SampleFormat = { unsigned: 1, signed: 2, float: 3, undefined: 4 } as const;

export function colorsOf({ photometric }: Coding): number {
  if (photometric === Photometric.cmyk) return 4;
  return photometric === Photometric.palette || photometric < Photometric.rgb ? 1 : 3;
}

export function rowBytes(samples: number, bits: number): number {
  return Math.ceil((samples * bits) / 8);
}
