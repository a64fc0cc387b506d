import { Operator } from '../../backend/operator.js';
import { coveringStep } from '../../backend/plan.js';
import { resolveColor } from '../../color/color-like.js';
import { areaOf, intersection, isFilled } from '../../composite/area.js';
import { clearStep } from '../../composite/drawing.js';
import type { Layer } from '../../composite/layer.js';
import { giveBack } from '../../engine/spares.js';
import { borrowImage } from '../../formats/pixels/convert.js';
import { checkPixels } from '../../formats/pixels/limits.js';
import { draw, run } from '../../formats/pixels/run.js';
import type { Size } from '../../formats/pixels/strips.js';
import { createImage } from '../../image/create.js';
import { toSurface } from '../../image/surface.js';
import { type Rectangle, view } from '../../image/view.js';
import { isGradient } from '../../job/fill.js';
import type { Image } from '../../support/image.js';
import type { PlacedGlyph } from '../../text/layout.js';
import { checkEmoji, drawSprites, EMOJI_BYTES } from '../../text/raster/sprites.js';
import { fillImage, fillLayer } from '../fill.js';
import { roundCorners } from '../round-corners.js';
import { boundsOf, type PlacedSprite, placeSprites, type TurnedBlock } from './place-sprites.js';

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
}

/** Glyphs that share a fill, and the part of the result that they touch. */
interface FillGroup {
  readonly fill: string;
  readonly sprites: readonly PlacedSprite[];
  readonly area: Rectangle;
}

/** Throws if the text is too large to draw. */
export function rasterizer(
  name: string,
  text: TurnedBlock,
  look: TextLook,
  maxPixels: number,
): Rasterizer {
  const { block, size } = text;
  checkPixels(name, size, maxPixels);
  const groupOf = (fill: string, sprites: PlacedSprite[]): FillGroup => {
    const area = look.fills ? boundsOf(sprites, size) : { left: 0, top: 0, ...size };
    return { fill, sprites, area };
  };
  const [shapes, pictures] = split(block.glyphs);
  const letters = look.fills
    ? byFill(shapes, look.fills).map(([fill, glyphs]) => groupOf(fill, placeSprites(text, glyphs)))
    : [groupOf('', placeSprites(text, shapes))];
  const emoji = byFill(pictures, look.fills ?? []).map(([fill, glyphs]) =>
    groupOf(fill, placeSprites(text, glyphs, 0, solid(fill).toHex().slice(0, 7))),
  );
  const outline =
    look.outline && block.outline > 0
      ? [groupOf(look.outline, placeSprites(text, shapes, block.outline))]
      : [];

  const spritesIn = (coats: FillGroup[]) =>
    ([] as PlacedSprite[]).concat(...coats.map(({ sprites }) => sprites));
  const [inside, around, colored] = [letters, outline, emoji].map(spritesIn);
  // Accents can pile up without making the block any larger.
  const piled = Math.max(pixelsIn(inside), pixelsIn(around)) + pixelsIn(colored);
  const row = { width: size.width, height: Math.ceil(piled / size.width) };
  checkPixels(`${name}, with its letters side by side,`, row, maxPixels);
  checkEmoji(name, colored);

  const images = look.fills ? 1 + Number(letters.some(isShaded)) + Number(!!look.background) : 0;
  const masks = pixelsIn([...letters, ...outline].map(({ area }) => area));
  const glyphs = pixelsIn(inside) + pixelsIn(around) + EMOJI_BYTES * pixelsIn(colored);
  return {
    bytes: 4 * images * size.width * size.height + masks + glyphs,
    draw() {
      const image = createImage(size.width, size.height, { layout: look.fills ? 'rgba' : 'gray' });
      if (!look.fills) return coverageOf(letters[0], image);
      return colour(image, letters, outline, emoji, look);
    },
  };
}

/** Letters, and glyphs with colours of their own. */
function split(glyphs: readonly PlacedGlyph[]): [readonly PlacedGlyph[], PlacedGlyph[]] {
  const isPicture = ({ drawing }: PlacedGlyph) => drawing.picture;
  const pictures = glyphs.filter(isPicture);
  return [pictures.length > 0 ? glyphs.filter((glyph) => !isPicture(glyph)) : glyphs, pictures];
}

function byFill(glyphs: readonly PlacedGlyph[], fills: readonly string[]) {
  const groups = new Map<string, PlacedGlyph[]>();
  for (const glyph of glyphs) {
    const fill = fills[glyph.span];
    if (!groups.get(fill)?.push(glyph)) groups.set(fill, [glyph]);
  }
  return [...groups];
}

function isShaded({ fill }: FillGroup): boolean {
  return isGradient(fill);
}

/** What emoji take of a fill: its alpha, and its colour for any part that has none. */
function solid(fill: string) {
  return resolveColor('color', isGradient(fill) ? 'white' : fill);
}

function pixelsIn(sizes: readonly Size[]): number {
  return sizes.reduce((sum, { width, height }) => sum + width * height, 0);
}

async function colour(
  image: Image,
  letters: readonly FillGroup[],
  outline: readonly FillGroup[],
  emoji: readonly FillGroup[],
  { background, radius }: TextLook,
): Promise<Image> {
  const size = { width: image.width, height: image.height };
  const masks: Image[] = [];
  const masked = async (group: FillGroup): Promise<Layer> => {
    const { fill, area } = group;
    const paint = isShaded(group)
      ? { image: view(await fillImage(fill, size), area) }
      : { color: fill };
    const mask = await coverageOf(group, borrowImage(area, 'gray', 8));
    masks.push(mask);
    return { ...paint, mask, left: area.left, top: area.top };
  };
  const layers: Layer[] = [];
  for (const group of [...outline, ...letters]) layers.push(await masked(group));
  if (outline.length > 0) {
    // The outline is cut away under the letters, so that it does not show through translucent ones.
    const inside = layers.splice(1);
    for (const { mask, left, top } of inside) {
      layers.push({ color: 'black', mask, left, top, blend: 'destination-out' });
    }
    for (const layer of inside) layers.push({ ...layer, blend: 'plus-lighter' });
  }
  for (const { fill, sprites } of emoji) {
    const opacity = solid(fill).getAlpha() / 255;
    for (const [i, { data, width, height }] of (await drawSprites(sprites)).entries()) {
      const { left, top } = sprites[i];
      layers.push({ image: { data, width, height }, left, top, opacity });
    }
  }
  if (background) {
    const box =
      radius > 0 ? { image: await fillImage(background, size) } : await fillLayer(background, size);
    if (radius > 0) await roundCorners(box.image as Image, radius);
    layers.push({ ...box, blend: 'destination-over' });
  }
  await draw(image, layers);
  for (const { data } of masks) giveBack(data);
  return image;
}

/** How much of each pixel the glyphs cover together. Adding leaves no seam where they join. */
async function coverageOf({ sprites, area }: FillGroup, image: Image): Promise<Image> {
  const surfaces = await drawSprites(sprites);
  const target = toSurface('coverage', image);
  // A plan is made here, since checking each letter as a layer costs more than adding it.
  const steps = [clearStep(areaOf(target))];
  for (const [i, { left, top, width, height }] of sprites.entries()) {
    const whole = { x: left - area.left, y: top - area.top, width, height };
    const step = coveringStep(
      intersection(whole, areaOf(target)),
      Operator.plusLighter,
      surfaces[i],
    );
    if (isFilled(step)) steps.push({ ...step, originX: whole.x, originY: whole.y });
  }
  await run({ target, steps, linear: false });
  return image;
}
