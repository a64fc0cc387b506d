// Chooses how a page is stored, and gives the samples for it.
import { isDeep, toSurface } from '../../image/surface.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { convertedCopy } from '../pixels/convert.js';
import { inStrips } from '../pixels/strips.js';
import { type Coding, Compression, colorsOf, Extra, Photometric, Predictor } from './coding.js';
import { indexed } from './palette.js';

/** One element of `data` for each sample, from 0 to the largest value of `coding.bits`. */
export interface PackedPage extends Size {
  readonly coding: Coding;
  readonly data: Image['data'];
}

const FAX: readonly number[] = [Compression.huffman, Compression.group3, Compression.group4];
const KEPT: readonly number[] = [Compression.none, Compression.lzw, Compression.packBits];

export function packPlainly(image: Image, fast = false): PackedPage {
  const { data, width, height, channels, depth } = toSurface('image', image);
  const coding = {
    bits: depth,
    samples: channels.count,
    photometric: channels.count < 3 ? Photometric.blackIsZero : Photometric.rgb,
    // LZW makes a photo of 16 bits larger than it was.
    compression: fast ? Compression.packBits : depth > 8 ? Compression.deflate : Compression.lzw,
    predictor: fast ? Predictor.none : Predictor.horizontal,
    extra: channels.a < 0 ? undefined : Extra.straight,
  };
  return { coding, data, width, height };
}

/** Stores RGB or RGBA in the coding `old`, widened only where the pixels no longer fit it. */
export async function packLike(drawn: Image, old: Coding): Promise<PackedPage> {
  const deep = old.bits > 8 && !old.palette;
  const image =
    isDeep(drawn) === deep
      ? drawn
      : await convertedCopy(drawn, drawn.layout ?? 'rgba', deep ? 16 : 8);
  const { width, height } = image;
  const { grey, opaque, coarse } = await analyze(image, old.bits);
  const hadAlpha = old.samples > colorsOf(old);
  const alpha = image.layout === 'rgba' && (hadAlpha || !opaque);

  const fitted = old.palette && alpha === hadAlpha && (await inPalette(image, old, old.palette));
  if (fitted) return fitted;
  const staysGrey = grey && old.photometric < Photometric.rgb;
  const samples = (staysGrey ? 1 : 3) + (alpha ? 1 : 0);
  const bits = deep || (coarse && samples === old.samples && !old.palette) ? old.bits : 8;
  const coding = {
    bits,
    samples,
    // Readers disagree on whether white-is-zero inverts alpha too.
    photometric: staysGrey ? (alpha ? Photometric.blackIsZero : old.photometric) : Photometric.rgb,
    extra: alpha ? (hadAlpha ? (old.extra ?? Extra.straight) : Extra.straight) : undefined,
    ...compressionLike(old, bits),
  };
  return { coding, data: await samplesOf(image, coding), width, height };
}

async function inPalette(
  image: Image,
  old: Coding,
  oldPalette: readonly number[],
): Promise<PackedPage | undefined> {
  const { width, height } = image;
  const { samples, extra } = old;
  const hasAlpha = samples > 1;
  const asRgba = { ...old, bits: 8, samples: 4, photometric: Photometric.rgb };
  const stored = hasAlpha ? { ...image, data: await samplesOf(image, asRgba) } : image;
  // Alpha has as many bits as an index.
  const unit = 255 / (2 ** old.bits - 1);
  let fine = false;
  await inStrips(image, (top, rows) => {
    for (let i = top * width; hasAlpha && i < (top + rows) * width; i++)
      fine ||= stored.data[4 * i + 3] % unit !== 0;
  });
  const fitted = await indexed(stored, oldPalette, fine ? 8 : old.bits);
  if (!fitted) return undefined;
  const { indices, bits, palette } = fitted;
  const data = hasAlpha ? new Uint8Array(2 * indices.length) : indices;
  await inStrips(image, (top, rows) => {
    for (let i = top * width; hasAlpha && i < (top + rows) * width; i++) {
      data[2 * i] = indices[i];
      data[2 * i + 1] = (stored.data[4 * i + 3] * (2 ** bits - 1)) / 255;
    }
  });
  const form = { bits, samples, photometric: Photometric.palette, palette };
  const coding = { ...form, extra: hasAlpha ? extra : undefined, ...compressionLike(old, bits) };
  return { coding, data, width, height };
}

function compressionLike(old: Coding, bits: number): Pick<Coding, 'compression' | 'predictor'> {
  const fax = FAX.includes(old.compression);
  if (fax && bits === 1) return { compression: Compression.group4, predictor: Predictor.none };
  const compression = KEPT.includes(old.compression) ? old.compression : Compression.deflate;
  const predicts =
    (bits === 8 || bits === 16) &&
    (compression === Compression.lzw || compression === Compression.deflate) &&
    (old.predictor !== Predictor.none || old.compression === Compression.jpeg);
  return { compression, predictor: predicts ? Predictor.horizontal : Predictor.none };
}

/** Whether every pixel is grey, is opaque, and is `coarse`: fits `bits`, if that is under 8. */
async function analyze(image: Image, bits: number) {
  const { data, width } = image;
  const [step, full] = [image.layout === 'rgba' ? 4 : 3, isDeep(image) ? 0xffff : 0xff];
  const between = new Uint8Array(full + 1).fill(1);
  for (let v = 0; bits < 8 && v < 2 ** bits; v++)
    between[Math.round((255 * v) / (2 ** bits - 1))] = 0;
  const all = { grey: true, opaque: true, coarse: true };
  await inStrips(image, (top, rows) => {
    let [tint, clear, fine] = [0, 0, 0];
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      const [r, g, b, a] = [data[i], data[i + 1], data[i + 2], step === 4 ? data[i + 3] : full];
      tint |= (r ^ g) | (r ^ b);
      clear |= a ^ full;
      fine |= between[r] | between[g] | between[b] | between[a];
    }
    all.grey &&= !tint;
    all.opaque &&= !clear;
    all.coarse &&= !fine;
  });
  return all;
}

async function samplesOf(image: Image, coding: Coding): Promise<Image['data']> {
  const { data, width, height } = image;
  const { bits, samples, photometric, extra } = coding;
  const [step, full] = [image.layout === 'rgba' ? 4 : 3, isDeep(image) ? 0xffff : 0xff];
  const [largest, colors] = [2 ** bits - 1, colorsOf(coding)];
  const premultiplied = extra === Extra.premultiplied;
  if (samples === step && largest === full && !premultiplied) return data;
  const Samples = bits > 8 ? Uint16Array : Uint8Array;
  const level = Uint16Array.from({ length: full + 1 }, (_, v) => Math.round((largest * v) / full));
  const flip = photometric === Photometric.whiteIsZero ? largest : 0;
  const stored = new Samples(width * height * samples);
  await inStrips(image, (top, rows) => {
    for (let i = top * width; i < (top + rows) * width; i++) {
      for (let c = 0; c < colors; c++) {
        const value = data[step * i + c];
        const covered = premultiplied ? Math.round((value * data[4 * i + 3]) / full) : value;
        stored[samples * i + c] = level[covered] ^ flip;
      }
      if (samples > colors) stored[samples * i + colors] = level[data[4 * i + 3]];
    }
  });
  return stored;
}
