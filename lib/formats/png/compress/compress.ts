import { crc32 } from 'node:zlib';
import pMap from 'p-map';
import { currentBackend, currentThreads } from '../../../backend/settings.js';
import type { Part } from '../../../engine/addon.js';
import { failure } from '../../../engine/errors.js';
import { isOwn } from '../../../engine/ownership.js';
import { lengthOf } from '../../../storage/content.js';
import { words } from '../chunks.js';
import { channelsOf, type Raster, rowBytesOf } from '../form.js';
import { type Band, joinAdler } from './band.js';
import { deflateWithAddon } from './with-addon.js';
import { deflateWithZlib } from './with-zlib.js';

// Short enough to copy without holding the event loop, and long beside deflate's window.
const BAND_BYTES = 1 << 20;
// Each trip to the pool costs this thread, but only our own pixels need no copy.
const BANDS_IN_A_TRIP = 8;
const ZLIB_HEADER = Buffer.of(0x78, 0x9c);
const IDAT_CRC = 0x35af061e;

/** Part of a zlib stream, with the CRC of an IDAT chunk that holds it. */
export interface DeflatedPart {
  readonly parts: Part[];
  crc: number;
}

/** The zlib stream of a picture's filtered rows, in pieces that each suit a chunk. */
export async function compress(raster: Raster, fast: boolean): Promise<DeflatedPart[]> {
  const { form, data, width, height } = raster;
  const rowBytes = rowBytesOf(form, width);
  const rowSamples = rowBytes / data.BYTES_PER_ELEMENT;
  const pixelBytes = Math.ceil((channelsOf(form) * form.depth) / 8);
  const inAll = Math.min(Math.ceil((height * rowBytes) / BAND_BYTES), height);
  const atOnce =
    currentBackend().addon && isOwn(data) && rowBytes <= BAND_BYTES ? BANDS_IN_A_TRIP : 1;
  const count = Math.ceil(inAll / atOnce);
  const bandAt = (index: number): number => Math.min(index * atOnce, inAll);
  const topOf = (index: number): number => Math.floor((bandAt(index) * height) / inAll);

  const bands = await pMap(
    Array(count).keys(),
    async (index) => {
      checkAttached(data);
      const [top, bottom] = [topOf(index), topOf(index + 1)];
      const samples = data.subarray(Math.max(top - 1, 0) * rowSamples, bottom * rowSamples);
      const [rows, first, last] = [bottom - top, top === 0, bottom === height];
      const crc = first ? crc32(ZLIB_HEADER, IDAT_CRC) : IDAT_CRC;
      const band: Band = {
        samples,
        rows,
        rowBytes,
        pixelBytes,
        first,
        last,
        fast,
        crc,
        parts: bandAt(index + 1) - bandAt(index),
      };
      return { ...(await (deflateWithAddon(band) ?? deflateWithZlib(band))), rows };
    },
    { concurrency: currentThreads() },
  );
  const sum = bands.reduce(
    (sum, { adler, rows }) => joinAdler(sum, adler, rows * (rowBytes + 1)),
    1,
  );
  const pieces = bands.map(({ blocks, crc }) => ({ parts: [blocks], crc }));
  const end = pieces[count - 1];
  pieces[0].parts.unshift(ZLIB_HEADER);
  end.parts.push(words(sum));
  end.crc = crc32(words(sum), end.crc);
  return pieces;
}

export function imageChunk({ parts, crc }: DeflatedPart): Part[] {
  return [Buffer.concat([words(lengthOf(parts)), Buffer.from('IDAT')]), ...parts, words(crc)];
}

export function checkAttached(data: ArrayBufferView): void {
  if (data.byteLength > 0) return;
  throw failure(
    'ERR_DETACHED_BUFFER',
    "the image's buffer was transferred or shrunk while it was in use",
  );
}
