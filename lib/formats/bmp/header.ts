import { asBuffer } from '../../metadata/text.js';
import type { EncodedFile } from '../codec/image-file.js';
import { checkLimit } from '../codec/limits.js';
import type { Traits } from '../codec/picture.js';
import { damaged, unsupported } from '../refusals.js';

/** A parsed BMP, with any version of the Windows or OS/2 header. */
export interface BmpFile {
  readonly width: number;
  readonly height: number;
  readonly topDown: boolean;
  readonly bits: number;
  readonly compression: number;
  /** Bytes in a row. Absent where the pixels are coded as runs. */
  readonly stride?: number;
  /** Red, green, blue and alpha, for 16 and 32 bits. */
  readonly masks?: readonly number[];
  /** Four bytes a colour, for every index. */
  readonly palette: Buffer;
  readonly pixels: Buffer;
  readonly traits: Traits;
}

export const FILE_HEADER_BYTES = 14;
export const HEADER_SIZES = [12, 16, 40, 52, 56, 64, 108, 124];
export const BIT_FIELDS = 3;

const [CORE_SIZE, INFO_SIZE, OS2_SIZE, V5_SIZE] = [12, 40, 64, 124];
const ALPHA_BIT_FIELDS = 6;
const METRES_PER_INCH = 0.0254;
// By compression: none, runs of 8 bits, runs of 4 bits, and the two kinds of bit fields.
const DEPTHS: Readonly<Record<number, readonly number[] | undefined>> = {
  0: [1, 4, 8, 16, 24, 32],
  1: [8],
  2: [4],
  [BIT_FIELDS]: [16, 32],
  [ALPHA_BIT_FIELDS]: [16, 32],
};

export function readBitmap({ label, bytes }: EncodedFile): BmpFile {
  const file = asBuffer(bytes);
  const size = file.readUInt32LE(FILE_HEADER_BYTES);
  const start = file.readUInt32LE(10);
  if (start > file.length || start < FILE_HEADER_BYTES + size)
    throw damaged(label, 'it is cut short');
  // Fields that a short header lacks read as 0.
  const info = Buffer.alloc(V5_SIZE);
  file.copy(info, 0, FILE_HEADER_BYTES, FILE_HEADER_BYTES + size);
  const [width, signedHeight, bits] =
    size === CORE_SIZE
      ? [4, 6, 10].map((at) => info.readUInt16LE(at))
      : [info.readInt32LE(4), info.readInt32LE(8), info.readUInt16LE(14)];
  const [height, compression] = [Math.abs(signedHeight), info.readUInt32LE(16)];
  if (width <= 0 || height === 0) throw damaged(label, 'its picture has no size');
  if (!DEPTHS[compression]?.includes(bits)) throw unsupported(label, feature(compression, bits));

  const pixels = file.subarray(start);
  const runs = compression === 1 || compression === 2;
  const stride = runs ? undefined : 4 * Math.ceil((width * bits) / 32);
  const complete = stride
    ? pixels.length >= stride * (height - 1) + Math.ceil((width * bits) / 8)
    : runsAreComplete(pixels, bits, width, height);
  if (!complete) throw damaged(label, 'it is cut short');

  const table = file.subarray(FILE_HEADER_BYTES + size, start);
  // The shortest Windows header is followed by its masks.
  if (size === INFO_SIZE && compression >= BIT_FIELDS)
    table.copy(info, INFO_SIZE, 0, compression === BIT_FIELDS ? 12 : 16);
  if (size === OS2_SIZE) info.fill(0, INFO_SIZE);
  const profile = profileOf(info, file);
  checkLimit(label, 'bytes of colour profile', profile?.length ?? 0);
  return {
    width,
    height,
    topDown: signedHeight < 0,
    bits,
    compression,
    stride,
    masks: bits === 16 || bits === 32 ? masksOf(info, bits, compression) : undefined,
    palette: paletteOf(table, bits, size === CORE_SIZE ? 3 : 4),
    pixels,
    traits: { orientation: 1, density: densityOf(info), profile },
  };
}

function feature(compression: number, bits: number): string {
  if (compression === 0) return `it is a BMP of ${bits} bits a pixel`;
  if (bits === 0 && compression <= 5) return 'it is a BMP that wraps a JPEG or a PNG';
  return `it is a BMP of ${bits} bits with compression number ${compression}`;
}

/** Whether RLE data reaches the last pixel. bmp-ts would silently fill in what is missing. */
function runsAreComplete(runs: Buffer, bits: number, width: number, height: number): boolean {
  for (let at = 0, x = 0, y = 0; at + 2 <= runs.length; ) {
    const [count, code] = [runs[at++], runs[at++]];
    if (count > 0) x += count;
    else if (code === 0) [x, y] = [0, y + 1];
    else if (code === 1) return true;
    else if (code === 2) [x, y] = [x + runs[at++], y + runs[at++]];
    else [x, at] = [x + code, at + 2 * Math.ceil((code * bits) / 16)];
    if (at <= runs.length && (y >= height || (y === height - 1 && x >= width))) return true;
  }
  return false;
}

function masksOf(info: Buffer, bits: number, compression: number): number[] {
  const masks = [40, 44, 48, 52].map((at) => info.readUInt32LE(at));
  if (compression >= BIT_FIELDS) return masks;
  const alpha = masks[3] === 0xff00_0000 ? masks[3] : 0;
  return bits === 16 ? [0x7c00, 0x3e0, 0x1f, 0] : [0xff_0000, 0xff00, 0xff, alpha];
}

function paletteOf(table: Buffer, bits: number, entryBytes: number): Buffer {
  const palette = Buffer.alloc(bits <= 8 ? 4 << bits : 0);
  const count = Math.min(palette.length / 4, Math.floor(table.length / entryBytes));
  for (let i = 0; i < count; i++) table.copy(palette, 4 * i, entryBytes * i, entryBytes * i + 3);
  return palette;
}

function densityOf(info: Buffer): Traits['density'] {
  const [x, y] = [24, 28].map((at) => {
    const exact = info.readInt32LE(at) * METRES_PER_INCH;
    // Whole pixels per metre cannot say 300 per inch.
    return Math.abs(exact - Math.round(exact)) < METRES_PER_INCH ? Math.round(exact) : exact;
  });
  return x > 0 && y > 0 ? { x, y } : undefined;
}

function profileOf(info: Buffer, file: Buffer): Uint8Array | undefined {
  if (info.toString('latin1', 56, 60) !== 'DEBM') return undefined;
  const start = FILE_HEADER_BYTES + info.readUInt32LE(112);
  const profile = file.subarray(start, start + info.readUInt32LE(116));
  return profile.toString('latin1', 36, 40) === 'acsp' ? profile : undefined;
}
