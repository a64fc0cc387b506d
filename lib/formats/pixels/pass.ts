// The addon's one pass over a picture, which decodes, scales, draws and encodes a strip at a time.
import type { NativeOutput, NativeSource } from '../../../binding.js';
import { CHANNELS } from '../../backend/format.js';
import { encodePlan } from '../../backend/native/encode.js';
import type { Plan, Surface } from '../../backend/plan.js';
import { currentBackend } from '../../backend/settings.js';
import { jobAddon, type Part } from '../../engine/addon.js';
import { trimPools } from '../../engine/buffer-pool.js';
import { checkAborted, codeOf, whenAborted } from '../../engine/errors.js';
import { toSurface } from '../../image/surface.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { type Scale, scaledSize } from './geometry.js';

/** A JPEG or a PNG, or else pixels. Neither may be a user's memory. The size is as viewed. */
export interface PassSource extends Size {
  readonly picture: Uint8Array | Image;
  readonly orientation: number;
  /** Stops reading after the last row that is wanted, for a file that is checked elsewhere. */
  readonly unchecked?: boolean;
}

/** How a format encodes. The settings are those that native/node/pass_exports.cc reads last. */
export interface PassEncoder {
  readonly settings: readonly number[];
  readonly segments?: readonly Uint8Array[];
}

export interface PassOutput {
  readonly scale?: Scale;
  /** The tables that take its colours to another profile. */
  readonly colors?: readonly ArrayBufferView[];
  /** As in `NativeOutput`, for one file and scale. */
  readonly planes?: Float32Array;
  /** Is drawn on the scaled picture. Without an encoder it has no steps, and its target is filled. */
  readonly plan: Plan;
  readonly encoder?: PassEncoder;
}

/** Makes one output of a pass, and gives the file if it has an encoder. */
export type Pass = (output: PassOutput) => Promise<Part | undefined>;

/** Rejects as `NativePass` in binding.d.ts says. It needs the addon. */
export async function runPass(
  source: PassSource,
  outputs: readonly PassOutput[],
  signal?: AbortSignal,
  kind: 'runPass' | 'patchJpeg' = 'runPass',
): Promise<(Part | undefined)[]> {
  const addon = jobAddon();
  if (!addon) throw new Error('the compiled core is not in use');
  checkAborted(signal);
  trimPools();
  const stop = signal && new Uint8Array(1);
  const stopListening = whenAborted(signal, () => stop?.fill(1));
  try {
    const encoded = outputs.map((output) => encodeOutput(source, output));
    return await addon[kind](currentBackend().target, stop, encodeSource(source), ...encoded);
  } finally {
    stopListening();
    checkAborted(signal);
  }
}

/** A pass that runs once `count` outputs have been asked of it, and so decodes once for them all. */
export function sharedPass(source: PassSource, count: number, signal?: AbortSignal): Pass {
  const outputs: PassOutput[] = [];
  let start = (): void => {};
  const made = new Promise<void>((resolve) => {
    start = resolve;
  }).then(() => runPass(source, outputs, signal));
  return async (output) => {
    const index = outputs.push(output) - 1;
    if (outputs.length === count) start();
    return (await made)[index];
  };
}

/** Whether the addon found a file damaged or beyond it, where sharp may know better. */
export function isRefusal(error: unknown): boolean {
  return codeOf(error) === 'ERR_DAMAGED_IMAGE' || codeOf(error) === 'ERR_UNSUPPORTED_IMAGE';
}

export function pixelSource(image: Image): PassSource {
  return { picture: image, width: image.width, height: image.height, orientation: 1 };
}

/** A plan with no steps, which only names an image. */
export function planOf(image: Image): Plan {
  return { target: toSurface('image', image), steps: [], linear: false };
}

/** The target of a plan that is drawn a strip at a time, and so has no pixels of its own. */
export function withoutPixels({ width, height }: Size, layout: 'rgb' | 'rgba' = 'rgba'): Surface {
  const data = new Uint8Array(0);
  const format = { channels: CHANNELS[layout], depth: 8, premultiplied: false } as const;
  return { data, buffer: data.buffer, width, height, stride: 4 * width, ...format };
}

function encodeSource({
  picture,
  width,
  height,
  orientation,
  unchecked,
}: PassSource): NativeSource {
  const settings = Int32Array.of(width, height, orientation, unchecked ? 0 : 1);
  return ArrayBuffer.isView(picture)
    ? { settings, file: picture }
    : { settings, ...encodeAlone(planOf(picture)) };
}

function encodeOutput(
  source: Size,
  { scale = {}, colors, planes, plan, encoder }: PassOutput,
): NativeOutput {
  const scaled = scaledSize(source, scale);
  const [area, crop] = [scale.area ?? source, scale.crop ?? scaled].map(
    ({ left = 0, top = 0, width, height }: Size & { left?: number; top?: number }) => [
      left,
      top,
      width,
      height,
    ],
  );
  const nearest = scale.filter === 'nearest' ? 1 : 0;
  const geometry = [...area, scaled.width, scaled.height, ...crop, nearest];
  const settings = Int32Array.of(...geometry, ...(encoder?.settings ?? [0]));
  return { settings, colors, planes, segments: encoder?.segments, ...encodeAlone(plan) };
}

/** A call takes several plans, which must not share their array. */
function encodeAlone(plan: Plan): ReturnType<typeof encodePlan> {
  return encodePlan(plan, (length) => new Float64Array(length));
}
