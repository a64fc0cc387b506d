import type * as HarfBuzz from 'harfbuzzjs';
import { LRUCache } from 'lru-cache';
import { clustersOf, isIgnorable } from '../clusters.js';
import { bitmapGlyph } from '../emoji/bitmaps.js';
import { DELETED, morph } from '../emoji/morx.js';
import { paintedGlyph } from '../emoji/paint.js';
import { type Tables, unlessCutShort } from './containers.js';
import type { NamedFont } from './font-names.js';
import {
  type ColorGlyph,
  cornersOf,
  type Outline,
  type Point,
  pointsOn,
  toOutline,
} from './outline.js';

/** Lengths here are in the font's own units, and y points down. */
export interface Glyph {
  /** 0 if the font has none for the character. */
  readonly id: number;
  /** Where its characters start in the text. */
  readonly cluster: number;
  readonly advance: number;
  readonly x: number;
  readonly y: number;
}

/** A stretch of text in one script and one direction. */
export interface Run {
  readonly start: number;
  readonly end: number;
  /** Its bidirectional embedding level, which is odd from right to left. */
  readonly level: number;
}

/** What a glyph shows: a picture if it has one, or else its outline, which a space lacks too. */
export interface Drawing extends Outline {
  readonly picture?: ColorGlyph;
  readonly blank: boolean;
}

// HarfBuzz looks at five characters on each side of a run, to join letters across its ends.
const CONTEXT = 10;
const KEPT_DRAWING_BYTES = 1 << 23;
const COLOR_TABLES = ['COLR', 'CBDT', 'sbix'];

export function hasColor({ tables }: NamedFont): boolean {
  return COLOR_TABLES.some((tag) => tables.has(tag));
}

/** Whether its rules for joining glyphs are only in Apple's form, which HarfBuzz here cannot read. */
export function hasOnlyMorx({ tables }: NamedFont): boolean {
  return tables.has('morx') && !tables.has('GSUB');
}

/** One font, which HarfBuzz shapes and outlines. */
export class Font {
  /** Changes whenever its glyphs may. */
  readonly id: number;
  readonly name: string;
  readonly unitsPerEm: number;
  readonly ascent: number;
  readonly descent: number;
  readonly lineHeight: number;
  readonly hasColor: boolean;
  /** Whether a glyph with no outline may stand for a picture, of a kind that we draw or not. */
  readonly hasPictures: boolean;
  readonly #harfBuzz: typeof HarfBuzz;
  readonly #font: HarfBuzz.Font;
  readonly #tables: Tables;
  readonly #morx: Buffer | undefined;
  readonly #buffer: HarfBuzz.Buffer;
  readonly #drawings = new LRUCache<number, Drawing>({
    maxSize: KEPT_DRAWING_BYTES,
    sizeCalculation: ({ path, picture }) => 256 + path.length + (picture?.markup.length ?? 0),
  });

  constructor(
    harfBuzz: typeof HarfBuzz,
    id: number,
    face: HarfBuzz.Face,
    tables: Tables,
    named: NamedFont,
  ) {
    const font = new harfBuzz.Font(face);
    if (named.axes.length > 0) {
      font.setVariations(named.axes.map(([tag, value]) => new harfBuzz.Variation(tag, value)));
    }
    const { ascender, descender, lineGap } = font.hExtents();
    const hasMetrics = ascender > descender;
    this.id = id;
    this.name = named.name;
    this.unitsPerEm = face.upem;
    this.ascent = hasMetrics ? ascender : face.upem;
    this.descent = hasMetrics ? -descender : 0;
    this.lineHeight = this.ascent + this.descent + Math.max(lineGap, 0);
    this.hasColor = hasColor(named);
    this.hasPictures = this.hasColor || tables.has('SVG ') || tables.has('EBDT');
    this.#harfBuzz = harfBuzz;
    this.#font = font;
    this.#tables = tables;
    this.#morx = this.hasColor && hasOnlyMorx(named) ? tables.get('morx') : undefined;
    this.#buffer = new harfBuzz.Buffer();
  }

  /** A run's glyphs, from left to right. Letters that will be spaced out form no optional ligature. */
  shape(text: string, { start, end, level }: Run, spaced = false): Glyph[] {
    if (this.#morx) return this.#morphed(this.#morx, text, { start, end, level });
    const { Direction, Feature, shape } = this.#harfBuzz;
    const buffer = this.#buffer;
    const from = Math.max(0, start - CONTEXT);
    buffer.reset();
    buffer.addText(text.slice(from, end + CONTEXT), start - from, end - start);
    buffer.setDirection(level % 2 ? Direction.RTL : Direction.LTR);
    buffer.guessSegmentProperties();
    const apart = spaced && !this.hasColor;
    shape(this.#font, buffer, apart ? [new Feature('liga', 0), new Feature('clig', 0)] : undefined);
    const positions = buffer.getGlyphPositions();
    return buffer.getGlyphInfos().map(({ codepoint, cluster }, i) => {
      const { xAdvance, xOffset, yOffset } = positions[i];
      return { id: codepoint, cluster: from + cluster, advance: xAdvance, x: xOffset, y: -yOffset };
    });
  }

  has(character: string): boolean {
    return this.#font.nominalGlyph(character.codePointAt(0) as number) !== undefined;
  }

  /** Whether it was made to draw this character as an emoji, in colour or not. */
  hasEmojiForm(character: string): boolean {
    return this.#font.variationGlyph(character.codePointAt(0) as number, 0xfe0f) !== undefined;
  }

  drawing(id: number): Drawing {
    let drawing = this.#drawings.get(id);
    if (!drawing) {
      const outline = toOutline(this.#font.glyphToJson(id));
      const picture = this.hasColor ? this.#picture(id, outline) : undefined;
      const { path, ink } = outline;
      drawing = { path, ink: picture?.ink ?? ink, picture, blank: !path && !picture };
      this.#drawings.set(id, drawing);
    }
    return drawing;
  }

  /** Points that lie on the edge of a glyph's ink. */
  edgeOf(id: number): Point[] {
    const { picture } = this.drawing(id);
    return picture ? cornersOf(picture.ink) : pointsOn(this.#font.glyphToJson(id));
  }

  #morphed(morx: Buffer, text: string, { start, end, level }: Run): Glyph[] {
    const font = this.#font;
    let next = start;
    const clusters = clustersOf(text.slice(start, end)).map((characters) => {
      const cluster = next;
      next += characters.length;
      const kept = [...characters].filter((each) => !isIgnorable(each) || this.has(each));
      const nominal = kept.map((each) => font.nominalGlyph(each.codePointAt(0) as number) ?? 0);
      const ids = [...nominal];
      unlessCutShort(() => morph(morx, ids));
      const shown = ids.filter(
        (id, i) => id !== DELETED && !(id === nominal[i] && isIgnorable(kept[i])),
      );
      return shown.map((id, i): Glyph => {
        // The second half of a couple is a mark, which lies over the first.
        const isMark = i > 0 && font.face.getGlyphClass(id) === this.#harfBuzz.GlyphClass.MARK;
        const x = isMark ? -font.glyphHAdvance(shown[0]) : 0;
        return { id, cluster, advance: isMark ? 0 : font.glyphHAdvance(id), x, y: 0 };
      });
    });
    return (level % 2 ? clusters.reverse() : clusters).flat();
  }

  #picture(id: number, outline: Outline): ColorGlyph | undefined {
    return (
      paintedGlyph(this.#harfBuzz, this.#font, id) ??
      bitmapGlyph(this.#tables, id, this.unitsPerEm, outline)
    );
  }
}
