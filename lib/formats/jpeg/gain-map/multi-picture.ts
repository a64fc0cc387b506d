// The Multi-Picture Format (CIPA DC-007): an index, in the first JPEG, of those that follow it.
import { Directory, Type } from '../../../metadata/directory.js';
import { numberField, writeTags } from '../../../metadata/ifd.js';
import { startsWith } from '../../../metadata/text.js';
import type { Segments } from '../blocks.js';
import { APP2, segment } from '../markers.js';

const PREFIX = 'MPF\0';
const [VERSION, COUNT, ENTRIES] = [0xb000, 0xb001, 0xb002];
const ENTRY_BYTES = 16;
const PRIMARY_PICTURE = 0x030000;
const MAX_PICTURES = 16;

export interface Extent {
  /** From the start of the file. */
  readonly start: number;
  readonly length: number;
}

/** Where the index says that the later pictures are. An editor may have moved them since. */
export function laterPictures({ segments }: Segments): Extent[] {
  const found = segments.find(({ marker, body }) => marker === APP2 && startsWith(body, PREFIX));
  const index = found && Directory.first(found.body.subarray(PREFIX.length));
  const entries = index?.bytes(ENTRIES);
  if (!found || !index || !entries) return [];
  const origin = found.end - index.file.length;
  const word = (at: number): number =>
    index.littleEndian ? entries.readUInt32LE(at) : entries.readUInt32BE(at);
  const count = Math.min(Math.floor(entries.length / ENTRY_BYTES), MAX_PICTURES);
  return Array.from({ length: count }, (_, i) => ({
    start: origin + word(i * ENTRY_BYTES + 8),
    length: word(i * ENTRY_BYTES + 4),
  })).slice(1);
}

/**
 * The index of two pictures, which is to be put into the first after `before` of its bytes.
 * `first` is that picture's length without the index.
 */
export function indexSegment(before: number, first: number, second: number): Buffer {
  const entries = Buffer.alloc(2 * ENTRY_BYTES);
  const root = new Map([
    [VERSION, { type: Type.undefined, bytes: Buffer.from('0100') }],
    [COUNT, numberField(Type.long, 2, false)],
    [ENTRIES, { type: Type.undefined, bytes: entries }],
  ]);
  const whole = segment(APP2, PREFIX, writeTags({ little: false, root }));
  // The entries come last, and their offsets count from the end of the prefix.
  const at = whole.length - entries.length;
  whole.writeUInt32BE(PRIMARY_PICTURE, at);
  whole.writeUInt32BE(first + whole.length, at + 4);
  whole.writeUInt32BE(second, at + ENTRY_BYTES + 4);
  whole.writeUInt32BE(first + whole.length - (before + 4 + PREFIX.length), at + ENTRY_BYTES + 8);
  return whole;
}
