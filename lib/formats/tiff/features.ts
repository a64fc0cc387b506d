// Which pages libvips reads, which we unpack, and which nobody here can.
import { Compression, colorsOf, Extra, Photometric, Predictor, SampleFormat } from './coding.js';
import type { TiffPage } from './page.js';
import { Tag } from './tags.js';

const { none, lzw, deflate, oldDeflate, packBits, huffman, group3, group4, jpeg } = Compression;
const BYTE_CODECS: readonly number[] = [none, lzw, deflate, oldDeflate, packBits];
const IMAGE_CODECS: readonly number[] = [huffman, group3, group4, jpeg];
const COMPRESSION_NAMES: Readonly<Record<number, string | undefined>> = {
  6: 'old-style JPEG',
  32809: 'ThunderScan',
  33003: 'JPEG 2000',
  33004: 'JPEG 2000',
  33005: 'JPEG 2000',
  34661: 'JBIG',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard (zstd)',
  50001: 'WebP',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
const RAW_SENSOR = [32803, 34892];
const LOG_LUV = [32844, 32845];

export function needsUnpacking({
  coding,
  sampleFormat,
  planar,
  tiled,
  directory,
}: TiffPage): boolean {
  const { bits, samples, photometric, compression, extra } = coding;
  if (!BYTE_CODECS.includes(compression)) return false;
  // libvips converts YCbCr only if it is subsampled.
  if (photometric === Photometric.yCbCr)
    return `${directory.numbers(Tag.subsampling, 2)}` === '1,1';
  // It does not scale a palette's alpha of fewer than 8 bits to the full range.
  if (coding.palette && samples > 1) return true;
  if (photometric > Photometric.rgb) return false;
  const usual = bits === 8 || bits === 16 || (samples === 1 && [1, 2, 4].includes(bits));
  return (
    !usual ||
    sampleFormat === SampleFormat.float ||
    (planar && tiled) ||
    (extra === Extra.premultiplied && samples > colorsOf(coding))
  );
}

/** A feature that we would decode wrongly, as a phrase for the error. */
export function unsupportedFeature(page: TiffPage): string | undefined {
  const { coding, sampleFormat } = page;
  const { bits, samples, photometric, predictor } = coding;
  const extras = samples - colorsOf(coding);
  const float = sampleFormat === SampleFormat.float;
  if (RAW_SENSOR.includes(photometric)) return 'it is a camera raw file';
  if (LOG_LUV.includes(photometric)) return undefined;
  if (extras > 1) return `it has ${extras} extra channels`;
  if (sampleFormat === SampleFormat.signed && photometric !== Photometric.lab)
    return 'it has signed samples';
  if (sampleFormat > SampleFormat.undefined) return 'it has complex samples';
  if (!needsUnpacking(page)) {
    if (!float && bits <= 16) return undefined;
    return (
      buildDependentFeature(page) ?? `it has ${depthOf(page)} in a colour model other than RGB`
    );
  }
  if (float ? ![16, 32, 64].includes(bits) : bits > 16 && bits !== 24 && bits !== 32)
    return `it has ${depthOf(page)}`;
  const predictable = predictor === Predictor.floatingPoint ? float : bits <= 32;
  if (predictor > Predictor.floatingPoint || (predictor > Predictor.none && !predictable))
    return `it has ${depthOf(page)} with predictor number ${predictor}`;
  return undefined;
}

/** A feature that only some builds of libvips have, to name as the cause if the page fails. */
export function buildDependentFeature(page: TiffPage): string | undefined {
  const { compression, photometric, bits } = page.coding;
  if (!BYTE_CODECS.includes(compression) && !IMAGE_CODECS.includes(compression)) {
    const name = COMPRESSION_NAMES[compression];
    return name ? `it has ${name} compression` : `it has compression number ${compression}`;
  }
  if (needsUnpacking(page)) return undefined;
  if (!Object.values<number>(Photometric).includes(photometric))
    return `it has colour model number ${photometric}`;
  if (photometric === Photometric.yCbCr && compression !== jpeg) return 'it is in YCbCr';
  if (page.planar && page.tiled) return 'it has tiles in separate planes';
  const usual = photometric === Photometric.palette ? [1, 2, 4, 8] : [1, 2, 4, 8, 16, 32];
  return usual.includes(bits) ? undefined : `it has ${depthOf(page)}`;
}

/** Why `preserve` cannot write a page's values back. */
export function unpreservable(page: TiffPage): string | undefined {
  const { photometric, bits } = page.coding;
  if (photometric === Photometric.cmyk) return 'it is in CMYK';
  if (photometric > Photometric.yCbCr) return 'its colours are not RGB or grey';
  const deep = bits > 16 || page.sampleFormat === SampleFormat.float;
  return deep ? `it has ${depthOf(page)}` : undefined;
}

function depthOf({ coding, sampleFormat }: TiffPage): string {
  return `${coding.bits}-bit ${sampleFormat === SampleFormat.float ? 'floating-point ' : ''}samples`;
}
