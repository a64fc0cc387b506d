// libjpeg-turbo as the independent judge of a patched file.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { type Image, info } from '../../../lib/index.js';
import { type Job, render } from '../../../lib/io/index.js';

export interface Rgb extends Image {
  data: Uint8Array;
  layout: 'rgb';
}

export interface Plane {
  across: number;
  down: number;
  sampling: [number, number];
  quantisers: Int16Array;
  block(x: number, y: number): Int16Array;
}

const folder = mkdtempSync(join(tmpdir(), 'overpaint-judge-'));
// Not after a file's tests, since the next file may share this module.
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const READER = join(folder, 'coefficients');
const SOURCE = fileURLToPath(new URL('coefficients.c', import.meta.url));

export const hasCore = !['ts', 'wasm'].includes(info().backend);
export const canJudge =
  hasCore &&
  spawnSync('cjpeg', ['-version']).status === 0 &&
  spawnSync('cc', [SOURCE, '-o', READER, '-ljpeg']).status === 0;
if (hasCore && !canJudge) {
  const need = "libjpeg-turbo's programs and headers, and a C compiler";
  if (process.env.CI && process.platform === 'linux') throw new Error(`Install ${need}`);
  console.warn(`Skipping the tests of patched JPEGs, which need ${need}.`);
}

/** Fails on a warning too. */
export function tool(name: string, args: string[], input: Uint8Array): Buffer {
  return execFileSync(name, args, { input, stdio: 'pipe', maxBuffer: 2 ** 30 });
}

export function djpeg(file: Uint8Array, ...args: string[]): Rgb {
  const ppm = tool('djpeg', ['-rgb', ...args], file);
  const [width, height] = ppm.toString('latin1', 3, 20).split(/\s/).map(Number);
  return { data: ppm.subarray(-3 * width * height), width, height, layout: 'rgb' };
}

export function planesOf(file: Uint8Array): Plane[] {
  const words = new Int16Array(new Uint8Array(tool(READER, [], file)).buffer);
  const planes: Plane[] = [];
  for (let at = 0; at < words.length; ) {
    const [across, down, h, v] = words.subarray(at, at + 4);
    const first = at + 68;
    planes.push({
      across,
      down,
      sampling: [h, v],
      quantisers: words.subarray(at + 4, first),
      block: (x, y) => words.subarray(first + 64 * (y * across + x)).subarray(0, 64),
    });
    at = first + 64 * across * down;
  }
  return planes;
}

export type Region = (x: number, y: number) => boolean;

/** Checks that tables, sampling and every block outside `marked` are kept. Counts those that changed. */
export function expectKept(original: Uint8Array, patched: Uint8Array, marked: Region): number {
  const [before, after] = [original, patched].map(planesOf);
  const most = [0, 1].map((axis) => Math.max(...before.map(({ sampling }) => sampling[axis])));
  let changed = 0;
  const strays: string[] = [];
  for (const [i, { block, across, down, sampling, quantisers }] of before.entries()) {
    expect(after[i]).toMatchObject({ across, down, quantisers });
    if (after.length === before.length) expect(after[i].sampling).toEqual(sampling);
    const [width, height] = most.map((factor, axis) => (8 * factor) / sampling[axis]);
    for (let n = 0; n < across * down; n++) {
      const [x, y] = [n % across, Math.floor(n / across)];
      const now = after[i].block(x, y);
      if (block(x, y).every((value, k) => value === now[k])) continue;
      changed++;
      const pixels = Array.from({ length: width * height }, (_, p) => p);
      const isMarked = (p: number) =>
        marked(x * width + (p % width), y * height + Math.floor(p / width));
      if (!pixels.some(isMarked)) strays.push(`component ${i}, block ${x},${y}`);
    }
  }
  expect(strays).toEqual([]);
  return changed;
}

export function psnr(a: Rgb, b: Rgb, region: Region = () => true): number {
  let [sum, count] = [0, 0];
  for (let i = 0; i < a.data.length; i++) {
    const pixel = Math.floor(i / 3);
    if (!region(pixel % a.width, Math.floor(pixel / a.width))) continue;
    sum += (a.data[i] - b.data[i]) ** 2;
    count++;
  }
  return 10 * Math.log10((255 ** 2 * count) / sum);
}

export function box(left: number, top: number, width: number, height: number): Region {
  return (x, y) => x >= left && x < left + width && y >= top && y < top + height;
}

/** A ring with soft edges, transparent in its middle and corners. */
export function ring(size: number, color = (x: number, y: number) => [250, 4 * x, 3 * y]): Image {
  const data = new Uint8ClampedArray(4 * size * size);
  for (let i = 0; i < size * size; i++) {
    const [x, y] = [i % size, Math.floor(i / size)];
    const radius = Math.hypot(x - size / 2, y - size / 2) / size;
    data.set([...color(x, y), 255 * (2.5 - 25 * Math.abs(radius - 0.39))], 4 * i);
  }
  return { data, width: size, height: size };
}

/** Runs a job that must be patched. */
export async function patched(
  input: Uint8Array,
  layers: Job['layers'],
  rest: Pick<Job, 'linear' | 'keepMetadata'> = {},
): Promise<Buffer> {
  const { data, preserved, reason } = await render({ input, layers, preserve: true, ...rest });
  expect({ preserved, reason }).toEqual({ preserved: true });
  return Buffer.from(data);
}

/** Where the first segment with a marker starts. */
export function segmentAt(file: Buffer, marker: number): number {
  let at = 2;
  while (file[at + 1] !== marker) at += 2 + file.readUInt16BE(at + 2);
  return at;
}

export function inserted(file: Buffer, at: number, bytes: ArrayLike<number>, cut = 0): Buffer {
  return Buffer.concat([file.subarray(0, at), Uint8Array.from(bytes), file.subarray(at + cut)]);
}
