import { inflateSync } from 'node:zlib';
import { readMatrixProfile, spaceOf } from '../../metadata/icc/icc.js';
import type { Header } from '../codec/sharp-reader.js';
import type { Chunks } from './chunks.js';
import { ColorType, isGray, readForm } from './form.js';

export type PngHeader = Pick<Header, 'width' | 'height' | 'hasAlpha' | 'isProgressive' | 'icc'>;

/** The depths that each colour type may have. */
const DEPTHS = [[1, 2, 4, 8, 16], [], [8, 16], [1, 2, 4, 8], [8, 16], [], [8, 16]];
// libpng's own limit.
const LONGEST_SIDE = 1_000_000;
// A matrix and three curves take far less, and this much inflates in no time.
const LARGEST_PROFILE = 1 << 16;

/** Gives nothing for a header that is at all odd, which is left to sharp to judge. */
export function ordinaryHeader(chunks: Chunks): PngHeader | undefined {
  const data = chunks.all[0].type === 'IHDR' ? chunks.data(chunks.all[0]) : undefined;
  if (data?.length !== 13) return undefined;
  const [width, height] = [data.readUInt32BE(0), data.readUInt32BE(4)];
  const [compression, filtering, interlace] = data.subarray(10);
  const form = readForm(chunks);
  const { colorType, depth, palette, transparency } = form;
  const stored = chunks.leading('iCCP');
  const icc = stored && inflateProfile(stored);
  const isOrdinary =
    [width, height].every((side) => side > 0 && side <= LONGEST_SIDE) &&
    DEPTHS[colorType]?.includes(depth) &&
    compression + filtering === 0 &&
    interlace < 2 &&
    (palette || colorType !== ColorType.palette) &&
    (!stored || (icc && spaceOf(icc) === (isGray(form) ? 'gray' : 'rgb')));
  if (!isOrdinary) return undefined;
  const hasAlpha = colorType >= ColorType.grayAlpha || transparency !== undefined;
  return { width, height, hasAlpha, isProgressive: interlace === 1, icc };
}

/** After its name come a zero, and the number of the only compression method. */
function inflateProfile(chunk: Buffer): Buffer | undefined {
  try {
    const stream = chunk.subarray(chunk.indexOf(0) + 2);
    const icc = inflateSync(stream, { maxOutputLength: LARGEST_PROFILE });
    return icc.readUInt32BE(0) === icc.length && readMatrixProfile(icc) ? icc : undefined;
  } catch {
    return undefined;
  }
}
