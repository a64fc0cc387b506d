// Makes and takes apart PNG files without any code of the library.
import { deflateSync } from 'node:zlib';
import { pngChunk } from '../../helpers/files.js';

export type Chunk = [type: string, data: Buffer];
export type Rows = number[][];

export interface Still {
  type: number;
  depth: number;
  /** Samples. */
  rows: Rows;
  /** They go before the pixels. */
  chunks?: Chunk[];
}

export interface FrameSpec {
  rows: Rows;
  left?: number;
  top?: number;
  delay?: [number, number];
  dispose?: number;
  blend?: number;
}

export const CHANNELS = [1, 0, 3, 1, 2, 0, 4];

export function seeded(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

export function words(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >>> 24, value >> 16, value >> 8, value]));
}

export function rowsOf(
  width: number,
  height: number,
  pixel: (x: number, y: number) => number[],
): Rows {
  return Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => pixel(x, y)).flat(),
  );
}

export function fileOf(chunks: Chunk[]): Buffer {
  const signature = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
  return Buffer.concat([signature, ...chunks.map(([type, data]) => pngChunk(type, data))]);
}

export function chunksOf(file: Uint8Array): Chunk[] {
  const bytes = Buffer.from(file);
  const chunks: Chunk[] = [];
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const data = bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at));
    chunks.push([bytes.toString('latin1', at + 4, at + 8), data]);
  }
  return chunks;
}

export function dataOf(file: Uint8Array, type: string): Buffer | undefined {
  return chunksOf(file).find(([each]) => each === type)?.[1];
}

export function formOf(file: Uint8Array): { type: number; depth: number } {
  return { type: file[25], depth: file[24] };
}

function streamOf(rows: Rows, depth: number): Buffer {
  const pack = (row: number[]): Buffer => {
    const line = Buffer.alloc(1 + Math.ceil((row.length * depth) / 8));
    for (const [i, sample] of row.entries()) {
      if (depth === 16) line.writeUInt16BE(sample, 1 + 2 * i);
      else line[1 + ((i * depth) >> 3)] |= sample << (8 - depth - ((i * depth) & 7));
    }
    return line;
  };
  return deflateSync(Buffer.concat(rows.map(pack)));
}

export function still({ type, depth, rows, chunks = [] }: Still, after: Chunk[] = []): Buffer {
  const size = words(rows[0].length / CHANNELS[type], rows.length);
  return fileOf([
    ['IHDR', Buffer.concat([size, Buffer.of(depth, type, 0, 0, 0)])],
    ...chunks,
    ['IDAT', streamOf(rows, depth)],
    ...after,
    ['IEND', Buffer.alloc(0)],
  ]);
}

/** `first` is the first frame, unless `hidden` makes it a picture for readers that cannot animate. */
export function animated(
  first: Still & FrameSpec,
  later: FrameSpec[],
  { loop = 0, hidden = false } = {},
): Buffer {
  let sequence = 0;
  const control = (frame: FrameSpec): Chunk => {
    const { rows, left = 0, top = 0, delay = [1, 10], dispose = 0, blend = 0 } = frame;
    const size = [rows[0].length / CHANNELS[first.type], rows.length];
    const numbers = words(sequence++, ...size, left, top, (delay[0] << 16) | delay[1]);
    return ['fcTL', Buffer.concat([numbers, Buffer.of(dispose, blend)])];
  };
  const chunks: Chunk[] = [
    ...(first.chunks ?? []),
    ['acTL', words(later.length + (hidden ? 0 : 1), loop)],
    ...(hidden ? [] : [control(first)]),
  ];
  const after = later.flatMap((frame): Chunk[] => {
    const stream = streamOf(frame.rows, first.depth);
    const halves = [stream.subarray(0, 5), stream.subarray(5)];
    return [
      control(frame),
      ...halves.map((half): Chunk => ['fdAT', Buffer.concat([words(sequence++), half])]),
    ];
  });
  return still({ ...first, chunks }, after);
}

export function text(
  type: 'tEXt' | 'zTXt' | 'iTXt',
  keyword: string,
  value: string | Buffer,
): Chunk {
  const head = { tEXt: '\0', zTXt: '\0\0', iTXt: '\0\x01\0en\0\0' }[type];
  const bytes =
    typeof value === 'string' ? Buffer.from(value, type === 'iTXt' ? 'utf8' : 'latin1') : value;
  return [
    type,
    Buffer.concat([Buffer.from(keyword + head), type === 'tEXt' ? bytes : deflateSync(bytes)]),
  ];
}

/** EXIF with an orientation and an artist. */
export function exifBlock(orientation: number, artist = 'Ada'): Buffer {
  const name = Buffer.from(`${artist}\0`.padEnd(5, '\0'));
  const entries = words(0x01120003, 1, orientation << 16, 0x013b0002, name.length, 38, 0);
  return Buffer.concat([Buffer.from('MM\0*\0\0\0\x08\0\x02'), entries, name]);
}
