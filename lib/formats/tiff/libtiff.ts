// Uses sharp's libtiff only to compress and decompress strips. We write the directories.

import { LAYOUT_BY_COUNT } from '../../backend/format.js';
import { Directory, Type } from '../../metadata/directory.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { joinBytes } from '../codec/bytes.js';
import { inStrips } from '../pixels/strips.js';
import { loadSharp } from '../sharp/load.js';
import { fromPixels } from '../sharp/raw.js';
import { type Coding, Compression, Photometric, Predictor, rowBytes } from './coding.js';
import type { PackedPage } from './pack.js';
import { blocksOf, type TiffPage } from './page.js';
import { Tag } from './tags.js';
import { fieldsOf, writeDirectories } from './write-directories.js';

const NAMES: Readonly<Record<number, 'none' | 'ccittfax4' | 'lzw' | 'deflate' | 'packbits'>> = {
  [Compression.none]: 'none',
  [Compression.group4]: 'ccittfax4',
  [Compression.lzw]: 'lzw',
  [Compression.deflate]: 'deflate',
  [Compression.packBits]: 'packbits',
};
const STRIP_ROWS = 256;
// Fax programs expect a page in one strip. This is the most that sharp allows.
const FAX_ROWS = 32_768;

// The fixed cost of a call to sharp is about that of a tenth of this many pixels.
const PIXELS_AT_ONCE = 1 << 19;
const MAX_PAGES_AT_ONCE = 64;

export interface CompressedPage {
  readonly coding: Coding;
  /** The rows in each strip. */
  readonly rows: number;
  readonly strips: Uint8Array[];
}

/** How many pages of a size are worth giving to libtiff in one call. */
export function pagesAtOnce({ width, height }: Size): number {
  return Math.min(Math.ceil(PIXELS_AT_ONCE / (width * height)), MAX_PAGES_AT_ONCE);
}

/** Takes pages of one size, depth and compression. */
export async function compress(pages: readonly PackedPage[]): Promise<CompressedPage[]> {
  const [{ coding, height }] = pages;
  const fax = coding.compression === Compression.group4;
  const pipeline = await fromPixels(await asImage(stacked(pages), fax), pages.length);
  const file = await pipeline
    .tiff({
      compression: NAMES[coding.compression],
      predictor: coding.predictor === Predictor.horizontal ? 'horizontal' : 'none',
      tileHeight: fax ? Math.min(height, FAX_ROWS) : STRIP_ROWS,
      ...(fax && { bitdepth: 1, miniswhite: false }),
    })
    .toBuffer();
  let directory: Directory | undefined;
  return pages.map((page) => {
    directory = Directory.at(file, directory?.next) as Directory;
    const rows = directory.number(Tag.rowsPerStrip) ?? height;
    return { coding: page.coding, rows, strips: blocksOf({ directory, tiled: false }) };
  });
}

function stacked(pages: readonly PackedPage[]): PackedPage {
  const [first] = pages;
  if (pages.length === 1) return first;
  const { length } = first.data;
  const data = new (first.coding.bits > 8 ? Uint16Array : Uint8Array)(length * pages.length);
  for (const [i, page] of pages.entries()) data.set(page.data, i * length);
  return { ...first, data, height: first.height * pages.length };
}

/** Depths that sharp does not write go as rows of bytes, and a fax's bits as black and white. */
async function asImage({ data, width, height, coding }: PackedPage, fax: boolean): Promise<Image> {
  const { bits, samples } = coding;
  if (bits === 8 || bits === 16)
    return { data, width, height, layout: LAYOUT_BY_COUNT[samples - 1] };
  const count = width * samples;
  const stride = fax ? width : rowBytes(count, bits);
  const bytes = new Uint8Array(stride * height);
  await inStrips({ width: count, height }, (top, rows) => {
    if (fax) {
      for (let i = top * width; i < (top + rows) * width; i++) bytes[i] = 255 * data[i];
      return;
    }
    for (let y = top; y < top + rows; y++) {
      let [at, held, filled] = [y * stride, 0, 0];
      for (let i = y * count; i < (y + 1) * count; i++) {
        held = (held << bits) | data[i];
        for (filled += bits; filled >= 8; filled -= 8) bytes[at++] = held >> (filled - 8);
      }
      if (filled > 0) bytes[at] = held << (8 - filled);
    }
  });
  return { data: bytes, width: stride, height, layout: 'gray' };
}

/** Decompresses a page's blocks, by passing them off as a grey picture of `size`. */
export async function decompress(
  strips: Uint8Array[],
  size: Size,
  page: TiffPage,
): Promise<Buffer> {
  const fields = fieldsOf(Type.long, {
    [Tag.width]: size.width,
    [Tag.height]: size.height,
    [Tag.rowsPerStrip]: page.block.height,
    [Tag.bits]: 8,
    [Tag.photometric]: Photometric.blackIsZero,
    [Tag.compression]: page.coding.compression,
    [Tag.fillOrder]: page.directory.number(Tag.fillOrder) === 2 ? 2 : 1,
  });
  const file = joinBytes(writeDirectories([{ fields, strips }]));
  return (await loadSharp())(file, { failOn: 'warning', limitInputPixels: false })
    .toColourspace('b-w')
    .raw()
    .toBuffer();
}
