// Limits on metadata, which docs/metadata.md lists. Within them, time and memory are linear.
import { decodeText } from './text.js';
import type { Metadata } from './types.js';

const MIB = 1024 * 1024;

/** The bytes kept of each of EXIF, XMP, IPTC and the comments. */
export const MAX_KEPT_BYTES = 16 * MIB;
/** The most XMP elements, attributes and character references, IPTC datasets, or comments. */
export const MAX_ITEMS = 250_000;
/** Photoshop's lists of ancestors make XMP far longer than what is worth keeping of it. */
export const LONGEST_XMP = 64 * MIB;

/** Decodes a file's XMP. If it is too long, only its two ends are read, to find the credits. */
export function xmpFrom(bytes: Uint8Array | undefined): Pick<Metadata, 'xmp' | 'oversize'> {
  if (!bytes || bytes.length <= LONGEST_XMP) return { xmp: bytes && decodeText(bytes) };
  const ends = Buffer.concat([bytes.subarray(0, MIB), bytes.subarray(-MIB)]);
  return { xmp: ends.toString(), oversize: true };
}
