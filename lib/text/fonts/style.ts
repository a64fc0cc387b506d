// Weights and slants, and the words for them in fonts' names.

export interface Style {
  /** From 100 to 900, as in CSS. */
  readonly weight: number;
  readonly italic: boolean;
  /** Set if the weight was given as a number, which a variable font takes exactly. */
  readonly numeric?: boolean;
}

export const REGULAR: Style = { weight: 400, italic: false };
export const WEIGHTS = 'Thin ExtraLight Light Regular Medium SemiBold Bold ExtraBold Black'.split(
  ' ',
);

const WEIGHT_KEYS = WEIGHTS.map(nameKey);
const LAST_WEIGHT = new RegExp(` (?:${WEIGHTS.join('|')})$`, 'i');
const NUMERIC = /^(.*?)[\s-]*(italic[\s-]+)?\b(\d+)([\s-]*italic)?$/i;

/** Equal for two spellings of one name. */
export function nameKey(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

/** What a name such as "Bold Italic" means. Nothing, if it says more than a style. */
export function styleNamed(name: string): Style | undefined {
  const key = nameKey(name);
  const word = key.replace(/italic$/, '');
  const weight = word ? 100 * (WEIGHT_KEYS.indexOf(word) + 1) : REGULAR.weight;
  return weight ? { weight, italic: word !== key } : undefined;
}

/** Splits a name such as "Inter 600", "Inter 600 Italic" or "600". */
export function numericStyle(name: string): (Style & { readonly family: string }) | undefined {
  const [, family, before, digits, after] = NUMERIC.exec(name) ?? [];
  const weight = Number(digits);
  if (!(weight >= 1 && weight <= 1000)) return undefined;
  return { family, weight, italic: Boolean(before ?? after), numeric: true };
}

/** Web fonts that are cut from a variable font call themselves "Montserrat Thin" at every weight. */
export function plainFamily({ family }: { readonly family: string }): string {
  return family.replace(LAST_WEIGHT, '');
}

/** A name with one weight in it: "Montserrat Bold" for the font "Montserrat Thin Bold". */
export function usualName(font: Style & { family: string; style: string; name: string }): string {
  const family = plainFamily(font);
  const word = WEIGHTS[font.weight / 100 - 1];
  if (family === font.family || !word || !styleNamed(font.style)) return font.name;
  return `${family} ${word}${font.italic ? ' Italic' : ''}`;
}

/** The wrong slant is further off than any weight. */
export function styleDistance(a: Style, b: Style): number {
  return Math.abs(a.weight - b.weight) + (a.italic === b.italic ? 0 : 1000);
}

/** The first of those that score least. */
export function minBy<T>(items: readonly T[], score: (item: T) => number): T {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}
