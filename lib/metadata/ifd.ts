// An EXIF block as a tree of tags that can be changed and written again.
import { Directory, type Field, Type, valueBytes } from './directory.js';
import { MAX_KEPT_BYTES } from './limits.js';

/** A tag that points at another directory holds that directory's tree. */
export type TagTree = Map<number, Field | TagTree>;

export interface Tags {
  /** The byte order of every field. */
  readonly little: boolean;
  /** The first directory. Those after it hold thumbnails or other pages, and are never read. */
  readonly root: TagTree;
  /** Set if a value was left out for its size. */
  readonly oversize?: boolean;
}

export const EXIF_DIRECTORY = 0x8769;
export const GPS_DIRECTORY = 0x8825;
export const INTEROP_DIRECTORY = 0xa005;

const POINTERS = [EXIF_DIRECTORY, GPS_DIRECTORY, INTEROP_DIRECTORY];
const ENTRY = 12;
const MAX_DEPTH = 2;
// Values this short are kept even after longer ones have used up the limit.
const SHORT_VALUE = 256;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Reads a TIFF or BigTIFF structure without copying it, and leaves out what points outside it. */
export function readTags(bytes: Uint8Array): Tags | undefined {
  const first = Directory.first(bytes);
  return first && tagsOf(first, first.tags());
}

/** The `chosen` tags of a directory, with all those of the directories that they point at. */
export function tagsOf(first: Directory, chosen: Iterable<number>): Tags {
  const seen = new Set<number>();
  // Tags may point at the same bytes, so without this a small block could be written as a vast one.
  let allowance = 2 * first.file.length;
  let room = MAX_KEPT_BYTES;
  let oversize = false;

  function treeOf(directory: Directory, tags: Iterable<number>, depth: number): TagTree {
    const tree: TagTree = new Map();
    if (seen.has(directory.start)) return tree;
    seen.add(directory.start);
    for (const tag of tags) {
      if (POINTERS.includes(tag)) {
        const child = depth < MAX_DEPTH && directory.child(tag);
        if (child) tree.set(tag, treeOf(child, child.tags(), depth + 1));
        continue;
      }
      const field = directory.stored(tag);
      if (!field || (field.type >= Type.directory && field.type !== Type.utf8)) continue;
      const { length } = field.bytes;
      if (length > Math.max(room, SHORT_VALUE)) oversize = true;
      else if (length <= allowance) {
        allowance -= length;
        room -= length;
        tree.set(tag, field);
      }
    }
    return tree;
  }
  return { little: first.littleEndian, root: treeOf(first, chosen, 0), oversize };
}

export function fieldOf(directory: TagTree | undefined, tag: number): Field | undefined {
  const value = directory?.get(tag);
  return value instanceof Map ? undefined : value;
}

export function childOf(directory: TagTree | undefined, tag: number): TagTree | undefined {
  const value = directory?.get(tag);
  return value instanceof Map ? value : undefined;
}

export function numberField(
  type: typeof Type.short | typeof Type.long | typeof Type.rational,
  value: number,
  little: boolean,
): Field {
  const bytes = new Uint8Array(valueBytes(type));
  const view = viewOf(bytes);
  if (type === Type.short) view.setUint16(0, value, little);
  else if (type === Type.long) view.setUint32(0, value, little);
  else {
    const denominator = Number.isInteger(value) || value > 400_000 ? 1 : 10_000;
    view.setUint32(0, Math.round(value * denominator), little);
    view.setUint32(4, denominator, little);
  }
  return { type, bytes };
}

/**
 * Writes a classic TIFF structure that holds these tags and no other byte. Unlike the writer of
 * TIFF files, it keeps their byte order and puts each directory before its values, as EXIF asks.
 */
export function writeTags({ little, root }: Tags): Buffer {
  const header = Buffer.from(little ? 'II*\0\x08\0\0\0' : 'MM\0*\0\0\0\x08', 'latin1');
  const parts: Uint8Array[] = [header];
  let length = header.length;
  function append(bytes: Uint8Array): number {
    const at = length;
    parts.push(bytes);
    if (bytes.length % 2) parts.push(new Uint8Array(1));
    length += bytes.length + (bytes.length % 2);
    return at;
  }
  function writeDirectory(directory: TagTree): number {
    const entries = [...directory]
      .filter(([, value]) => !(value instanceof Map) || value.size > 0)
      .sort(([a], [b]) => a - b);
    const table = new Uint8Array(2 + ENTRY * entries.length + 4);
    const [view, offset] = [viewOf(table), append(table)];
    view.setUint16(0, entries.length, little);
    entries.forEach(([tag, value], i) => {
      const at = 2 + ENTRY * i;
      const { type, bytes } =
        value instanceof Map ? numberField(Type.long, writeDirectory(value), little) : value;
      view.setUint16(at, tag, little);
      view.setUint16(at + 2, type, little);
      view.setUint32(at + 4, bytes.length / valueBytes(type), little);
      if (bytes.length > 4) view.setUint32(at + 8, append(bytes), little);
      else table.set(bytes, at + 8);
    });
    return offset;
  }
  writeDirectory(root);
  return Buffer.concat(parts, length);
}
