import type { Font, Glyph, ShapingOptions } from './fonts/font.js';
import { loadLineBreaker } from './packages.js';
import { type FontRun, inVisualOrder, runsOf } from './runs.js';

export const SOFT_HYPHEN = '\u00ad';
export const HYPHEN = '-';
export const ELLIPSIS = '…';

/** The fonts of the hyphen and the ellipsis that may end a line. */
export type Marks = ReadonlyMap<string, Font>;

/** What all the paragraphs of a text share. */
export interface ParagraphStyle extends ShapingOptions {
  /** The unit of every length here, whatever a glyph's own font has. */
  readonly unitsPerEm: number;
  /** Added between letters. */
  readonly spacing: number;
  /** For each span. */
  readonly marks: readonly Marks[];
}

export interface LineGlyph extends Glyph {
  readonly font: Font;
  readonly span: number;
  /** The letter spacing on its left, which is no part of its advance. */
  readonly gap: number;
}

export interface Line {
  /** From left to right. */
  readonly glyphs: readonly LineGlyph[];
  readonly width: number;
  readonly rightToLeft: boolean;
}

export type TextRange = readonly [start: number, end: number];

// These write no spaces between words, so Unicode's rules leave their breaks to a dictionary.
const UNSPACED = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

/** Text without line breaks, measured and ready to wrap at any width. */
export class Paragraph {
  readonly #text: string;
  readonly #spans: readonly number[];
  readonly #style: ParagraphStyle;
  readonly #runs: FontRun[];
  readonly #rightToLeft: boolean;
  /** The glyphs of each run, which a line takes as they are where that is safe. */
  readonly #shaped: LineGlyph[][];
  /** The width of the text before each position, with the spacing before each letter. */
  readonly #widths: Float64Array;
  /** That spacing at each position where a cluster starts, and NaN at the others. */
  readonly #gaps: Float64Array;
  /** The positions where cutting the text would change its glyphs. */
  readonly #unsafe = new Set<number>();
  readonly #marks = new Map<string, LineGlyph[]>();
  /** Where a line may end, short of breaking a word. */
  #breaks: number[] | undefined;

  /** `fonts` and `spans` have an entry for each UTF-16 unit. */
  constructor(
    text: string,
    fonts: readonly Font[],
    spans: readonly number[],
    { levels, rightToLeft }: { levels: Uint8Array; rightToLeft: boolean },
    style: ParagraphStyle,
  ) {
    this.#text = text;
    this.#spans = spans;
    this.#style = style;
    this.#runs = runsOf(text, levels, fonts);
    this.#rightToLeft = rightToLeft;
    this.#shaped = this.#runs.map((run) => this.#shape(text, run, 0));

    const widths = new Float64Array(text.length + 1);
    const gaps = new Float64Array(text.length + 1).fill(Number.NaN);
    for (const glyphs of this.#shaped) {
      for (const { cluster, advance, gap, unsafeToBreak } of glyphs) {
        if (unsafeToBreak) this.#unsafe.add(cluster);
        widths[cluster + 1] += advance + gap;
        gaps[cluster] ||= gap;
      }
    }
    for (let i = 1; i < widths.length; i++) widths[i] += widths[i - 1];
    this.#widths = widths;
    this.#gaps = gaps;
  }

  get isBlank(): boolean {
    return this.#text.trim() === '';
  }

  /** On one line. */
  get width(): number {
    return this.#width(0, this.#text.length);
  }

  /** Must come before `words`, and before `wrap` at less than `width`. */
  async findBreaks(): Promise<void> {
    if (this.#breaks) return;
    const text = this.#text;
    const LineBreaker = await loadLineBreaker();
    const breaker = new LineBreaker(text);
    const breaks = new Set<number>();
    for (let at = breaker.nextBreak(); at; at = breaker.nextBreak()) breaks.add(at.position);
    if (UNSPACED.test(text)) {
      for (const { index } of new Intl.Segmenter('th', { granularity: 'word' }).segment(text)) {
        if (index > 0 && UNSPACED.test(text[index - 1]) && UNSPACED.test(text[index])) {
          breaks.add(index);
        }
      }
    }
    this.#breaks = [...breaks.add(text.length)].sort((a, b) => a - b);
  }

  /** The width of each word, which is the text between two break opportunities. */
  get words(): number[] {
    const breaks = this.#breaks ?? [this.#text.length];
    return breaks.map((end, i) => this.#lineWidth(breaks[i - 1] ?? 0, end));
  }

  /** Where each line starts and ends. A word that is too long for a line is broken. */
  wrap(limit: number): TextRange[] {
    if (this.width <= limit) return [[0, this.#text.length]];
    const lines: TextRange[] = [];
    let [start, end] = [0, 0];
    for (const next of this.#breaks as number[]) {
      if (end > start && this.#lineWidth(start, next) > limit) {
        lines.push([start, end]);
        start = end;
      }
      for (let at = start + 1, last = start; this.#width(start, next) > limit && at <= next; at++) {
        if (at < next && Number.isNaN(this.#gaps[at])) continue;
        if (last > start && this.#text[last] !== ' ' && this.#width(start, at) > limit) {
          lines.push([start, last]);
          start = last;
        }
        last = at;
      }
      // A soft hyphen is a place to break only if the hyphen fits too.
      if (!this.#isHyphenated(next) || this.#lineWidth(start, next) <= limit) end = next;
    }
    return [...lines, [start, end]];
  }

  line([start, end]: TextRange): Line {
    if (!this.#isHyphenated(end)) return this.#line(start, end);
    const { level } = this.#runs.find((run) => run.end >= end) as FontRun;
    return this.#line(start, end, { level, glyphs: this.#mark(HYPHEN, end - 1) });
  }

  /** As much of a line as fits in `limit` with an ellipsis. */
  lastLine([start, whole]: TextRange, limit: number): Line {
    const markAt = (end: number) => this.#mark(ELLIPSIS, Math.max(start, end - 1));
    let end = this.#trimmed(start, whole);
    while (end > start && this.#width(start, end) + widthOf(markAt(end)) > limit) {
      do end--;
      while (end > start && Number.isNaN(this.#gaps[end]));
      end = this.#trimmed(start, end);
    }
    return this.#line(start, end, { level: Number(this.#rightToLeft), glyphs: markAt(end) });
  }

  #line(start: number, untrimmed: number, mark?: { level: number; glyphs: LineGlyph[] }): Line {
    const end = this.#trimmed(start, untrimmed);
    const pieces: { level: number; glyphs: LineGlyph[] }[] = [];
    for (let i = 0; i < this.#runs.length; i++) {
      const run = this.#runs[i];
      if (run.start >= end || run.end <= start) continue;
      pieces.push({ level: run.level, glyphs: this.#glyphsOf(i, start, end) });
    }
    if (mark) pieces.push(mark);
    const glyphs = ([] as LineGlyph[]).concat(...inVisualOrder(pieces).map((each) => each.glyphs));
    if (glyphs[0]?.gap) glyphs[0] = { ...glyphs[0], gap: 0 };
    return { glyphs, width: widthOf(glyphs), rightToLeft: this.#rightToLeft };
  }

  /** A run's part in a line. It is shaped again if letters join or kern across the line's ends. */
  #glyphsOf(index: number, start: number, end: number): LineGlyph[] {
    const run = this.#runs[index];
    const isSafe = (at: number): boolean => {
      if (at === 0 || at === this.#text.length) return true;
      if (run.cursive) return false;
      const isOutside = at <= run.start || at >= run.end;
      return isOutside || !(this.#unsafe.has(at) || Number.isNaN(this.#gaps[at]));
    };
    if (isSafe(start) && isSafe(end)) {
      return this.#shaped[index].filter(({ cluster }) => cluster >= start && cluster < end);
    }
    const part = {
      ...run,
      start: Math.max(run.start, start) - start,
      end: Math.min(run.end, end) - start,
    };
    return this.#shape(this.#text.slice(start, end), part, start);
  }

  /** `text` starts at `offset` in the paragraph. */
  #shape(text: string, run: FontRun, offset: number): LineGlyph[] {
    const { font, cursive } = run;
    const { unitsPerEm, spacing, features, lang } = this.#style;
    const scale = unitsPerEm / font.unitsPerEm;
    const spaced = spacing !== 0 && !cursive;
    const glyphs = font.shape(text, run, { features, lang, spaced });
    const wide = new Set(spaced ? glyphs.filter((g) => g.advance > 0).map((g) => g.cluster) : []);
    return glyphs.map(({ id, cluster, advance, x, y, unsafeToBreak }) => ({
      id,
      cluster,
      unsafeToBreak,
      advance: advance * scale,
      x: x * scale,
      y: y * scale,
      font,
      span: this.#spans[offset + cluster],
      // Once for each cluster that takes room.
      gap: spaced && wide.delete(cluster) ? spacing : 0,
    }));
  }

  /** A mark in the font and colour of the character at `at`. */
  #mark(mark: string, at: number): LineGlyph[] {
    const span = this.#spans[at];
    let glyphs = this.#marks.get(mark + span);
    if (!glyphs) {
      const font = this.#style.marks[span].get(mark) as Font;
      glyphs = this.#shape(mark, { start: 0, end: 1, level: 0, font, cursive: false }, at);
      this.#marks.set(mark + span, glyphs);
    }
    return glyphs;
  }

  #isHyphenated(end: number): boolean {
    return end < this.#text.length && this.#text[end - 1] === SOFT_HYPHEN;
  }

  #lineWidth(start: number, end: number): number {
    const hyphen = this.#isHyphenated(end) ? widthOf(this.#mark(HYPHEN, end - 1)) : 0;
    return this.#width(start, end) + hyphen;
  }

  #width(start: number, untrimmed: number): number {
    const end = this.#trimmed(start, untrimmed);
    return end > start ? this.#widths[end] - this.#widths[start] - (this.#gaps[start] || 0) : 0;
  }

  /** Spaces at the end of a line take no room. */
  #trimmed(start: number, end: number): number {
    return start + this.#text.slice(start, end).trimEnd().length;
  }
}

function widthOf(glyphs: readonly LineGlyph[]): number {
  return glyphs.reduce((sum, { advance, gap }) => sum + advance + gap, 0);
}
