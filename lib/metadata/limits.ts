// docs/metadata.md states these. Below them, time and memory follow a block's size.
import { decodeText } from './text.js';
import type { Metadata } from './types.js';

const MIB = 1024 * 1024;

/** Of what is kept of each of EXIF, XMP, IPTC and the comments. */
export const MOST_KEPT_BYTES = 16 * MIB;
/** Of XMP's elements, attributes and character references, and of IPTC's datasets. */
export const MOST_ITEMS = 250_000;
/** Photoshop's lists of ancestors make XMP far longer than what is worth keeping of it. */
export const LONGEST_XMP = 64 * MIB;

/** A reader's XMP. Of one that is too long only the ends are read, for the credits in them. */
export function xmpFrom(bytes: Uint8Array | undefined): Pick<Metadata, 'xmp' | 'oversize'> {
  if (!bytes || bytes.length <= LONGEST_XMP) return { xmp: bytes && decodeText(bytes) };
  const ends = Buffer.concat([bytes.subarray(0, MIB), bytes.subarray(-MIB)]);
  return { xmp: ends.toString(), oversize: true };
}
