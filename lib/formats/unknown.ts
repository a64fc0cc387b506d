import { codeOf, failure } from '../engine/errors.js';
import { asBuffer } from '../metadata/text.js';
import type { Reader } from './codec/image-file.js';
import { readHeader, sharpFile } from './codec/sharp-reader.js';
import { READABLE } from './sharp/decode-failure.js';

const SNIFFED_BYTES = 512;

// What is often taken for a picture, by how it starts.
const KINDS: readonly (readonly [name: string, start: string | RegExp])[] = [
  ['a PDF', '%PDF-'],
  ['PostScript', /^(?:%!PS|\xc5\xd0\xd3\xc6)/],
  ['a Photoshop file', '8BPS'],
  ['a GIMP file', 'gimp xcf'],
  ['JPEG XL', '\xff\x0a'],
  ['JPEG XL', '\0\0\0\x0cJXL '],
  ['JPEG 2000', '\0\0\0\x0cjP  '],
  ['JPEG 2000', '\xff\x4f\xff\x51'],
  ['JPEG XR', 'II\xbc'],
  ['a Windows icon', '\0\0\x01\0'],
  ['a macOS icon', 'icns'],
  ['OpenEXR', 'v/1\x01'],
  ['Radiance HDR', /^#\?(?:RADIANCE|RGBE)/],
  ['a Netpbm file', /^P[1-7]\s/],
  ['QOI', 'qoif'],
  ['a DDS texture', 'DDS '],
  ['a camera raw file', /^(?:IIR[OS]|MMOR|IIU|FUJIFILMCCD|.{4}ftypcrx )/s],
  ['a video', /^(?:.{4}ftyp|.E\xdf\xa3|RIFF.{4}AVI )/s],
  ['a ZIP archive', 'PK\x03\x04'],
  ['a web page', /^(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html)/i],
  ['a Git LFS pointer', 'version https://git-lfs'],
];

/** Takes every file. A libvips other than sharp's own may read more formats than we know. */
export const unknownReader: Reader = {
  matches: () => true,
  async open(file) {
    try {
      return sharpFile(file, undefined, await readHeader(file));
    } catch (cause) {
      if (codeOf(cause) === 'ERR_SHARP_MISSING') throw cause;
      const start = asBuffer(file.bytes).toString('latin1', 0, SNIFFED_BYTES);
      const [kind] =
        KINDS.find(([, sign]) =>
          typeof sign === 'string' ? start.startsWith(sign) : sign.test(start),
        ) ?? [];
      const message = `${file.label} is ${kind ? `${kind}, and ` : ''}not a ${READABLE} image`;
      throw failure('ERR_UNSUPPORTED_IMAGE', message, cause);
    }
  },
};
