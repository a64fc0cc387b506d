// Profiles that work by tables go through the colour engine inside sharp.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFailure } from '../../engine/errors.js';
import { SRGB } from '../../metadata/icc/srgb.js';
import { writeProfile } from '../../metadata/icc/write-icc.js';
import type { Image } from '../../support/image.js';
import { loadSharp } from '../sharp/load.js';
import { isDeep, toPixels } from '../sharp/raw.js';

/** sharp takes the profile to convert to only as a file. */
async function withProfileFile<T>(icc: Uint8Array, use: (path: string) => Promise<T>): Promise<T> {
  const fail = (cause: unknown): never => {
    throw writeFailure(tmpdir(), cause);
  };
  const folder = await mkdtemp(join(tmpdir(), 'overpaint-')).catch(fail);
  try {
    const path = join(folder, 'profile.icc');
    await writeFile(path, icc).catch(fail);
    return await use(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export function engineFromSrgb(image: Image, icc: Uint8Array): Promise<Image> {
  // Without a profile, sharp would take 16-bit pixels for Display P3.
  return withProfileFile(icc, (path) => convert(image, writeProfile('sRGB', SRGB), path));
}

export function engineToSrgb(image: Image, icc: Uint8Array): Promise<Image> {
  return convert(image, icc, 'srgb');
}

/** sharp takes the profile to convert from only inside an image file, so this makes a bare TIFF. */
async function convert(image: Image, icc: Uint8Array, target: string): Promise<Image> {
  const { data, width, height } = image;
  const [channels, bits] = [image.layout === 'rgba' ? 4 : 3, 8 * data.BYTES_PER_ELEMENT];
  const [SHORT, LONG, BYTES, START] = [3, 4, 7, 256];
  const entries = [
    [256, LONG, 1, width],
    [257, LONG, 1, height],
    [258, SHORT, 1, bits],
    [262, SHORT, 1, 2],
    [273, LONG, 1, START],
    [277, SHORT, 1, channels],
    [279, LONG, 1, data.byteLength],
    ...(channels === 4 ? [[338, SHORT, 1, 2]] : []),
    [34675, BYTES, icc.length, START + data.byteLength],
  ];
  const head = Buffer.alloc(START);
  head.write('II*\0\x08\0\0\0', 'latin1');
  head.writeUInt16LE(entries.length, 8);
  for (const [i, [tag, type, count, value]] of entries.entries()) {
    head.writeUInt16LE(tag, 10 + 12 * i);
    head.writeUInt16LE(type, 12 + 12 * i);
    head.writeUInt32LE(count, 14 + 12 * i);
    head.writeUInt32LE(value, 18 + 12 * i);
  }
  const samples = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const options = { failOn: 'error', limitInputPixels: false } as const;
  const pipeline = (await loadSharp())(Buffer.concat([head, samples, icc]), options);
  return toPixels(pipeline.withIccProfile(target, { attach: false }), isDeep(image));
}
