// A gain map is a second JPEG in the file, which says how much brighter an HDR screen shows each pixel.
import { asBuffer, startsWith } from '../../../metadata/text.js';
import { readXmp } from '../../../metadata/xmp/read.js';
import { NAMESPACES, nameOf, type XmpNode } from '../../../metadata/xmp/tree.js';
import { bodies, metadataOf, type Segments, xmpOf } from '../blocks.js';
import { segmentsBeforePixels } from '../header.js';
import { APP2 } from '../markers.js';
import { laterPictures } from './multi-picture.js';

export const ISO_PREFIX = 'urn:iso:std:iso:ts:21496:-1\0';

const START = '\xff\xd8\xff';
const MAX_TRIES = 8;
const NAMESPACES_KEPT: readonly string[] = [
  NAMESPACES.hdrgm,
  NAMESPACES.HDRGainMap,
  NAMESPACES.apdi,
];

/** It has at least one of the three kinds of description, and may have them all. */
export interface GainMap {
  /** The JPEG, which other bytes may follow. */
  readonly bytes: Buffer;
  /** ISO 21496-1's, as it is stored. */
  readonly iso?: Buffer;
  /** Adobe's and Ultra HDR's properties. */
  readonly adobe: readonly XmpNode[];
  readonly apple: readonly XmpNode[];
}

/** Looks past the header only if that has a sign of further pictures. */
export function findGainMap(file: Uint8Array, header: Segments): GainMap | undefined {
  const bytes = asBuffer(file);
  const pixels = header.segments.at(-1)?.end ?? bytes.length;
  let misplaced = false;
  for (const { start, length } of laterPictures(header)) {
    const picture = bytes.subarray(start, start + length);
    if (start < pixels || !startsWith(picture, START)) {
      misplaced = true;
      continue;
    }
    const isWhole = startsWith(picture.subarray(-2), '\xff\xd9');
    const found = asGainMap(isWhole ? picture : bytes.subarray(start));
    if (found) return found;
  }
  if (!misplaced && !announcesGainMap(header)) return undefined;

  // Coded pixels never hold a start marker, so the map is found even with a stale index, or none.
  let start = pixels;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    start = bytes.indexOf(START, start + 1, 'latin1');
    if (start < 0) break;
    const found = asGainMap(bytes.subarray(start));
    if (found) return found;
  }
  return undefined;
}

function announcesGainMap(header: Segments): boolean {
  return (
    bodies(header, APP2, ISO_PREFIX).length > 0 ||
    xmpOf(header).some((packet) => packet.includes(NAMESPACES.hdrgm))
  );
}

function asGainMap(bytes: Buffer): GainMap | undefined {
  const header = segmentsBeforePixels(bytes);
  // A first picture has only the versions, and so has a copy of it that a phone appends.
  const iso = bodies(header, APP2, ISO_PREFIX).find(({ length }) => length > 4);
  const properties = readXmp(metadataOf(header).xmp).properties.filter(({ uri }) =>
    NAMESPACES_KEPT.includes(uri),
  );
  const adobe = properties.filter(({ uri }) => uri === NAMESPACES.hdrgm);
  const apple = properties.filter(({ uri }) => uri !== NAMESPACES.hdrgm);
  const isAdobes = adobe.some((each) => nameOf(each) !== 'hdrgm:Version');
  // Apple's depth maps and mattes are described in the same way.
  const isApples = apple.some(
    ({ uri, text }) => uri === NAMESPACES.HDRGainMap || text.includes(':aux:hdrgainmap'),
  );
  if (!iso && !isAdobes && !isApples) return undefined;
  return { bytes, iso, adobe: isAdobes ? adobe : [], apple: isApples ? apple : [] };
}
