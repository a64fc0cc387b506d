// libvips walks a file's whole list of pages each time that it opens one, which for a document
// would take a time that grows with the square of its pages. So it is shown only those it needs.

import type { Directory } from '../../metadata/directory.js';
import { joinBytes } from '../codec/bytes.js';
import { Compression, Photometric, rowBytes } from './coding.js';
import { blockRanges, type TiffPage } from './page.js';
import { Tag } from './tags.js';
import { type Ifd, type PageDraft, writeDirectories } from './write-directories.js';

// All that says how the strips or tiles become pixels.
const CODING_TAGS: readonly number[] = [
  Tag.width,
  Tag.height,
  Tag.bits,
  Tag.compression,
  Tag.photometric,
  Tag.fillOrder,
  Tag.orientation,
  Tag.samples,
  Tag.rowsPerStrip,
  Tag.planar,
  Tag.group3Options,
  Tag.group4Options,
  Tag.predictor,
  Tag.palette,
  Tag.tileWidth,
  Tag.tileHeight,
  Tag.inkSet,
  Tag.extraSamples,
  Tag.sampleFormat,
  Tag.jpegTables,
  Tag.lumaWeights,
  Tag.subsampling,
  Tag.chromaPosition,
  Tag.referenceRange,
  Tag.profile,
];

export function areCodedAlike(one: Directory, other: Directory): boolean {
  return CODING_TAGS.every((tag) => {
    const [a, b] = [one.bytes(tag), other.bytes(tag)];
    return a && b ? a.equals(b) : a === b;
  });
}

/**
 * A file of only these pages, which are coded alike. Gives nothing if their tags do not say where
 * the pixels end, which libtiff can work out from the whole file.
 */
export function extractPages(pages: readonly TiffPage[]): Uint8Array | undefined {
  const [{ directory, tiled }] = pages;
  const fields: Ifd = new Map();
  for (const tag of CODING_TAGS) {
    const field = directory.field(tag);
    if (field) fields.set(tag, field);
  }
  // libvips takes the first page's profile for all.
  const later: Ifd = new Map([...fields].filter(([tag]) => tag !== Tag.profile));
  const drafts: PageDraft[] = [];
  for (const page of pages) {
    const strips = storedBlocks(page);
    if (!strips) return undefined;
    drafts.push({ fields: drafts.length > 0 ? later : fields, strips, tiled });
  }
  return joinBytes(writeDirectories(drafts, directory));
}

function storedBlocks(page: TiffPage): Uint8Array[] | undefined {
  const { file } = page.directory;
  const { starts, lengths } = blockRanges(page);
  const blocks = starts.map((start, i) =>
    file.subarray(start, start + (plainLength(page, i) ?? lengths[i])),
  );
  const total = blocks.reduce((sum, { length }) => sum + length, 0);
  const whole = blocks.every(
    ({ length }, i) => length > 0 && length === (plainLength(page, i) ?? lengths[i]),
  );
  return whole && blocks.length > 0 && total <= 2 * file.length ? blocks : undefined;
}

/** Many programs give a wrong length for an uncompressed block, and libtiff corrects it. */
function plainLength(
  { coding, block, planar, tiled, height }: TiffPage,
  index: number,
): number | undefined {
  const { compression, photometric, samples, bits } = coding;
  if (compression !== Compression.none || photometric === Photometric.yCbCr) return undefined;
  const top = tiled ? 0 : (index % Math.ceil(height / block.height)) * block.height;
  const rows = tiled ? block.height : Math.min(block.height, height - top);
  return rows * rowBytes(block.width * (planar ? 1 : samples), bits);
}
