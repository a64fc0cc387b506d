// The peers from npm, each on one thread and with pixels in the cheapest form it takes.
import { createCanvas, ImageData } from '@napi-rs/canvas';
import { Transformer } from '@napi-rs/image';
import { Jimp } from 'jimp';
import { convert } from 'overpaint';
import sharpLibrary from 'sharp';

sharpLibrary.concurrency(1);
sharpLibrary.cache(false);

const bufferOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

/** Raw pixels in and out, which is the least that sharp can do. */
export function sharp(src, original) {
  const raw = { width: src.width, height: src.height, channels: 4 };
  let output;
  return {
    name: 'sharp',
    async run() {
      const layers = [{ input: bufferOf(src), raw }];
      output = await sharpLibrary(bufferOf(original), { raw }).composite(layers).raw().toBuffer();
    },
    result: () => output,
  };
}

export function sharpBlur(image, deviation) {
  const { width, height, data } = image;
  const raw = { width, height, channels: data.length / (width * height) };
  const run = () => sharpLibrary(bufferOf(image), { raw }).blur(deviation).raw().toBuffer();
  return { name: 'sharp', run };
}

export function jimp(src, { dst, reset }) {
  const [top, base] = [src, dst].map((image) => {
    const wrapper = new Jimp({ width: 1, height: 1 });
    wrapper.bitmap = { width: image.width, height: image.height, data: bufferOf(image) };
    return wrapper;
  });
  return { name: 'Jimp', reset, run: () => base.composite(top), result: () => dst.data };
}

/** It takes its overlay only as a file, and an uncompressed one is the quickest to read. */
export function napiImage(src, original) {
  const { width, height } = src;
  const file = Transformer.fromRgbaPixels(src.data, width, height).tiffSync();
  let output;
  return {
    name: '@napi-rs/image',
    run() {
      const base = Transformer.fromRgbaPixels(original.data, width, height);
      output = base.overlay(file, 0, 0).rawPixelsSync();
    },
    result: () => output,
  };
}

/**
 * A canvas holds premultiplied pixels, so for those only the draw counts. Straight pixels must also
 * go in and come out. Drawing is deferred until a pixel is read.
 */
export function canvas(src, original, blend, transform) {
  const { width, height } = src;
  const [top, base] = [src, original].map((image) => {
    const surface = createCanvas(width, height);
    const context = surface.getContext('2d');
    const { data } = convert(image, { alpha: 'straight' });
    const pixels = new ImageData(new Uint8ClampedArray(data.buffer), width, height);
    const load = () => {
      context.putImageData(pixels, 0, 0);
      context.getImageData(0, 0, 1, 1);
    };
    load();
    return { surface, context, load };
  });
  base.context.globalCompositeOperation = blend;
  // 'low' is bilinear.
  base.context.imageSmoothingQuality = 'low';
  if (transform) base.context.setTransform(...transform);
  const name = '@napi-rs/canvas';
  if (src.alpha === 'premultiplied') {
    const run = () => {
      base.context.drawImage(top.surface, 0, 0);
      base.context.getImageData(0, 0, 1, 1);
    };
    return { name, reset: base.load, run, result: () => base.surface.data() };
  }
  let output;
  const run = () => {
    top.load();
    base.load();
    base.context.drawImage(top.surface, 0, 0);
    output = base.context.getImageData(0, 0, width, height).data;
  };
  return { name, run, result: () => output };
}
