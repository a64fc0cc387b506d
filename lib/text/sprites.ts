// sharp fills a glyph's outline once for each size, angle and quarter of a pixel. A new title then
// costs only the adding up of glyphs that earlier ones left in the cache.

import type { Surface } from '../backend/plan.js';
import { cached, peek } from '../engine/cache.js';
import type { Size } from '../formats/pixels/strips.js';
import { loadSharp } from '../formats/sharp/load.js';
import { convert } from '../image/convert.js';
import { toSurface } from '../image/surface.js';
import { view } from '../image/view.js';
import { withCode } from '../support/errors.js';

/** A shape to fill, and the size of the image that holds it. */
export interface Sprite extends Size {
  /** Says all that decides its pixels. */
  readonly key: string;
  /** An SVG element, measured from the image's corner. */
  element(): string;
}

/** Grey says how much of each pixel a shape covers. */
type Layout = 'gray' | 'rgba';

interface Cell {
  readonly sprite: Sprite;
  readonly left: number;
  readonly top: number;
}

// The largest surface of Cairo, which fills the outlines.
const LONGEST_SIDE = 32_767;
const SHEET_SIDE = 1024;
// Larger letters would soon push all else out of the cache, which holds their finished layer anyway.
const LARGEST_CACHED = 1 << 18;
// Cairo's surface, libvips's copy of it, and the result.
const SHEET_BYTES = 12;

export function checkSprites(name: string, sprites: readonly Sprite[]): void {
  if (sprites.every(({ width, height }) => Math.max(width, height) <= LONGEST_SIDE)) return;
  const message = `${name} must have letters of at most ${LONGEST_SIDE} pixels a side, but has larger ones`;
  throw withCode(new RangeError(message), 'ERR_IMAGE_TOO_LARGE');
}

/** The memory that drawing them takes for a while, besides the results. */
export function drawingBytes(sprites: readonly Sprite[]): number {
  return (
    SHEET_BYTES * sprites.reduce((most, { width, height }) => Math.max(most, width * height), 0)
  );
}

/** Those that are not in the cache are drawn together. */
export async function spritesOf(sprites: readonly Sprite[], layout: Layout): Promise<Surface[]> {
  const images = sprites.map(({ key }) => peek<Surface>(key));
  if (images.every((image) => image !== undefined)) return images;

  const missing = new Map<string, Sprite>();
  let drawing: Promise<Map<string, Surface>> | undefined;
  const make = async (sprite: Sprite): Promise<Surface> => {
    missing.set(sprite.key, sprite);
    // The cache asks for what it lacks at once, so the list is whole by the next microtask.
    drawing ??= Promise.resolve().then(() => drawAll([...missing.values()], layout));
    return (await drawing).get(sprite.key) as Surface;
  };
  const bytesOf = ({ data }: Surface): number => data.byteLength;
  return Promise.all(
    sprites.map((sprite, i) => {
      const key = sprite.width * sprite.height > LARGEST_CACHED ? undefined : sprite.key;
      return images[i] ?? cached(key, () => make(sprite), bytesOf);
    }),
  );
}

async function drawAll(sprites: readonly Sprite[], layout: Layout): Promise<Map<string, Surface>> {
  const images = new Map<string, Surface>();
  // An emoji has ids of its own, and each of its masks costs as much as the whole sheet.
  const sheets =
    layout === 'gray' ? sheetsOf(sprites) : sprites.flatMap((each) => sheetsOf([each]));
  for (const cells of sheets) {
    const drawn = await drawSheet(cells, layout);
    for (const [i, { sprite }] of cells.entries()) images.set(sprite.key, drawn[i]);
  }
  return images;
}

/** Lays sprites out in rows, in their order. One that is larger than a sheet enlarges it. */
function sheetsOf(sprites: readonly Sprite[]): Cell[][] {
  const sheets: Cell[][] = [[]];
  let [left, top, bottom] = [0, 0, 0];
  for (const sprite of sprites) {
    if (left + sprite.width > SHEET_SIDE) [left, top] = [0, bottom];
    if (top > 0 && top + sprite.height > SHEET_SIDE) {
      sheets.push([]);
      [left, top, bottom] = [0, 0, 0];
    }
    sheets[sheets.length - 1].push({ sprite, left, top });
    left += sprite.width;
    bottom = Math.max(bottom, top + sprite.height);
  }
  return sheets;
}

async function drawSheet(cells: readonly Cell[], layout: Layout): Promise<Surface[]> {
  const areas = cells.map(({ sprite: { width, height }, left, top }) => ({
    left,
    top,
    width,
    height,
  }));
  const width = Math.max(...areas.map((area) => area.left + area.width));
  const height = Math.max(...areas.map((area) => area.top + area.height));
  const shapes = cells.map(
    ({ sprite, left, top }) => `<g transform="translate(${left} ${top})">${sprite.element()}</g>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${shapes.join('')}</svg>`;
  const sharp = await loadSharp();
  const pipeline = sharp(Buffer.from(svg), { limitInputPixels: false, unlimited: true });
  const data = await (layout === 'gray' ? pipeline.extractChannel('alpha') : pipeline)
    .raw()
    .toBuffer();
  const sheet = { data, width, height, layout };
  const images = areas.length === 1 ? [sheet] : areas.map((area) => convert(view(sheet, area)));
  return images.map((image) => toSurface('a glyph', image));
}
