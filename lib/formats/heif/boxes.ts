// The boxes of ISO/IEC 14496-12, which AVIF and HEIC files are made of.
import { LIMITS } from '../codec/limits.js';

export interface Box {
  readonly type: string;
  readonly body: Buffer;
}

export const BOX_LIMIT = 'HEIF boxes or entries of one kind';

/** Thrown past the limit on boxes. `parsing` turns it into an error that names the file. */
export class TooManyBoxes extends Error {}

export function checkCount(count: number): void {
  if (count > LIMITS[BOX_LIMIT]) throw new TooManyBoxes();
}

/** Reads big-endian fields in order. Going past the end throws a RangeError. */
export class BoxReader {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (length < 0 || this.#at + length > this.bytes.length) throw new RangeError('cut short');
    this.#at += length;
    return this.bytes.subarray(this.#at - length, this.#at);
  }

  uint(length: number): number {
    return this.take(length).reduce((value, byte) => value * 256 + byte, 0);
  }

  text(length: number): string {
    return this.take(length).toString('latin1');
  }

  rest(): Buffer {
    return this.take(this.left);
  }

  get left(): number {
    return this.bytes.length - this.#at;
  }
}

/** The last box may be cut short: that is damage only if something in it is needed. */
export function readBoxes(bytes: Buffer): Box[] {
  const boxes: Box[] = [];
  for (const fields = new BoxReader(bytes); fields.left >= 8; ) {
    const [size, type] = [fields.uint(4), fields.text(4)];
    const length = size === 0 ? fields.left : size === 1 ? fields.uint(8) - 16 : size - 8;
    if (length < 0) break;
    checkCount(boxes.push({ type, body: fields.take(Math.min(length, fields.left)) }));
  }
  return boxes;
}

export function findBox(boxes: readonly Box[], type: string): Buffer | undefined {
  return boxes.find((each) => each.type === type)?.body;
}

export function box(type: string, ...parts: readonly Uint8Array[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 8);
  return Buffer.concat([uint(4, length), Buffer.from(type, 'latin1'), ...parts]);
}

export function uint(length: number, value: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}
