// Makes the files that the benchmark works on. They depend on nothing but a seed.
import { copyFile, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { AVATAR, PHOTO, photoPath, traitPath } from './workloads.js';

const art = (name) => fileURLToPath(new URL(`../../examples/art/${name}`, import.meta.url));

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Grain gives the drawing a camera file's size, and so a camera file's cost to decode. */
async function grainyScene() {
  const { width, height } = PHOTO;
  const scene = await sharp(art('photo.svg')).png().toBuffer();
  const pixels = await sharp(scene).resize(width, height).removeAlpha().raw().toBuffer();
  const samples = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);
  const random = seeded(1);
  for (let i = 0; i < samples.length; i += 3) {
    const grain = (random() - random()) * 12;
    for (let channel = 0; channel < 3; channel++) samples[i + channel] += grain;
  }
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

/** A JPEG of the scene, which repeats to fill a larger size. */
export async function generatePhoto(file, { size = PHOTO, profile, progressive = false }) {
  const photo = (await grainyScene()).extend({
    right: size.width - PHOTO.width,
    bottom: size.height - PHOTO.height,
    extendWith: 'repeat',
  });
  if (profile) photo.withIccProfile(profile);
  await photo.jpeg({ quality: 92, progressive }).toFile(file);
  return file;
}

/** The logo, and `count` photos that are copies of `originals` in turn, or of a generated one. */
export async function writePhotos(folder, count, originals) {
  const sources = originals ?? [await generatePhoto(join(folder, 'original.jpg'), {})];
  await mkdir(join(folder, 'photos'), { recursive: true });
  for (let i = 0; i < count; i++) {
    await copyFile(sources[i % sources.length], photoPath(folder, i));
  }
  await sharp(art('logo.svg')).resize(1200).toFile(join(folder, 'logo.png'));
}

/** Full-size PNGs, as avatar sets have them: an opaque background, then shapes on nothing. */
export async function writeTraits(folder, size) {
  const { layers, variants } = AVATAR;
  const random = seeded(2);
  const between = (low, high) => Math.round(low + random() * (high - low));
  const color = () => `hsl(${between(0, 360)},70%,${between(35, 75)}%)`;
  await mkdir(join(folder, 'traits'));
  for (let layer = 0; layer < layers; layer++) {
    for (let variant = 0; variant < variants; variant++) {
      const radius = () => between(20, 40) / layer ** 0.7;
      const ellipse = () =>
        `<ellipse cx="${between(25, 75)}" cy="${between(25, 75)}" rx="${radius()}" ry="${radius()}"
          fill="${color()}" fill-opacity="${layer % 3 ? 1 : 0.6}" stroke="#222" stroke-width=".6"/>`;
      const shapes =
        layer === 0
          ? `<linearGradient id="g" x2="0" y2="1"><stop stop-color="${color()}"/>
             <stop offset="1" stop-color="${color()}"/></linearGradient>
             <rect width="100" height="100" fill="url(#g)"/>`
          : ellipse() + ellipse() + ellipse();
      const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}" viewBox="0 0 100 100">${shapes}</svg>`;
      await sharp(Buffer.from(svg)).toFile(traitPath(folder, layer, variant));
    }
  }
}
