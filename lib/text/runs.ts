// HarfBuzz shapes one font, script and direction at a time, so a paragraph is cut into such runs.
import type { Font, TextRun } from './fonts/font.js';
import { loadBidi } from './packages.js';

export interface FontRun extends TextRun {
  readonly font: Font;
  /** Whether its letters are joined, so that no space may come between them. */
  readonly cursive: boolean;
}

const JOINED = 'Arabic Syriac Nko Adlam Mongolian Devanagari Bengali Gurmukhi'.split(' ');
// Those that are not listed have no shaping rules of their own.
const SCRIPTS = [
  ...JOINED,
  ...`Thaana Gujarati Oriya Tamil Telugu Kannada Malayalam Sinhala Thai Lao Tibetan Myanmar Khmer
  Javanese Balinese Latin Greek Cyrillic Hebrew Hangul`.split(/\s+/),
];
const LATIN = SCRIPTS.indexOf('Latin') + 1;

// The blocks that Unicode sets aside for right-to-left scripts, and the marks that set a direction.
const BIDIRECTIONAL =
  /[\u0590-\u08ff\u200f\u202a-\u202e\u2066-\u2069\ufb1d-\ufdff\ufe70-\ufeff\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

/** A character of each bidirectional class that is one UTF-16 unit long. */
const STAND_INS: Readonly<Record<string, string>> = {
  L: 'a',
  R: '\u05d0',
  AL: '\u0627',
  EN: '0',
  AN: '\u0660',
  NSM: '\u0300',
  BN: '\u200b',
};

let scriptPattern: RegExp | undefined;

/** The embedding level of each UTF-16 unit, and the direction of the paragraph. */
export async function directionsOf(
  text: string,
): Promise<{ levels: Uint8Array; rightToLeft: boolean }> {
  if (!BIDIRECTIONAL.test(text)) return { levels: new Uint8Array(text.length), rightToLeft: false };
  const bidi = await loadBidi();
  // bidi-js reads units, and would take each half of a surrogate pair for a left-to-right letter.
  const units = text.replace(/[\u{10000}-\u{10ffff}]/gu, (pair) =>
    (STAND_INS[bidi.getBidiCharTypeName(pair)] ?? '!').repeat(2),
  );
  const { levels, paragraphs } = bidi.getEmbeddingLevels(units);
  return { levels, rightToLeft: paragraphs[0].level === 1 };
}

export function runsOf(text: string, levels: Uint8Array, fonts: readonly Font[]): FontRun[] {
  const runs: FontRun[] = [];
  let [start, at, script] = [0, 0, 0];
  const close = (): void => {
    const cursive = script > 0 && script <= JOINED.length;
    runs.push({ start, end: at, level: levels[start], font: fonts[start], cursive });
    [start, script] = [at, 0];
  };
  for (const character of text) {
    const own = scriptOf(character);
    const differs = levels[at] !== levels[start] || fonts[at] !== fonts[start];
    if (differs || (own && script && own !== script)) close();
    script ||= own;
    at += character.length;
  }
  if (at > start) close();
  return runs;
}

/**
 * A number for the script of the first character. It is 0 for spaces, digits and marks, which go
 * with their neighbours.
 */
export function scriptOf(text: string): number {
  const code = text.charCodeAt(0);
  if (code < 0x80) return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a ? LATIN : 0;
  scriptPattern ??= new RegExp(
    ['[\\p{sc=Common}\\p{sc=Inherited}]', ...SCRIPTS.map((name) => `\\p{sc=${name}}`), '.']
      .map((pattern) => `(${pattern})`)
      .join('|'),
    'su',
  );
  const groups = scriptPattern.exec(text) as RegExpExecArray;
  return groups.indexOf(groups[0], 1) - 1;
}

/** Whether a font's rules, and not only its glyphs, are needed to read the script. */
export function needsShaping(script: number): boolean {
  return script > 0 && script < LATIN;
}

/** Rule L2 of Unicode's bidirectional algorithm: reverse at each level, from the highest down. */
export function inVisualOrder<T extends { readonly level: number }>(runs: T[]): T[] {
  for (let level = Math.max(0, ...runs.map((run) => run.level)); level > 0; level--) {
    for (let start = 0, end = 0; start < runs.length; start = ++end) {
      while (end < runs.length && runs[end].level >= level) end++;
      if (end > start + 1) runs.splice(start, end - start, ...runs.slice(start, end).reverse());
    }
  }
  return runs;
}
