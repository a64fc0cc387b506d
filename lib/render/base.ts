import { LRUCache } from 'lru-cache';
import type { Layer } from '../composite/layer.js';
import { cached, pictureBytes } from '../engine/cache.js';
import { giveBack } from '../engine/spares.js';
import { finishPicture } from '../formats/codec/finish.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { converterFor } from '../formats/color/convert.js';
import { type DecodeOptions, decode, openImage } from '../formats/decode.js';
import { borrowCopy, convertedCopy, filledImage } from '../formats/pixels/convert.js';
import { framesOf } from '../formats/pixels/frames.js';
import { checkPixels } from '../formats/pixels/limits.js';
import { draw } from '../formats/pixels/run.js';
import type { Size } from '../formats/pixels/strips.js';
import { isDeep } from '../formats/sharp/raw.js';
import { createImage } from '../image/create.js';
import { isGradient } from '../job/fill.js';
import type { Canvas } from '../job/job.js';
import type { Ground, ResizePlan } from '../job/resize.js';
import { fillImage, isOpaqueColor, isOpaqueFill } from '../layers/fill.js';
import type { Source } from '../storage/source.js';
import type { Image, Layout } from '../support/image.js';
import { layerInProfile } from './draw/layer-colors.js';

const seen = new LRUCache<string, true>({ max: 1024 });

/**
 * Opens the picture to draw on. It is cached only once it comes a second time: a template is
 * worth keeping, while a stream of photos would only push the layers out.
 */
export async function openBase(source: Source): Promise<ImageFile> {
  const { version } = source;
  if (version === undefined || !seen.get(version)) {
    if (version !== undefined) seen.set(version, true);
    return openImage(source, true);
  }
  const file = await cached(
    `file ${source.label} ${version}`,
    () => openImage(source),
    ({ bytes }) => bytes.length,
  );
  return {
    ...file,
    async read(request) {
      const key = `picture ${JSON.stringify(request)} ${version}`;
      const picture = await cached(key, () => file.read(request), pictureBytes);
      return { ...picture, image: await borrowCopy(picture.image) };
    },
  };
}

export function canvasFile({ width, height, color }: Canvas): ImageFile {
  const traits = { orientation: 1 };
  const gradient = isGradient(color);
  return {
    label: 'job.canvas',
    bytes: new Uint8Array(0),
    width,
    height,
    frames: 1,
    // A gradient is not read until it is drawn.
    hasAlpha: gradient || !isOpaqueColor(color),
    deep: false,
    traits,
    metadata: async () => ({}),
    async read(request) {
      const size = { width, height };
      const layout = (await isOpaqueFill('job.canvas.color', color)) ? 'rgb' : 'rgba';
      const image = gradient
        ? await borrowCopy(await gradientImage(color as string, size, layout))
        : await filledImage(size, layout, 8, color);
      return finishPicture({ image, frames: 1 }, traits, request);
    },
  };
}

/** Decodes a base at its planned size, with what lies around it in the base's colours. */
export async function decodeResized(
  file: ImageFile,
  { scale, padding, ...size }: ResizePlan,
  options: Omit<DecodeOptions, 'scale'>,
): Promise<Picture> {
  if (!padding) return decode(file, { ...options, scale });
  const frames = options.allFrames ? file.frames : 1;
  checkPixels(`${file.label}, resized,`, { ...size, frames }, options.maxPixels);
  const picture = await decode(file, { ...options, scale });
  const converter = options.ownColors ? converterFor(file.traits.profile) : undefined;
  const grounds: Layer[] = [];
  let opaque = picture.image.layout === 'rgb';
  for (const ground of padding.grounds) {
    opaque = (await isOpaqueFill('background', ground.fill)) && opaque;
    const layer = await groundLayer(ground);
    grounds.push(converter ? await layerInProfile(layer, converter) : layer);
  }
  const depth = isDeep(picture.image) ? 16 : 8;
  const image = createImage(size.width, size.height * frames, {
    layout: opaque ? 'rgb' : 'rgba',
    depth,
  });
  const sheets = framesOf({ image, frames });
  for (const [i, frame] of framesOf(picture).entries()) {
    const layers = [...grounds, { image: frame, left: padding.left, top: padding.top }];
    await draw(
      sheets[i],
      layers.map((layer): Layer => ({ ...layer, blend: 'copy' })),
    );
  }
  giveBack(picture.image.data);
  return { ...picture, image };
}

async function groundLayer({ fill = 'transparent', left, top, ...size }: Ground): Promise<Layer> {
  if (!isGradient(fill)) return { color: fill, left, top, ...size };
  return { image: await gradientImage(fill, size, 'rgba'), left, top };
}

/** Drawn once for all who ask, who must not change it. */
function gradientImage(fill: string, { width, height }: Size, layout: Layout): Promise<Image> {
  const make = async (): Promise<Image> => {
    const image = await fillImage(fill, { width, height });
    return layout === 'rgba' ? image : convertedCopy(image, layout, 8);
  };
  return cached(
    `gradient ${width} ${height} ${layout} ${fill}`,
    make,
    ({ data }) => data.byteLength,
  );
}
