// A TIFF has EXIF's tags among its own, where other formats have a block that is a small TIFF.
import { type Directory, type Field, Type, toLittleEndian } from '../../metadata/directory.js';
import { TAG } from '../../metadata/exif-traits.js';
import { readTags, type TagTree, tagsOf, writeTags } from '../../metadata/ifd.js';
import { xmpFrom } from '../../metadata/limits.js';
import type { Metadata } from '../../metadata/metadata.js';
import { startsWith } from '../../metadata/text.js';
import { Tag } from './tags.js';
import type { Ifd } from './write-directories.js';

// Names, captions, equipment, dates, ratings and rights, and the directories of camera and place.
const DESCRIPTIVE: readonly number[] = [
  269, 270, 271, 272, 285, 305, 306, 315, 316, 18246, 18249, 33432, 34665, 34853, 40091, 40092,
  40093, 40094, 40095,
];

// The user's comment, and GPS's method and area. Eight bytes name the encoding of their text.
const CODED_TEXTS: readonly number[] = [TAG.userComment, 0x1b, 0x1c];
const UNICODE = 'UNICODE\0';
const CFA_PATTERN = 0xa302;
// Tables of sensor and camera settings, whose bytes mix text with numbers of several sizes.
const MIXED_TABLES: readonly number[] = [0x8828, 0xa20c, 0xa40b, 0xa462];

export function readMetadata(directory: Directory): Metadata {
  const tags = tagsOf(directory, DESCRIPTIVE);
  return {
    exif: tags.root.size > 0 ? writeTags(tags) : undefined,
    oversize: tags.oversize,
    ...xmpFrom(directory.bytes(Tag.xmp)),
    iptc: directory.bytes(Tag.iptc) ?? directory.bytes(Tag.photoshop),
  };
}

export function metadataFields({ exif, xmp, iptc, credits }: Metadata): Ifd {
  const tags = exif && readTags(exif);
  const all: Ifd = tags ? toFields(tags.root, tags.little) : new Map();
  const fields: Ifd = new Map([...all].filter(([tag]) => DESCRIPTIVE.includes(tag)));
  const addText = (tag: number, text: string | undefined): void => {
    if (text && !fields.has(tag))
      fields.set(tag, { type: Type.ascii, bytes: Buffer.from(`${text}\0`) });
  };
  addText(TAG.artist, credits?.creator);
  addText(TAG.copyright, credits?.copyright);
  if (xmp) fields.set(Tag.xmp, { type: Type.byte, bytes: Buffer.from(xmp) });
  if (iptc) {
    // By custom the records are declared as 32-bit numbers.
    const bytes = Buffer.concat([iptc], 4 * Math.ceil(iptc.length / 4));
    fields.set(Tag.iptc, { type: Type.long, bytes });
  }
  return fields;
}

function toFields(tags: TagTree, little: boolean): Ifd {
  const fields: Ifd = new Map();
  for (const [tag, value] of tags) {
    if (!('type' in value)) {
      if (value.size > 0) fields.set(tag, { child: toFields(value, little) });
    } else if (value.type === Type.utf8) fields.set(tag, { ...value, type: Type.ascii });
    else if (little) fields.set(tag, value);
    else if (!MIXED_TABLES.includes(tag)) fields.set(tag, swapped(tag, value));
  }
  return fields;
}

/** Makes a big-endian field little-endian. Some of type UNDEFINED hold 16-bit numbers too. */
function swapped(tag: number, field: Field): Field {
  if (field.type !== Type.undefined) return toLittleEndian(field);
  const bytes = Buffer.from(field.bytes);
  if (tag === CFA_PATTERN && bytes[0] === 0 && bytes.length >= 4) bytes.subarray(0, 4).swap16();
  if (CODED_TEXTS.includes(tag) && startsWith(bytes, UNICODE)) {
    const text = bytes.subarray(UNICODE.length, bytes.length & ~1);
    if (!seemsLittleEndian(text)) text.swap16();
  }
  return { ...field, bytes };
}

/** Windows writes UTF-16LE in a block of either order. In text, the high bytes vary less. */
function seemsLittleEndian(text: Buffer): boolean {
  if (startsWith(text, '\xff\xfe')) return true;
  const start = text.subarray(0, 256);
  const [even, odd] = [0, 1].map((side) => new Set(start.filter((_, i) => i % 2 === side)).size);
  return 2 * odd <= even && !startsWith(text, '\xfe\xff');
}
