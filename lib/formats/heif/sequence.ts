import { asBuffer } from '../../metadata/text.js';
import { findBox, readBoxes } from './boxes.js';
import { brandsOf } from './container.js';

const SAMPLE_SIZES = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'stsz'];

/** The frames of the first track, or 1 for a file without one. */
export function countFrames(bytes: Uint8Array): number {
  const sizes = SAMPLE_SIZES.reduce<Buffer | undefined>(
    (parent, type) => parent && findBox(readBoxes(parent), type),
    asBuffer(bytes),
  );
  return Math.max(sizes?.readUInt32BE(8) ?? 1, 1);
}

/** The file as a still picture of `brand`, since libvips takes no sequence and no other brand. */
export function withoutTracks(bytes: Uint8Array, brand: string): Uint8Array {
  const movie = findBox(readBoxes(asBuffer(bytes)), 'moov');
  if (!movie && brandsOf(bytes)[0] === brand) return bytes;
  const copy = Buffer.from(bytes);
  for (const [i, each] of brandsOf(bytes).entries()) {
    if (i === 0 || /avis|msf1/.test(each)) copy.write(brand, i ? 12 + 4 * i : 8, 'latin1');
  }
  if (movie) copy.write('free', movie.byteOffset - bytes.byteOffset - 4, 'latin1');
  return copy;
}
