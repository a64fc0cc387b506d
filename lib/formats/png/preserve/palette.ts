import type { Image } from '../../../support/image.js';
import { ColorType, type Form, type Raster } from '../form.js';
import { everyRun, packRows } from './rows.js';

const MAX_COLORS = 256;

/**
 * 8-bit RGB or RGBA as indices, if it has few enough colours. The original's colours keep their
 * places, and new ones follow them, or take the places of unused ones once the palette is full.
 */
export async function asPalette(image: Image, original: Form): Promise<Raster | undefined> {
  const found = await listColors(image);
  if (!found) return undefined;
  const used = new Set(found.colors);
  const entries = original.colorType === ColorType.palette ? entriesOf(original) : [];
  const depth = [1, 2, 4, 8].find((bits) => bits >= original.depth && 1 << bits >= used.size) ?? 8;
  const isSpare = (color: number, i: number): boolean =>
    !used.has(color) || entries.indexOf(color) < i;
  const places = Uint8Array.from(found.colors, (color) => {
    const known = entries.indexOf(color);
    if (known >= 0) return known;
    const place = entries.length < 1 << depth ? entries.length : entries.findLastIndex(isSpare);
    entries[place] = color;
    return place;
  });
  const { indices } = found;
  await everyRun(indices.length, (from, to) => {
    for (let at = from; at < to; at++) indices[at] = places[indices[at]];
    return true;
  });

  const palette = Buffer.from(entries.flatMap((color) => [color >> 16, color >> 8, color]));
  const alphas = Buffer.from(entries.map((color) => color >> 24));
  const translucent = alphas.findLastIndex((alpha) => alpha < 255) + 1;
  const transparency = translucent > 0 ? alphas.subarray(0, translucent) : undefined;
  return packRows(indices, image, { colorType: ColorType.palette, depth, palette, transparency });
}

function pack(red: number, green: number, blue: number, alpha: number): number {
  return (alpha << 24) | (red << 16) | (green << 8) | blue;
}

function entriesOf({ palette = Buffer.alloc(0), transparency, depth }: Form): number[] {
  return Array.from({ length: Math.min(Math.floor(palette.length / 3), 1 << depth) }, (_, i) =>
    pack(palette[3 * i], palette[3 * i + 1], palette[3 * i + 2], transparency?.[i] ?? 255),
  );
}

/** The colours in the order that they appear, and each pixel's place among them. */
async function listColors(
  image: Image,
): Promise<{ colors: number[]; indices: Uint8Array } | undefined> {
  const { data } = image;
  const step = image.layout === 'rgba' ? 4 : 3;
  const indices = new Uint8Array(data.length / step);
  const seen = new Map<number, number>();
  const fits = await everyRun(indices.length, (from, to) => {
    let [last, index] = [0, -1];
    for (let pixel = from, at = from * step; pixel < to; pixel++, at += step) {
      const color = pack(data[at], data[at + 1], data[at + 2], step === 4 ? data[at + 3] : 255);
      if (color !== last || index < 0) {
        last = color;
        index = seen.get(color) ?? seen.set(color, seen.size).size - 1;
        if (index === MAX_COLORS) return false;
      }
      indices[pixel] = index;
    }
    return true;
  });
  return fits ? { colors: [...seen.keys()], indices } : undefined;
}
