// The image file directory of TIFF 6.0. EXIF, a JPEG's index of pictures and makers' notes use it too.
import { asBuffer } from './text.js';

export const Type = {
  byte: 1,
  ascii: 2,
  short: 3,
  long: 4,
  rational: 5,
  undefined: 7,
  signedRational: 10,
  float: 11,
  double: 12,
  directory: 13,
  long8: 16,
  utf8: 129,
} as const;

/** A tag's values. */
export interface Field {
  readonly type: number;
  readonly bytes: Uint8Array;
}

// By type, from 1. A rational is two numbers of four bytes.
const NUMBER_BYTES = [0, 1, 1, 2, 4, 4, 1, 1, 2, 4, 4, 4, 8, 4, 0, 0, 8, 8, 8];
const MAX_TAGS = 0xffff;

function numberBytes(type: number): number {
  return type === Type.utf8 ? 1 : (NUMBER_BYTES[type] ?? 0);
}

export function valueBytes(type: number): number {
  return type === Type.rational || type === Type.signedRational ? 8 : numberBytes(type);
}

export function toLittleEndian({ type, bytes }: Field): Field {
  const size = numberBytes(type);
  if (size === 1) return { type, bytes };
  const copy = Buffer.from(bytes);
  return { type, bytes: size === 2 ? copy.swap16() : size === 4 ? copy.swap32() : copy.swap64() };
}

/** At most `most` of a field's values. Whole numbers are taken as unsigned. */
export function numbersOf(field: Field | undefined, little: boolean, most = Infinity): number[] {
  if (!field) return [];
  const { type, bytes } = field;
  const size = valueBytes(type);
  const numbers: number[] = [];
  for (let at = 0; at < bytes.length && numbers.length < most; at += size) {
    if (type === Type.float || type === Type.double) {
      const view = new DataView(bytes.buffer, bytes.byteOffset + at, size);
      numbers.push(size === 4 ? view.getFloat32(0, little) : view.getFloat64(0, little));
    } else if (size > numberBytes(type)) {
      numbers.push(uintAt(bytes, at, 4, little) / uintAt(bytes, at + 4, 4, little));
    } else numbers.push(uintAt(bytes, at, size, little));
  }
  return numbers;
}

/** What lies outside the bytes reads as 0. */
function uintAt(bytes: Uint8Array, at: number, size: number, little: boolean): number {
  if (at < 0 || at + size > bytes.length) return 0;
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[at + (little ? size - 1 - i : i)];
  return value;
}

/** One directory of a classic TIFF or a BigTIFF. A value is read only when it is asked for. */
export class Directory {
  readonly littleEndian: boolean;
  readonly big: boolean;
  readonly start: number;
  /** Where the next one starts, or 0. */
  readonly next: number;
  /** The bytes that it takes itself, or 0 if it is empty or not wholly inside the file. */
  readonly length: number;
  readonly #entries = new Map<number, number>();

  /** Gives nothing if the directory is not inside the file. Without `start`, it is the first. */
  static at(bytes: Uint8Array, start?: number): Directory | undefined {
    const directory = new Directory(asBuffer(bytes), start);
    return directory.length > 0 ? directory : undefined;
  }

  /** The first directory of a block that starts as a TIFF does, or what is left of it. */
  static first(bytes: Uint8Array): Directory | undefined {
    const order = bytes[0];
    if (bytes.length < 8 || order !== bytes[1] || (order !== 0x49 && order !== 0x4d)) return;
    const version = uintAt(bytes, 2, 2, order === 0x49);
    const known = version === 42 || (version === 43 && bytes.length >= 16);
    return known ? new Directory(asBuffer(bytes)) : undefined;
  }

  private constructor(
    readonly file: Buffer,
    start?: number,
  ) {
    this.littleEndian = file[0] === 0x49;
    this.big = this.#uint(2, 2) === 43;
    const word = this.big ? 8 : 4;
    const at = start ?? this.#uint(word, word);
    const [first, step] = [at + (this.big ? 8 : 2), 4 + 2 * word];
    const end = first + step * this.#uint(at, first - at);
    const last = at < 2 * word ? 0 : Math.min(end, file.length, first + step * MAX_TAGS);
    for (let entry = first; entry + step <= last; entry += step) {
      const tag = this.#uint(entry, 2);
      if (!this.#entries.has(tag)) this.#entries.set(tag, entry);
    }
    this.length = this.#entries.size > 0 && end <= file.length ? end - at : 0;
    this.start = at;
    this.next = this.#uint(end, word);
  }

  tags(): Iterable<number> {
    return this.#entries.keys();
  }

  /** In the file's byte order. Gives nothing for values that are not inside the file. */
  stored(tag: number): (Field & { readonly bytes: Buffer }) | undefined {
    const entry = this.#entries.get(tag);
    if (entry === undefined) return undefined;
    const word = this.big ? 8 : 4;
    const type = this.#uint(entry + 2, 2);
    const length = valueBytes(type) * this.#uint(entry + 4, word);
    const start = length > word ? this.#uint(entry + 4 + word, word) : entry + 4 + word;
    const inside = length > 0 && start + length <= this.file.length;
    return inside ? { type, bytes: this.file.subarray(start, start + length) } : undefined;
  }

  bytes(tag: number): Buffer | undefined {
    return this.stored(tag)?.bytes;
  }

  /** At most `most` values, little-endian. */
  field(tag: number, most = Infinity): Field | undefined {
    const stored = this.stored(tag);
    if (!stored) return undefined;
    const { type, bytes } = stored;
    const field = { type, bytes: bytes.subarray(0, most * valueBytes(type)) };
    return this.littleEndian ? field : toLittleEndian(field);
  }

  numbers(tag: number, most?: number): number[] {
    return numbersOf(this.stored(tag), this.littleEndian, most);
  }

  number(tag: number): number | undefined {
    return this.numbers(tag, 1)[0];
  }

  /** The directory that a tag points at, or what is left of it. */
  child(tag: number): Directory | undefined {
    const entry = this.#entries.get(tag);
    if (entry === undefined) return undefined;
    const word = this.big ? 8 : 4;
    const type = this.#uint(entry + 2, 2);
    const size = type === Type.long || type === Type.directory ? 4 : word;
    return new Directory(this.file, this.#uint(entry + 4 + word, size));
  }

  #uint(at: number, size: number): number {
    return uintAt(this.file, at, size, this.littleEndian);
  }
}
