// A HEIF file (ISO/IEC 23008-12) is a set of items: pictures, tiles, alpha planes and metadata.

import { asBuffer } from '../../metadata/text.js';
import { type EncodedFile, hasSignature } from '../codec/image-file.js';
import { beyondLimit } from '../codec/limits.js';
import { damaged, unsupported } from '../refusals.js';
import {
  BOX_LIMIT,
  type Box,
  BoxReader,
  checkCount,
  findBox,
  readBoxes,
  TooManyBoxes,
} from './boxes.js';

export interface Property extends Box {
  /** A reader that does not know it must not show the item. */
  readonly essential?: boolean;
}

export interface Item {
  readonly id: number;
  readonly type: string;
  readonly hidden?: boolean;
  /** Of an item of type `mime`. */
  readonly contentType?: string;
  readonly extents: Uint8Array[];
  /** Crops, turns and mirrors apply in this order. */
  readonly properties: Property[];
  readonly references: { readonly type: string; readonly to: readonly number[] }[];
}

export interface Container {
  /** The body of the `ftyp` box. */
  readonly brands: Buffer;
  readonly primary: number;
  readonly items: ReadonlyMap<number, Item>;
}

const MAX_BRAND_BYTES = 256;

/** The major brand, then the compatible ones. None, if it is no file of boxes. */
export function brandsOf(bytes: Uint8Array): string[] {
  if (!hasSignature(bytes, 'ftyp', 4)) return [];
  const file = asBuffer(bytes);
  const text = file.toString('latin1', 8, Math.min(file.readUInt32BE(), MAX_BRAND_BYTES));
  return (text.match(/.{4}/gs) ?? []).filter((_, i) => i !== 1);
}

/** Gives nothing for a file without a still picture. */
export function readContainer({ label, bytes }: EncodedFile): Container | undefined {
  return parsing(label, () => {
    const file = asBuffer(bytes);
    const top = readBoxes(file);
    if (findBox(top, 'mini') || (brandsOf(bytes).includes('mif3') && !findBox(top, 'meta')))
      throw unsupported(label, 'it is a compact HEIF (mif3)');
    const meta = readBoxes(findBox(top, 'meta')?.subarray(4) ?? Buffer.alloc(0));
    if (!findBox(meta, 'pitm') && findBox(top, 'moov')) return undefined;
    const items = readItems(meta);
    addExtents(items, meta, file);
    addProperties(items, meta);
    addReferences(items, meta);
    const { fields, version } = fullBox(findBox(meta, 'pitm'));
    const primary = fields.uint(version ? 4 : 2);
    if (!items.has(primary)) throw damaged(label, 'its picture is missing');
    return { brands: findBox(top, 'ftyp') ?? Buffer.alloc(0), primary, items };
  });
}

/** Runs a parser whose reads may go past the end of a box. */
export function parsing<T>(label: string, parse: () => T): T {
  try {
    return parse();
  } catch (cause) {
    if (cause instanceof TooManyBoxes) throw beyondLimit(label, BOX_LIMIT);
    if ((cause as Error).name !== 'RangeError') throw cause;
    throw damaged(label, 'it is cut short, or its header is corrupt', cause);
  }
}

function fullBox(body: Buffer = Buffer.alloc(0)) {
  const fields = new BoxReader(body);
  return { fields, version: fields.uint(1), flags: fields.uint(3) };
}

function readItems(meta: Box[]): Map<number, Item> {
  const list = fullBox(findBox(meta, 'iinf'));
  list.fields.take(list.version ? 4 : 2);
  const items = new Map<number, Item>();
  for (const { body } of readBoxes(list.fields.rest())) {
    const { fields, version, flags } = fullBox(body);
    if (version < 2) continue;
    const [id, , type] = [fields.uint(version > 2 ? 4 : 2), fields.take(2), fields.text(4)];
    const contentType = type === 'mime' ? fields.text(fields.left).split('\0', 2)[1] : undefined;
    const hidden = (flags & 1) === 1;
    items.set(id, { id, type, hidden, contentType, extents: [], properties: [], references: [] });
  }
  return items;
}

function addExtents(items: Map<number, Item>, meta: Box[], file: Buffer): void {
  const { fields, version } = fullBox(findBox(meta, 'iloc'));
  const sizes = fields.uint(2);
  const [offsetBytes, lengthBytes, baseBytes, indexBytes] = [12, 8, 4, 0].map(
    (shift) => (sizes >> shift) & 15,
  );
  const idBytes = version < 2 ? 2 : 4;
  const inline = findBox(meta, 'idat');
  for (let left = fields.uint(idBytes), extents = 0; left > 0; left--) {
    const item = items.get(fields.uint(idBytes));
    const source = [file, inline][version ? fields.uint(2) & 15 : 0];
    const [, base, count] = [fields.take(2), fields.uint(baseBytes), fields.uint(2)];
    // Extents with no offset or length take no bytes, so a tiny file could list millions.
    for (let i = 0; i < (offsetBytes + lengthBytes ? count : Math.min(count, 1)); i++) {
      checkCount(++extents);
      fields.take(version ? indexBytes : 0);
      const [start, length] = [base + fields.uint(offsetBytes), fields.uint(lengthBytes)];
      if (!source) continue;
      if (start + length > source.length) throw new RangeError('cut short');
      item?.extents.push(source.subarray(start, length ? start + length : undefined));
    }
  }
}

function addProperties(items: Map<number, Item>, meta: Box[]): void {
  const boxes = readBoxes(findBox(meta, 'iprp') ?? Buffer.alloc(0));
  const properties = readBoxes(findBox(boxes, 'ipco') ?? Buffer.alloc(0));
  let associations = 0;
  for (const { body } of boxes.filter(({ type }) => type === 'ipma')) {
    const { fields, version, flags } = fullBox(body);
    const [entryBytes, essentialBit] = flags & 1 ? [2, 0x8000] : [1, 0x80];
    for (let left = fields.uint(4); left > 0; left--) {
      const item = items.get(fields.uint(version ? 4 : 2));
      for (let count = fields.uint(1); count > 0; count--) {
        checkCount(++associations);
        const entry = fields.uint(entryBytes);
        const property = properties[(entry % essentialBit) - 1];
        if (property) item?.properties.push({ ...property, essential: entry >= essentialBit });
      }
    }
  }
}

function addReferences(items: Map<number, Item>, meta: Box[]): void {
  const list = findBox(meta, 'iref');
  if (!list) return;
  const { fields: boxes, version } = fullBox(list);
  let links = 0;
  for (const { type, body } of readBoxes(boxes.rest())) {
    const fields = new BoxReader(body);
    const id = (): number => fields.uint(version ? 4 : 2);
    const from = items.get(id());
    const length = fields.uint(2);
    links += length;
    checkCount(links);
    from?.references.push({ type, to: Array.from({ length }, id) });
  }
}
