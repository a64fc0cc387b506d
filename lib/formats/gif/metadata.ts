import { MAX_ITEMS, MAX_KEPT_BYTES, xmpFrom } from '../../metadata/limits.js';
import type { Metadata } from '../../metadata/metadata.js';
import { decodeText, startsWith } from '../../metadata/text.js';
import { joinBytes } from '../codec/bytes.js';
import { blocksOf } from './blocks.js';

const XMP_START = '!\xff\x0bXMP DataXMP';
const COMMENT_START = '!\xfe';
// XMP is not cut into sub-blocks. This trailer leads a decoder to the end from wherever it lands.
const MAGIC_TRAILER = Buffer.from([1, ...Array.from({ length: 256 }, (_, i) => 255 - i), 0]);

export function readMetadata(gif: Uint8Array): Metadata {
  let xmp: Uint8Array | undefined;
  const comments: string[] = [];
  let [room, oversize] = [MAX_KEPT_BYTES, false];
  for (const { start, end } of blocksOf(gif)) {
    const block = gif.subarray(start, end);
    if (startsWith(block, XMP_START))
      xmp ??= block.subarray(XMP_START.length, -MAGIC_TRAILER.length);
    if (!startsWith(block, COMMENT_START)) continue;
    room -= block.length;
    oversize = room < 0 || comments.length === MAX_ITEMS;
    if (!oversize) comments.push(commentIn(block));
  }
  return { comments, oversize, ...xmpFrom(xmp) };
}

function commentIn(block: Uint8Array): string {
  const text = Buffer.allocUnsafe(block.length);
  let length = 0;
  for (let at = COMMENT_START.length; block[at] > 0; at += block[at] + 1) {
    const end = Math.min(at + 1 + block[at], block.length);
    for (let i = at + 1; i < end; i++) text[length++] = block[i];
  }
  return decodeText(text.subarray(0, length));
}

/** Puts the XMP, which has the credits, before the byte that ends the file. */
export function withMetadata(gif: Buffer, { xmp }: Metadata): Buffer {
  if (!xmp) return gif;
  const extension = [Buffer.from(XMP_START, 'latin1'), Buffer.from(xmp), MAGIC_TRAILER];
  return joinBytes([gif.subarray(0, -1), ...extension, gif.subarray(-1)]);
}
