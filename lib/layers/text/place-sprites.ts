// Which sprite each glyph needs, and where it goes in the turned block.

import type { Size } from '../../formats/pixels/strips.js';
import type { Rectangle } from '../../image/view.js';
import type { Box } from '../../text/fonts/outline.js';
import type { PlacedGlyph, TextBlock } from '../../text/layout.js';
import type { Sprite } from '../../text/raster/sprites.js';
import { turning } from '../rotate.js';

export type PlacedSprite = Sprite & Rectangle;

export interface TurnedBlock {
  readonly block: TextBlock;
  /** Clockwise. Outlines that are turned stay sharper than pixels that are. */
  readonly degrees: number;
  /** The block's bounding box. */
  readonly size: Size;
}

const STEPS_PER_PIXEL = 4;

/** `reach` widens letters all round, in pixels. `foreground` is for emoji. */
export function placeSprites(
  { block, degrees, size }: TurnedBlock,
  glyphs: readonly PlacedGlyph[],
  reach = 0,
  foreground = '',
): PlacedSprite[] {
  const { x: cos, y: sin } = turning(degrees)(1, 0);
  const look = `sprite ${block.fontSize} ${degrees} ${reach} `;
  return glyphs.map(({ drawing, x, y }) => {
    const { ink, picture } = drawing;
    // An emoji costs far more to draw than a letter, and its exact place shows less.
    const steps = picture ? 1 : STEPS_PER_PIXEL;
    const across = x - block.width / 2;
    const down = y - block.height / 2;
    const penX = Math.round((cos * across - sin * down + size.width / 2) * steps) / steps;
    const penY = Math.round((sin * across + cos * down + size.height / 2) * steps) / steps;
    // The sprite's size must follow from these fractions alone, as its key does.
    const partX = penX - Math.floor(penX);
    const partY = penY - Math.floor(penY);

    const a = (cos * block.fontSize) / drawing.unitsPerEm;
    const b = (sin * block.fontSize) / drawing.unitsPerEm;
    const left = Math.floor(partX + lowest(ink, a, -b) - reach);
    const top = Math.floor(partY + lowest(ink, b, a) - reach);
    const phase = steps * (steps * partX + partY);
    return {
      key: look + (drawing.id * STEPS_PER_PIXEL ** 2 + phase) + (picture?.tinted ? foreground : ''),
      left: penX - partX + left,
      top: penY - partY + top,
      width: Math.max(1, Math.ceil(partX - lowest(ink, -a, b) + reach) - left),
      height: Math.max(1, Math.ceil(partY - lowest(ink, -b, -a) + reach) - top),
      drawing,
      matrix: [a, b, -b, a, partX - left, partY - top],
      reach,
      foreground,
    };
  });
}

/** The least of `a·x + b·y` over the box. */
function lowest({ left, top, right, bottom }: Box, a: number, b: number): number {
  return Math.min(a * left, a * right) + Math.min(b * top, b * bottom);
}

/** The part of `size` that the sprites touch, and at least a pixel. */
export function boundsOf(sprites: readonly PlacedSprite[], size: Size): Rectangle {
  let [left, top, right, bottom] = [size.width - 1, size.height - 1, 1, 1];
  for (const sprite of sprites) {
    left = Math.min(left, Math.max(0, sprite.left));
    top = Math.min(top, Math.max(0, sprite.top));
    right = Math.max(right, Math.min(size.width, sprite.left + sprite.width));
    bottom = Math.max(bottom, Math.min(size.height, sprite.top + sprite.height));
  }
  return { left, top, width: Math.max(1, right - left), height: Math.max(1, bottom - top) };
}
