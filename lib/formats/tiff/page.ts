import { Directory } from '../../metadata/directory.js';
import type { Size } from '../../support/area.js';
import type { EncodedFile } from '../codec/image-file.js';
import { checkLimit, LIMITS } from '../codec/limits.js';
import type { Traits } from '../codec/picture.js';
import { damaged, unsupported } from '../refusals.js';
import { type Coding, Compression, Photometric, Predictor, SampleFormat } from './coding.js';
import { Tag } from './tags.js';

/** A directory, and its place among all those of its file. */
export interface PageEntry {
  readonly directory: Directory;
  readonly index: number;
}

export interface TiffPage extends Size {
  readonly directory: Directory;
  readonly coding: Coding;
  readonly sampleFormat: number;
  /** Each sample of a pixel has strips or tiles of its own. */
  readonly planar: boolean;
  readonly tiled: boolean;
  /** Of a strip or a tile. */
  readonly block: Size;
  readonly traits: Traits;
}

// The flags of NewSubfileType.
export const [PREVIEW, MULTI_PAGE, MASK] = [1, 2, 4];
const CENTIMETRE = 3;

/** The pages in order, without previews and masks. */
export function findPages(file: EncodedFile): PageEntry[] {
  return withoutPreviews(file, chainOf(file));
}

function chainOf({ label, bytes }: EncodedFile): PageEntry[] {
  const chain: PageEntry[] = [];
  const seen = new Set<number | undefined>();
  // Directories do not overlap, so together they are no larger than the file.
  let room = bytes.length;
  for (let start: number | undefined; start !== 0 && !seen.has(start); ) {
    const directory = Directory.at(bytes, start);
    room -= directory?.length ?? 0;
    if (!directory || room < 0 || !directory.number(Tag.width) || !directory.number(Tag.height)) {
      const lost = chain.length > 0 ? `what follows page ${chain.length}` : 'its header';
      throw damaged(label, `${lost} is cut off or corrupt`);
    }
    seen.add(directory.start);
    checkLimit(label, 'frames or pages', chain.push({ directory, index: chain.length }));
    start = directory.next;
  }
  return chain;
}

function withoutPreviews({ label, bytes }: EncodedFile, chain: PageEntry[]): PageEntry[] {
  const pages = chain.filter(({ directory }) => {
    const kind = directory.number(Tag.newSubfileType) ?? 0;
    return !(kind & (PREVIEW | MASK)) && directory.number(Tag.subfileType) !== 2;
  });
  const [{ directory: first }] = chain;
  const isCanonRaw = bytes[8] === 0x43 && bytes[9] === 0x52 && bytes[10] === 2;
  if (isCanonRaw || first.bytes(Tag.dngVersion) || (!pages[0] && first.bytes(Tag.subDirectories)))
    throw unsupported(label, 'it is a camera raw file');
  if (pages.length > 0) return pages;
  // Some programs call every page a preview.
  const widthOf = ({ directory }: PageEntry): number => directory.number(Tag.width) ?? 0;
  const widest = chain.reduce((most, place) => Math.max(most, widthOf(place)), 0);
  return chain.filter((place) => 2 * widthOf(place) > widest + 1 || widthOf(place) === widest);
}

export function readPage(label: string, directory: Directory): TiffPage {
  const get = (tag: number, otherwise: number): number => directory.number(tag) ?? otherwise;
  const [width, height, samples] = [get(Tag.width, 0), get(Tag.height, 0), get(Tag.samples, 1)];
  const bits = get(Tag.bits, 1);
  const tiled = directory.bytes(Tag.tileWidth) !== undefined;
  const block = tiled
    ? { width: get(Tag.tileWidth, 0), height: get(Tag.tileHeight, 0) }
    : { width, height: Math.min(get(Tag.rowsPerStrip, height) || height, height) };
  const counts = [width, height, samples, bits, block.width, block.height];
  if (!counts.every((count) => Number.isInteger(count) && count > 0 && count < 2 ** 31))
    throw damaged(label, 'its header is corrupt');
  const planar = get(Tag.planar, 1) === 2 && samples > 1;
  const blocks = Math.ceil(width / block.width) * Math.ceil(height / block.height);
  checkLimit(label, 'strips or tiles', blocks * (planar ? samples : 1));
  const guess = samples < 3 ? Photometric.whiteIsZero : Photometric.rgb;
  const photometric = get(Tag.photometric, guess);
  const palette = photometric === Photometric.palette && directory.numbers(Tag.palette, 3 << 8);
  const compression = get(Tag.compression, Compression.none);
  // libtiff ignores a predictor with these.
  const plain = compression === Compression.none || compression === Compression.packBits;
  const orientation = get(Tag.orientation, 1);
  return {
    directory,
    width,
    height,
    coding: {
      bits,
      samples,
      photometric,
      compression,
      predictor: plain ? Predictor.none : get(Tag.predictor, Predictor.none),
      extra: directory.number(Tag.extraSamples),
      palette: palette && palette.length === 3 * 2 ** bits ? palette : undefined,
    },
    sampleFormat: get(Tag.sampleFormat, SampleFormat.unsigned),
    planar,
    tiled,
    block,
    traits: {
      orientation: [2, 3, 4, 5, 6, 7, 8].includes(orientation) ? orientation : 1,
      density: densityOf(directory),
    },
  };
}

export function blockRanges({ directory, tiled }: Pick<TiffPage, 'directory' | 'tiled'>) {
  const most = LIMITS['strips or tiles'];
  const starts = directory.numbers(tiled ? Tag.tileOffsets : Tag.stripOffsets, most);
  return { starts, lengths: directory.numbers(tiled ? Tag.tileBytes : Tag.stripBytes, most) };
}

/** The coded strips or tiles. One that the file lacks, in whole or part, is left out. */
export function blocksOf({
  directory,
  tiled,
}: Pick<TiffPage, 'directory' | 'tiled'>): Uint8Array[] {
  const { starts, lengths } = blockRanges({ directory, tiled });
  return starts
    .map((start, i) => directory.file.subarray(start, start + lengths[i]))
    .filter(({ length }, i) => length === lengths[i]);
}

function densityOf(directory: Directory): Traits['density'] {
  const unit = directory.number(Tag.resolutionUnit) ?? 2;
  const across = directory.number(Tag.xResolution) ?? 0;
  const scale = unit === CENTIMETRE ? 2.54 : 1;
  const [x, y] = [across * scale, (directory.number(Tag.yResolution) ?? across) * scale];
  // libvips writes a pixel to the millimetre for a picture that has no resolution.
  if ([x, y].every((value) => Math.abs(value - 25.4) < 0.001)) return undefined;
  return unit !== 1 && [x, y].every((value) => value > 0 && value < 1e6) ? { x, y } : undefined;
}
