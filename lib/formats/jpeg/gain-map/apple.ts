// An iPhone says how bright its gain map may make a photo in two numbers of its maker's note.
// Older ones say so nowhere else, and Chrome looks nowhere else.
import { Directory, Type } from '../../../metadata/directory.js';
import { exifDirectory, TAG } from '../../../metadata/exif-traits.js';
import { EXIF_DIRECTORY } from '../../../metadata/ifd.js';
import { startsWith } from '../../../metadata/text.js';

// A big-endian directory follows, whose offsets count from the start of the note.
const NOTE_START = 'Apple iOS\0\0\x01MM';
const HEADROOM_TAGS = [33, 48];
const [ENTRY_BYTES, RATIONAL_BYTES] = [12, 8];

/** A maker's note that holds the headroom of this EXIF block's, and nothing else. */
export function headroomNote(exif: Uint8Array | undefined): Buffer | undefined {
  const old = exifDirectory(exif)?.child(EXIF_DIRECTORY)?.bytes(TAG.makerNote);
  const directory = old && startsWith(old, 'Apple iOS\0') && Directory.at(old, NOTE_START.length);
  if (!directory) return undefined;
  const fields = HEADROOM_TAGS.flatMap((tag) => {
    const field = directory.stored(tag);
    const isFraction = field?.type === Type.signedRational || field?.type === Type.rational;
    return isFraction ? { tag, ...field } : [];
  });
  if (fields.length === 0) return undefined;

  const entries = NOTE_START.length + 2;
  const values = entries + ENTRY_BYTES * fields.length + 4;
  const note = Buffer.alloc(values + RATIONAL_BYTES * fields.length);
  note.write(NOTE_START, 'latin1');
  note.writeUInt16BE(fields.length, NOTE_START.length);
  for (const [i, { tag, type, bytes }] of fields.entries()) {
    const [at, value] = [entries + ENTRY_BYTES * i, values + RATIONAL_BYTES * i];
    note.writeUInt16BE(tag, at);
    note.writeUInt16BE(type, at + 2);
    note.writeUInt32BE(1, at + 4);
    note.writeUInt32BE(value, at + 8);
    bytes.copy(note, value, 0, RATIONAL_BYTES);
  }
  return note;
}
