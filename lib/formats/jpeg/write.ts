import { isOwn } from '../../engine/ownership.js';
import { giveBack } from '../../engine/spares.js';
import type { Content } from '../../storage/content.js';
import type { Image } from '../../support/image.js';
import type { Sheet, WriteRequest, Writer } from '../codec/picture.js';
import { borrowCopy } from '../pixels/convert.js';
import { fromPixels } from '../sharp/raw.js';
import { callJpegAddon, type Encoding, hasJpegAddon, SAMPLINGS, surfaceOf } from './addon.js';
import { LONGEST_SIDE } from './header.js';
import { APP0, nextSegment } from './markers.js';
import { newSegments } from './segments.js';

const DEFAULT_QUALITY = 90;
const FULL_CHROMA_QUALITY = 95;

export const jpegWriter: Writer = {
  async write(sheet, request) {
    const { image } = sheet;
    const encoding = encodingFor(sheet, request);
    const fits = Math.max(image.width, image.height) <= LONGEST_SIDE;
    return hasJpegAddon() && fits ? withAddon(image, encoding) : withSharp(image, encoding);
  },
};

/** How a picture with these traits and this metadata is written. */
export function encodingFor(
  { traits, metadata, cameAs }: Pick<Sheet, 'traits' | 'metadata' | 'cameAs'>,
  { quality = DEFAULT_QUALITY, fast = false }: Omit<WriteRequest, 'label'>,
): Encoding {
  const own = traits.sampling === '4:1:1' ? '4:2:2' : traits.sampling;
  const isKept = own && (own !== '4:2:0' || cameAs === 'jpeg');
  const sampling = isKept ? own : quality >= FULL_CHROMA_QUALITY ? '4:4:4' : '4:2:0';
  const segments = newSegments(traits, metadata);
  return { quality, fast: fast ? 1 : 0, sampling: SAMPLINGS.indexOf(sampling), segments };
}

async function withAddon(image: Image, encoding: Encoding): Promise<Content> {
  const own = isOwn(image.data) ? image : await borrowCopy(image);
  const sampling = image.layout === 'gray' ? SAMPLINGS.indexOf('gray') : encoding.sampling;
  const file = await callJpegAddon('encodeJpeg', { ...encoding, sampling, ...surfaceOf(own) });
  if (own !== image) giveBack(own.data);
  return file;
}

async function withSharp(image: Image, encoding: Encoding): Promise<Content> {
  const { quality, fast, sampling, segments } = encoding;
  // sharp writes only these two, so a sampling between them gets the finer.
  const chromaSubsampling = SAMPLINGS[sampling] === '4:2:0' ? '4:2:0' : '4:4:4';
  const pipeline = await fromPixels(image);
  const bare = await pipeline
    .jpeg({ quality, chromaSubsampling, optimiseCoding: !fast })
    .toBuffer();
  if (segments.length === 0) return bare;
  const first = nextSegment(bare, 2);
  return [bare.subarray(0, 2), ...segments, bare.subarray(first?.marker === APP0 ? first.end : 2)];
}
