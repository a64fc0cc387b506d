import type { Image } from '../../support/image.js';
import { inStrips } from '../pixels/strips.js';

const MAX_COLORS = 256;

export interface Indexed {
  /** A byte for each pixel. */
  readonly indices: Uint8Array;
  readonly bits: number;
  readonly palette: number[];
}

/** The red, green and blue of each entry, in 8 bits. */
export function paletteColors(palette: readonly number[]): number[][] {
  return entriesOf(palette).map((entry) => entry.map((value) => value >> 8));
}

function entriesOf(palette: readonly number[]): number[][] {
  // Some writers put 8 bits into the 16, and readers know them by there being nothing larger.
  const scale = palette.every((value) => value < 256) ? 257 : 1;
  const count = palette.length / 3;
  return Array.from({ length: count }, (_, i) =>
    [0, 1, 2].map((c) => scale * palette[c * count + i]),
  );
}

/**
 * Puts the colours of 8-bit RGB or RGBA into a TIFF's palette, if they fit. Colours keep their
 * places, and new ones take those that no pixel uses.
 */
export async function indexed(
  image: Image,
  old: readonly number[],
  leastBits = 1,
): Promise<Indexed | undefined> {
  const { data, width, height } = image;
  const step = data.length / (width * height);
  const indices = new Uint8Array(width * height);
  const found = new Map<number, number>();
  await inStrips(image, (top, rows) => {
    let [last, number] = [-1, 0];
    for (let i = top * width; i < (top + rows) * width && found.size <= MAX_COLORS; i++) {
      const color = (data[step * i] << 16) | (data[step * i + 1] << 8) | data[step * i + 2];
      if (color !== last) {
        last = color;
        number = found.get(color) ?? found.size;
        found.set(color, number);
      }
      indices[i] = number;
    }
  });
  if (found.size > MAX_COLORS) return undefined;

  const known = entriesOf(old);
  const needed = Math.max(known.length, found.size, 2 ** leastBits);
  const bits = [1, 2, 4, 8].find((each) => 2 ** each >= needed) as number;
  const entries = Array.from({ length: 2 ** bits }, (_, i) => known[i] ?? [0, 0, 0]);
  const colors = entries.map(([r, g, b]) => ((r >> 8) << 16) | ((g >> 8) << 8) | (b >> 8));
  const places = [...found.keys()].map((color) => colors.indexOf(color));
  for (const [color, number] of found) {
    if (places[number] >= 0) continue;
    places[number] = entries.findIndex((_, i) => !places.includes(i));
    entries[places[number]] = [16, 8, 0].map((shift) => 257 * ((color >> shift) & 255));
  }
  await inStrips(image, (top, rows) => {
    for (let i = top * width; i < (top + rows) * width; i++) indices[i] = places[indices[i]];
  });
  return { indices, bits, palette: [0, 1, 2].flatMap((c) => entries.map((entry) => entry[c])) };
}
