// Emoji that are stored as image files: CBDT, as Linux and Android have them, and Apple's sbix.
// harfbuzzjs is built without their metrics, so the tables are read here, as OpenType lays them out.
import { type Tables, unlessCutShort } from '../fonts/containers.js';
import type { ColorGlyph, Outline } from '../fonts/outline.js';

/** Lengths are in its own pixels, from the pen, and y points down. */
interface Bitmap {
  readonly file: Buffer;
  readonly pixelsPerEm: number;
  readonly left: number;
  readonly bottom: number;
  readonly mirrored?: boolean;
}

const PNG_START = '\x89PNG';

/** The glyph from the font's largest strike, which scales down well to any size. */
export function bitmapGlyph(
  tables: Tables,
  id: number,
  unitsPerEm: number,
  outline: Outline,
): ColorGlyph | undefined {
  const [sbix, cblc, cbdt, maxp] = ['sbix', 'CBLC', 'CBDT', 'maxp'].map((tag) => tables.get(tag));
  // A picture that lies outside its table counts as missing.
  const bitmap = unlessCutShort(() => {
    if (cblc && cbdt) return fromCbdt(cblc, cbdt, id);
    return sbix && maxp && id < maxp.readUInt16BE(4) ? fromSbix(sbix, id) : undefined;
  });
  if (!bitmap?.pixelsPerEm || bitmap.file.length < 24) return undefined;
  const { file, mirrored } = bitmap;
  if (file.toString('latin1', 0, 4) !== PNG_START) return undefined;

  const scale = unitsPerEm / bitmap.pixelsPerEm;
  const [width, height] = [16, 20].map((at) => file.readUInt32BE(at) * scale);
  // sbix measures from the corner of the glyph's outline, where it has one.
  const corner = sbix && outline.path.length > 0 ? outline.ink : { left: 0, bottom: 0 };
  const [left, bottom] = [corner.left + bitmap.left * scale, corner.bottom + bitmap.bottom * scale];
  const ink = { left, top: bottom - height, right: left + width, bottom };
  const mirror = mirrored ? ` transform="matrix(-1 0 0 1 ${ink.left + ink.right} 0)"` : '';
  const place = `x="${left}" y="${ink.top}" width="${width}" height="${height}"${mirror}`;
  const markup = `<image ${place} href="data:image/png;base64,${file.toString('base64')}"/>`;
  return { ink, markup, tinted: false };
}

function fromSbix(sbix: Buffer, id: number): Bitmap | undefined {
  const strikes: Buffer[] = [];
  for (let i = 0; i < sbix.readUInt32BE(4); i++) {
    strikes.push(sbix.subarray(sbix.readUInt32BE(8 + 4 * i)));
  }
  for (const strike of strikes.sort((a, b) => b.readUInt16BE(0) - a.readUInt16BE(0))) {
    const recordOf = (glyph: number): Buffer =>
      strike.subarray(strike.readUInt32BE(4 + 4 * glyph), strike.readUInt32BE(8 + 4 * glyph));
    let record = recordOf(id);
    const kind = record.toString('latin1', 4, 8);
    // Both name another glyph's picture.
    if (kind === 'dupe' || kind === 'flip') record = recordOf(record.readUInt16BE(8));
    if (record.length <= 8) continue;
    return {
      file: record.subarray(8),
      pixelsPerEm: strike.readUInt16BE(0),
      left: record.readInt16BE(0),
      bottom: -record.readInt16BE(2),
      mirrored: kind === 'flip',
    };
  }
  return undefined;
}

/** How many bytes of metrics come before the PNG's length, in each format of image. */
const METRICS_BYTES: Readonly<Record<number, number>> = { 17: 5, 18: 8, 19: 0 };

function fromCbdt(cblc: Buffer, cbdt: Buffer, id: number): Bitmap | undefined {
  const strikes: Buffer[] = [];
  for (let i = 0; i < Math.min(cblc.readUInt32BE(4), cblc.length / 48 - 1); i++) {
    strikes.push(cblc.subarray(8 + 48 * i));
  }
  for (const strike of strikes.sort((a, b) => b[45] - a[45])) {
    const ranges = cblc.subarray(strike.readUInt32BE(0));
    for (let at = 0; at < 8 * strike.readUInt32BE(8); at += 8) {
      const first = ranges.readUInt16BE(at);
      if (id < first || id > ranges.readUInt16BE(at + 2)) continue;
      const index = ranges.subarray(ranges.readUInt32BE(at + 4));
      const offset = offsetIn(index, id, first);
      const skipped = METRICS_BYTES[index.readUInt16BE(2)];
      if (offset === undefined || skipped === undefined) continue;
      const record = cbdt.subarray(index.readUInt32BE(4) + offset);
      // Every kind starts with the height, the width and the two bearings.
      const metrics = skipped ? record : index.subarray(12);
      return {
        file: record.subarray(skipped + 4, skipped + 4 + record.readUInt32BE(skipped)),
        pixelsPerEm: strike[45],
        left: metrics.readInt8(2),
        bottom: metrics[0] - metrics.readInt8(3),
      };
    }
  }
  return undefined;
}

/** Where a glyph's record starts, in any of the five formats of index. */
function offsetIn(index: Buffer, id: number, first: number): number | undefined {
  const format = index.readUInt16BE(0);
  if (format === 2) return (id - first) * index.readUInt32BE(8);
  if (format === 1 || format === 3) {
    const size = format === 1 ? 4 : 2;
    const [start, end] = [id, id + 1].map((at) => index.readUIntBE(8 + size * (at - first), size));
    return end > start ? start : undefined;
  }
  const [count, list, step] = format === 4 ? [8, 12, 4] : [20, 24, 2];
  for (let i = 0; i < index.readUInt32BE(count); i++) {
    if (index.readUInt16BE(list + step * i) !== id) continue;
    return format === 4 ? index.readUInt16BE(14 + 4 * i) : i * index.readUInt32BE(8);
  }
  return undefined;
}
