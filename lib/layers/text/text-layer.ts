import type { Layer } from '../../composite/layer.js';
import { cached, isKnown } from '../../engine/cache.js';
import { isGradient } from '../../job/fill.js';
import type { CheckedLayer } from '../../job/job.js';
import { exactPixels, type Length, wholePixels } from '../../job/length.js';
import { spansOf, TEXT_FIELDS } from '../../job/text-keys.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import { once } from '../../support/once.js';
import { layOut, type Measure, type TextBlock, type TextStyle } from '../../text/layout.js';
import { openFonts, shapeText } from '../../text/shape-text.js';
import type { Artwork } from '../artwork.js';
import { type LayerContext, reserve, shorterSide } from '../context.js';
import { normalAngle, rotatedSize } from '../rotate.js';
import { checkUnclipped, placeByLines, roomAcross } from './placement.js';
import { rasterizer, type TextLook } from './rasterize.js';

export interface TextArtwork {
  readonly art: Artwork;
  /** Set if the artwork is a grey mask, through which this colour is to be seen. */
  readonly color?: string;
  /** The turn that the artwork has already. */
  readonly degrees: number;
  readonly placed: Layer;
  /** Set if it has no ink, and so must have no backdrop either. */
  readonly blank: boolean;
  /**
   * Where a text with colours is only placed, this gives it as a group of masks and emoji. They take
   * a quarter of the artwork's memory, which each new title must allocate and the cache then holds.
   */
  readonly asGroup?: () => Promise<Layer>;
}

const DEFAULT_FONT_SIZE = '4%';
const PLACING = new Set(
  'gravity margin left top width height rotate color name visible'.split(' '),
);
const MAX_PIECES = 16;
const BOX_PADDING: readonly Length[] = ['20%', '50%'];

/** Throws what a text layer would on any base: that its font or a glyph is missing. */
export async function checkFont(
  name: string,
  layer: CheckedLayer,
  open: LayerContext['open'],
): Promise<void> {
  await shapeText(name, layer, await openFonts(name, layer, open), 0);
}

/** Lays the text out, and throws if it would be cut off. `turn` is what it may draw turned. */
export async function textArtwork(
  name: string,
  layer: CheckedLayer,
  asked: Layer,
  turn: number,
  context: LayerContext,
): Promise<TextArtwork> {
  const { base, maxPixels, enclosures, unplaced } = context;
  const style = styleOf(layer, asked, base);
  const { pixels, ems } = measureOf(layer.letterSpacing ?? 0, base);
  const spacing = ems + pixels / style.fontSize;
  const spans = spansOf(layer);
  const fills = spans.map(({ color }) => color ?? layer.color ?? 'white');
  const angle = normalAngle(layer.rotate);
  const files = await openFonts(name, layer, context.open);

  const prepare = once(async () => {
    const shaped = await shapeText(name, layer, files, spacing);
    const block = await layOut(shaped, style);
    const look = lookOf(layer, fills, block, base);
    // A box and a gradient are drawn upright, and turned as pixels.
    const degrees = look.background || fills.some(isGradient) ? 0 : turn;
    const size = rotatedSize(block, degrees);
    const raster = once(async () =>
      rasterizer(`${name}.text`, { block, degrees, size }, look, maxPixels),
    );
    return { block, look, degrees, size, raster, warnings: shaped.warnings };
  });
  const place = async () => {
    const { block, look, degrees, size, raster, warnings } = await prepare();
    const placed = unplaced ? asked : placeByLines(block, angle, asked, base);
    try {
      const cuts = checkUnclipped(`${name}.text`, block, angle, { asked, placed }, context);
      const few = hasFewPieces(block, look);
      const blank = block.glyphs.length === 0;
      return { look, degrees, size, placed, few, blank, warnings: [...warnings, ...cuts] };
    } catch (error) {
      // Text that is too large to draw anywhere is refused as such.
      await raster();
      throw error;
    }
  };

  const { font, fontFeatures, lang, outline, background, radius } = layer;
  const fonts = [font, files.map(({ id }) => id), fontFeatures, lang];
  const layout = JSON.stringify([fonts, spacing, style, spans.map((s) => [s.text, s.font])]);
  const paint = [fills, outline, background, radius];
  const where = [asked, angle, turn, base.width, base.height, enclosures, unplaced];
  const key = `text ${JSON.stringify([name, paint, where])}${layout}`;
  // The glyphs are not kept, since they are needed again only if the pixels have left the cache.
  const placement = await cached(key, place, () => 4 * key.length);
  const { look, degrees, size, placed, few, blank, warnings } = placement;
  for (const warning of warnings) context.warn(warning);

  const raster = async () => (await prepare()).raster();
  const art: Artwork = {
    key: JSON.stringify(['text', look, degrees]) + layout,
    measure: async () => ({ ...size, frames: 1, bytes: (await raster()).bytes }),
    make: async () => ({ image: await (await raster()).draw(), frames: 1 }),
  };
  const asGroup = async (): Promise<Layer> => {
    const key = `pieces ${maxPixels} ${art.key}`;
    if (!isKnown(key)) await reserve(context, (await raster()).bytes);
    const layers = await cached(key, async () => (await raster()).drawPieces(), bytesOf);
    for (const piece of layers) context.hold?.(pixelsOf(piece));
    return { ...placed, ...size, layers, isolate: false };
  };
  const isOnlyPlaced =
    !unplaced && Object.keys(layer).every((key) => key in TEXT_FIELDS || PLACING.has(key));
  const color = look.fills ? undefined : (fills[0] ?? 'white');
  return { art, color, degrees, placed, blank, asGroup: few && isOnlyPlaced ? asGroup : undefined };
}

function hasFewPieces({ glyphs }: TextBlock, { fills, outline, background }: TextLook): boolean {
  if (!fills || outline || background || fills.some(isGradient)) return false;
  const emoji = glyphs.filter(({ drawing }) => drawing.picture);
  return glyphs.length > 0 && new Set(fills).size + emoji.length <= MAX_PIECES;
}

function pixelsOf({ image, mask }: Layer): Image {
  return (image ?? mask) as Image;
}

function bytesOf(pieces: readonly Layer[]): number {
  return pieces.reduce((sum, piece) => sum + pixelsOf(piece).data.byteLength, 0);
}

function lookOf(layer: CheckedLayer, fills: string[], block: TextBlock, base: Size): TextLook {
  const { outline, background } = layer;
  const isPlain =
    !background &&
    !outline &&
    fills.every((fill) => fill === fills[0] && !isGradient(fill)) &&
    block.glyphs.every(({ drawing }) => !drawing.picture);
  // Plain letters are a colour seen through a mask, which takes a quarter of an image's memory.
  if (isPlain) return { radius: 0 };
  // A text with no ink has no box either.
  if (!background || block.glyphs.length === 0) return { fills, outline, radius: 0 };
  const side = shorterSide(block);
  const radius = Math.min(exactPixels(layer.radius ?? 0, base, side), side / 2);
  return { fills, outline, background, radius };
}

function styleOf(layer: CheckedLayer, placed: Layer, base: Size): TextStyle {
  const { fontSize = DEFAULT_FONT_SIZE, align, outline, outlineWidth } = layer;
  const width = wholePixels(layer.width, base, base.width, 1);
  const { padding = layer.background ? BOX_PADDING : 0 } = layer;
  const [top, right = top, bottom = top, left = right] = [padding].flat();
  return {
    fontSize: wholePixels(fontSize, base, shorterSide(base), 1) as number,
    width: width ?? (normalAngle(layer.rotate) % 180 ? undefined : roomAcross(placed, base)),
    height: wholePixels(layer.height, base, base.height, 1),
    fillsWidth: width !== undefined && align !== undefined,
    align,
    outline: outline ? outlineWidth === undefined || measureOf(outlineWidth, base) : undefined,
    lineHeight: layer.lineHeight,
    maxLines: layer.maxLines,
    padding: [top, right, bottom, left].map((length) => measureOf(length, base)),
  };
}

/** A percentage is of the font size, which `height` may yet make smaller. */
function measureOf(length: Length, base: Size): Measure {
  const amount = exactPixels(length, base, 1);
  return String(length).endsWith('%') ? { pixels: 0, ems: amount } : { pixels: amount, ems: 0 };
}
