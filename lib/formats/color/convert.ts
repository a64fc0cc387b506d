import { crc32 } from 'node:zlib';
import { keep, peek } from '../../engine/cache.js';
import { readMatrixProfile, spaceOf } from '../../metadata/icc/icc.js';
import { isSrgbProfile, SRGB } from '../../metadata/icc/srgb.js';
import { asBuffer } from '../../metadata/text.js';
import type { Image } from '../../support/image.js';
import { lcmsFromSrgb, lcmsToSrgb } from './lcms.js';
import { type Conversion, conversionOf, transformPixels } from './matrix-transform.js';

/** Its methods take tight, straight RGB or RGBA, and may change it in place. */
export interface Converter {
  /** Differs for different profiles. */
  readonly id: string;
  toSrgb(image: Image): Promise<Image>;
  fromSrgb(image: Image): Promise<Image>;
  /** The tables of `toSrgb` for 8 bits, if the profile is a matrix and curves. */
  readonly bytesToSrgb?: () => Conversion;
}

// About what the tables of a profile take.
const TABLE_BYTES = 64 << 10;

let lastId = 0;

/** Whether we can draw on pixels that stay in this profile. */
export function isDrawable(icc: Uint8Array): boolean {
  return spaceOf(icc) === 'rgb' || readMatrixProfile(icc) !== undefined;
}

/** Gives nothing for sRGB, for no profile, and for one that `isDrawable` refuses. */
export function converterFor(icc: Uint8Array | undefined): Converter | undefined {
  if (!icc) return undefined;
  const key = `profile ${icc.length} ${crc32(icc)}`;
  const known = peek<{ icc: Buffer; converter?: Converter }>(key);
  if (known?.icc.equals(icc)) return known.converter;
  // A copy, since the profile may be a view that would keep its whole file in memory.
  const copy = asBuffer(new Uint8Array(icc));
  const converter = makeConverter(`${++lastId}`, copy);
  return keep(key, { icc: copy, converter }, icc.length + TABLE_BYTES).converter;
}

function makeConverter(id: string, icc: Uint8Array): Converter | undefined {
  if (!isDrawable(icc) || isSrgbProfile(icc)) return undefined;
  const own = readMatrixProfile(icc);
  let tables: Conversion | undefined;
  return {
    id,
    bytesToSrgb: own && (() => (tables ??= conversionOf(own, SRGB, 255))),
    toSrgb: (image) =>
      own ? transformPixels(image, own, SRGB).then(() => image) : lcmsToSrgb(image, icc),
    fromSrgb: (image) =>
      own ? transformPixels(image, SRGB, own).then(() => image) : lcmsFromSrgb(image, icc),
  };
}
