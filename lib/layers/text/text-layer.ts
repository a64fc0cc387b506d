import { LRUCache } from 'lru-cache';
import type { Layer } from '../../composite/layer.js';
import { borrowImage } from '../../formats/pixels/convert.js';
import type { Size } from '../../formats/pixels/strips.js';
import { loadSharp } from '../../formats/sharp/load.js';
import { createImage } from '../../image/create.js';
import { isGradient } from '../../job/fill.js';
import type { CheckedLayer } from '../../job/job.js';
import { exactPixels, type Length, wholePixels } from '../../job/length.js';
import { spansOf } from '../../job/text-keys.js';
import type { Image, Layout } from '../../support/image.js';
import type { Warning } from '../../support/warnings.js';
import { contentOf, openFonts } from '../../text/content.js';
import { holdingFonts } from '../../text/fonts/font-file.js';
import { layOut, type Measure, type TextBlock, type TextStyle } from '../../text/layout.js';
import { type Artwork, once } from '../artwork.js';
import { type LayerContext, shorterSide } from '../context.js';
import { normalAngle, rotatedSize } from '../rotate.js';
import { checkUnclipped, placeByLines, roomAcross } from './placement.js';
import { rasterizer, split, type TextLook } from './rasterize.js';

export interface SetText {
  readonly art: Artwork;
  /** Set if the artwork is a grey mask, through which this colour is to be seen. */
  readonly color?: string;
  /** The turn that the artwork has already. */
  readonly degrees: number;
  readonly placed: Layer;
}

interface LaidOut {
  readonly block: TextBlock;
  readonly warnings: readonly Warning[];
}

const DEFAULT_FONT_SIZE = '4%';
const BOX_PADDING: readonly Length[] = ['20%', '50%'];
// After this many new texts in a row in one style, they are taken for titles or dates that never
// come again. Caching those would only push out what does, and fill memory that could be reused.
const MOST_NEW_TEXTS = 8;

const newInARow = new LRUCache<string, number>({ max: 256 });
// A key is at least as long as its text, and so stands for the number of glyphs.
const layouts = holdingFonts(
  new LRUCache<string, Promise<LaidOut>>({
    maxSize: 1 << 17,
    sizeCalculation: (_, key) => key.length,
  }),
);

/** Throws what a text layer would on any base: that its font or a glyph is missing. */
export async function checkFont(
  name: string,
  layer: CheckedLayer,
  open: LayerContext['open'],
): Promise<void> {
  await contentOf(name, layer, await openFonts(name, layer, open), 0);
}

/** Lays the text out, and throws if it would be cut off. `turn` is what it may draw turned. */
export async function textArtwork(
  name: string,
  layer: CheckedLayer,
  asked: Layer,
  turn: number,
  context: LayerContext,
): Promise<SetText> {
  const { base, maxPixels } = context;
  const style = styleOf(layer, asked, base);
  const { pixels, ems } = measureOf(layer.letterSpacing ?? 0, base);
  const spacing = ems + pixels / style.fontSize;
  const spans = spansOf(layer);
  const files = await openFonts(name, layer, context.open);
  const setting = JSON.stringify([layer.font, files.map(({ id }) => id), spacing, style]);
  const key = setting + JSON.stringify(spans.map(({ text, font }) => [text, font]));

  let laidOut = layouts.get(name + key);
  const newTexts = laidOut ? 0 : 1 + (newInARow.get(name + setting) ?? 0);
  newInARow.set(name + setting, newTexts);
  if (!laidOut) {
    // sharp fills the outlines, and loads while HarfBuzz compiles.
    laidOut = Promise.all([contentOf(name, layer, files, spacing), loadSharp()]).then(
      async ([content]) => ({ block: await layOut(content, style), warnings: content.warnings }),
    );
    layouts.set(name + key, laidOut);
    laidOut.catch(() => layouts.delete(name + key));
  }
  const { block, warnings } = await laidOut;
  for (const warning of warnings) context.warn(warning);

  const { outline, background } = layer;
  const fills = spans.map(({ color }) => color ?? layer.color ?? 'white');
  // A box and a gradient are drawn upright, and turned as pixels.
  const isUpright = background !== undefined || fills.some(isGradient);
  const degrees = isUpright ? 0 : turn;
  // Plain letters are a colour seen through a mask, which takes a quarter of an image's memory.
  const isPlain =
    !isUpright && !outline && new Set(fills).size <= 1 && split(block.glyphs)[1].length === 0;
  const side = shorterSide(block);
  const radius = background ? Math.min(exactPixels(layer.radius ?? 0, base, side), side / 2) : 0;
  const look: TextLook = isPlain ? { radius } : { fills, outline, background, radius };

  const size = rotatedSize(block, degrees);
  const prepare = once(async () =>
    rasterizer(`${name}.text`, { block, degrees, size }, look, maxPixels),
  );
  const isCached = newTexts <= MOST_NEW_TEXTS;
  const art: Artwork = {
    key: isCached ? JSON.stringify(['text', look, degrees]) + key : undefined,
    measure: async () => ({ ...size, frames: 1, bytes: (await prepare()).bytes }),
    async make() {
      const { draw } = await prepare();
      const borrowed = isCached ? undefined : context.borrowed;
      const image = imageFor(size, isPlain ? 'gray' : 'rgba', borrowed);
      return { image: await draw(image), frames: 1 };
    },
  };

  const angle = normalAngle(layer.rotate);
  const placed = context.unplaced ? asked : placeByLines(block, angle, asked, base);
  try {
    checkUnclipped(`${name}.text`, block, angle, { asked, placed }, context);
  } catch (error) {
    // Text that is too large to draw anywhere is refused as such.
    await prepare();
    throw error;
  }
  return { art, color: isPlain ? (fills[0] ?? 'white') : undefined, degrees, placed };
}

/** Fresh pixels for each new title would set off a full garbage collection every few dozen jobs. */
function imageFor(size: Size, layout: Layout, borrowed: Image[] | undefined): Image {
  if (!borrowed) return createImage(size.width, size.height, { layout });
  const image = borrowImage(size, layout, 8);
  borrowed.push(image);
  return image;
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
