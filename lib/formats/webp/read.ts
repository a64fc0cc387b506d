import { exifTraits } from '../../metadata/exif-traits.js';
import { adobeRgbProfile } from '../../metadata/icc/named.js';
import { xmpFrom } from '../../metadata/limits.js';
import { attached, hasSignature, type Reader } from '../codec/image-file.js';
import { checkLimit } from '../codec/limits.js';
import { readHeader, sharpFile } from '../codec/sharp-reader.js';
import { chunksOf, FRAME_HEADER_BYTES, type RiffChunk, readChunks } from './chunks.js';

export const webpReader: Reader = {
  matches: (bytes) => hasSignature(bytes, 'RIFF') && hasSignature(bytes, 'WEBP', 8),
  async open(file) {
    const { label } = file;
    const chunks = chunksOf(file.bytes, label);
    const frames = chunks.filter(({ type }) => type === 'ANMF');
    checkLimit(label, 'frames or pages', frames.length);
    const lossless =
      !chunks.some(isLossy) &&
      !frames.some(({ body }) =>
        readChunks(body.subarray(FRAME_HEADER_BYTES), label).some(isLossy),
      );
    const header = await readHeader(file);
    const [exif, xmp] = ['EXIF', 'XMP '].map((name) => chunks.find(({ type }) => type === name));
    const { density, adobeRgb } = exifTraits(exif?.body);
    const profile = header.icc ?? (adobeRgb ? adobeRgbProfile() : undefined);
    return {
      ...sharpFile(file, 'webp', header, {
        profile,
        density,
        lossless,
        sampling: lossless ? undefined : '4:2:0',
      }),
      unpreservable: lossless ? undefined : 'it is a lossy WebP',
      metadata: async () => ({ exif: exif?.body, ...xmpFrom(xmp?.body) }),
      attachments: attached({ credentials: chunks.some(({ type }) => type === 'C2PA') }),
    };
  },
};

function isLossy({ type }: RiffChunk): boolean {
  return type === 'VP8 ';
}
