// The JPEG codec in native/jpeg, which works on the pool.
import { CHANNELS } from '../../backend/format.js';
import { type EncodedPlan, encodePlan } from '../../backend/native/encode.js';
import { currentBackend } from '../../backend/settings.js';
import type { Layer } from '../../composite/layer.js';
import { planLayersOn } from '../../composite/planner.js';
import type { Part } from '../../engine/addon.js';
import { checkAborted, codeOf } from '../../engine/errors.js';
import { toSurface } from '../../image/surface.js';
import type { Image } from '../../support/image.js';
import type { Conversion } from '../color/matrix-transform.js';
import type { Size } from '../pixels/strips.js';

interface Segments {
  /** Whole APPn and COM segments, in place of the file's own. */
  readonly segments: readonly Uint8Array[];
}

/** In the order of `Sampling` in native/jpeg/options.h. */
export const SAMPLINGS = ['4:4:4', '4:2:2', '4:4:0', '4:2:0', 'gray'] as const;

export interface Encoding extends Segments {
  readonly quality: number;
  /** An index into `SAMPLINGS`. */
  readonly sampling: number;
  readonly fast: 0 | 1;
}

/** The plan's target is the picture as it is viewed, and needs no pixels. */
interface Drawing extends EncodedPlan {
  readonly orientation: number;
}

/** What native/node/jpeg_exports.cc takes and gives. Every array must be our own. */
interface Calls {
  /** Draws on a file, and keeps the blocks that the plan leaves alone. */
  patchJpeg: [{ file: Uint8Array } & Drawing & Segments, Part];
  /** Turns a file upright, converts its colours, draws on it and encodes it anew. */
  recodeJpeg: [{ file: Uint8Array; colors?: Conversion } & Drawing & Encoding, Part];
  /** Encodes the plan's target. */
  encodeJpeg: [EncodedPlan & Encoding, Part];
  /** Fills the plan's target with the upright picture, at 1, 1/2, 1/4 or 1/8 of its size. */
  decodeJpeg: [{ file: Uint8Array; orientation: number; shrink: number } & EncodedPlan, undefined];
  /** Walks every code. */
  checkJpeg: [{ file: Uint8Array }, undefined];
}

type JpegAddon = {
  /** The work stops soon after `stop[0]` becomes 1. */
  [Name in keyof Calls]: (
    request: Calls[Name][0] & { target: number; stop?: Uint8Array },
  ) => Promise<Calls[Name][1]>;
};

export function hasJpegAddon(): boolean {
  return currentBackend().addon !== undefined;
}

/**
 * Rejects with `ERR_DAMAGED_IMAGE`, or with `ERR_UNSUPPORTED_IMAGE` for a file that only a general
 * decoder might read. The message then completes a sentence about the file.
 */
export async function callJpegAddon<Name extends keyof Calls>(
  name: Name,
  request: Calls[Name][0],
  signal?: AbortSignal,
): Promise<Calls[Name][1]> {
  const { addon, target } = currentBackend();
  checkAborted(signal);
  const stop = signal && new Uint8Array(1);
  const onAbort = (): unknown => stop?.fill(1);
  signal?.addEventListener('abort', onAbort);
  try {
    return await (addon as unknown as JpegAddon)[name]({ target, stop, ...request });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    checkAborted(signal);
  }
}

/** Whether the addon found the file damaged or beyond it, where sharp may know better. */
export function isRefusal(error: unknown): boolean {
  return codeOf(error) === 'ERR_DAMAGED_IMAGE' || codeOf(error) === 'ERR_UNSUPPORTED_IMAGE';
}

/** A plan with no steps, which only names an image. */
export function surfaceOf(image: Image): EncodedPlan {
  return encodePlan({ target: toSurface('image', image), steps: [], linear: false });
}

/** A plan whose target has no pixels, since the addon decodes a few at a time. */
export function planFor(
  { width, height }: Size,
  layers: readonly Layer[],
  linear: boolean,
): EncodedPlan {
  const data = new Uint8Array(0);
  const format = { channels: CHANNELS.rgba, depth: 8, premultiplied: false } as const;
  const target = { data, buffer: data.buffer, width, height, stride: 4 * width, ...format };
  return encodePlan(planLayersOn(target, layers, linear));
}
