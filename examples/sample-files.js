import { join } from 'node:path';
import { readImage, writeImage } from 'overpaint/io';
import { writeSprites } from './sprites.js';

/** Draws the files that the docs' samples read into a folder, from the SVG sources in art/. */
export async function writeSampleFiles(folder) {
  for (const [source, name] of [
    ['photo.svg', 'photo.jpg'],
    ['logo.svg', 'logo.png'],
    ['avatar.svg', 'avatar.jpg'],
    ['snow.svg', 'snow.jpg'],
    ['mark.svg', 'mark.png'],
    ['product.svg', 'product.png'],
    ['people.svg', 'people.jpg'],
    ['laptop.svg', 'laptop.jpg'],
    ['shirt.svg', 'shirt.jpg'],
    ['shirt-mask.svg', 'shirt-mask.jpg'],
  ]) {
    const image = await readImage(new URL(`art/${source}`, import.meta.url));
    await writeImage(image, join(folder, name));
  }
  await writeSprites(folder);
}
