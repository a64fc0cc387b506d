import type { Metadata as Header, SharpOptions } from 'sharp';
import { spaceOf } from '../../metadata/icc/icc.js';
import { isSrgbProfile } from '../../metadata/icc/srgb.js';
import { xmpFrom } from '../../metadata/limits.js';
import { swapsAxes } from '../../metadata/orientation.js';
import { isDrawable } from '../color/convert.js';
import { isScaling, type Scale } from '../pixels/geometry.js';
import { withScale } from '../pixels/scale.js';
import { decoding } from '../sharp/decode-failure.js';
import { loadSharp } from '../sharp/load.js';
import { toPixels } from '../sharp/raw.js';
import { finishPicture } from './finish.js';
import type { EncodedFile, ImageFile, ReadableFormat, ReadRequest } from './image-file.js';
import { checkLimit } from './limits.js';
import type { Picture, Traits } from './picture.js';

export type { Header };

export async function readHeader(
  { label, bytes }: EncodedFile,
  input: SharpOptions = {},
): Promise<Header> {
  const sharp = await loadSharp();
  const options = { failOn: 'error', limitInputPixels: false, ...input } as const;
  return decoding(label, () => sharp(bytes, options).metadata());
}

/** A file as sharp sees it, but for the traits that its format knows better. */
export function sharpFile(
  file: EncodedFile,
  format: ReadableFormat | undefined,
  header: Header,
  known: Partial<Traits> = {},
): ImageFile {
  const traits = { orientation: header.orientation ?? 1, profile: header.icc, ...known };
  checkLimit(file.label, 'bytes of colour profile', traits.profile?.length ?? 0);
  const { width, height, exif, xmp, iptc } = header;
  return {
    ...file,
    format,
    ...(swapsAxes(traits.orientation) ? { width: height, height: width } : { width, height }),
    frames: header.pages ?? 1,
    hasAlpha: header.hasAlpha,
    deep: isDeepHeader(header),
    progressive: header.isProgressive,
    traits,
    unpreservable: header.space === 'cmyk' ? 'it is in CMYK' : undefined,
    metadata: async () => ({ exif, ...xmpFrom(xmp), iptc }),
    read: (request) =>
      decoding(file.label, () => readWithSharp(file.bytes, header, traits, request)),
  };
}

/** Throws sharp's own errors, for `decoding` to word. Any warning counts as damage by default. */
export async function readWithSharp(
  bytes: Uint8Array,
  header: Header,
  traits: Traits,
  request: ReadRequest,
  input: SharpOptions = {},
): Promise<Picture> {
  const { scale = {}, ownColors } = request;
  const frames = request.allFrames ? (header.pages ?? 1) : 1;
  const { profile, orientation } = traits;
  // sharp knows only the embedded profile.
  const sharpConverts =
    profile !== undefined &&
    profile === header.icc &&
    (!isDrawable(profile) || (!ownColors && !ignores(header, profile) && !isSrgbProfile(profile)));
  // It turns an animation as one tall picture.
  const sharpShapes =
    orientation === (header.orientation ?? 1) &&
    (frames === 1 || (orientation === 1 && !request.scale)) &&
    scalesWhileDecoding(header, scale);

  const pipeline = (await loadSharp())(bytes, {
    failOn: 'warning',
    pages: frames,
    autoOrient: sharpShapes,
    ignoreIcc: !sharpConverts,
    limitInputPixels: false,
    ...input,
  });
  if (sharpShapes) withScale(pipeline, scale);
  // Left alone, sharp takes 16-bit colour with a profile to Display P3.
  if (sharpConverts && header.space === 'rgb16') pipeline.withIccProfile('srgb');
  const image = await toPixels(pipeline, isDeepHeader(header));
  return finishPicture(
    { image, frames, delays: header.delay, loop: header.loop },
    { orientation: sharpShapes ? 1 : orientation, profile: sharpConverts ? undefined : profile },
    { ownColors, scale: sharpShapes ? undefined : scale },
  );
}

/** sharp ignores any profile of 16-bit grey, and an RGB profile of 8-bit grey. */
function ignores({ space }: Header, profile: Uint8Array): boolean {
  return space === 'grey16' || (space === 'b-w' && spaceOf(profile) === 'rgb');
}

function scalesWhileDecoding(header: Header, scale: Scale): boolean {
  const { format, space, hasAlpha } = header;
  const picks = scale.filter === 'nearest';
  // Scaling Lab's packed, signed samples wraps them around.
  if (space.startsWith('lab')) return false;
  // These are read only as far as they are needed, so damage in the rest would pass.
  if ((format === 'png' || format === 'tiff') && (scale.area || scale.crop || picks)) return false;
  // sharp premultiplies in the picture's own depth, even to pick the nearest pixel.
  return !hasAlpha || format === 'svg' || !isScaling(scale) || (isDeepHeader(header) && !picks);
}

function isDeepHeader({ space }: Header): boolean {
  return space === 'rgb16' || space === 'grey16';
}
