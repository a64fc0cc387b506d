// Adds up a block's glyphs, and colours them. The plans are made here, since checking each glyph as
// a layer would cost more than drawing it.
import { Operator } from '../../backend/operator.js';
import { coveringStep, cropped, type Step, type Surface } from '../../backend/plan.js';
import { resolveColor } from '../../color/color-like.js';
import { clearStep } from '../../composite/drawing.js';
import type { Layer } from '../../composite/layer.js';
import { giveBack } from '../../engine/buffer-pool.js';
import { borrowImage } from '../../formats/pixels/convert.js';
import { checkPixels } from '../../formats/pixels/limits.js';
import { run } from '../../formats/pixels/run.js';
import { colorSurface } from '../../image/color-surface.js';
import { createImage } from '../../image/create.js';
import { toSurface } from '../../image/surface.js';
import { isGradient } from '../../job/fill.js';
import type { Size } from '../../support/area.js';
import { type Area, areaOf, intersection } from '../../support/area.js';
import { withCode } from '../../support/errors.js';
import type { Image } from '../../support/image.js';
import type { PlacedGlyph, TextBlock } from '../../text/layout.js';
import { type PlacedSprite, SpriteSet } from '../../text/raster/sprites.js';
import { fillImage } from '../fill.js';
import { turning } from '../rotate.js';
import { roundCorners } from '../round-corners.js';

export interface TurnedBlock {
  readonly block: TextBlock;
  /** Clockwise. Outlines that are turned stay sharper than pixels that are. */
  readonly degrees: number;
  /** The block's bounding box. */
  readonly size: Size;
}

export interface TextLook {
  /** The colour or gradient of each span. Without them, the result is a grey mask of the letters. */
  readonly fills?: readonly string[];
  readonly outline?: string;
  readonly background?: string;
  /** Of the background's corners, in pixels. */
  readonly radius: number;
}

export interface Rasterizer {
  /** The most memory that `draw` takes. */
  readonly bytes: number;
  /** Gives an image of the turned block's size: straight RGBA, or a grey mask. */
  draw(): Promise<Image>;
  /** The same as a mask for each colour and an image for each emoji, if those are all that it has. */
  drawPieces(): Promise<Layer[]>;
}

/** Glyphs that share a fill. */
interface GlyphGroup {
  readonly fill: string;
  readonly set: SpriteSet;
  readonly sprites: readonly PlacedSprite[];
  /** The part of the result that they touch, and at least a pixel. */
  readonly area: Area;
  /** Of all their sprites together. */
  readonly pixels: number;
}

// sharp draws emoji with Cairo, whose surfaces can be no larger.
const LONGEST_EMOJI = 32_767;
// For each pixel of an emoji: Cairo's surface, libvips's copy of it, and the result.
const EMOJI_BYTES = 12;
const LARGEST_UNCLEARED = 1 << 24;

/** Throws if the text is too large to draw. */
export function rasterizer(
  name: string,
  text: TurnedBlock,
  look: TextLook,
  maxPixels: number,
): Rasterizer {
  const { block, size } = text;
  const { fills = [], background } = look;
  checkPixels(name, size, maxPixels);
  const shapes = block.glyphs.filter(({ drawing }) => !drawing.picture);
  const pictures = block.glyphs.filter(({ drawing }) => drawing.picture);
  const letters = byFill(text, shapes, fills);
  const emoji = byFill(text, pictures, fills);
  const outline =
    look.outline && block.outline > 0 ? [groupOf(text, shapes, look.outline, block.outline)] : [];

  const [inside, around, colored] = [letters, outline, emoji].map((groups) =>
    groups.reduce((sum, { pixels }) => sum + pixels, 0),
  );
  // Accents can pile up without making the block any larger.
  const rows = Math.ceil((Math.max(inside, around) + colored) / size.width);
  checkPixels(`${name}, with its letters side by side,`, { ...size, height: rows }, maxPixels);
  const isTooLong = ({ sprite }: PlacedSprite) =>
    Math.max(sprite.width, sprite.height) > LONGEST_EMOJI;
  if (emoji.some(({ sprites }) => sprites.some(isTooLong))) {
    const message = `${name} must have emoji of at most ${LONGEST_EMOJI} pixels a side, but has larger ones`;
    throw withCode(new RangeError(message), 'ERR_IMAGE_TOO_LARGE');
  }

  const images = look.fills ? 1 + Number(fills.some(isGradient)) + Number(!!background) : 1 / 4;
  const masked = look.fills ? [...letters, ...outline] : [];
  const masks = masked.reduce((sum, { area }) => sum + area.width * area.height, 0);
  return {
    bytes: 4 * images * size.width * size.height + masks + inside + around + EMOJI_BYTES * colored,
    async draw() {
      for (const { set } of [...letters, ...outline, ...emoji]) await set.draw();
      const image = uncleared(size, look.fills ? 'rgba' : 'gray');
      const target = toSurface('a text', image);
      if (look.fills) await paint(target, letters, outline, emoji, look);
      else await addUp(target, letters[0]?.sprites ?? [], areaOf(size));
      return image;
    },
    drawPieces: () => piecesOf(letters, emoji),
  };
}

async function piecesOf(letters: GlyphGroup[], emoji: GlyphGroup[]): Promise<Layer[]> {
  const layers: Layer[] = [];
  for (const { fill, set, sprites, area } of letters) {
    await set.draw();
    const mask = uncleared(area, 'gray');
    await addUp(toSurface('coverage', mask), sprites, area);
    layers.push({ color: fill, mask, left: area.x, top: area.y });
  }
  for (const { fill, set, sprites } of emoji) {
    await set.draw();
    const opacity = solid(fill).getAlpha() / 255;
    for (const { sprite, x, y } of sprites) {
      const { data, width, height } = sprite.surface as Surface;
      layers.push({ image: { data, width, height }, left: x, top: y, opacity });
    }
  }
  return layers;
}

/** The plan that fills it clears it first, so its pages are first touched on the pool. */
function uncleared({ width, height }: Size, layout: 'gray' | 'rgba'): Image {
  const bytes = width * height * (layout === 'gray' ? 1 : 4);
  // `createImage` words the error if there is no memory.
  if (bytes > LARGEST_UNCLEARED) return createImage(width, height, { layout });
  const data = new Uint8Array(Buffer.allocUnsafeSlow(bytes).buffer);
  return { data, width, height, stride: bytes / height, layout, alpha: 'straight' };
}

function byFill(text: TurnedBlock, glyphs: readonly PlacedGlyph[], fills: readonly string[]) {
  const groups = new Map<string, PlacedGlyph[]>();
  for (const glyph of glyphs) {
    const fill = fills[glyph.span];
    if (!groups.get(fill)?.push(glyph)) groups.set(fill, [glyph]);
  }
  return Array.from(groups, ([fill, own]) => groupOf(text, own, fill, 0));
}

function groupOf(
  { block, degrees, size }: TurnedBlock,
  glyphs: readonly PlacedGlyph[],
  fill: string,
  reach: number,
): GlyphGroup {
  const direction = turning(degrees)(1, 0);
  const isTinted = glyphs.some(({ drawing }) => drawing.picture?.tinted);
  const foreground = isTinted ? solid(fill).toHex().slice(0, 7) : '';
  const set = new SpriteSet({ fontSize: block.fontSize, direction, reach, foreground });
  const sprites: PlacedSprite[] = [];
  let [left, top, right, bottom, pixels] = [size.width - 1, size.height - 1, 1, 1, 0];
  for (const glyph of glyphs) {
    const across = glyph.x - block.width / 2;
    const down = glyph.y - block.height / 2;
    const placed = set.place(
      glyph.drawing,
      direction.x * across - direction.y * down + size.width / 2,
      direction.y * across + direction.x * down + size.height / 2,
    );
    const { x, y, sprite } = placed;
    left = Math.min(left, x);
    top = Math.min(top, y);
    right = Math.max(right, x + sprite.width);
    bottom = Math.max(bottom, y + sprite.height);
    pixels += sprite.width * sprite.height;
    sprites.push(placed);
  }
  const [width, height] = [Math.max(1, right - left), Math.max(1, bottom - top)];
  const area = intersection({ x: left, y: top, width, height }, areaOf(size));
  return { fill, set, sprites, area, pixels };
}

/** What emoji take of a fill: its alpha, and its colour for any part that has none. */
function solid(fill: string) {
  return resolveColor('color', isGradient(fill) ? 'white' : fill);
}

async function paint(
  target: Surface,
  letters: readonly GlyphGroup[],
  outline: readonly GlyphGroup[],
  emoji: readonly GlyphGroup[],
  { background, radius }: TextLook,
): Promise<void> {
  const whole = areaOf(target);
  const masked: Step[] = [];
  for (const { fill, sprites, area } of [...outline, ...letters]) {
    const mask = toSurface('coverage', borrowImage(area, 'gray', 8));
    await addUp(mask, sprites, area);
    const source = isGradient(fill)
      ? cropped(toSurface('color', await fillImage(fill, whole)), area)
      : colorSurface(solid(fill), target);
    masked.push(coveringStep(area, Operator.sourceOver, source, 1, mask));
  }
  const steps = [clearStep(whole), ...(outline.length > 0 ? outlined(masked, target) : masked)];
  for (const { fill, sprites } of emoji) {
    addSteps(steps, sprites, whole, Operator.sourceOver, solid(fill).getAlpha() / 255);
  }
  if (background) {
    const box = radius > 0 || isGradient(background) ? await fillImage(background, whole) : null;
    if (box && radius > 0) await roundCorners(box, radius);
    const source = box ? toSurface('background', box) : colorSurface(solid(background), target);
    steps.push(coveringStep(whole, Operator.destinationOver, source));
  }
  await run({ target, steps, linear: false });
  for (const { mask } of masked) giveBack((mask as Surface).data);
}

/** The outline is cut away under the letters, so that it does not show through translucent ones. */
function outlined([outline, ...letters]: readonly Step[], target: Surface): Step[] {
  const source = colorSurface(solid('black'), target);
  return [
    outline,
    ...letters.map((step) => ({ ...step, source, operator: Operator.destinationOut })),
    ...letters.map((step) => ({ ...step, operator: Operator.plusLighter })),
  ];
}

/** How much of each pixel of an area the glyphs cover together. Adding leaves no seam between them. */
function addUp(target: Surface, sprites: readonly PlacedSprite[], area: Area): Promise<void> {
  const steps = [clearStep(areaOf(target))];
  addSteps(steps, sprites, area, Operator.plusLighter, 1);
  return run({ target, steps, linear: false });
}

/** For a target that holds this area of the text. */
function addSteps(
  steps: Step[],
  sprites: readonly PlacedSprite[],
  area: Area,
  operator: Operator,
  opacity: number,
): void {
  for (const placed of sprites) {
    const source = placed.sprite.surface as Surface;
    const originX = placed.x - area.x;
    const originY = placed.y - area.y;
    const x = Math.max(originX, 0);
    const y = Math.max(originY, 0);
    const width = Math.min(originX + source.width, area.width) - x;
    const height = Math.min(originY + source.height, area.height) - y;
    if (width <= 0 || height <= 0) continue;
    steps.push({
      operator,
      source,
      mask: undefined,
      opacity,
      x,
      y,
      width,
      height,
      originX,
      originY,
    });
  }
}
