import { setDensity } from '../../metadata/exif.js';
import { colorProfile } from '../../metadata/icc/write-icc.js';
import { readTags, writeTags } from '../../metadata/ifd.js';
import type { Image } from '../../support/image.js';
import type { OutputPicture, Writer } from '../codec/picture.js';
import { animationOptions } from '../codec/timing.js';
import { fromPixels } from '../sharp/raw.js';
import { chunksOf, extendedFile, type RiffChunk, usesAlpha } from './chunks.js';
import { exactAnimation } from './exact-animation.js';

const DEFAULT_QUALITY = 85;

export const webpWriter: Writer = {
  defaultQuality: DEFAULT_QUALITY,
  async write(picture, { quality, fast }) {
    const { image, frames, traits, cameAs, original } = picture;
    const lossless = quality ? quality === 100 : cameAs === 'webp' && traits.lossless === true;
    const options = {
      lossless,
      // In lossless mode, `quality` is the encoder's effort.
      quality: lossless && fast ? 1 : (quality ?? DEFAULT_QUALITY),
      effort: fast ? 0 : 4,
      exact: original !== undefined,
    };
    if (original && frames > 1) {
      const encode = async (frame: Image) => (await fromPixels(frame)).webp(options).toBuffer();
      return withChunks(await exactAnimation(picture, encode), picture);
    }
    const pipeline = await fromPixels(image, frames);
    const bytes = await pipeline.webp({ ...options, ...animationOptions(picture) }).toBuffer();
    return withChunks(bytes, picture);
  },
};

/** Adds the profile and the metadata, which sharp does not take with raw pixels. */
function withChunks(
  webp: Buffer,
  { image, frames, traits, metadata, original }: OutputPicture,
): Buffer {
  const profile = colorProfile(traits.profile);
  const { xmp } = metadata;
  const exif =
    original && traits.density ? withDensity(metadata.exif, traits.density) : metadata.exif;
  if (!profile && !exif && !xmp) return webp;
  const optional = (type: string, body?: Uint8Array): RiffChunk[] => (body ? [{ type, body }] : []);
  const chunks = chunksOf(webp);
  const canvas = { width: image.width, height: image.height / frames };
  return extendedFile(canvas, usesAlpha(chunks), [
    ...optional('ICCP', profile),
    ...chunks.filter(({ type }) => type !== 'VP8X'),
    ...optional('EXIF', exif),
    ...optional('XMP ', xmp ? Buffer.from(xmp) : undefined),
  ]);
}

/** A WebP can state its resolution only in EXIF. */
function withDensity(exif: Uint8Array | undefined, density: { x: number; y: number }): Buffer {
  const tags = (exif && readTags(exif)) ?? { little: true, root: new Map() };
  return writeTags(setDensity(tags, density));
}
