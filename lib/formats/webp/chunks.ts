// The RIFF container of WebP, as in RFC 9649.

import { asBuffer } from '../../metadata/text.js';
import type { Size } from '../../support/area.js';
import { joinBytes } from '../codec/bytes.js';
import { checkLimit } from '../codec/limits.js';

export interface RiffChunk {
  readonly type: string;
  readonly body: Uint8Array;
}

export const FRAME_HEADER_BYTES = 16;

const FILE_HEADER_BYTES = 12;
const ALPHA_FLAG = 0x10;
const FLAGS: Readonly<Record<string, number | undefined>> = {
  ICCP: 0x20,
  EXIF: 0x08,
  'XMP ': 0x04,
  ANIM: 0x02,
};

export function chunksOf(webp: Uint8Array, label = 'the WebP'): RiffChunk[] {
  const end = webp.length < FILE_HEADER_BYTES ? 0 : 8 + asBuffer(webp).readUInt32LE(4);
  return readChunks(webp.subarray(FILE_HEADER_BYTES, end), label);
}

export function readChunks(bytes: Uint8Array, label: string): RiffChunk[] {
  const buffer = asBuffer(bytes);
  const chunks: RiffChunk[] = [];
  for (let at = 0; at + 8 <= buffer.length; ) {
    const length = buffer.readUInt32LE(at + 4);
    const body = buffer.subarray(at + 8, at + 8 + length);
    chunks.push({ type: buffer.toString('latin1', at, at + 4), body });
    checkLimit(label, 'chunks', chunks.length);
    at += 8 + length + (length % 2);
  }
  return chunks;
}

export function joinChunks(chunks: readonly RiffChunk[]): Buffer {
  return Buffer.concat(
    chunks.flatMap(({ type, body }) => [
      Buffer.from(type, 'latin1'),
      uintLE(4, body.length),
      body,
      Buffer.alloc(body.length % 2),
    ]),
  );
}

/** A file in the extended form, whose first chunk announces the others. */
export function extendedFile(
  { width, height }: Size,
  hasAlpha: boolean,
  chunks: RiffChunk[],
): Buffer {
  const flags = chunks.reduce((all, { type }) => all | (FLAGS[type] ?? 0), 0);
  const header = Buffer.concat([
    uintLE(4, flags | (hasAlpha ? ALPHA_FLAG : 0)),
    uintLE(3, width - 1),
    uintLE(3, height - 1),
  ]);
  const body = joinChunks([{ type: 'VP8X', body: header }, ...chunks]);
  return joinBytes([Buffer.from('RIFF'), uintLE(4, body.length + 4), Buffer.from('WEBP'), body]);
}

export function usesAlpha(chunks: readonly RiffChunk[]): boolean {
  return chunks.some(
    ({ type, body }) =>
      (type === 'VP8X' && body[0] & ALPHA_FLAG) || (type === 'VP8L' && body[4] & 0x10),
  );
}

export function uintLE(length: number, value: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntLE(value, 0, length);
  return bytes;
}
