import { type Directory, Type } from '../../metadata/directory.js';
import { colorProfile } from '../../metadata/icc/write-icc.js';
import type { Sheet, Traits, WriteRequest, Writer } from '../codec/picture.js';
import { Photometric, Predictor } from './coding.js';
import { PageCompressor } from './compress-pages.js';
import type { Compressed } from './libtiff.js';
import { metadataFields } from './metadata.js';
import { type Packed, packLike, packPlainly } from './pack.js';
import { findPages, ONE_OF_MANY, type Place, readPage } from './page.js';
import { Tag } from './tags.js';
import {
  type Draft,
  type Fields,
  fieldsOf,
  numbers,
  writeDirectories,
} from './write-directories.js';

const INCH = 2;
const MOST_NUMBERED_PAGES = 0xffff;

export const tiffWriter: Writer = {
  write: (sheet, request) => writePages([sheet], request),
  writePages,
};

async function writePages(
  sheets: AsyncIterable<Sheet> | Iterable<Sheet>,
  { label, fast }: WriteRequest,
): Promise<Uint8Array[]> {
  const compressor = new PageCompressor();
  const described: Fields[] = [];
  let places: Place[] | undefined;
  for await (const sheet of sheets) {
    const { image, original } = sheet;
    if (original) places ??= findPages({ label, bytes: original.bytes });
    const old = original && places?.[original.page].directory;
    const packed = old
      ? await packLike(image, readPage(label, old).coding)
      : packPlainly(image, fast);
    described.push(describing(sheet, old, packed));
    await compressor.add(packed, !old);
  }
  const drafts = (await compressor.finish()).map((page, i) => draftOf(described[i], page));
  const { length } = drafts;
  for (let i = 0; length > 1 && length <= MOST_NUMBERED_PAGES && i < length; i++) {
    drafts[i].fields.set(Tag.newSubfileType, numbers(Type.long, [ONE_OF_MANY]));
    drafts[i].fields.set(Tag.pageNumber, numbers(Type.short, [i, length]));
  }
  return writeDirectories(drafts, { big: places?.[0].directory.big });
}

function draftOf(fields: Fields, { coding, rows, strips }: Compressed): Draft {
  const { compression, predictor } = coding;
  fields.set(Tag.rowsPerStrip, numbers(Type.long, [rows]));
  fields.set(Tag.compression, numbers(Type.short, [compression]));
  if (predictor !== Predictor.none) fields.set(Tag.predictor, numbers(Type.short, [predictor]));
  return { fields, strips };
}

/** Every tag but those of the compression. */
function describing(
  { image, traits, metadata }: Sheet,
  old: Directory | undefined,
  { coding }: Packed,
): Fields {
  const { bits, samples, photometric, extra, palette } = coding;
  const fields: Fields = new Map([
    ...metadataFields(metadata),
    ...(old ? resolutionAsIn(old) : resolutionFields(traits)),
    ...fieldsOf(Type.long, {
      [Tag.width]: image.width,
      [Tag.height]: image.height,
    }),
    ...fieldsOf(Type.short, {
      [Tag.bits]: Array(samples).fill(bits),
      [Tag.photometric]: photometric,
      [Tag.orientation]: traits.orientation,
      [Tag.samples]: samples,
      [Tag.planar]: 1,
      [Tag.palette]: palette,
      [Tag.extraSamples]: extra,
    }),
  ]);
  const profile = photometric < Photometric.rgb ? traits.profile : colorProfile(traits.profile);
  if (profile) fields.set(Tag.profile, { type: Type.undefined, bytes: profile });
  return fields;
}

function resolutionFields({ density }: Traits): Fields {
  if (!density) return new Map();
  const ratio = (value: number): number[] =>
    Number.isInteger(value) ? [value, 1] : [Math.min(Math.round(value * 1000), 2 ** 32 - 1), 1000];
  return new Map([
    ...fieldsOf(Type.rational, {
      [Tag.xResolution]: ratio(density.x),
      [Tag.yResolution]: ratio(density.y),
    }),
    ...fieldsOf(Type.short, { [Tag.resolutionUnit]: INCH }),
  ]);
}

/** In the file's own unit, or with none where it gives only the shape of a pixel. */
function resolutionAsIn(old: Directory): Fields {
  return new Map(
    [Tag.xResolution, Tag.yResolution, Tag.resolutionUnit].flatMap((tag) => {
      const field = old.field(tag, 1);
      return field ? [[tag, field]] : [];
    }),
  );
}
