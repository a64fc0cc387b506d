// The files that hold a font's tables: OpenType's own, and the two that compress them for the web.
import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { codeOf, failure } from '../../engine/errors.js';
import { asBuffer } from '../../metadata/text.js';
import { loadWoff2 } from '../packages.js';

export type Tables = ReadonlyMap<string, Buffer>;

// Room for a whole Chinese or Japanese font.
const MAX_UNPACKED_BYTES = 30 * 2 ** 20;

export function damagedFont(label: string, cause?: unknown): Error {
  return failure('ERR_INVALID_FONT', `the font ${label} is damaged`, cause);
}

/** Gives nothing if `read` runs off the end of a table. */
export function unlessCutShort<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (/^ERR_(?:OUT_OF_RANGE|BUFFER_OUT_OF_BOUNDS)$/.test(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

/** An OpenType file of these tables. It has no checksums, which HarfBuzz does not read. */
export function joinTables(tables: Tables): Buffer {
  const padded = ({ length }: Buffer): number => (length + 3) & ~3;
  let offset = 12 + 16 * tables.size;
  const file = Buffer.alloc([...tables.values()].reduce((sum, t) => sum + padded(t), offset));
  file.writeUInt32BE(0x10000);
  file.writeUInt16BE(tables.size, 4);
  for (const [i, [tag, table]] of [...tables].sort(([a], [b]) => (a < b ? -1 : 1)).entries()) {
    file.write(tag, 12 + 16 * i, 'latin1');
    file.writeUInt32BE(offset, 20 + 16 * i);
    file.writeUInt32BE(table.length, 24 + 16 * i);
    table.copy(file, offset);
    offset += padded(table);
  }
  return file;
}

/** A WOFF or WOFF2 file as OpenType, and any other as it is. */
export async function unpacked(label: string, file: Buffer): Promise<Buffer> {
  const signature = file.toString('latin1', 0, 4);
  if (signature !== 'wOFF' && signature !== 'wOF2') return file;
  const damaged = (cause?: unknown): never => {
    throw damagedFont(`${label}, a WOFF file,`, cause);
  };
  const limit = (bytes: number): void => {
    if (bytes <= MAX_UNPACKED_BYTES) return;
    const message = `the font ${label} must unpack to at most ${MAX_UNPACKED_BYTES} bytes, but needs ${bytes}; give it as a TrueType or OpenType file`;
    throw failure('ERR_INVALID_FONT', message);
  };
  if (file.length < 44 || file.length < file.readUInt32BE(8)) damaged();
  limit(file.readUInt32BE(16));
  if (signature === 'wOF2') {
    limit(unlessCutShort(() => woff2Bytes(file)) ?? damaged());
    const font = await (await loadWoff2())(file).catch(damaged);
    limit(font.length);
    return asBuffer(font);
  }

  const count = file.readUInt16BE(12);
  if (file.length < 44 + 20 * count) damaged();
  const tables = new Map<string, Buffer>();
  for (let at = 44, total = 0; at < 44 + 20 * count; at += 20) {
    const [offset, packed, length] = [4, 8, 12].map((field) => file.readUInt32BE(at + field));
    total += length;
    limit(total);
    let table = file.subarray(offset, offset + packed);
    if (packed < length) {
      table = await promisify(inflate)(table, { maxOutputLength: length }).catch(damaged);
    }
    if (table.length !== length) damaged();
    tables.set(file.toString('latin1', at, at + 4), table);
  }
  return joinTables(tables);
}

/**
 * The tables' size by the WOFF2 directory, which the decoder allocates whatever the header says.
 */
function woff2Bytes(file: Buffer): number {
  let [at, total] = [48, 0];
  const base128 = (): number => {
    for (let value = 0; ; ) {
      const byte = file.readUInt8(at++);
      value = 128 * value + (byte & 127);
      if (byte < 128) return value;
    }
  };
  for (let count = file.readUInt16BE(12); count > 0; count--) {
    const flags = file.readUInt8(at++);
    const tag = (flags & 63) === 63 ? file.toString('latin1', at, at + 4) : flags & 63;
    if (typeof tag === 'string') at += 4;
    // For glyf and loca, the first version is the transformed one. Such a table has two lengths.
    const isTransformed = [10, 11, 'glyf', 'loca'].includes(tag) === (flags >> 6 === 0);
    total += Math.max(base128(), isTransformed ? base128() : 0);
  }
  return total;
}
