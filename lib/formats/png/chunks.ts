import { crc32 } from 'node:zlib';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import { asBuffer } from '../../metadata/text.js';
import { bytesOf, lengthOf } from '../../storage/content.js';
import { checkLimit } from '../codec/limits.js';

/** Bytes that are to be joined. */
export type Parts = Uint8Array[];

export interface Chunk {
  readonly type: string;
  /** Where it lies in its file, from its length to its checksum. */
  readonly start: number;
  readonly end: number;
}

export const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');

const FRAMING_BYTES = 12;
const CHUNKS_PER_STEP = 64;

/** A file's chunks, as far as they are whole. Whether they suffice is for the decoder to say. */
export class Chunks {
  private constructor(
    readonly bytes: Buffer,
    readonly all: readonly Chunk[],
  ) {}

  static async of(file: Uint8Array, label = 'the PNG'): Promise<Chunks> {
    const bytes = asBuffer(file);
    const all: Chunk[] = [];
    for (let start = SIGNATURE.length; start + FRAMING_BYTES <= bytes.length; ) {
      const end = start + FRAMING_BYTES + bytes.readUInt32BE(start);
      const type = bytes.toString('latin1', start + 4, start + 8);
      if (end > bytes.length || type === 'IEND') break;
      checkLimit(label, 'chunks', all.push({ type, start, end }));
      if (all.length % CHUNKS_PER_STEP === 0) await yieldToEventLoop();
      start = end;
    }
    return new Chunks(bytes, all);
  }

  /** Gives nothing if the checksum is wrong. */
  data({ start, end }: Chunk): Buffer | undefined {
    const intact =
      crc32(this.bytes.subarray(start + 4, end - 4)) === this.bytes.readUInt32BE(end - 4);
    return intact ? this.bytes.subarray(start + 8, end - 4) : undefined;
  }

  /** The data of the first chunk of a type, if it is intact and comes before the pixels. */
  leading(type: string): Buffer | undefined {
    const found = this.all.find((chunk) => chunk.type === type || chunk.type === 'IDAT');
    return found?.type === type ? this.data(found) : undefined;
  }

  /** Copies of those leading chunks that are there. */
  copy(types: readonly string[]): Parts {
    return types.flatMap((type) => {
      const data = this.leading(type);
      return data ? chunk(type, data) : [];
    });
  }

  /** The file as it is, but for some of its chunks. */
  async without(unwanted: (chunk: Chunk) => boolean): Promise<Uint8Array> {
    const parts: Parts = [];
    let kept = 0;
    for (const { start, end } of this.all.filter(unwanted)) {
      if (start > kept) parts.push(this.bytes.subarray(kept, start));
      kept = end;
    }
    return kept === 0 ? this.bytes : bytesOf([...parts, this.bytes.subarray(kept)]);
  }
}

export function chunk(type: string, ...data: Parts): Parts {
  const head = Buffer.concat([words(lengthOf(data)), Buffer.from(type, 'latin1')]);
  // Given no bytes, zlib may answer with the checksum's starting value.
  const parts = data.filter((part) => part.length > 0);
  const sum = parts.reduce((sum, part) => crc32(part, sum), crc32(head.subarray(4)));
  return [head, ...parts, words(sum)];
}

export function fileOf(chunks: Parts): Promise<Buffer> {
  return bytesOf([SIGNATURE, ...chunks, ...chunk('IEND')]);
}

/** Numbers of four bytes, the highest first. */
export function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeUInt32BE(value, 4 * i);
  return bytes;
}
