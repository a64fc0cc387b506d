import { Palette } from './palette.js';
import { darken, dullen, lighten, mean, PLACEHOLDER } from './rgba.js';

/** Steps of lightness and saturation; five steps are the whole range. */
export interface Shift {
  readonly lightness: number;
  readonly saturation: number;
}

/** One word's meaning: a colour packed as RGBA8888, or an adjective's effect. */
export type Term = number | Shift;

interface Adjective extends Shift {
  /** The forms from weakest to strongest. */
  readonly forms: readonly string[];
}

const STEP = 0.2;
const STRONGEST = 4;

const ADJECTIVES: readonly Adjective[] = [
  { forms: ['light', 'lighter', 'lightest', 'lightmost'], lightness: 1, saturation: 0 },
  { forms: ['dark', 'darker', 'darkest', 'darkmost'], lightness: -1, saturation: 0 },
  { forms: ['rich', 'richer', 'richest', 'richmost'], lightness: 0, saturation: 1 },
  { forms: ['dull', 'duller', 'dullest', 'dullmost'], lightness: 0, saturation: -1 },
  { forms: ['bright', 'brighter', 'brightest', 'brightmost'], lightness: 1, saturation: 1 },
  { forms: ['pale', 'paler', 'palest', 'palemax', 'palemost'], lightness: 1, saturation: -1 },
  { forms: ['deep', 'deeper', 'deepest', 'deepmost'], lightness: -1, saturation: 1 },
  { forms: ['weak', 'weaker', 'weakest', 'weakmost'], lightness: -1, saturation: -1 },
];

export const ADJECTIVE_FORMS: readonly string[] = ADJECTIVES.flatMap(({ forms }) => forms);

export function paletteColor(word: string): number | undefined {
  return Palette.NAMED.get(word) ?? Palette.NAMED.get(word.toLowerCase());
}

/** Reads a word that starts with an adjective. Only its length sets the strength. */
export function adjectiveShift(word: string): Shift | undefined {
  const lower = word.toLowerCase();
  const adjective = ADJECTIVES.find(({ forms }) => lower.startsWith(forms[0]));
  if (adjective === undefined) return undefined;
  const index = adjective.forms.findIndex((form) => form.length === word.length);
  const strength = Math.min(index + 1, STRONGEST);
  return { lightness: adjective.lightness * strength, saturation: adjective.saturation * strength };
}

function amount(steps: number): number {
  return Math.max(-1, Math.min(1, steps * STEP));
}

/**
 * Mixes the colours among `terms` and applies the adjectives. Without a colour, gives
 * `PLACEHOLDER`.
 */
export function combine(terms: Iterable<Term | undefined>): number {
  const colors: number[] = [];
  let lightness = 0;
  let saturation = 0;
  for (const term of terms) {
    if (typeof term === 'number') {
      colors.push(term);
    } else if (term !== undefined) {
      lightness += term.lightness;
      saturation += term.saturation;
    }
  }
  if (colors.length === 0) return PLACEHOLDER;
  const mixed = mean(colors, 0, colors.length);
  const shaded = (lightness > 0 ? lighten : darken)(mixed, Math.abs(amount(lightness)));
  return dullen(shaded, -amount(saturation));
}

/** The forgiving reading of a description, which skips what it does not know. */
export function describe(description: string): number {
  const words = description.match(/[A-Za-z_]+/g) ?? [];
  return combine(words.map((word) => paletteColor(word) ?? adjectiveShift(word)));
}
