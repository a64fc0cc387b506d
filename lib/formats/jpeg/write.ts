import { jobAddon, type Part } from '../../engine/addon.js';
import { giveBack } from '../../engine/buffer-pool.js';
import { isOwn } from '../../engine/ownership.js';
import type { Content } from '../../storage/content.js';
import type { Image } from '../../support/image.js';
import type { OutputPicture, WriteRequest, Writer } from '../codec/picture.js';
import { borrowCopy } from '../pixels/convert.js';
import { type PassEncoder, pixelSource, runPass, withoutPixels } from '../pixels/pass.js';
import { fromPixels } from '../sharp/raw.js';
import { LONGEST_SIDE } from './header.js';
import { APP0, nextSegment } from './markers.js';
import { newSegments } from './segments.js';

const DEFAULT_QUALITY = 90;
const FULL_CHROMA_QUALITY = 95;

/** In the order of `Sampling` in native/jpeg/options.h. */
const SAMPLINGS = ['4:4:4', '4:2:2', '4:4:0', '4:2:0', 'gray'] as const;

export interface JpegEncoding extends Pick<WriteRequest, 'quality' | 'fast' | 'progressive'> {
  readonly sampling?: (typeof SAMPLINGS)[number];
  /** Whole APPn and COM segments. */
  readonly segments: readonly Uint8Array[];
}

export const jpegWriter: Writer = {
  defaultQuality: DEFAULT_QUALITY,
  write: (picture, request) =>
    encodeJpeg(picture.image, encodingFor(picture, request), request.signal),
  inPass: async (header, request) => ({
    encoder: jpegEncoder(encodingFor(header, request)),
    wrap: (file) => file,
  }),
};

export function jpegEncoder(encoding: JpegEncoding): PassEncoder {
  const { quality = DEFAULT_QUALITY, sampling = '4:2:0', progressive, fast, segments } = encoding;
  const coding = progressive ? 2 : fast ? 1 : 0;
  return { settings: [1, quality, SAMPLINGS.indexOf(sampling), coding], segments };
}

/** Takes opaque, tight pixels. Grey ones make a file of one channel. */
export async function encodeJpeg(
  image: Image,
  given: JpegEncoding,
  signal?: AbortSignal,
): Promise<Content> {
  const fits = Math.max(image.width, image.height) <= LONGEST_SIDE;
  if (!jobAddon() || !fits) return withSharp(image, given);
  const own = isOwn(image.data) ? image : await borrowCopy(image);
  const encoder = jpegEncoder(image.layout === 'gray' ? { ...given, sampling: 'gray' } : given);
  const plan = { target: withoutPixels(image), steps: [], linear: false };
  const [file] = await runPass(pixelSource(own), [{ plan, encoder }], signal);
  if (own !== image) giveBack(own.data);
  return file as Part;
}

function encodingFor(
  { traits, metadata, cameAs }: Pick<OutputPicture, 'traits' | 'metadata' | 'cameAs'>,
  { quality = DEFAULT_QUALITY, fast, progressive, chroma }: WriteRequest,
): JpegEncoding {
  const own = traits.sampling === '4:1:1' ? '4:2:2' : traits.sampling;
  const isKept = own && (own !== '4:2:0' || cameAs === 'jpeg');
  const sampling = chroma ?? (isKept ? own : quality >= FULL_CHROMA_QUALITY ? '4:4:4' : '4:2:0');
  return { quality, fast, progressive, sampling, segments: newSegments(traits, metadata) };
}

async function withSharp(image: Image, encoding: JpegEncoding): Promise<Content> {
  const { quality, fast, progressive = false, sampling, segments } = encoding;
  // sharp writes only these two, so a sampling between them gets the finer.
  const chromaSubsampling = sampling === '4:2:0' ? '4:2:0' : '4:4:4';
  const pipeline = await fromPixels(image);
  const bare = await pipeline
    .jpeg({ quality, chromaSubsampling, progressive, optimiseCoding: !fast })
    .toBuffer();
  if (segments.length === 0) return bare;
  const first = nextSegment(bare, 2);
  return [bare.subarray(0, 2), ...segments, bare.subarray(first?.marker === APP0 ? first.end : 2)];
}
