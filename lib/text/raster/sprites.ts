// A glyph is drawn once for each size, angle and quarter of a pixel. A new title then costs only
// the adding up of glyphs that earlier ones left in the cache.
import type { Surface } from '../../backend/plan.js';
import type { Matrix } from '../../composite/matrix.js';
import { cached, peek, together } from '../../engine/cache.js';
import type { Size } from '../../formats/pixels/strips.js';
import { loadSharp } from '../../formats/sharp/load.js';
import { toSurface } from '../../image/surface.js';
import { withCode } from '../../support/errors.js';
import type { Drawing } from '../fonts/font.js';
import { type ColorGlyph, flatten } from '../fonts/outline.js';
import { fillPolygons } from './scanline.js';
import { stroke } from './stroke.js';

/** A glyph to draw, and the size of the image that holds it. */
export interface Sprite extends Size {
  /** Says all that decides its pixels. */
  readonly key: string;
  readonly drawing: Drawing;
  /** From the font's units to the image's pixels. */
  readonly matrix: Matrix;
  /** Widens a letter all round, in pixels. */
  readonly reach: number;
  /** For the parts of an emoji that have no colour of their own. */
  readonly foreground: string;
}

// The largest surface of Cairo, which draws emoji for sharp.
const LONGEST_EMOJI = 32_767;
// Larger glyphs would soon push all else out of the cache, which holds their finished layer anyway.
const LARGEST_CACHED = 1 << 18;

/** For each pixel of an emoji: Cairo's surface, libvips's copy of it, and the result. */
export const EMOJI_BYTES = 12;

export function checkEmoji(name: string, sprites: readonly Sprite[]): void {
  if (sprites.every(({ width, height }) => Math.max(width, height) <= LONGEST_EMOJI)) return;
  const message = `${name} must have emoji of at most ${LONGEST_EMOJI} pixels a side, but has larger ones`;
  throw withCode(new RangeError(message), 'ERR_IMAGE_TOO_LARGE');
}

/** An emoji is RGBA, and a letter is grey, which says how much of each pixel it covers. */
export async function drawSprites(sprites: readonly Sprite[]): Promise<Surface[]> {
  const drawn = new Map<string, Surface>();
  const surfaces: Surface[] = [];
  for (const sprite of sprites) {
    const { key } = sprite;
    const surface = drawn.get(key) ?? peek<Surface>(key) ?? (await drawOnce(sprite));
    drawn.set(key, surface);
    surfaces.push(surface);
  }
  return surfaces;
}

function drawOnce(sprite: Sprite): Promise<Surface> {
  const { key, width, height, drawing } = sprite;
  const draw = () => (drawing.picture ? drawEmoji(sprite, drawing.picture) : drawLetter(sprite));
  if (width * height > LARGEST_CACHED) return together(key, draw);
  return cached(key, draw, ({ data }) => data.byteLength);
}

async function drawLetter({ drawing, matrix, reach, width, height }: Sprite): Promise<Surface> {
  const contours = flatten(drawing, matrix);
  const around = reach > 0 ? contours.flatMap((contour) => stroke(contour, reach)) : [];
  const data = await fillPolygons(contours, around, { width, height });
  return toSurface('a glyph', { data, width, height, layout: 'gray' });
}

async function drawEmoji(sprite: Sprite, { markup }: ColorGlyph): Promise<Surface> {
  const { matrix, foreground, width, height } = sprite;
  const shape = `<g transform="matrix(${matrix.join(' ')})" color="${foreground}">${markup}</g>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${shape}</svg>`;
  const sharp = await loadSharp();
  const options = { limitInputPixels: false, unlimited: true };
  const data = await sharp(Buffer.from(svg), options).raw().toBuffer();
  return toSurface('an emoji', { data, width, height, layout: 'rgba' });
}
