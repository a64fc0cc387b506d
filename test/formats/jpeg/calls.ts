// Calls the codec itself, where a job would hide a refusal by turning to sharp.

import type { Conversion } from '../../../lib/formats/color/matrix-transform.js';
import { callJpegAddon, planFor, SAMPLINGS, surfaceOf } from '../../../lib/formats/jpeg/addon.js';
import { readJpegHeader } from '../../../lib/formats/jpeg/header.js';
import type { Image, Layer } from '../../../lib/index.js';
import { takeBytes } from '../../../lib/storage/content.js';
import type { Rgb } from '../../render/preserve-jpeg/judge.js';

export interface Choices {
  quality?: number;
  sampling?: (typeof SAMPLINGS)[number];
  fast?: boolean;
  orientation?: number;
  layers?: Layer[];
  colors?: Conversion;
}

function encodingOf({ quality = 90, sampling = '4:2:0', fast }: Choices) {
  return {
    quality,
    sampling: SAMPLINGS.indexOf(sampling),
    fast: fast ? 1 : 0,
    segments: [],
  } as const;
}

function uprightSize(file: Uint8Array, orientation: number) {
  const { width, height } = readJpegHeader({ label: 'file', bytes: file }).frame;
  return orientation > 4 ? { width: height, height: width } : { width, height };
}

export async function encode(image: Image, choices: Choices = {}): Promise<Buffer> {
  return takeBytes(
    await callJpegAddon('encodeJpeg', { ...encodingOf(choices), ...surfaceOf(image) }),
  );
}

export async function recode(file: Uint8Array, choices: Choices = {}): Promise<Buffer> {
  const { orientation = 1, layers = [], colors } = choices;
  const plan = planFor(uprightSize(file, orientation), layers, false);
  const request = { file, orientation, colors, ...encodingOf(choices), ...plan };
  return takeBytes(await callJpegAddon('recodeJpeg', request));
}

export async function decode(
  file: Uint8Array,
  { orientation = 1, shrink = 1, round = Math.ceil } = {},
): Promise<Rgb> {
  const size = uprightSize(file, orientation);
  const [width, height] = [round(size.width / shrink), round(size.height / shrink)];
  const image: Rgb = { data: new Uint8Array(3 * width * height), width, height, layout: 'rgb' };
  await callJpegAddon('decodeJpeg', { file, orientation, shrink, ...surfaceOf(image) });
  return image;
}

export const check = (file: Uint8Array) => callJpegAddon('checkJpeg', { file });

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
