import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { readMatrixProfile, spaceOf } from '../../metadata/icc/icc.js';
import { isSrgbProfile, SRGB } from '../../metadata/icc/srgb.js';
import type { Image } from '../../support/image.js';
import { engineFromSrgb, engineToSrgb } from './lcms.js';
import { type Conversion, conversionOf, transformPixels } from './matrix-transform.js';

/** Both take tight, straight RGB or RGBA, and may change it in place. */
export interface Converter {
  /** Equal for equal profiles. */
  readonly id: string;
  toSrgb(image: Image): Promise<Image>;
  fromSrgb(image: Image): Promise<Image>;
  /** The tables of `toSrgb` for 8 bits, if the profile is a matrix and curves. */
  readonly bytesToSrgb?: () => Conversion;
}

// A batch has a few profiles and many files.
const converters = new LRUCache<string, { converter?: Converter }>({ max: 16 });

/** Whether we can draw on pixels that stay in this profile. */
export function isDrawable(icc: Uint8Array): boolean {
  return spaceOf(icc) === 'rgb' || readMatrixProfile(icc) !== undefined;
}

/** Gives nothing where there is nothing to convert. */
export function converterFor(icc: Uint8Array | undefined): Converter | undefined {
  if (!icc) return undefined;
  const id = createHash('sha256').update(icc).digest('base64');
  // A copy, since the profile may be a view that would keep its whole file in memory.
  const known = converters.get(id) ?? { converter: makeConverter(id, new Uint8Array(icc)) };
  converters.set(id, known);
  return known.converter;
}

function makeConverter(id: string, icc: Uint8Array): Converter | undefined {
  if (!isDrawable(icc) || isSrgbProfile(icc)) return undefined;
  const own = readMatrixProfile(icc);
  return {
    id,
    bytesToSrgb: own && (() => conversionOf(own, SRGB, 255)),
    toSrgb: (image) =>
      own ? transformPixels(image, own, SRGB).then(() => image) : engineToSrgb(image, icc),
    fromSrgb: (image) =>
      own ? transformPixels(image, SRGB, own).then(() => image) : engineFromSrgb(image, icc),
  };
}
