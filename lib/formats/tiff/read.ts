import { codeOf } from '../../engine/errors.js';
import { exifTraits } from '../../metadata/exif-traits.js';
import { adobeRgbProfile } from '../../metadata/icc/named.js';
import { swapsAxes } from '../../metadata/orientation.js';
import { finishPicture } from '../codec/finish.js';
import {
  attached,
  type EncodedFile,
  hasSignature,
  type ImageFile,
  type Reader,
} from '../codec/image-file.js';
import { checkLimit } from '../codec/limits.js';
import { isDrawable } from '../color/convert.js';
import { damaged, unsupported } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { colorsOf } from './coding.js';
import { PageDecoder } from './decode-pages.js';
import {
  buildDependentFeature,
  needsUnpacking,
  unpreservable,
  unsupportedFeature,
} from './features.js';
import { readMetadata } from './metadata.js';
import { findPages, readPage, type TiffPage } from './page.js';
import { Tag } from './tags.js';
import { unpack } from './unpack.js';

const SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];

export const tiffReader: Reader = {
  matches: (bytes) => SIGNATURES.some((signature) => hasSignature(bytes, signature)),
  async open(file) {
    const pages = findPages(file);
    const decoder = new PageDecoder(pages);
    const page = async (index: number): Promise<ImageFile> => {
      const label = index > 0 ? `page ${index + 1} of ${file.label}` : file.label;
      return openPage(
        { label, bytes: file.bytes },
        readPage(label, pages[index].directory),
        index,
        decoder,
      );
    };
    const credentials = pages.some(({ directory }) => directory.bytes(Tag.credentials));
    return {
      ...(await page(0)),
      frames: pages.length,
      page,
      attachments: attached({ credentials }),
    };
  },
};

async function openPage(
  file: EncodedFile,
  page: TiffPage,
  index: number,
  decoder: PageDecoder,
): Promise<ImageFile> {
  const { label } = file;
  const { directory } = page;
  checkLimit(label, 'bytes of colour profile', directory.bytes(Tag.profile)?.length ?? 0);
  const lacked = unsupportedFeature(page);
  if (lacked) throw unsupported(label, lacked);
  const blame = (error: unknown): never => {
    const feature = codeOf(error) === 'ERR_DAMAGED_IMAGE' && buildDependentFeature(page);
    throw feature ? unsupported(label, feature, error) : error;
  };
  const opened = needsUnpacking(page)
    ? unpackedFile(file, page)
    : await decoder.open(file, page, index, namedProfile(page)).catch(blame);
  return {
    ...opened,
    frames: 1,
    unpreservable: unpreservable(page),
    metadata: async () => readMetadata(directory),
    read: (request) => opened.read({ ...request, allFrames: false }).catch(blame),
  };
}

function unpackedFile(file: EncodedFile, page: TiffPage): Omit<ImageFile, 'frames' | 'metadata'> {
  const { width, height, coding, directory } = page;
  if (coding.samples < colorsOf(coding)) throw damaged(file.label, 'it lacks a colour channel');
  const profile = directory.bytes(Tag.profile) ?? namedProfile(page);
  const traits = { ...page.traits, profile: profile && isDrawable(profile) ? profile : undefined };
  return {
    ...file,
    format: 'tiff',
    ...(swapsAxes(traits.orientation) ? { width: height, height: width } : { width, height }),
    hasAlpha: coding.samples > colorsOf(coding),
    deep: coding.bits > 8,
    progressive: true,
    traits,
    async read(request) {
      const image = await decoding(file.label, () => unpack(file.label, page));
      return finishPicture({ image, frames: 1 }, traits, request);
    },
  };
}

/** A camera names Adobe RGB in its EXIF tags, and embeds no profile. */
function namedProfile({ coding, directory }: TiffPage): Uint8Array | undefined {
  if (colorsOf(coding) !== 3 || directory.bytes(Tag.profile)) return undefined;
  const named = exifTraits(readMetadata(directory).exif).adobeRgb;
  return named ? adobeRgbProfile() : undefined;
}
