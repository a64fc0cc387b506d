import type { Size } from '../support/area.js';
import type { Font, GlyphImage } from './fonts/font.js';
import type { Line, Paragraph, TextRange } from './paragraph.js';
import type { ShapedText } from './shape-text.js';

/** A length that may shrink with the font. */
export interface Measure {
  readonly pixels: number;
  readonly ems: number;
}

/** Lengths are in pixels. */
export interface TextStyle {
  readonly fontSize: number;
  /** Lines wrap so that the block is no wider. */
  readonly width?: number;
  /** The font is made smaller until the block is no taller. */
  readonly height?: number;
  /** Makes the block as wide as `width`, and not only as wide as its longest line. */
  readonly fillsWidth: boolean;
  readonly align?: 'left' | 'center' | 'centre' | 'right';
  /** `true` is the default width. */
  readonly outline?: Measure | true;
  /** In ems. */
  readonly lineHeight?: number;
  readonly maxLines?: number;
  /** Top, right, bottom and left. */
  readonly padding: readonly Measure[];
}

export interface PlacedGlyph {
  readonly drawing: GlyphImage;
  readonly span: number;
  /** The pen's position, in pixels. */
  readonly x: number;
  readonly y: number;
}

/** Text that is ready to draw. Its size holds every line's full height, and all the ink. */
export interface TextBlock extends Size {
  /** Those that have ink. */
  readonly glyphs: readonly PlacedGlyph[];
  readonly fontSize: number;
  /** How far the outline reaches beyond the letters, in pixels. */
  readonly outline: number;
  /** The rows that are there only for ink that leaves the lines, such as a tall accent's. */
  readonly overhang: { readonly top: number; readonly bottom: number };
}

/** A style at one font size. */
interface SizedStyle {
  readonly fontSize: number;
  /** From the first font's units to pixels. */
  readonly scale: number;
  readonly outline: number;
  readonly padding: readonly number[];
  /** The longest that a line may be, in the first font's units. */
  readonly limit: number;
}

const ALIGN_FACTORS = { left: 0, center: 0.5, centre: 0.5, right: 1 };
const OUTLINE_PER_EM = 1 / 16;
const SHRINK = 0.97;
const REWRAPS = 4;
// Text does not shrink to keep a word whole that is longer than this many ems, or that would need
// a font smaller than this many pixels.
const LONGEST_WHOLE_WORD = 20;
const SMALLEST_FOR_A_WORD = 8;

export async function layOut(text: ShapedText, style: TextStyle): Promise<TextBlock> {
  const { paragraphs, font } = text;
  const { height, maxLines = Infinity } = style;
  if (height === undefined) return blockAt(text, style, style.fontSize);

  const { advance, above, below } = spacingOf(font, style);
  // No line can be taller than the block.
  let size = Math.min(style.fontSize, (height * font.unitsPerEm) / (above + below));
  await findBreaks(paragraphs, sizingAt(size, font, style).limit);
  const longest = Math.min(
    LONGEST_WHOLE_WORD * font.unitsPerEm,
    sizingAt(SMALLEST_FOR_A_WORD, font, style).limit,
  );
  const words = paragraphs.flatMap((paragraph) => paragraph.words).filter((w) => w <= longest);
  const longestWord = Math.max(0, ...words);
  for (; size > 1; size *= SHRINK) {
    const { scale, limit } = sizingAt(size, font, style);
    if (longestWord > limit) continue;
    await findBreaks(paragraphs, limit);
    const lines = paragraphs.reduce((sum, paragraph) => sum + paragraph.wrap(limit).length, 0);
    if (((Math.min(lines, maxLines) - 1) * advance + above + below) * scale > height) continue;
    const block = await blockAt(text, style, size);
    if (block.height <= height) return block;
  }
  return blockAt(text, style, 1);
}

function sizingAt(fontSize: number, font: Font, style: TextStyle): SizedStyle {
  const pixelsOf = ({ pixels, ems }: Measure): number => pixels + ems * fontSize;
  const scale = fontSize / font.unitsPerEm;
  const outline =
    style.outline === true
      ? Math.max(1, fontSize * OUTLINE_PER_EM)
      : pixelsOf(style.outline ?? { pixels: 0, ems: 0 });
  const padding = style.padding.map((side) => Math.round(pixelsOf(side)));
  const room = (style.width ?? Infinity) - 2 * Math.ceil(outline) - padding[1] - padding[3];
  return { fontSize, scale, outline, padding, limit: room / scale };
}

/** From one baseline to the next, and how far a line reaches above and below its own. */
function spacingOf(font: Font, { lineHeight }: TextStyle) {
  const { ascent, descent, unitsPerEm } = font;
  if (lineHeight === undefined) return { advance: font.lineHeight, above: ascent, below: descent };
  const advance = lineHeight * unitsPerEm;
  // As in CSS, half of the leading goes on each side.
  const leading = (advance - ascent - descent) / 2;
  return { advance, above: ascent + leading, below: descent + leading };
}

async function findBreaks(paragraphs: readonly Paragraph[], limit: number): Promise<void> {
  for (const paragraph of paragraphs) if (paragraph.width > limit) await paragraph.findBreaks();
}

async function blockAt(text: ShapedText, style: TextStyle, fontSize: number): Promise<TextBlock> {
  const { paragraphs, font } = text;
  const { width = Infinity } = style;
  const sizing = sizingAt(fontSize, font, style);
  // Ink can reach past a line's ends, which shows only once the lines are known.
  for (let narrowed = sizing.limit, tries = 0; ; tries++) {
    await findBreaks(paragraphs, narrowed);
    const lines = linesOf(paragraphs, narrowed, style.maxLines);
    const longest = Math.max(0, ...lines.map((line) => line.width));
    const room = style.fillsWidth ? Math.max(narrowed, longest) : longest;
    const block = arrange(lines, room, font, style, sizing);
    if (block.width <= width || tries === REWRAPS) {
      return style.fillsWidth ? { ...block, width: Math.max(block.width, width) } : block;
    }
    narrowed = Math.min(narrowed, room) - (block.width - width) / sizing.scale;
  }
}

function linesOf(paragraphs: readonly Paragraph[], limit: number, most = Infinity): Line[] {
  const all: [Paragraph, TextRange][] = [];
  for (const paragraph of paragraphs) {
    for (const range of paragraph.wrap(limit)) all.push([paragraph, range]);
  }
  const isCut = all.slice(most).some(([paragraph]) => !paragraph.isBlank);
  return all
    .slice(0, most)
    .map(([paragraph, range], row) =>
      isCut && row === most - 1 ? paragraph.lastLine(range, limit) : paragraph.line(range),
    );
}

function arrange(
  lines: readonly Line[],
  room: number,
  first: Font,
  style: TextStyle,
  { fontSize, scale, outline, padding }: SizedStyle,
): TextBlock {
  const { advance, above, below } = spacingOf(first, style);
  // Baselines lie on whole pixels, which keeps them sharp.
  const baseline = (row: number): number => Math.round(row * advance * scale);
  let [left, top, right, bottom] = [0, Infinity, room * scale, -Infinity];
  const glyphs: { -readonly [key in keyof PlacedGlyph]: PlacedGlyph[key] }[] = [];
  for (const [row, line] of lines.entries()) {
    let pen =
      (room - line.width) * ALIGN_FACTORS[style.align ?? (line.rightToLeft ? 'right' : 'left')];
    for (const glyph of line.glyphs) {
      const { font, id, span } = glyph;
      const x = (pen + glyph.gap + glyph.x) * scale;
      const y = baseline(row) + glyph.y * scale;
      pen += glyph.gap + glyph.advance;
      const drawing = font.drawing(id);
      const { blank, ink } = drawing;
      if (blank) continue;
      const own = fontSize / font.unitsPerEm;
      left = Math.min(left, x + ink.left * own);
      right = Math.max(right, x + ink.right * own);
      top = Math.min(top, y + ink.top * own);
      bottom = Math.max(bottom, y + ink.bottom * own);
      glyphs.push({ drawing, span, x, y });
    }
  }

  const whole = (length: number): number => Math.ceil(length - 1e-6) + Math.ceil(outline);
  const before = whole(-left) + padding[3];
  const over = whole(above * scale) + padding[0];
  const under = whole(baseline(lines.length - 1) + below * scale) + padding[2];
  const overhang = {
    top: Math.max(0, whole(-top) - over),
    bottom: Math.max(0, whole(bottom) - under),
  };
  for (const glyph of glyphs) {
    glyph.x += before;
    glyph.y += over + overhang.top;
  }
  return {
    glyphs,
    fontSize,
    outline,
    overhang,
    width: Math.max(1, before + whole(right) + padding[1]),
    height: Math.max(1, overhang.top + over + under + overhang.bottom),
  };
}
