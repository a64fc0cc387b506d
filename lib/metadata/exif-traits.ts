import { Directory } from './directory.js';
import { EXIF_DIRECTORY, INTEROP_DIRECTORY, type Tags, tagsOf } from './ifd.js';
import { startsWith } from './text.js';

export const EXIF_PREFIX = 'Exif\0\0';

export const TAG = {
  interopIndex: 0x0001,
  orientation: 0x0112,
  xResolution: 0x011a,
  yResolution: 0x011b,
  resolutionUnit: 0x0128,
  artist: 0x013b,
  whitePoint: 0x013e,
  primaries: 0x013f,
  copyright: 0x8298,
  makerNote: 0x927c,
  userComment: 0x9286,
  windowsAuthor: 0x9c9d,
  colorSpace: 0xa001,
  width: 0xa002,
  height: 0xa003,
  gamma: 0xa500,
} as const;

export const COLOR_SPACE_SRGB = 1;
export const UNCALIBRATED = 0xffff;
// Not in the standard, but some cameras write it.
const ADOBE_RGB = 2;
const ADOBE_PRIMARIES = [0.64, 0.33, 0.21, 0.71, 0.15, 0.06];
export const INCHES = 2;
const CENTIMETRES = 3;

/** What an EXIF block says about how its picture shows and prints. */
export interface ExifTraits {
  /** From 1 to 8. */
  readonly orientation: number;
  /** Pixels per inch. */
  readonly density?: { readonly x: number; readonly y: number };
  readonly adobeRgb: boolean;
}

/** The first directory of a block, with or without its prefix. */
export function exifDirectory(exif: Uint8Array | undefined): Directory | undefined {
  if (!exif) return undefined;
  // Some programs end the prefix with another byte than zero.
  return Directory.first(startsWith(exif, 'Exif\0') ? exif.subarray(EXIF_PREFIX.length) : exif);
}

export function readExif(exif: Uint8Array | undefined): Tags | undefined {
  const first = exifDirectory(exif);
  return first && tagsOf(first, first.tags());
}

/** Takes a block with or without its prefix. A damaged one says nothing. */
export function exifTraits(exif: Uint8Array | undefined): ExifTraits {
  const root = exifDirectory(exif);
  if (!root) return { orientation: 1, adobeRgb: false };
  const [orientation] = root.numbers(TAG.orientation, 1);

  const [unit = INCHES] = root.numbers(TAG.resolutionUnit, 1);
  const scale = unit === INCHES ? 1 : unit === CENTIMETRES ? 2.54 : 0;
  const [across] = root.numbers(TAG.xResolution, 1);
  const [down = across] = root.numbers(TAG.yResolution, 1);
  const [x, y] = [across * scale, down * scale];
  const measured = [x, y].every((value) => value > 0 && Number.isFinite(value));

  // The DCF standard marks Adobe RGB as "uncalibrated", with the index R03 and its primaries.
  const camera = root.child(EXIF_DIRECTORY);
  const space = camera?.number(TAG.colorSpace);
  const index = camera?.child(INTEROP_DIRECTORY)?.bytes(TAG.interopIndex);
  const primaries = root.numbers(TAG.primaries, ADOBE_PRIMARIES.length);
  const named =
    (index !== undefined && startsWith(index, 'R03')) ||
    ADOBE_PRIMARIES.every((value, i) => Math.abs(primaries[i] - value) < 0.005);
  return {
    orientation:
      Number.isInteger(orientation) && orientation >= 1 && orientation <= 8 ? orientation : 1,
    density: measured ? { x, y } : undefined,
    adobeRgb: space === ADOBE_RGB || (space !== COLOR_SPACE_SRGB && named),
  };
}
