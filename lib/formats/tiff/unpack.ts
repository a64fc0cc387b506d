// Samples that libvips misreads or refuses: odd depths, floats, premultiplied alpha, YCbCr, tiled
// planes and palettes with alpha. libtiff still decompresses them, as if they were 8-bit greys.
import { createImage } from '../../image/create.js';
import type { Directory } from '../../metadata/directory.js';
import type { Image } from '../../support/image.js';
import { inStrips } from '../pixels/strips.js';
import { damaged, unsupported } from '../refusals.js';
import { colorsOf, Extra, Photometric, Predictor, rowBytes, SampleFormat } from './coding.js';
import { decompress } from './libtiff.js';
import { blocksOf, type TiffPage } from './page.js';
import { paletteColors } from './palette.js';
import { Tag } from './tags.js';

// Floats may overshoot 0..1 a little, as after scaling. A page with more outliers is refused.
const OVERSHOOT = 0.1;
const MAX_OUTLIER_SHARE = 0.01;
const LARGEST_SPARE_TILE = 2 ** 22;
const REC_601 = [0.299, 0.587, 0.114];

/** Gives RGB or RGBA as it is stored, in 16 bits if the page has more than 8. */
export async function unpack(label: string, page: TiffPage): Promise<Image> {
  const { width, height, coding, block, planar } = page;
  const { bits, samples } = coding;
  if (block.width * block.height > Math.max(4 * width * height, LARGEST_SPARE_TILE))
    throw damaged(label, 'its tiles are far larger than its picture');
  const colors = colorsOf(coding);
  const channels = samples > colors ? 4 : 3;
  const full = bits > 8 ? 0xffff : 0xff;
  const image = createImage(width, height, {
    layout: channels === 4 ? 'rgba' : 'rgb',
    depth: bits > 8 ? 16 : 8,
  });
  const { data } = image;
  const largest = page.sampleFormat === SampleFormat.float ? 1 : 2 ** bits - 1;
  const [planes, step] = planar ? [samples, 1] : [1, samples];
  const [across, down] = [Math.ceil(width / block.width), Math.ceil(height / block.height)];
  const stride = rowBytes(block.width * step, bits);
  const values = new Float64Array(block.width * step);
  const all = blocksOf(page);
  const coded = all.reduce((sum, { length }) => sum + length, 0);
  // Blocks may repeat, but not so often that they outweigh both the file and the picture.
  if (
    all.length < planes * across * down ||
    coded > page.directory.file.length + 4 * data.byteLength
  )
    throw damaged(label, 'it is cut short');
  let outliers = 0;

  for (let plane = 0; plane < planes; plane++) {
    // Tiles have one size, and so can be taken as the strips of a narrow picture.
    const rows = page.tiled ? across * down * block.height : height;
    const blocks = all.slice(plane * across * down, (plane + 1) * across * down);
    const bytes = await decompress(blocks, { width: stride, height: rows }, page);
    await inStrips({ width: values.length, height: rows }, (first, count) => {
      for (let row = first; row < first + count; row++) {
        const index = Math.floor(row / block.height);
        const left = (index % across) * block.width;
        const y = Math.floor(index / across) * block.height + (row % block.height);
        if (y >= height) continue;
        readRow(bytes.subarray(row * stride, (row + 1) * stride), values, step, page);
        const pixels = Math.min(block.width, width - left);
        for (let s = 0; s < step; s++) {
          let to = (y * width + left) * channels + (plane + s < colors ? plane + s : 3);
          for (let x = 0; x < pixels; x++, to += channels) {
            const value = values[x * step + s] / largest;
            if (value < -OVERSHOOT || value > 1 + OVERSHOOT) outliers++;
            data[to] = Math.round(full * Math.min(Math.max(value, 0), 1));
          }
        }
      }
    });
  }
  if (outliers > MAX_OUTLIER_SHARE * width * height * samples)
    throw unsupported(label, 'it has floating-point samples outside the range from 0 to 1');
  if (coding.photometric === Photometric.yCbCr) await yCbCrToRgb(image, page.directory, full);
  await toStraightColor(image, page, full);
  return image;
}

/** Converts in place, by section 21 of TIFF 6.0. `full` is the largest value of a sample. */
function yCbCrToRgb(image: Image, directory: Directory, full: number): Promise<void> {
  const { data, width } = image;
  const step = image.layout === 'rgba' ? 4 : 3;
  const given = (tag: number, usual: number[]): number[] => {
    const values = directory.numbers(tag, usual.length);
    return values.length === usual.length ? values : usual;
  };
  const float16 = (full + 1) / 2;
  const [red, green, blue] = given(Tag.lumaWeights, REC_601);
  const range = given(Tag.referenceRange, [0, full, float16, full, float16, full]);
  const scaled = (i: number, c: number, span: number): number =>
    ((data[i + c] - range[2 * c]) * span) / (range[2 * c + 1] - range[2 * c]);
  const level = (value: number): number => Math.round(Math.min(Math.max(value, 0), full));
  return inStrips(image, (top, rows) => {
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      const y = scaled(i, 0, full);
      const b = y + scaled(i, 1, float16 - 1) * (2 - 2 * blue);
      const r = y + scaled(i, 2, float16 - 1) * (2 - 2 * red);
      data[i] = level(r);
      data[i + 1] = level((y - red * r - blue * b) / green);
      data[i + 2] = level(b);
    }
  });
}

function toStraightColor(image: Image, { coding }: TiffPage, full: number): Promise<void> {
  const { data, width } = image;
  const channels = image.layout === 'rgba' ? 4 : 3;
  const grey = colorsOf(coding) === 1;
  const flip = coding.photometric === Photometric.whiteIsZero ? full : 0;
  const premultiplied = channels === 4 && coding.extra === Extra.premultiplied;
  const palette = coding.palette && paletteColors(coding.palette);
  return inStrips(image, (top, rows) => {
    for (let i = top * width * channels; i < (top + rows) * width * channels; i += channels) {
      // An index has been scaled like any other sample.
      if (palette) data.set(palette[Math.round((data[i] * (palette.length - 1)) / full)], i);
      else if (grey) data[i] = data[i + 1] = data[i + 2] = data[i] ^ flip;
      if (!premultiplied || data[i + 3] === full) continue;
      for (let c = 0; c < 3; c++)
        data[i + c] = Math.min(Math.round((data[i + c] * full) / data[i + 3]), full);
    }
  });
}

/** `step` is the distance from a sample to the same one of the next pixel. */
function readRow(row: Buffer, values: Float64Array, step: number, page: TiffPage): void {
  const { bits, predictor } = page.coding;
  const { length } = values;
  const size = bits / 8;
  let [bytes, little] = [row, page.directory.littleEndian];
  if (predictor === Predictor.floatingPoint) {
    // The bytes are sorted by their significance, and then stored as differences.
    for (let i = step; i < row.length; i++) row[i] += row[i - step];
    [bytes, little] = [Buffer.allocUnsafe(row.length), false];
    for (let b = 0; b < size; b++)
      for (let i = 0; i < length; i++) bytes[i * size + b] = row[b * length + i];
  }
  if (bits === 64) {
    for (let i = 0; i < length; i++)
      values[i] = little ? bytes.readDoubleLE(8 * i) : bytes.readDoubleBE(8 * i);
    return;
  }
  if (bits === 8) values.set(bytes);
  else if (Number.isInteger(size)) {
    for (let i = 0; i < length; i++)
      values[i] = little ? bytes.readUIntLE(i * size, size) : bytes.readUIntBE(i * size, size);
  } else {
    for (let i = 0, at = 0, held = 0, count = 0; i < length; i++) {
      for (; count < bits; count += 8) held = (held << 8) | bytes[at++];
      count -= bits;
      values[i] = (held >> count) & (2 ** bits - 1);
    }
  }
  if (predictor === Predictor.horizontal) {
    const mask = 2 ** bits - 1;
    for (let i = step; i < length; i++) values[i] = ((values[i] + values[i - step]) & mask) >>> 0;
  }
  if (page.sampleFormat === SampleFormat.float)
    for (let i = 0; i < length; i++)
      values[i] = bits === 16 ? float16(values[i]) : float32(values[i]);
}

const word = new Uint32Array(1);
const float = new Float32Array(word.buffer);

function float32(pattern: number): number {
  word[0] = pattern;
  return float[0];
}

/** Decodes a float16, by moving its bits into a float32, whose exponent's bias is 112 more. */
function float16(pattern: number): number {
  return float32(((pattern & 0x8000) << 16) | ((pattern & 0x7fff) << 13)) * 2 ** 112;
}
