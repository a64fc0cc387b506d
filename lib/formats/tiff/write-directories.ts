import type { Field } from '../../metadata/directory.js';
import { Type, toLittleEndian, valueBytes } from '../../metadata/directory.js';
import { Tag } from './tags.js';

/** A directory to write. A tag holds little-endian values, or points to another directory. */
export type Ifd = Map<number, Field | { readonly child: Ifd }>;

export interface PageDraft {
  readonly fields: Ifd;
  readonly strips?: readonly Uint8Array[];
  /** The strips are tiles. */
  readonly tiled?: boolean;
}

/** A file that is too large for a classic TIFF becomes a BigTIFF whatever `big` says. */
export interface TiffVariant {
  readonly big?: boolean;
  readonly littleEndian?: boolean;
}

const CLASSIC_LIMIT = 2 ** 32 - 1;
const PADDING = new Uint8Array(1);

export function numbersField(type: number, values: readonly number[]): Field {
  const size = type === Type.rational ? 4 : valueBytes(type);
  const bytes = Buffer.allocUnsafe(size * values.length).fill(0);
  for (const [i, value] of values.entries()) bytes.writeUIntLE(value, i * size, Math.min(size, 6));
  return { type, bytes };
}

/** Leaves out the tags that have no value. */
export function fieldsOf(
  type: number,
  values: Record<number, number | readonly number[] | undefined>,
): Ifd {
  return new Map(
    Object.entries(values).flatMap(([tag, value]) =>
      value === undefined ? [] : [[Number(tag), numbersField(type, [value].flat())]],
    ),
  );
}

/** Gives a file as a list of parts, so that the strips are not copied. */
export function writeDirectories(
  drafts: readonly PageDraft[],
  { big = false, littleEndian = true }: TiffVariant = {},
): Uint8Array[] {
  const [word, pointer] = big ? [8, Type.long8] : [4, Type.long];
  // Swapping bytes is the same both ways.
  const stored = (field: Field): Uint8Array => (littleEndian ? field : toLittleEndian(field)).bytes;
  const uints = (type: number, ...values: number[]): Uint8Array =>
    stored(numbersField(type, values));
  const header = Buffer.alloc(2 * word, littleEndian ? 'II' : 'MM');
  header.set(big ? uints(Type.short, 43, 8, 0) : uints(Type.short, 42), 2);
  const parts: Uint8Array[] = [header];
  let length = header.length;
  let fits = true;
  const add = (part: Uint8Array): number => {
    const start = length;
    parts.push(part);
    if (part.length % 2) parts.push(PADDING);
    length += part.length + (part.length % 2);
    fits &&= big || length <= CLASSIC_LIMIT;
    return fits ? start : 0;
  };
  const addDirectory = (fields: Ifd): { start: number; link: Uint8Array } => {
    const count = uints(big ? Type.long8 : Type.short, fields.size);
    const entryBytes = 4 + 2 * word;
    const directory = Buffer.alloc(count.length + fields.size * entryBytes + word);
    directory.set(count);
    for (const [i, [tag, value]] of [...fields].sort(([a], [b]) => a - b).entries()) {
      const field =
        'child' in value ? numbersField(pointer, [addDirectory(value.child).start]) : value;
      const [at, bytes] = [count.length + i * entryBytes, stored(field)];
      directory.set(uints(Type.short, tag, field.type), at);
      directory.set(uints(pointer, bytes.length / valueBytes(field.type)), at + 4);
      directory.set(bytes.length > word ? uints(pointer, add(bytes)) : bytes, at + 4 + word);
    }
    return { start: add(directory), link: directory.subarray(-word) };
  };

  let previous: Uint8Array = header.subarray(word);
  for (const { fields, strips, tiled } of drafts) {
    const places = fieldsOf(pointer, {
      [tiled ? Tag.tileOffsets : Tag.stripOffsets]: strips?.map(add),
      [tiled ? Tag.tileBytes : Tag.stripBytes]: strips?.map((strip) => strip.length),
    });
    const { start, link } = addDirectory(new Map([...fields, ...places]));
    previous.set(uints(pointer, start));
    previous = link;
  }
  return fits ? parts : writeDirectories(drafts, { big: true, littleEndian });
}
