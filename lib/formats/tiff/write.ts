import { type Directory, Type } from '../../metadata/directory.js';
import { colorProfile } from '../../metadata/icc/write-icc.js';
import type { OutputPicture, Traits, WriteRequest, Writer } from '../codec/picture.js';
import { Photometric, Predictor } from './coding.js';
import { PageCompressor } from './compress-pages.js';
import type { CompressedPage } from './libtiff.js';
import { metadataFields } from './metadata.js';
import { type PackedPage, packLike, packPlainly } from './pack.js';
import { findPages, MULTI_PAGE, type PageEntry, readPage } from './page.js';
import { Tag } from './tags.js';
import {
  fieldsOf,
  type Ifd,
  numbersField,
  type PageDraft,
  writeDirectories,
} from './write-directories.js';

const INCH = 2;
const MAX_NUMBERED_PAGES = 0xffff;

export const tiffWriter: Writer = {
  write: (picture, request) => writePages([picture], request),
  writePages,
};

async function writePages(
  pages: AsyncIterable<OutputPicture> | Iterable<OutputPicture>,
  { label, fast }: WriteRequest,
): Promise<Uint8Array[]> {
  const compressor = new PageCompressor();
  const described: Ifd[] = [];
  let places: PageEntry[] | undefined;
  for await (const picture of pages) {
    const { image, original } = picture;
    if (original) places ??= findPages({ label, bytes: original.bytes });
    const old = original && places?.[original.page].directory;
    const packed = old
      ? await packLike(image, readPage(label, old).coding)
      : packPlainly(image, fast);
    described.push(pageFields(picture, old, packed));
    await compressor.add(packed, !old);
  }
  const drafts = (await compressor.finish()).map((page, i) => draftOf(described[i], page));
  const { length } = drafts;
  for (let i = 0; length > 1 && length <= MAX_NUMBERED_PAGES && i < length; i++) {
    drafts[i].fields.set(Tag.newSubfileType, numbersField(Type.long, [MULTI_PAGE]));
    drafts[i].fields.set(Tag.pageNumber, numbersField(Type.short, [i, length]));
  }
  return writeDirectories(drafts, { big: places?.[0].directory.big });
}

function draftOf(fields: Ifd, { coding, rows, strips }: CompressedPage): PageDraft {
  const { compression, predictor } = coding;
  fields.set(Tag.rowsPerStrip, numbersField(Type.long, [rows]));
  fields.set(Tag.compression, numbersField(Type.short, [compression]));
  if (predictor !== Predictor.none)
    fields.set(Tag.predictor, numbersField(Type.short, [predictor]));
  return { fields, strips };
}

/** Every tag but those of the compression. */
function pageFields(
  { image, traits, metadata }: OutputPicture,
  old: Directory | undefined,
  { coding }: PackedPage,
): Ifd {
  const { bits, samples, photometric, extra, palette } = coding;
  const fields: Ifd = new Map([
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

function resolutionFields({ density }: Traits): Ifd {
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

/** Copies the resolution tags, so that their unit, or the lack of one, stays. */
function resolutionAsIn(old: Directory): Ifd {
  return new Map(
    [Tag.xResolution, Tag.yResolution, Tag.resolutionUnit].flatMap((tag) => {
      const field = old.field(tag, 1);
      return field ? [[tag, field]] : [];
    }),
  );
}
