// Calls the addon's pass itself, where a job would hide a refusal by turning to sharp.
import { planLayersOn } from '../../../lib/composite/planner.js';
import { jobAddon } from '../../../lib/engine/addon.js';
import type { Conversion } from '../../../lib/formats/color/matrix-transform.js';
import { readJpegHeader } from '../../../lib/formats/jpeg/header.js';
import { type JpegEncoding, jpegEncoder } from '../../../lib/formats/jpeg/write.js';
import { croppedSize, type Scale } from '../../../lib/formats/pixels/geometry.js';
import {
  type PassOutput,
  type PassSource,
  planOf,
  runPass,
  withoutPixels,
} from '../../../lib/formats/pixels/pass.js';
import { configure, createImage, type Image, info, type Layer } from '../../../lib/index.js';
import { takeBytes } from '../../../lib/storage/content.js';
import type { Rgb } from '../../render/preserve-jpeg/judge.js';

export const hasPass = jobAddon() !== undefined;
export const ORIENTATIONS = [1, 2, 3, 4, 5, 6, 7, 8];

export interface Choices extends Partial<JpegEncoding> {
  orientation?: number;
  scale?: Scale;
  layers?: Layer[];
  colors?: Conversion;
  layout?: 'rgb' | 'rgba';
  depth?: 8 | 16;
}

export function sourceOf(picture: Uint8Array | Image, orientation = 1): PassSource {
  const { width, height } = ArrayBuffer.isView(picture) ? sizeOf(picture) : picture;
  const size = orientation > 4 ? { width: height, height: width } : { width, height };
  return { picture, orientation, ...size };
}

function sizeOf(bytes: Uint8Array) {
  if (bytes[0] === 0xff) return readJpegHeader({ label: 'file', bytes }).frame;
  const header = Buffer.from(bytes.subarray(0, 24));
  return { width: header.readUInt32BE(16), height: header.readUInt32BE(20) };
}

export function jpegOutput(source: PassSource, choices: Choices): PassOutput {
  const { scale, colors, layers = [] } = choices;
  const plan = planLayersOn(withoutPixels(croppedSize(source, scale)), layers, false);
  return { scale, colors, plan, encoder: jpegEncoder({ segments: [], ...choices }) };
}

/** A JPEG, from pixels or from a file. */
export async function encode(picture: Uint8Array | Image, choices: Choices = {}): Promise<Buffer> {
  const source = sourceOf(picture, choices.orientation);
  return takeBytes((await runPass(source, [jpegOutput(source, choices)]))[0]);
}

export async function decode(picture: Uint8Array | Image, choices: Choices = {}): Promise<Rgb> {
  const { orientation, scale, colors, layout = 'rgb', depth = 8 } = choices;
  const source = sourceOf(picture, orientation);
  const { width, height } = croppedSize(source, scale);
  const image = createImage(width, height, { layout, depth });
  await runPass(source, [{ scale, colors, plan: planOf(image) }]);
  return image as Rgb;
}

export const check = (file: Uint8Array) => runPass(sourceOf(file), []);

/** How many different results the instruction sets give. */
export async function countResults(work: () => Promise<ArrayBufferView>[]): Promise<number> {
  const results = new Set<string>();
  try {
    for (const backend of info().available.filter((name) => !['ts', 'wasm'].includes(name))) {
      configure({ backend });
      const parts = await Promise.all(work());
      const bytes = parts.map((part) => Buffer.from(part.buffer, part.byteOffset, part.byteLength));
      results.add(Buffer.concat(bytes).toString('latin1'));
    }
  } finally {
    configure({ backend: 'auto' });
  }
  return results.size;
}

export function cut({ data, width: whole }: Rgb, { left, top, width, height }): Rgb {
  const rows = Array.from({ length: height }, (_, y) =>
    Uint8Array.from(data.subarray(3 * ((top + y) * whole + left)).subarray(0, 3 * width)),
  );
  return { data: Buffer.concat(rows), width, height, layout: 'rgb' };
}

/** Stored pixels as they are viewed, by the table in the EXIF standard. */
export function turned({ data, width: w, height: h }: Rgb, orientation: number): Rgb {
  const [width, height] = orientation > 4 ? [h, w] : [w, h];
  const stored = [
    (x, y) => [x, y],
    (x, y) => [w - 1 - x, y],
    (x, y) => [w - 1 - x, h - 1 - y],
    (x, y) => [x, h - 1 - y],
    (x, y) => [y, x],
    (x, y) => [y, h - 1 - x],
    (x, y) => [w - 1 - y, h - 1 - x],
    (x, y) => [w - 1 - y, x],
  ][orientation - 1];
  const viewed = new Uint8Array(data.length);
  for (let i = 0; i < width * height; i++) {
    const [x, y] = stored(i % width, Math.floor(i / width));
    for (let c = 0; c < 3; c++) viewed[3 * i + c] = data[3 * (y * w + x) + c];
  }
  return { data: viewed, width, height, layout: 'rgb' };
}

export function largestError(a: Rgb, b: Rgb): number {
  if (a.width !== b.width || a.height !== b.height) return Number.POSITIVE_INFINITY;
  return a.data.reduce((most, level, i) => Math.max(most, Math.abs(level - b.data[i])), 0);
}
