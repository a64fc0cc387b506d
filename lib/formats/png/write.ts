import { currentThreads } from '../../backend/settings.js';
import type { StillHeader, Traits, Writer } from '../codec/picture.js';
import { animationChunks } from './animation/write.js';
import { Chunks, chunk, type Parts, SIGNATURE } from './chunks.js';
import { keptColorChunks, profileChunk } from './color.js';
import { checkAttached, compress, imageChunk } from './compress/compress.js';
import {
  ColorType,
  type Form,
  headerChunk,
  paletteChunks,
  plainForm,
  type Raster,
  readForm,
} from './form.js';
import { metadataChunks } from './metadata.js';
import { narrow } from './preserve/narrow.js';
import { densityChunk } from './resolution.js';

export const pngWriter: Writer = {
  async write(picture, { fast = false }) {
    const { image, frames } = picture;
    const { width, height } = image;
    const original = picture.original && (await Chunks.of(picture.original.bytes));
    checkAttached(image.data);
    const raster = (original && (await narrow(image, readForm(original)))) ?? {
      form: plainForm(image),
      data: image.data as Raster['data'],
      width,
      height,
    };
    return [
      ...(await headOf({ ...picture, width, height: height / frames }, raster.form, original)),
      ...(frames > 1
        ? await animationChunks(raster, picture, fast)
        : (await compress(raster, fast)).flatMap(imageChunk)),
      ...chunk('IEND'),
    ];
  },

  async inPass(header, { fast }) {
    const head = await headOf(header, {
      colorType: header.hasAlpha ? ColorType.rgba : ColorType.rgb,
      depth: 8,
    });
    return {
      encoder: { settings: [2, fast ? 1 : 0, currentThreads()] },
      wrap: (pixels) => [...head, pixels, ...chunk('IEND')],
    };
  },
};

/** All that comes before the pixels. */
async function headOf(
  header: Omit<StillHeader, 'hasAlpha'>,
  form: Form,
  original?: Chunks,
): Promise<Parts> {
  return [
    SIGNATURE,
    ...headerChunk(header, form),
    ...(await appearanceChunks(header.traits, form, original)),
    ...(await metadataChunks(header.metadata)),
  ];
}

/** What decides how the values show and print, in the order that a PNG requires. */
async function appearanceChunks(traits: Traits, form: Form, original?: Chunks): Promise<Parts> {
  if (!original)
    return [...(await profileChunk(traits.profile, form)), ...densityChunk(traits.density)];
  const { colorType, depth } = readForm(original);
  const sameForm = colorType === form.colorType && depth === form.depth;
  return [
    ...(await keptColorChunks(original, traits.profile, form)),
    ...paletteChunks(form),
    ...original.copy(['pHYs', 'sCAL', 'oFFs', ...(sameForm ? ['bKGD'] : [])]),
  ];
}
