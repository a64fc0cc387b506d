// The datasets of IPTC's Information Interchange Model, and the Photoshop resource that holds them.
import { MAX_ITEMS, MAX_KEPT_BYTES } from './limits.js';
import { statesLocation } from './location.js';
import { holdsPicture } from './previews.js';
import { nonBlank, type Rights } from './rights.js';
import { asBuffer, decodeText, startsWith } from './text.js';
import type { KeepMetadata } from './types.js';

export const PHOTOSHOP_PREFIX = 'Photoshop 3.0\0';
const IPTC_RESOURCE = 0x0404;
const DATASET_MARK = 0x1c;

export interface Dataset {
  /** The record in the high byte, and the dataset's number in the low one. */
  readonly id: number;
  readonly value: Uint8Array;
  /** With its header. */
  readonly whole: Uint8Array;
}

const id = (record: number, number: number): number => (record << 8) | number;
const [CREATOR, CREDIT, COPYRIGHT] = [id(2, 80), id(2, 110), id(2, 116)];
const RIGHTS_DATASETS = [CREATOR, CREDIT, COPYRIGHT];
// The two versions, and the character set.
const FRAMING = [id(1, 0), id(1, 90), id(2, 0)];
// The file's format, the picture's type and shape, the caption as a bitmap, and the preview.
const STALE = [id(1, 20), id(1, 22), ...[125, 130, 131, 200, 201, 202].map((n) => id(2, n))];
// The code and name of the place shown, and the city, spot, state, country code and country.
const PLACES = [26, 27, 90, 92, 95, 100, 101].map((n) => id(2, n));

/** Takes bare datasets or Photoshop's resources, and stops at the first damage. */
export function readIptc(block: Uint8Array | undefined): { datasets: Dataset[]; oversize?: true } {
  if (!block) return { datasets: [] };
  const bytes = block[0] === DATASET_MARK ? asBuffer(block) : iptcResource(asBuffer(block));
  const datasets: Dataset[] = [];
  for (let at = 0; at + 5 <= bytes.length && bytes[at] === DATASET_MARK; ) {
    let [start, size] = [at + 5, bytes.readUInt16BE(at + 3)];
    if (size & 0x8000) {
      // An extended dataset: the two bytes give the length of the size field.
      const width = size & 0x7fff;
      if (width < 1 || width > 6 || start + width > bytes.length) break;
      [start, size] = [start + width, bytes.readUIntBE(start, width)];
    }
    const end = start + size;
    if (end > bytes.length) break;
    if (end > MAX_KEPT_BYTES || datasets.length === MAX_ITEMS) return { datasets, oversize: true };
    const [value, whole] = [bytes.subarray(start, end), bytes.subarray(at, end)];
    datasets.push({ id: bytes.readUInt16BE(at + 1), value, whole });
    at = end;
  }
  return { datasets };
}

function iptcResource(block: Buffer): Buffer {
  const even = (length: number): number => length + (length % 2);
  let start = startsWith(block, PHOTOSHOP_PREFIX) ? PHOTOSHOP_PREFIX.length : 0;
  while (start + 12 <= block.length) {
    const body = start + 6 + even(1 + block[start + 6]) + 4;
    if (body > block.length) break;
    const size = block.readUInt32BE(body - 4);
    if (block.readUInt16BE(start + 4) === IPTC_RESOURCE) return block.subarray(body, body + size);
    start = body + even(size);
  }
  return Buffer.alloc(0);
}

/** The one Photoshop resource that holds `iptc`. */
export function asResource(iptc: Uint8Array): Buffer {
  const header = Buffer.from('8BIM\0\0\0\0\0\0\0\0', 'latin1');
  header.writeUInt16BE(IPTC_RESOURCE, 4);
  header.writeUInt32BE(iptc.length, 8);
  return Buffer.concat([header, iptc, Buffer.alloc(iptc.length % 2)]);
}

export function iptcRights(datasets: readonly Dataset[]): Rights {
  const texts = (wanted: number): string[] =>
    nonBlank(
      datasets
        .filter((dataset) => dataset.id === wanted)
        .map(({ value }) => decodeText(value).replaceAll('\0', '')),
    );
  return { creator: texts(CREATOR), copyright: texts(COPYRIGHT), credit: texts(CREDIT) };
}

export function selectIptc(datasets: readonly Dataset[], keep: KeepMetadata): Buffer | undefined {
  const wanted = ({ id: each, value }: Dataset): boolean => {
    if (FRAMING.includes(each) || RIGHTS_DATASETS.includes(each)) return true;
    // The later records describe the pixels, or hold them.
    if (keep === 'copyright' || each >= id(3, 0) || STALE.includes(each)) return false;
    return keep === true || !(PLACES.includes(each) || statesLocation(value));
  };
  const kept = datasets.filter((dataset) => wanted(dataset) && !holdsPicture(dataset.value));
  if (kept.every((dataset) => FRAMING.includes(dataset.id))) return undefined;
  return Buffer.concat(kept.map(({ whole }) => whole));
}
