import type { Part } from '../../../engine/addon.js';

/** Some rows of a picture, to be filtered and deflated apart from the rest. */
export interface Band {
  /** The row above, unless the band is the first, and then its own. */
  readonly samples: Uint8Array | Uint16Array;
  readonly rows: number;
  readonly rowBytes: number;
  /** How far back the filters look. */
  readonly pixelBytes: number;
  readonly first: boolean;
  readonly last: boolean;
  readonly fast: boolean;
  /** The addon codes the band as this many, on as many threads. */
  readonly parts: number;
  /** The CRC of what comes before the blocks in their chunk. */
  readonly crc: number;
}

export interface DeflatedBand {
  /** Deflate blocks that end on a whole byte. Only those of the last band end the stream. */
  readonly blocks: Part;
  /** The band's `crc`, carried on over the blocks. */
  readonly crc: number;
  /** The Adler-32 sum of what they inflate to. */
  readonly adler: number;
}

const ADLER_MODULUS = 65521;
// The sums stay below 2³⁰, where they are quickest.
const ADLER_STRETCH = 2048;

export function adler32(bytes: Uint8Array): number {
  let [a, b] = [1, 0];
  for (let at = 0; at < bytes.length; ) {
    for (const end = Math.min(at + ADLER_STRETCH, bytes.length); at < end; at++) {
      a += bytes[at];
      b += a;
    }
    a %= ADLER_MODULUS;
    b %= ADLER_MODULUS;
  }
  return b * 0x10000 + a;
}

/** The sum of two stretches together. Every `a` of the second is higher by the first's bytes. */
export function joinAdler(first: number, second: number, secondBytes: number): number {
  const carried = (first & 0xffff) + ADLER_MODULUS - 1;
  const a = (carried + (second & 0xffff)) % ADLER_MODULUS;
  const b = ((first >>> 16) + (second >>> 16) + carried * secondBytes) % ADLER_MODULUS;
  return b * 0x10000 + a;
}
