// Which sprite each glyph needs, and where it goes in the turned block.

import type { Size } from '../../formats/pixels/strips.js';
import type { Rectangle } from '../../image/view.js';
import type { PlacedGlyph, TextBlock } from '../../text/layout.js';
import type { Sprite } from '../../text/sprites.js';
import { turning } from '../rotate.js';

export type Stamp = Sprite & Rectangle;

export interface Turned {
  readonly block: TextBlock;
  /** Clockwise. Outlines that are turned stay sharper than pixels that are. */
  readonly degrees: number;
  /** The block's bounding box. */
  readonly size: Size;
}

const STEPS_PER_PIXEL = 4;

/** `reach` widens letters all round, in pixels. `foreground` is for emoji. */
export function stampsOf(
  { block, degrees, size }: Turned,
  glyphs: readonly PlacedGlyph[],
  reach = 0,
  foreground = '',
): Stamp[] {
  const { x: cos, y: sin } = turning(degrees)(1, 0);
  const family = `glyph ${block.fontSize} ${degrees} ${reach} `;
  return glyphs.map(({ font, id, x, y }) => {
    const { path, ink, picture } = font.drawing(id);
    const scale = block.fontSize / font.unitsPerEm;
    // An emoji costs far more to draw than a letter, and its exact place shows less.
    const steps = picture ? 1 : STEPS_PER_PIXEL;
    const across = x - block.width / 2;
    const down = y - block.height / 2;
    const penX = Math.round((cos * across - sin * down + size.width / 2) * steps) / steps;
    const penY = Math.round((sin * across + cos * down + size.height / 2) * steps) / steps;

    const xs = [ink.left * scale, ink.right * scale];
    const ys = [ink.top * scale, ink.bottom * scale];
    const { start: left, length: width } = covered(penX, cos, xs, -sin, ys, reach);
    const { start: top, length: height } = covered(penY, sin, xs, cos, ys, reach);
    const element = (): string => {
      const transform = `translate(${penX - left} ${penY - top}) rotate(${degrees}) scale(${scale})`;
      if (picture) return `<g transform="${transform}" color="${foreground}">${picture.markup}</g>`;
      const stroke = ` stroke="#000" stroke-width="${(2 * reach) / scale}" stroke-linejoin="round"`;
      return `<path transform="${transform}" d="${path}"${reach ? stroke : ''}/>`;
    };
    const phase = steps * (steps * (penX - Math.floor(penX)) + penY - Math.floor(penY));
    const key = `${family}${font.id} ${16 * id + phase}${picture?.tinted ? foreground : ''}`;
    return { key, left, top, width, height, element };
  });
}

/** The pixels along one axis that `pen + a·x + b·y` reaches, for x and y in their ranges. */
function covered(pen: number, a: number, xs: number[], b: number, ys: number[], reach: number) {
  const whole = Math.floor(pen);
  const least = Math.min(a * xs[0], a * xs[1]) + Math.min(b * ys[0], b * ys[1]);
  const most = Math.max(a * xs[0], a * xs[1]) + Math.max(b * ys[0], b * ys[1]);
  const start = Math.floor(pen - whole + least - reach);
  return {
    start: whole + start,
    length: Math.max(1, Math.ceil(pen - whole + most + reach) - start),
  };
}

/** The part of `size` that the stamps touch, and at least a pixel. */
export function boundsOf(stamps: readonly Stamp[], size: Size): Rectangle {
  let [left, top, right, bottom] = [size.width - 1, size.height - 1, 1, 1];
  for (const stamp of stamps) {
    left = Math.min(left, Math.max(0, stamp.left));
    top = Math.min(top, Math.max(0, stamp.top));
    right = Math.max(right, Math.min(size.width, stamp.left + stamp.width));
    bottom = Math.max(bottom, Math.min(size.height, stamp.top + stamp.height));
  }
  return { left, top, width: Math.max(1, right - left), height: Math.max(1, bottom - top) };
}
