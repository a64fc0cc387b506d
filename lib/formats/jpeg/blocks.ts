// What a JPEG's application segments hold.

import { EXIF_PREFIX, exifDirectory, exifTraits } from '../../metadata/exif-traits.js';
import { adobeRgbProfile } from '../../metadata/icc/named.js';
import { PHOTOSHOP_PREFIX } from '../../metadata/iptc.js';
import { xmpFrom } from '../../metadata/limits.js';
import type { Metadata } from '../../metadata/metadata.js';
import { decodeText, startsWith } from '../../metadata/text.js';
import type { Traits } from '../codec/picture.js';
import { type JpegHeader, samplingOf } from './header.js';
import {
  APP0,
  APP1,
  APP2,
  APP13,
  APP14,
  COMMENT,
  EXTENDED_XMP_PREFIX,
  ICC_PREFIX,
  JFIF_PREFIX,
  XMP_PREFIX,
} from './markers.js';

export type Segments = Pick<JpegHeader, 'segments'>;

const GUID_LENGTH = 32;
const PLACEHOLDER_DENSITY = 72;

let adobeRgb: Buffer | undefined;

/** What follows the prefix in each segment that has it. */
export function bodies({ segments }: Segments, marker: number, prefix: string): Buffer[] {
  return segments
    .filter((each) => each.marker === marker && startsWith(each.body, prefix))
    .map(({ body }) => body.subarray(prefix.length));
}

/** The version, the unit and the two densities, without the thumbnail. */
export function jfifOf(header: JpegHeader): Buffer | undefined {
  return bodies(header, APP0, JFIF_PREFIX)
    .find(({ length }) => length >= 9)
    ?.subarray(0, 7);
}

/** The version, two words of flags and the colour transform. */
export function adobeOf(header: JpegHeader): Buffer | undefined {
  return bodies(header, APP14, 'Adobe')
    .findLast(({ length }) => length >= 7)
    ?.subarray(0, 7);
}

/** Whether the three channels are red, green and blue, judged as libjpeg does. */
export function storesRgb(header: JpegHeader): boolean {
  const { components } = header.frame;
  if (components.length !== 3 || jfifOf(header)) return false;
  const adobe = adobeOf(header);
  return adobe ? adobe[6] === 0 : String.fromCharCode(...components.map(({ id }) => id)) === 'RGB';
}

export function exifOf(header: Segments): Buffer | undefined {
  const [first, ...rest] = bodies(header, APP1, EXIF_PREFIX.slice(0, -1)).map((body) =>
    body.subarray(1),
  );
  // A large block runs on into segments that do not start a block of their own.
  const more = rest.filter((body) => !exifDirectory(body));
  return more.length > 0 ? Buffer.concat([first, ...more]) : first;
}

/** Gives nothing for a profile with a part missing, or for other channels than the picture's. */
export function iccOf(header: JpegHeader): Buffer | undefined {
  const parts = new Map(bodies(header, APP2, ICC_PREFIX).map((body) => [body[0], body]));
  const ordered = [...parts.values()].sort((a, b) => a[0] - b[0]);
  const icc = Buffer.concat(ordered.map((body) => body.subarray(2)));
  if (icc.length < 128 || icc.readUInt32BE(0) > icc.length) return undefined;
  const spaces = { 1: ['GRAY', 'RGB '], 3: ['RGB '], 4: ['CMYK'] }[header.frame.components.length];
  return spaces?.includes(icc.toString('latin1', 16, 20)) ? icc : undefined;
}

export function jfifDensity(jfif: Buffer | undefined): Traits['density'] {
  const scale = jfif?.[2] === 1 ? 1 : jfif?.[2] === 2 ? 2.54 : 0;
  const [x, y] = [3, 5].map((at) => scale * (jfif?.readUInt16BE(at) ?? 0));
  return x > 0 && y > 0 ? { x, y } : undefined;
}

export function traitsOf(header: JpegHeader): Traits {
  const exif = exifTraits(exifOf(header));
  let profile = iccOf(header);
  if (!profile && exif.adobeRgb && header.frame.components.length === 3) {
    adobeRgb ??= adobeRgbProfile();
    profile = adobeRgb;
  }
  // EXIF must state a resolution, and says 72 where it knows none.
  const known = exif.density?.x !== PLACEHOLDER_DENSITY || exif.density.y !== PLACEHOLDER_DENSITY;
  const density = (known ? exif.density : undefined) ?? jfifDensity(jfifOf(header)) ?? exif.density;
  return { orientation: exif.orientation, profile, density, sampling: samplingOf(header.frame) };
}

export function xmpOf(header: Segments): Buffer[] {
  return bodies(header, APP1, XMP_PREFIX);
}

export function metadataOf(header: Segments): Metadata {
  const standard = xmpOf(header);
  const first = xmpFrom(standard.length > 1 ? Buffer.concat(standard) : standard[0]);
  const more = xmpFrom(first.xmp ? extendedXmp(header, first.xmp) : undefined);
  const resources = bodies(header, APP13, PHOTOSHOP_PREFIX);
  return {
    exif: exifOf(header),
    xmp: (first.xmp ?? '') + (more.xmp ?? '') || undefined,
    oversize: first.oversize || more.oversize,
    iptc: resources.length > 0 ? Buffer.concat(resources) : undefined,
    comments: bodies(header, COMMENT, '')
      .map((body) => decodeText(body).replace(/\0$/, ''))
      // Some cameras keep private data here.
      .filter((text) => text && !text.includes('\0')),
  };
}

/** Each part starts with the digest of the whole, its length, and the part's offset. */
function extendedXmp(header: Segments, standard: string): Buffer {
  const guid = /HasExtendedXMP[^<]{1,99}?\b([\dA-F]{32})\b/i.exec(standard)?.[1];
  const offset = (part: Buffer): number => part.readUInt32BE(GUID_LENGTH + 4);
  const parts = (guid ? bodies(header, APP1, EXTENDED_XMP_PREFIX) : [])
    .filter((part) => part.length > GUID_LENGTH + 8 && startsWith(part, guid ?? ''))
    .sort((a, b) => offset(a) - offset(b));
  return Buffer.concat(parts.map((part) => part.subarray(GUID_LENGTH + 8)));
}
