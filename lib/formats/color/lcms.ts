// ICC profiles that are look-up tables go through Little CMS, inside sharp.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFailure } from '../../engine/errors.js';
import { isDeep } from '../../image/surface.js';
import { Type } from '../../metadata/directory.js';
import { SRGB } from '../../metadata/icc/srgb.js';
import { writeProfile } from '../../metadata/icc/write-icc.js';
import { asBuffer } from '../../metadata/text.js';
import type { Image } from '../../support/image.js';
import { loadSharp } from '../sharp/load.js';
import { toPixels } from '../sharp/raw.js';
import { Extra, Photometric } from '../tiff/coding.js';
import { Tag } from '../tiff/tags.js';
import { fieldsOf, writeDirectories } from '../tiff/write-directories.js';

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

export function lcmsFromSrgb(image: Image, icc: Uint8Array): Promise<Image> {
  // Without a profile, sharp would take 16-bit pixels for Display P3.
  return withProfileFile(icc, (path) => convert(image, writeProfile('sRGB', SRGB), path));
}

export function lcmsToSrgb(image: Image, icc: Uint8Array): Promise<Image> {
  return convert(image, icc, 'srgb');
}

/** sharp takes the profile to convert from only inside an image file, so this makes a bare TIFF. */
async function convert(image: Image, icc: Uint8Array, target: string): Promise<Image> {
  const { data, width, height } = image;
  const [channels, bits] = [image.layout === 'rgba' ? 4 : 3, 8 * data.BYTES_PER_ELEMENT];
  const fields = new Map([
    ...fieldsOf(Type.long, { [Tag.width]: width, [Tag.height]: height }),
    ...fieldsOf(Type.short, {
      [Tag.bits]: bits,
      [Tag.photometric]: Photometric.rgb,
      [Tag.samples]: channels,
      [Tag.extraSamples]: channels === 4 ? Extra.straight : undefined,
    }),
  ]).set(Tag.profile, { type: Type.undefined, bytes: icc });
  const tiff = Buffer.concat(writeDirectories([{ fields, strips: [asBuffer(data)] }]));
  const options = { failOn: 'error', limitInputPixels: false } as const;
  const pipeline = (await loadSharp())(tiff, options);
  return toPixels(pipeline.withIccProfile(target, { attach: false }), isDeep(image));
}
