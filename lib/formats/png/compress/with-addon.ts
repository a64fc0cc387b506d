import { currentBackend, currentThreads } from '../../../backend/settings.js';
import { jobAddon } from '../../../engine/addon.js';
import { borrow, giveBack } from '../../../engine/buffer-pool.js';
import { isOwn } from '../../../engine/ownership.js';
import type { Band, DeflatedBand } from './band.js';

/** One below kLargestBand in native/png/band.h. */
const LONGEST_ROW = 2 ** 30 - 1;

/** Gives nothing if the back end has no PNG coder. */
export function deflateWithAddon(band: Band): Promise<DeflatedBand> | undefined {
  const [addon, { target }] = [jobAddon(), currentBackend()];
  const { samples, rows, rowBytes, pixelBytes, first, last, fast, crc } = band;
  if (!addon || rowBytes > LONGEST_ROW) return undefined;
  const flags = (first ? 1 : 0) | (last ? 2 : 0) | (fast ? 4 : 0);
  const deflate = (own: Band['samples']): Promise<DeflatedBand> =>
    addon.deflatePngBand(
      target,
      own,
      rows,
      rowBytes,
      pixelBytes,
      flags,
      crc,
      band.parts,
      currentThreads(),
    );
  if (isOwn(samples)) return deflate(samples);
  const Samples = samples.BYTES_PER_ELEMENT === 2 ? Uint16Array : Uint8Array;
  const copy = new Samples(borrow(samples.byteLength).buffer as ArrayBuffer, 0, samples.length);
  copy.set(samples);
  return deflate(copy).finally(() => giveBack(copy));
}
