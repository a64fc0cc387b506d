export const [BASELINE, EXTENDED, PROGRESSIVE] = [0xc0, 0xc1, 0xc2];
export const HUFFMAN_TABLES = 0xc4;
export const FIRST_RESTART = 0xd0;
export const END_OF_IMAGE = 0xd9;
export const START_OF_SCAN = 0xda;
export const RESTART_INTERVAL = 0xdd;
export const [APP0, APP1, APP2, APP11, APP13, APP14] = [0xe0, 0xe1, 0xe2, 0xeb, 0xed, 0xee];
export const COMMENT = 0xfe;

export const JFIF_PREFIX = 'JFIF\0';
export const ICC_PREFIX = 'ICC_PROFILE\0';
export const XMP_PREFIX = 'http://ns.adobe.com/xap/1.0/\0';
export const EXTENDED_XMP_PREFIX = 'http://ns.adobe.com/xmp/extension/\0';

export const LONGEST_BODY = 0xffff - 2;

export interface Segment {
  readonly marker: number;
  /** Without the marker and the length. */
  readonly body: Buffer;
  readonly end: number;
}

export function isRestart(marker: number): boolean {
  return marker >= FIRST_RESTART && marker < FIRST_RESTART + 8;
}

export function isFrame(marker: number): boolean {
  return marker >> 4 === 0xc && ![HUFFMAN_TABLES, 0xc8, 0xcc].includes(marker);
}

/** The next segment from `from` on, past any stray bytes. Gives nothing if the file ends first. */
export function nextSegment(bytes: Buffer, from: number): Segment | undefined {
  for (let at = bytes.indexOf(0xff, from); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const marker = bytes[at + 1];
    if (marker === END_OF_IMAGE) return { marker, body: bytes.subarray(0, 0), end: at + 2 };
    if (at + 4 > bytes.length) break;
    if (marker <= 1 || marker === 0xff || isRestart(marker)) continue;
    const end = at + 2 + Math.max(bytes.readUInt16BE(at + 2), 2);
    return end > bytes.length ? undefined : { marker, body: bytes.subarray(at + 4, end), end };
  }
  return undefined;
}

/** A whole segment. Strings are taken as Latin-1. */
export function segment(marker: number, ...parts: readonly (string | Uint8Array)[]): Buffer {
  const body = parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part));
  const whole = Buffer.concat([Buffer.of(0xff, marker, 0, 0), ...body]);
  whole.writeUInt16BE(whole.length - 2, 2);
  return whole;
}
