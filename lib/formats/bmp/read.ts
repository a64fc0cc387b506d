import { createImage } from '../../image/create.js';
import { asBuffer } from '../../metadata/text.js';
import type { Image } from '../../support/image.js';
import { finishPicture } from '../codec/finish.js';
import { hasSignature, type Reader } from '../codec/image-file.js';
import { convertedCopy } from '../pixels/convert.js';
import { inStrips } from '../pixels/strips.js';
import { decoding } from '../sharp/decode-failure.js';
import { BIT_FIELDS, type BmpFile, FILE_HEADER_BYTES, HEADER_SIZES, readBitmap } from './header.js';

const V3_HEADER_BYTES = 56;

export const bmpReader: Reader = {
  matches: (bytes) =>
    hasSignature(bytes, 'BM') &&
    bytes.length >= FILE_HEADER_BYTES + 4 &&
    HEADER_SIZES.includes(asBuffer(bytes).readUInt32LE(FILE_HEADER_BYTES)),
  async open(file) {
    const bitmap = readBitmap(file);
    const { width, height, masks, traits } = bitmap;
    return {
      ...file,
      format: 'bmp',
      width,
      height,
      frames: 1,
      hasAlpha: Boolean(masks?.[3]),
      deep: false,
      traits,
      metadata: async () => ({}),
      async read(request) {
        const image = await decoding(file.label, () =>
          bitmap.bits === 24 ? copyRows(bitmap) : decodeBitmap(bitmap),
        );
        return finishPicture({ image, frames: 1 }, traits, request);
      },
    };
  },
};

/** Uncompressed 24-bit rows need only be copied. */
async function copyRows({ width, height, topDown, stride = 0, pixels }: BmpFile): Promise<Image> {
  const image = createImage(width, height, { layout: 'bgr' });
  await inStrips(image, (top, rows) => {
    for (let y = top; y < top + rows; y++) {
      const start = stride * (topDown ? y : height - 1 - y);
      image.data.set(pixels.subarray(start, start + 3 * width), 3 * width * y);
    }
  });
  return convertedCopy(image, 'rgb', 8);
}

/** bmp-ts blocks the event loop, so it gets a strip at a time, unless the rows are RLE. */
async function decodeBitmap(bitmap: BmpFile): Promise<Image> {
  const { decode } = await import('bmp-ts');
  const { width, height, topDown, stride, masks = [0, 0, 0, 0], pixels } = bitmap;
  const rgbaOf = (part: Buffer, rows: number): Buffer =>
    decode(withV3Header(bitmap, part, rows), { toRGBA: true, maxResolutionInMP: Infinity }).data;
  const whole = stride ? undefined : rgbaOf(pixels, height);
  const image = createImage(width, height, { layout: masks[3] ? 'rgba' : 'rgb' });
  const { data } = image;
  const channels = masks[3] ? 4 : 3;
  const [red, green, blue, alpha] = masks.map(fullRange);
  let seen = 0;
  await inStrips(image, (top, rows) => {
    const first = topDown ? top : height - top - rows;
    const rgba = stride
      ? rgbaOf(pixels.subarray(first * stride, (first + rows) * stride), rows)
      : (whole as Buffer).subarray(4 * top * width, 4 * (top + rows) * width);
    for (let from = 0, to = top * width * channels; from < rgba.length; from += 4, to += channels) {
      data[to] = red[rgba[from]];
      data[to + 1] = green[rgba[from + 1]];
      data[to + 2] = blue[rgba[from + 2]];
      if (channels === 4) data[to + 3] = alpha[rgba[from + 3]];
      seen |= rgba[from + 3];
    }
  });
  if (channels === 3 || seen) return image;
  // Many programs announce alpha and leave it all 0. Browsers show those files opaque.
  await inStrips(image, (top, rows) => {
    for (let i = top * width; i < (top + rows) * width; i++) data[4 * i + 3] = 255;
  });
  return image;
}

/** bmp-ts only shifts a narrow field, so that the white of 5 bits would be 248. */
function fullRange(mask: number): Uint8Array {
  const bits = Math.min(mask.toString(2).replaceAll('0', '').length || 8, 8);
  const largest = 2 ** bits - 1;
  return Uint8Array.from({ length: 256 }, (_, v) =>
    Math.round((255 * (v >> (8 - bits))) / largest),
  );
}

/** Wraps some rows in a version 3 header, the only one that bmp-ts always reads correctly. */
function withV3Header(bitmap: BmpFile, pixels: Buffer, rows: number): Buffer {
  const { width, topDown, bits, compression, masks, palette } = bitmap;
  const header = Buffer.alloc(FILE_HEADER_BYTES + V3_HEADER_BYTES);
  header.write('BM');
  header.writeUInt32LE(header.length + palette.length, 10);
  header.writeUInt32LE(V3_HEADER_BYTES, 14);
  header.writeInt32LE(width, 18);
  header.writeInt32LE(topDown ? -rows : rows, 22);
  header.writeUInt16LE(1, 26);
  header.writeUInt16LE(bits, 28);
  header.writeUInt32LE(masks ? BIT_FIELDS : compression, 30);
  for (const [i, mask] of (masks ?? []).entries()) header.writeUInt32LE(mask, 54 + 4 * i);
  return Buffer.concat([header, palette, pixels]);
}
