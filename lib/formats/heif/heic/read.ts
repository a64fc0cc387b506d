import { howToGet } from '../../../backend/installed.js';
import { machineFailure } from '../../../engine/errors.js';
import type { Image } from '../../../support/image.js';
import type { EncodedFile, Reader } from '../../codec/image-file.js';
import { damaged, unsupported } from '../../refusals.js';
import { avifReader } from '../avif/read.js';
import { brandsOf, readContainer } from '../container.js';
import { describePrimary, type PrimaryImage } from '../describe.js';
import { heifFile } from '../file.js';
import { decodingHeif, openWithSharp } from '../libvips.js';
import { mended } from '../mend.js';
import { findLibheif, sharpReadsHeic } from './decoders.js';
import { decodeInWorker } from './workers.js';

const BRAND = /^(?:hei[cxms]|hev[cxms]|mif[1-3]|msf1)$/;
// libheif's error codes for a file type and for a feature.
const UNSUPPORTED = [3, 4];

export const heicReader: Reader = {
  matches: (bytes) => brandsOf(bytes).some((brand) => BRAND.test(brand)),
  async open(file) {
    const { label } = file;
    const container = readContainer(file);
    if (!container) throw unsupported(label, 'it is a HEIF sequence without a still picture');
    const primary = describePrimary(label, container);
    const { codec } = primary;
    if (codec === 'av01') return avifReader.open(file);
    if (codec !== 'hvc1')
      throw unsupported(label, `it is a HEIF coded as ${JSON.stringify(codec)}`);
    const decode = () =>
      decodingHeif(label, () =>
        pixelsOf({ label, bytes: mended(file, container, primary) }, primary),
      );
    return { ...heifFile(file, container, primary, decode), format: 'heic' };
  },
};

async function pixelsOf({ label, bytes }: EncodedFile, expected: PrimaryImage): Promise<Image> {
  const { bits, hasAlpha } = expected;
  const library = findLibheif();
  if (!library) return withoutLibrary({ label, bytes });
  const decoded = await decodeInWorker(library, { bytes, bits, hasAlpha });
  if (!decoded.pixels) {
    if (UNSUPPORTED.includes(decoded.code)) throw unsupported(label, decoded.message);
    throw new Error(decoded.message);
  }
  const { width, height, pixels } = decoded;
  if (width !== expected.width || height !== expected.height)
    throw damaged(label, 'its picture is not of the size that its header gives');
  const data = bits > 8 ? new Uint16Array(pixels) : new Uint8Array(pixels);
  return { data, width, height, layout: hasAlpha ? 'rgba' : 'rgb', alpha: 'straight' };
}

async function withoutLibrary(file: EncodedFile): Promise<Image> {
  if (await sharpReadsHeic()) return (await (await openWithSharp(file, 'heic')).read({})).image;
  const message = `${file.label} is HEIC, which needs libheif-js: ${howToGet('libheif-js')}`;
  throw machineFailure('ERR_UNSUPPORTED_IMAGE', message);
}
