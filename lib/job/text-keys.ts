// The keys of a text layer, with their checks and limits.
import { MAX_SIDE } from '../backend/format.js';
import type { ColorLike } from '../color/color-like.js';
import { checkDistance } from '../composite/layer-keys.js';
import { checkFile, type Input } from '../storage/source.js';
import { checkInteger, checkNumber, checkString } from '../support/check.js';
import { invalidType, outOfRange, withCode } from '../support/errors.js';
import { type Check, checkColor, fieldReader, oneOf } from './fields.js';
import { checkFill } from './fill.js';
import { type Length, orPercentage } from './length.js';

/** A part of a text with a colour or a font of its own. */
export interface TextSpan {
  /** Plain text, never markup. */
  text: string;
  /** The colour of these letters. Default: the layer's `color`. */
  color?: ColorLike;
  /** Tried before the layer's fonts. A style alone, such as `'Bold'`, keeps the layer's family. */
  font?: string | readonly string[];
}

/** The keys of a layer that draws text. */
export interface TextKeys {
  /** Plain text, never markup, or a list of strings and spans. A newline breaks a line. */
  text?: string | readonly (string | TextSpan)[];
  /**
   * A family and style, such as `'Inter Bold'` or `'Inter 600'`, or several, as a list or with
   * commas. Each character comes from the first font that has it. Default `'Inter'`, which is always
   * there.
   */
  font?: string | readonly string[];
  /**
   * TrueType, OpenType, WOFF or WOFF2 files. `font` may name the fonts in them, and the others are
   * tried next.
   */
  fontFile?: Input | readonly Input[];
  /**
   * OpenType features, as a list or with commas. `'tnum'` turns one on, `'-liga'` turns one off, and
   * `'salt=2'` picks an alternate. Default: the font's own, but without `calt` in the bundled Inter.
   */
  fontFeatures?: string | readonly string[];
  /**
   * A BCP 47 tag, such as `'zh-Hans'` or `'tr'`, for the forms of letters and the choice among fonts.
   * Default: Japanese or Korean if the text holds kana or hangul, and otherwise none.
   */
  lang?: string;
  /** The size of an em. A percentage is of the base's shorter side. Default `'4%'`. */
  fontSize?: Length;
  /**
   * How the lines are aligned with each other. Default: the side on which each paragraph's script
   * starts.
   */
  align?: 'left' | 'center' | 'centre' | 'right';
  /** The colour of a line around the letters. Default: no line. */
  outline?: ColorLike;
  /** A percentage is of the font size. Default `'6.25%'`, and at least a pixel. */
  outlineWidth?: Length;
  /** From one baseline to the next, as a multiple of the font size. Default: the font's own. */
  lineHeight?: number;
  /** Added between letters, and may be negative. A percentage is of the font size. Default 0. */
  letterSpacing?: Length;
  /** Longer text ends in "…" after this many lines. Default: no limit. */
  maxLines?: number;
  /** The colour or gradient of a box that fits the text, and that `radius` rounds. Default: none. */
  background?: ColorLike;
  /**
   * Between the text and the edges of its box: one length, or two to four as in CSS. A percentage
   * is of the font size. Default `['20%', '50%']` with a `background`, and otherwise 0.
   */
  padding?: Length | readonly Length[];
}

export interface CheckedSpan extends TextSpan {
  color?: string;
}

/** A path, or a font's bytes. */
export type FontInput = string | Uint8Array | Blob;

export interface CheckedTextKeys extends TextKeys {
  text?: string | readonly (string | CheckedSpan)[];
  fontFile?: FontInput | readonly FontInput[];
  fontFeatures?: readonly string[];
  outline?: string;
  background?: string;
}

/** In UTF-16 units, over all of a text's spans. */
const MAX_TEXT_LENGTH = 10_000;
const MAX_SPANS = 1000;
const MAX_FONT_NAME = 200;
const MAX_FONT_NAMES = 32;
// A Japanese or Chinese family for the web comes in over a hundred subsets for each weight.
const MAX_FONT_FILES = 512;
const MAX_LINE_HEIGHT = 10;
const MAX_FEATURES = 64;

const FEATURE = /^(?:[+-]?[a-z\d]{4}|[a-z\d]{4}=\d{1,2})$/i;
// Empty, as in HTML, if the language is unknown.
const LANGUAGE_TAG = /^(?:[a-z]{2,3}(?:-[a-z\d]{1,8}){0,8})?$/i;

const checkFont = oneOrList(checkFontName, MAX_FONT_NAMES);
const spanFields = fieldReader<CheckedSpan>(
  { text: checkString, color: checkColor, font: checkFont },
  ['text'],
);

export const TEXT_FIELDS: Readonly<Record<keyof TextKeys, Check>> = {
  text: checkText,
  font: checkFont,
  fontFile: oneOrList(checkFile, MAX_FONT_FILES),
  fontFeatures: checkFeatures,
  lang: checkLanguage,
  fontSize: orPercentage(pixelsFrom(1), 'size'),
  align: oneOf(['left', 'center', 'centre', 'right']),
  outline: checkColor,
  outlineWidth: orPercentage(pixelsFrom(0), 'distance'),
  lineHeight: checkLineHeight,
  letterSpacing: orPercentage(pixelsFrom(-MAX_SIDE), 'offset'),
  maxLines: (name, value) => checkInteger(name, value, 1, MAX_TEXT_LENGTH),
  background: checkFill,
  padding: oneOrList(orPercentage(checkDistance, 'distance'), 4),
};

/** A key means something only beside a key from each of these lists. */
export const TEXT_NEEDS: readonly (readonly [keyof TextKeys, ...(keyof TextKeys)[][]])[] = [
  ['font', ['text']],
  ['fontFile', ['text']],
  ['fontFeatures', ['text']],
  ['lang', ['text']],
  ['fontSize', ['text']],
  ['align', ['text']],
  ['outline', ['text']],
  ['outlineWidth', ['outline']],
  ['lineHeight', ['text']],
  ['letterSpacing', ['text']],
  ['maxLines', ['text']],
  ['background', ['text']],
  ['padding', ['text']],
];

export function fontFilesOf({ fontFile = [] }: CheckedTextKeys): readonly FontInput[] {
  return Array.isArray(fontFile) ? fontFile : [fontFile as FontInput];
}

/** Each tag with its value, which is 0 for off. */
export function featuresOf({ fontFeatures = [] }: CheckedTextKeys): [string, number][] {
  return fontFeatures.map((feature) => {
    const [tag, value = feature.startsWith('-') ? 0 : 1] = feature.replace(/^[+-]/, '').split('=');
    return [tag, Number(value)];
  });
}

export function spansOf({ text = '' }: CheckedTextKeys): CheckedSpan[] {
  const parts = typeof text === 'string' ? [text] : text;
  return parts.map((part) => (typeof part === 'string' ? { text: part } : part));
}

function pixelsFrom(least: number): Check {
  return (name, value) => checkNumber(name, value, least, MAX_SIDE);
}

/** Keeps the form that was given, so that a job with no list stays one that any release reads. */
function oneOrList(check: Check, most: number): Check {
  return (name, value) => {
    if (!Array.isArray(value)) return check(name, value);
    if (value.length < 1 || value.length > most) {
      const message = `${name} must have from 1 to ${most} items, but has ${value.length}`;
      throw withCode(new RangeError(message), 'ERR_OUT_OF_RANGE');
    }
    return Array.from(value, (each, i) => check(`${name}[${i}]`, each));
  };
}

function checkText(name: string, value: unknown): CheckedTextKeys['text'] {
  const limit = (count: number, most: number, unit: string): void => {
    if (count <= most) return;
    const message = `${name} must have at most ${most} ${unit}, but has ${count}`;
    throw withCode(new RangeError(message), 'ERR_TEXT_TOO_LONG');
  };
  if (typeof value !== 'string' && !Array.isArray(value)) {
    throw invalidType(name, 'a string, or an array of strings and spans', value);
  }
  if (Array.isArray(value)) limit(value.length, MAX_SPANS, 'spans');
  const text =
    typeof value === 'string'
      ? value
      : Array.from(value, (part, i) => checkSpan(`${name}[${i}]`, part));
  const length = spansOf({ text }).reduce((sum, span) => sum + span.text.length, 0);
  limit(length, MAX_TEXT_LENGTH, 'characters');
  return text;
}

function checkSpan(name: string, value: unknown): string | CheckedSpan {
  if (typeof value === 'string') return value;
  if (typeof value === 'object' && value !== null) return spanFields(name, value);
  throw invalidType(name, 'a string or a span such as { text, color, font }', value);
}

function checkFontName(name: string, value: unknown): string {
  if (typeof value === 'string' && /[^\s,]/.test(value) && value.length <= MAX_FONT_NAME) {
    return value;
  }
  throw invalidType(name, 'the name of a font, such as "Inter Bold"', value);
}

function checkFeatures(name: string, value: unknown): string[] {
  const entries: unknown[] = Array.isArray(value) ? value : [value];
  const features: string[] = [];
  for (const entry of entries) {
    for (const part of typeof entry === 'string' ? (entry.match(/[^\s,]+/g) ?? []) : [entry]) {
      if (typeof part !== 'string' || !FEATURE.test(part)) {
        throw invalidType(name, 'OpenType features, such as "tnum", "-liga" or "salt=2"', part);
      }
      if (features.push(part) > MAX_FEATURES) {
        throw outOfRange(name, `at most ${MAX_FEATURES} features`, value);
      }
    }
  }
  return features;
}

function checkLanguage(name: string, value: unknown): string {
  if (typeof value === 'string' && LANGUAGE_TAG.test(value)) return value;
  throw invalidType(name, 'a BCP 47 language tag, such as "ja" or "zh-Hans"', value);
}

function checkLineHeight(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value <= MAX_LINE_HEIGHT) return value;
  const error = typeof value === 'number' ? outOfRange : invalidType;
  throw error(name, `a multiple of the font size, above 0 and up to ${MAX_LINE_HEIGHT}`, value);
}
