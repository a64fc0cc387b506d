// The sections that put a logo on JPEGs.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { race } from './race.js';
import { generatePhoto, writePhotos } from './samples.js';
import { HUGE_PHOTO } from './workloads.js';

const SHARP = { name: 'sharp', library: 'sharp', task: 'watermark' };
const PRESERVING = [{ name: 'overpaint, preserve', library: 'overpaint', task: 'preserve' }, SHARP];
const ENCODING = [{ name: 'overpaint', library: 'overpaint', task: 'watermark' }, SHARP];

// The two sides' codecs leave different noise, which averages out at this width, or at a quarter
// of a small picture's.
const THUMBNAIL = 200;

function photosIn(folder) {
  const names = readdirSync(folder).filter((name) => /\.jpe?g$/i.test(name));
  if (names.length === 0) throw new Error(`${folder} holds no JPEG`);
  return names.sort().map((name) => join(folder, name));
}

/** The user's photos, unless `photo` describes one to generate. */
export async function originalsOf({ folder, photos }, photo) {
  if (photos !== undefined && !photo) return photosIn(photos);
  return [await generatePhoto(join(folder, 'original.jpg'), photo ?? {})];
}

/** `photo` describes a generated picture that `--photos` does not replace. */
export async function mark(setup, title, contenders, { perSlot, photo, tile, target }) {
  const { folder, concurrency } = setup;
  const real = setup.photos !== undefined && !photo;
  const originals = await originalsOf(setup, photo);
  const count = setup.files ?? perSlot * concurrency;
  await writePhotos(folder, setup.again === false ? count : 2 * count, originals);

  const bytes = originals.reduce((sum, file) => sum + statSync(file).size, 0) / originals.length;
  const kind = real ? `${originals.length} real photos` : 'a generated photo';
  console.log(`\n${title}: ${count} copies of ${kind}, ${(bytes / 1e6).toFixed(1)} MB a file`);
  const compareAt = Math.min(THUMBNAIL, (setup.side ?? Number.POSITIVE_INFINITY) / 4);
  await race({ ...setup, count, tile, compareAt }, '0.jpg', contenders);
  if (target) console.log(`The target is ${target}.`);
  return bytes;
}

export const WATERMARK_SECTIONS = {
  preserve: (setup) =>
    mark(setup, 'A corner mark', PRESERVING, {
      perSlot: 40,
      target: "20× sharp's speed, and 15× for a first batch of 120",
    }),
  tiled: (setup) =>
    mark(setup, 'A tiled mark', PRESERVING, {
      perSlot: 10,
      tile: true,
      target: "2× sharp's speed",
    }),
  progressive: (setup) =>
    mark(setup, 'A corner mark, progressive', PRESERVING, {
      perSlot: 10,
      photo: { progressive: true },
    }),

  async huge(setup) {
    const title = `A corner mark, ${HUGE_PHOTO.width}×${HUGE_PHOTO.height}`;
    const once = { ...setup, files: 1, rounds: 1, again: false };
    const bytes = await mark(once, title, PRESERVING, { photo: { size: HUGE_PHOTO } });
    const limit = Math.round((4 * bytes + 200e6) / 2 ** 20);
    console.log(`Four times the file's size plus 200 MB is ${limit} MiB`);
  },

  watermark: (setup) =>
    mark(setup, 'A corner mark, encoded anew', ENCODING, {
      perSlot: 10,
      target: "6× sharp's speed",
    }),
  'watermark-srgb': (setup) =>
    mark(setup, 'A corner mark, encoded anew, with the sRGB profile', ENCODING, {
      perSlot: 6,
      photo: { profile: 'srgb' },
    }),
};
