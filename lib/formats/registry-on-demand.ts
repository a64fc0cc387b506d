import { bmpReader } from './bmp/read.js';
import type { Reader } from './codec/image-file.js';
import { gifReader } from './gif/read.js';
import { gifWriter } from './gif/write.js';
import { avifReader } from './heif/avif/read.js';
import { avifWriter } from './heif/avif/write.js';
import { heicReader } from './heif/heic/read.js';
import { svgReader } from './svg/read.js';
import { tiffReader } from './tiff/read.js';
import { tiffWriter } from './tiff/write.js';
import { unknownReader } from './unknown.js';
import { webpReader } from './webp/read.js';
import { webpWriter } from './webp/write.js';

/** The first that matches reads a file. An AVIF also has the brands of HEIF, and so comes first. */
const READERS = [webpReader, avifReader, heicReader, tiffReader, gifReader, bmpReader, svgReader];

export function readerFor(bytes: Uint8Array): Reader {
  return READERS.find((each) => each.matches(bytes)) ?? unknownReader;
}

export const WRITERS = { webp: webpWriter, avif: avifWriter, tiff: tiffWriter, gif: gifWriter };
