// A glyph is drawn once for each size, angle and quarter of a pixel. A new title then costs only
// the adding up of glyphs that earlier ones left in the cache.
import type { Surface } from '../../backend/plan.js';
import type { Matrix } from '../../composite/matrix.js';
import { keep, peek, together } from '../../engine/cache.js';
import { loadSharp } from '../../formats/sharp/load.js';
import { toSurface } from '../../image/surface.js';
import type { Rectangle } from '../../image/view.js';
import type { Size } from '../../support/area.js';
import type { GlyphImage } from '../fonts/font.js';
import { type Bounds, flatten, type Point } from '../fonts/outline.js';
import { fillPolygons } from './scanline.js';
import { stroke } from './stroke.js';

/** A glyph's pixels, measured from the pixel that holds the pen. */
export interface Sprite extends Rectangle {
  /** Once it is drawn. An emoji is RGBA, and a letter is grey for how much of a pixel it covers. */
  surface: Surface | undefined;
}

export interface PlacedSprite {
  readonly sprite: Sprite;
  /** Of its corner. */
  readonly x: number;
  readonly y: number;
}

export interface SpriteStyle {
  readonly fontSize: number;
  /** The unit vector along the baseline, after the text's rotation. */
  readonly direction: Point;
  /** The radius of the stroke around letters, in pixels. */
  readonly reach: number;
  /** For the parts of emoji that have no colour of their own. */
  readonly foreground: string;
}

/** The drawn sprites of one style, which all texts share. */
interface Atlas {
  readonly sprites: Map<number, Sprite>;
  bytes: number;
}

const STEPS_PER_PIXEL = 4;
const SPRITE_BYTES = 512;
// An atlas is always in recent use, so it would push all else out of the cache if it grew freely.
const LARGEST_ATLAS = 1 << 25;
const LARGEST_SHARED_SPRITE = 1 << 18;

/** The sprites that one text needs in one style. They are measured first, and drawn later. */
export class SpriteSet {
  readonly #style: SpriteStyle;
  readonly #key: string;
  readonly #atlas: Atlas;
  readonly #missing = new Map<number, { sprite: Sprite; drawing: GlyphImage; matrix: Matrix }>();

  constructor(style: SpriteStyle) {
    const { fontSize, direction, reach, foreground } = style;
    const key = `sprites ${fontSize} ${direction.x} ${direction.y} ${reach} ${foreground}`;
    const known = peek<Atlas>(key);
    this.#style = style;
    this.#key = key;
    this.#atlas =
      known && known.bytes < LARGEST_ATLAS ? known : keep(key, { sprites: new Map(), bytes: 0 }, 0);
  }

  /** The sprite of a glyph whose pen is at this point. */
  place(drawing: GlyphImage, x: number, y: number): PlacedSprite {
    // An emoji costs far more to draw than a letter, and its exact place shows less.
    const steps = drawing.picture ? 1 : STEPS_PER_PIXEL;
    const penX = Math.round(x * steps) / steps;
    const penY = Math.round(y * steps) / steps;
    const column = Math.floor(penX);
    const row = Math.floor(penY);
    const phase = steps * (steps * (penX - column) + penY - row);
    const id = drawing.id * STEPS_PER_PIXEL ** 2 + phase;
    const sprite =
      this.#atlas.sprites.get(id) ??
      this.#missing.get(id)?.sprite ??
      this.#measure(id, drawing, penX - column, penY - row);
    return { sprite, x: column + sprite.left, y: row + sprite.top };
  }

  /** Gives a surface to each sprite that was placed. */
  async draw(): Promise<void> {
    const atlas = this.#atlas;
    for (const [id, { sprite, drawing, matrix }] of this.#missing) {
      const { width, height } = sprite;
      const draw = drawing.picture ? drawEmoji : drawLetter;
      sprite.surface ??=
        atlas.sprites.get(id)?.surface ??
        (await together(`${this.#key} ${id}`, () => draw(drawing, matrix, sprite, this.#style)));
      if (atlas.sprites.has(id) || width * height > LARGEST_SHARED_SPRITE) continue;
      atlas.sprites.set(id, sprite);
      atlas.bytes += SPRITE_BYTES + sprite.surface.data.byteLength;
      keep(this.#key, atlas, atlas.bytes);
    }
  }

  #measure(id: number, drawing: GlyphImage, x: number, y: number): Sprite {
    const { fontSize, direction, reach } = this.#style;
    const { ink, unitsPerEm } = drawing;
    const a = (direction.x * fontSize) / unitsPerEm;
    const b = (direction.y * fontSize) / unitsPerEm;
    const left = Math.floor(x + lowest(ink, a, -b) - reach);
    const top = Math.floor(y + lowest(ink, b, a) - reach);
    const width = Math.max(1, Math.ceil(x - lowest(ink, -a, b) + reach) - left);
    const height = Math.max(1, Math.ceil(y - lowest(ink, -b, -a) + reach) - top);
    const sprite = { left, top, width, height, surface: undefined };
    this.#missing.set(id, { sprite, drawing, matrix: [a, b, -b, a, x - left, y - top] });
    return sprite;
  }
}

/** The least of `a·x + b·y` over the box. */
function lowest({ left, top, right, bottom }: Bounds, a: number, b: number): number {
  return Math.min(a * left, a * right) + Math.min(b * top, b * bottom);
}

async function drawLetter(
  drawing: GlyphImage,
  matrix: Matrix,
  { width, height }: Size,
  { reach }: SpriteStyle,
): Promise<Surface> {
  const contours = flatten(drawing, matrix);
  const around = reach > 0 ? contours.flatMap((contour) => stroke(contour, reach)) : [];
  const data = await fillPolygons(contours, around, { width, height });
  return toSurface('a glyph', { data, width, height, layout: 'gray' });
}

async function drawEmoji(
  { picture }: GlyphImage,
  matrix: Matrix,
  { width, height }: Size,
  { foreground }: SpriteStyle,
): Promise<Surface> {
  const shape = `<g transform="matrix(${matrix.join(' ')})" color="${foreground || 'white'}">${picture?.markup}</g>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${shape}</svg>`;
  const sharp = await loadSharp();
  const options = { limitInputPixels: false, unlimited: true };
  const data = await sharp(Buffer.from(svg), options).raw().toBuffer();
  return toSurface('an emoji', { data, width, height, layout: 'rgba' });
}
