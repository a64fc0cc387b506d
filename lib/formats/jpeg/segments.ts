import { restateExif } from '../../metadata/exif.js';
import { EXIF_PREFIX, exifTraits } from '../../metadata/exif-traits.js';
import { colorProfile } from '../../metadata/icc/write-icc.js';
import { asResource, PHOTOSHOP_PREFIX } from '../../metadata/iptc.js';
import type { Metadata } from '../../metadata/metadata.js';
import { splitXmp } from '../../metadata/xmp/write.js';
import { type Content, takeBytes } from '../../storage/content.js';
import type { ImageFile } from '../codec/image-file.js';
import type { Traits } from '../codec/picture.js';
import { adobeOf, iccOf, jfifDensity, jfifOf, storesRgb } from './blocks.js';
import { readJpegHeader } from './header.js';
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
  LONGEST_BODY,
  segment,
  XMP_PREFIX,
} from './markers.js';

type Density = NonNullable<Traits['density']>;

interface Look {
  /** JFIF's unit and two densities. */
  readonly jfif?: Uint8Array;
  readonly density?: Density;
  readonly icc?: Uint8Array;
  /** Named in EXIF, with no profile. */
  readonly adobeRgb?: boolean;
}

// The XMP specification's limits, which leave a little of each segment unused.
const LONGEST_XMP = 65_502;
const LONGEST_XMP_PART = 65_400;
const MAX_ICC_PARTS = 255;

/** The APPn and COM segments of a patched file: those that decide its look, and `metadata`. */
export function preservedSegments(file: ImageFile, metadata: Metadata): Uint8Array[] {
  const header = readJpegHeader(file);
  const { density, profile } = file.traits;
  const [own, adobe, icc] = [jfifOf(header), adobeOf(header), iccOf(header)];
  // A JFIF segment would declare the channels to be YCbCr.
  const restated = density && !storesRgb(header) && !isSame(density, jfifDensity(own));
  const jfif = restated ? jfifUnits(density) : own?.subarray(2);
  return [
    ...segmentsFor({ jfif, density, icc, adobeRgb: profile && !icc }, metadata),
    ...(adobe ? [segment(APP14, 'Adobe', adobe)] : []),
  ];
}

/** A grey file that has gained colour has lost its profile, and gets one of RGB with that curve. */
export async function withColorProfile(
  { label, traits: { profile } }: ImageFile,
  content: Content,
): Promise<Content> {
  const icc = colorProfile(profile);
  if (!icc || icc === profile) return content;
  const bytes = await takeBytes(content);
  const { frame, segments } = readJpegHeader({ label, bytes });
  if (frame.components.length === 1) return bytes;
  const at = segments.findLast(({ marker }) => marker === APP0 || marker === APP1)?.end ?? 2;
  return [bytes.subarray(0, at), ...iccSegments(icc), bytes.subarray(at)];
}

/** The APPn and COM segments of a file that is encoded anew. */
export function newSegments({ density, profile }: Traits, metadata: Metadata): Uint8Array[] {
  // Pixels that stay in a grey file's profile have been decoded to RGB.
  const icc = colorProfile(profile);
  return segmentsFor({ jfif: density && jfifUnits(density), density, icc }, metadata);
}

function segmentsFor({ jfif, density, icc, adobeRgb }: Look, metadata: Metadata): Buffer[] {
  const { xmp, iptc, comments = [] } = metadata;
  const inJfif = jfifDensity(jfif && Buffer.concat([Buffer.alloc(2), jfif]));
  const inExif = exifTraits(metadata.exif).density;
  const exif = restateExif(metadata.exif, {
    density: density && !isSame(density, inExif ?? inJfif) ? density : undefined,
    adobeRgb,
    limit: LONGEST_BODY - EXIF_PREFIX.length,
  });
  const resources = iptc ? cut(asResource(iptc), LONGEST_BODY - PHOTOSHOP_PREFIX.length) : [];
  return [
    ...(jfif ? [segment(APP0, JFIF_PREFIX, '\x01\x01', jfif, '\0\0')] : []),
    ...(exif ? [segment(APP1, EXIF_PREFIX, exif)] : []),
    ...(xmp ? xmpSegments(xmp) : []),
    ...(icc ? iccSegments(icc) : []),
    ...resources.map((part) => segment(APP13, PHOTOSHOP_PREFIX, part)),
    ...comments
      .flatMap((text) => cut(Buffer.from(text), LONGEST_BODY))
      .map((part) => segment(COMMENT, part)),
  ];
}

/** PNG counts pixels to the metre, so its 72 to the inch is 72.009. */
function isSame(a: Density, b: Density | undefined): boolean {
  return b !== undefined && Math.abs(a.x - b.x) < 0.02 && Math.abs(a.y - b.y) < 0.02;
}

/** JFIF has only whole numbers, to the inch or to the centimetre. */
function jfifUnits(density: Density): Buffer | undefined {
  const [inches, centimetres] = [1, 2.54].map((scale) => {
    const [x, y] = [Math.round(density.x / scale), Math.round(density.y / scale)];
    return { x, y, exact: isSame(density, { x: x * scale, y: y * scale }) };
  });
  const chosen = !inches.exact && centimetres.exact ? centimetres : inches;
  const { x, y } = chosen;
  if (Math.min(x, y) < 1 || Math.max(x, y) > 0xffff) return undefined;
  return Buffer.of(chosen === inches ? 1 : 2, x >> 8, x & 255, y >> 8, y & 255);
}

function cut(bytes: Uint8Array, size: number): Uint8Array[] {
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

function iccSegments(icc: Uint8Array): Buffer[] {
  const parts = cut(icc, LONGEST_BODY - ICC_PREFIX.length - 2);
  if (parts.length > MAX_ICC_PARTS) throw new Error('its colour profile is larger than 16 MB');
  return parts.map((part, i) => segment(APP2, ICC_PREFIX, Buffer.of(i + 1, parts.length), part));
}

export function xmpSegments(xmp: string): Buffer[] {
  const { standard, extension } = splitXmp(xmp, LONGEST_XMP);
  const first = segment(APP1, XMP_PREFIX, standard);
  if (!extension) return [first];
  const rest = cut(extension.bytes, LONGEST_XMP_PART).map((part, i) => {
    const place = Buffer.alloc(8);
    place.writeUInt32BE(extension.bytes.length);
    place.writeUInt32BE(i * LONGEST_XMP_PART, 4);
    return segment(APP1, EXTENDED_XMP_PREFIX, extension.guid, place, part);
  });
  return [first, ...rest];
}
