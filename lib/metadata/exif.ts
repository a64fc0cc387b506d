// An EXIF block is rebuilt from the tags that are chosen, so no byte of a thumbnail can stay in it.

import { type Field, numbersOf, Type } from './directory.js';
import { COLOR_SPACE_SRGB, INCHES, readExif, TAG, UNCALIBRATED } from './exif-traits.js';
import {
  childOf,
  EXIF_DIRECTORY,
  fieldOf,
  GPS_DIRECTORY,
  INTEROP_DIRECTORY,
  numberField,
  type Tags,
  type TagTree,
  writeTags,
} from './ifd.js';
import { isLocatingTag } from './location.js';
import { swapsAxes } from './orientation.js';
import { holdsPicture } from './previews.js';
import { MAX_NAMES, nonBlank, type Rights } from './rights.js';
import { asBuffer, decodeText } from './text.js';
import { type Credits, keepsDescription, type Selection } from './types.js';

const PHOTOGRAPHER = 0xa437;
const EXIF_VERSION = 0x9000;
const INTEROP_VERSION = 0x0002;
const YCBCR_POSITIONING = 0x0213;
const RATINGS = [0x4746, 0x4749];
const WINDOWS_TEXTS = [0x9c9b, 0x9c9c, TAG.windowsAuthor, 0x9c9e, 0x9c9f];
const RESOLUTION = [TAG.xResolution, TAG.yResolution, TAG.resolutionUnit];
// The tags of the first directory that are kept besides text. The others say how pixels are stored.
const DESCRIPTIVE = [...RESOLUTION, ...RATINGS, ...WINDOWS_TEXTS, YCBCR_POSITIONING];
const BITS_PER_PIXEL = 0x9102;
const PADDING = 0xea1c;
const NOTE_OFFSET = 0xea1d;
// Never kept. A maker note is opaque, may hide a preview, and has offsets that break when it moves.
const STALE = [TAG.makerNote, BITS_PER_PIXEL, PADDING, NOTE_OFFSET, TAG.gamma];
// Where the subject is, and how many pixels the sensor has to the inch.
const IN_PIXELS = [0x9214, 0xa214, 0xa20e, 0xa20f, 0xa210];
// No standard tag that we keep has more bytes than this, unless it is text.
const LONGEST_VALUE = 256;

const isText = ({ type }: Field): boolean => type === Type.ascii || type === Type.utf8;

function textField(text: string): Field {
  return { type: Type.ascii, bytes: Buffer.from(`${text}\0`) };
}

function fieldsWhere(
  directory: TagTree | undefined,
  wanted: (tag: number, field: Field) => boolean,
): TagTree {
  const kept: TagTree = new Map();
  directory?.forEach((field, tag) => {
    if (field instanceof Map || !wanted(tag, field) || holdsPicture(field.bytes)) return;
    kept.set(tag, field);
  });
  return kept;
}

export function exifRights(tags: Tags | undefined): Rights {
  const root = tags?.root;
  // A copyright may be two texts: the photographer's and the editor's.
  const texts = (field: Field | undefined): string[] =>
    field && !holdsPicture(field.bytes) ? decodeText(field.bytes).split('\0', MAX_NAMES) : [];
  const windows = fieldOf(root, TAG.windowsAuthor);
  const creators = [
    ...texts(fieldOf(root, TAG.artist)),
    ...texts(fieldOf(childOf(root, EXIF_DIRECTORY), PHOTOGRAPHER)),
    windows && asBuffer(windows.bytes).toString('utf16le').split('\0', 1)[0],
  ];
  const copyright = nonBlank(texts(fieldOf(root, TAG.copyright)));
  return { creator: nonBlank(creators), copyright, credit: [] };
}

/** `wasOrientation` is that of the input. `credits` fill in a missing artist or copyright. */
export function selectExif(
  found: Tags | undefined,
  selection: Selection,
  wasOrientation: number,
  credits: Credits,
): Buffer | undefined {
  const { keep, orientation, added } = selection;
  const little = found?.little ?? false;
  const root: TagTree =
    found && keepsDescription(keep)
      ? descriptiveTags(found, selection, wasOrientation)
      : fieldsWhere(found?.root, (tag) => tag === TAG.artist || tag === TAG.copyright);
  const said = exifRights({ little, root });
  const own = exifRights(found);
  for (const [key, tag] of [
    ['creator', TAG.artist],
    ['copyright', TAG.copyright],
  ] as const) {
    const text = [...new Set(own[key])].join('; ') || credits[key];
    if (said[key].length >= Math.max(own[key].length, 1)) continue;
    if (text) root.set(tag, textField(text));
    else root.delete(tag);
  }
  if (orientation !== 1 || (keepsDescription(keep) && found?.root.has(TAG.orientation))) {
    root.set(TAG.orientation, numberField(Type.short, orientation, little));
  }
  if (added?.makerNote) {
    const note = { type: Type.undefined, bytes: added.makerNote };
    root.set(EXIF_DIRECTORY, (childOf(root, EXIF_DIRECTORY) ?? new Map()).set(TAG.makerNote, note));
  }
  return root.size > 0 ? writeTags({ little, root }) : undefined;
}

function descriptiveTags({ little, root }: Tags, selection: Selection, was: number): TagTree {
  const located = selection.keep === true;
  const allowed = (tag: number, field: Field): boolean => located || !isLocatingTag(tag, field);
  const kept = fieldsWhere(
    root,
    (tag, field) => (isText(field) || DESCRIPTIVE.includes(tag)) && allowed(tag, field),
  );
  const [across, down] = [kept.get(TAG.xResolution), kept.get(TAG.yResolution)];
  if (across && down && swapsAxes(was) !== swapsAxes(selection.orientation)) {
    kept.set(TAG.xResolution, down).set(TAG.yResolution, across);
  }

  const found = childOf(root, EXIF_DIRECTORY);
  const number = (tag: number): number | undefined => numbersOf(fieldOf(found, tag), little, 1)[0];
  const { width, height, orientation, placement } = selection;
  const moved =
    placement !== undefined ||
    was !== orientation ||
    number(TAG.width) !== width ||
    number(TAG.height) !== height;
  const plain = (tag: number, field: Field): boolean =>
    isText(field) || tag === TAG.userComment || field.bytes.length <= LONGEST_VALUE;
  const camera = fieldsWhere(
    found,
    (tag, field) =>
      plain(tag, field) &&
      !STALE.includes(tag) &&
      !(moved && IN_PIXELS.includes(tag)) &&
      allowed(tag, field),
  );
  if (camera.has(TAG.width)) camera.set(TAG.width, numberField(Type.long, width, little));
  if (camera.has(TAG.height)) camera.set(TAG.height, numberField(Type.long, height, little));
  // Any other colours have become sRGB, or are stated by the writer.
  if (number(TAG.colorSpace) === COLOR_SPACE_SRGB) {
    const interop = fieldsWhere(childOf(found, INTEROP_DIRECTORY), (tag) => tag <= INTEROP_VERSION);
    camera.set(INTEROP_DIRECTORY, interop);
  } else {
    camera.delete(TAG.colorSpace);
  }
  const place = fieldsWhere(located ? childOf(root, GPS_DIRECTORY) : undefined, plain);
  if (camera.size > 0) kept.set(EXIF_DIRECTORY, camera);
  if (place.size > 0) kept.set(GPS_DIRECTORY, place);
  return kept;
}

export interface WriterTags {
  /** Pixels per inch. */
  readonly density?: { readonly x: number; readonly y: number };
  readonly adobeRgb?: boolean;
  /** The most bytes that the block may have. Its longest values are left out to fit. */
  readonly limit: number;
}

/** A block from `selectExif`, or none, with what a writer has to add. */
export function restateExif(
  exif: Uint8Array | undefined,
  { density, adobeRgb, limit }: WriterTags,
): Uint8Array | undefined {
  if (!density && !adobeRgb && (exif?.length ?? 0) <= limit) return exif;
  const tags: Tags = readExif(exif) ?? { little: false, root: new Map() };
  const { little, root } = tags;
  if (density) setDensity(tags, density);
  if (adobeRgb) {
    const version = (text: string): Field => ({ type: Type.undefined, bytes: Buffer.from(text) });
    const camera: TagTree = childOf(root, EXIF_DIRECTORY) ?? new Map();
    const interop: TagTree = new Map();
    interop.set(TAG.interopIndex, textField('R03')).set(INTEROP_VERSION, version('0100'));
    if (!camera.has(EXIF_VERSION)) camera.set(EXIF_VERSION, version('0232'));
    camera.set(TAG.colorSpace, numberField(Type.short, UNCALIBRATED, little));
    camera.set(TAG.gamma, numberField(Type.rational, 2.2, little));
    root.set(EXIF_DIRECTORY, camera.set(INTEROP_DIRECTORY, interop));
  }
  const whole = writeTags(tags);
  if (whole.length <= limit) return whole;
  dropLargestFields(root, whole.length - limit);
  return writeTags(tags);
}

export function setDensity({ little, root }: Tags, { x, y }: { x: number; y: number }): Tags {
  root.set(TAG.xResolution, numberField(Type.rational, x, little));
  root.set(TAG.yResolution, numberField(Type.rational, y, little));
  root.set(TAG.resolutionUnit, numberField(Type.short, INCHES, little));
  return { little, root };
}

function dropLargestFields(root: TagTree, excess: number): void {
  const directories = [root, childOf(root, EXIF_DIRECTORY), childOf(root, GPS_DIRECTORY)];
  const fields = directories.flatMap((directory) =>
    [...(directory?.keys() ?? [])].map((tag) => {
      const size = fieldOf(directory, tag)?.bytes.length ?? 0;
      return { directory, tag, size };
    }),
  );
  let left = excess;
  for (const { directory, tag, size } of fields.sort((a, b) => b.size - a.size)) {
    if (left <= 0) return;
    if (tag === TAG.orientation || tag === TAG.makerNote || size === 0) continue;
    directory?.delete(tag);
    left -= 12 + (size > 4 ? size : 0);
  }
}
