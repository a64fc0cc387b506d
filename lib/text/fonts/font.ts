import type * as HarfBuzz from 'harfbuzzjs';
import { clustersOf, isIgnorable } from '../clusters.js';
import { bitmapGlyph } from '../emoji/bitmaps.js';
import { applyMorx, DELETED } from '../emoji/morx.js';
import { paintedGlyph } from '../emoji/paint.js';
import { type Tables, unlessCutShort } from './containers.js';
import type { NamedFont } from './font-names.js';
import { type ColorGlyph, type Outline, toOutline } from './outline.js';

/** Lengths here are in the font's own units, and y points down. */
export interface Glyph {
  /** 0 if the font has none for the character. */
  readonly id: number;
  /** Where its characters start in the text. */
  readonly cluster: number;
  readonly advance: number;
  readonly x: number;
  readonly y: number;
  /** Whether the glyphs would change if the text were cut before its cluster. */
  readonly unsafeToBreak?: boolean;
}

/** A stretch of text in one script and one direction. */
export interface TextRun {
  readonly start: number;
  readonly end: number;
  /** Its bidirectional embedding level, which is odd from right to left. */
  readonly level: number;
}

/** What a glyph shows: a picture if it has one, or else its outline, which a space lacks too. */
export interface GlyphImage extends Outline {
  /** No glyph of this or any other font shares it. */
  readonly id: number;
  readonly unitsPerEm: number;
  readonly picture?: ColorGlyph;
  readonly blank: boolean;
}

/** An OpenType feature, which the value 0 turns off. */
export type Feature = readonly [tag: string, value: number];

export interface ShapingOptions {
  /** Of two with one tag, the later counts. */
  readonly features?: readonly Feature[];
  /** A BCP 47 tag. */
  readonly lang?: string;
  /** Letters that will be spaced out form no optional ligature. */
  readonly spaced?: boolean;
}

// HarfBuzz looks at five characters on each side of a run, to join letters across its ends.
const CONTEXT = 10;
const MAX_GLYPHS = 2 ** 16;
const COMMAND_BYTES = 128;
const MAX_DRAWING_BYTES = 1 << 25;
const COLOR_TABLES = ['COLR', 'CBDT', 'sbix'];
const NO_LIGATURES: readonly Feature[] = [
  ['liga', 0],
  ['clig', 0],
];

let buffer: HarfBuzz.Buffer | undefined;

export function hasColor({ tables }: NamedFont): boolean {
  return COLOR_TABLES.some((tag) => tables.has(tag));
}

/** Whether its rules for joining glyphs are only in Apple's form, which HarfBuzz here cannot read. */
export function hasOnlyMorx({ tables }: NamedFont): boolean {
  return tables.has('morx') && !tables.has('GSUB');
}

/** One font, which HarfBuzz shapes and outlines. */
export class Font {
  readonly name: string;
  readonly unitsPerEm: number;
  readonly ascent: number;
  readonly descent: number;
  readonly lineHeight: number;
  readonly hasColor: boolean;
  /** Whether a glyph with no outline may stand for a picture, of a kind that we draw or not. */
  readonly hasPictures: boolean;
  readonly #id: number;
  readonly #harfBuzz: typeof HarfBuzz;
  readonly #font: HarfBuzz.Font;
  readonly #tables: Tables;
  readonly #morx: Buffer | undefined;
  readonly #features: readonly Feature[];
  /** Reports the memory that the drawings take, which the cache counts as the file's. */
  readonly #grow: (bytes: number) => void;
  readonly #drawings = new Map<number, GlyphImage>();
  #drawingBytes = 0;

  constructor(
    harfBuzz: typeof HarfBuzz,
    id: number,
    face: HarfBuzz.Face,
    tables: Tables,
    named: NamedFont,
    features: readonly Feature[],
    grow: (bytes: number) => void,
  ) {
    const font = new harfBuzz.Font(face);
    if (named.axes.length > 0) {
      font.setVariations(named.axes.map(([tag, value]) => new harfBuzz.Variation(tag, value)));
    }
    const { ascender, descender, lineGap } = font.hExtents();
    const hasMetrics = ascender > descender;
    this.#id = id;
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
    this.#features = features;
    this.#grow = grow;
  }

  /** A run's glyphs, from left to right. */
  shape(text: string, run: TextRun, { features = [], lang, spaced }: ShapingOptions = {}): Glyph[] {
    if (this.#morx) return this.#morphed(this.#morx, text, run);
    const { start, end, level } = run;
    const { Direction, Feature, GlyphFlag, shape } = this.#harfBuzz;
    const from = Math.max(0, start - CONTEXT);
    buffer ??= new this.#harfBuzz.Buffer();
    buffer.reset();
    buffer.addText(text.slice(from, end + CONTEXT), start - from, end - start);
    buffer.setDirection(level % 2 ? Direction.RTL : Direction.LTR);
    if (lang) buffer.setLanguage(lang);
    buffer.guessSegmentProperties();
    const all = this.#features.concat(spaced && !this.hasColor ? NO_LIGATURES : [], features);
    const settings = all.map(([tag, value]) => new Feature(tag, value));
    shape(this.#font, buffer, settings);
    const positions = buffer.getGlyphPositions();
    return buffer.getGlyphInfos().map(({ codepoint: id, cluster, flags }, i) => {
      const { xAdvance: advance, xOffset: x, yOffset } = positions[i];
      const unsafeToBreak = (flags & GlyphFlag.UNSAFE_TO_BREAK) !== 0;
      return { id, cluster: from + cluster, advance, x, y: -yOffset, unsafeToBreak };
    });
  }

  glyphOf(character: string): number | undefined {
    return this.#font.nominalGlyph(character.codePointAt(0) as number);
  }

  /** Whether it has a glyph for this character with U+FE0F, in colour or not. */
  hasEmojiSequence(character: string): boolean {
    return this.#font.variationGlyph(character.codePointAt(0) as number, 0xfe0f) !== undefined;
  }

  drawing(glyph: number): GlyphImage {
    const known = this.#drawings.get(glyph);
    if (known) return known;
    const outline = toOutline(this.#font.glyphToJson(glyph));
    const picture = this.hasColor ? this.#picture(glyph, outline) : undefined;
    const { path, ink } = outline;
    const blank = path.length === 0 && !picture;
    const [id, unitsPerEm] = [this.#id * MAX_GLYPHS + glyph, this.unitsPerEm];
    const drawing = { id, unitsPerEm, path, ink: picture?.ink ?? ink, picture, blank };
    const bytes = COMMAND_BYTES * (1 + path.length) + (picture?.markup.length ?? 0);
    const dropped = this.#drawingBytes > MAX_DRAWING_BYTES ? this.#drawingBytes : 0;
    if (dropped) this.#drawings.clear();
    this.#drawings.set(glyph, drawing);
    this.#drawingBytes += bytes - dropped;
    this.#grow(bytes - dropped);
    return drawing;
  }

  #morphed(morx: Buffer, text: string, { start, end, level }: TextRun): Glyph[] {
    const font = this.#font;
    let next = start;
    const clusters = clustersOf(text.slice(start, end)).map((characters) => {
      const cluster = next;
      next += characters.length;
      const kept = [...characters].filter((each) => !isIgnorable(each) || this.glyphOf(each));
      const nominal = kept.map((each) => this.glyphOf(each) ?? 0);
      const ids = [...nominal];
      unlessCutShort(() => applyMorx(morx, ids));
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
