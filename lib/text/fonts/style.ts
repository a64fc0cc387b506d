// Weights and slants, and the words for them in fonts' names.

export interface Style {
  /** From 100 to 900, as in CSS. */
  readonly weight: number;
  readonly italic: boolean;
}

export const NORMAL_WEIGHT = 400;
export const WEIGHTS = 'Thin ExtraLight Light Regular Medium SemiBold Bold ExtraBold Black'.split(
  ' ',
);

const WEIGHT_KEYS = WEIGHTS.map(nameKey);
const LAST_WEIGHT = new RegExp(` (?:${WEIGHTS.join('|')})$`, 'i');

/** Equal for two spellings of one name. */
export function nameKey(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

/** What a name such as "Bold Italic" means. Nothing, if it says more than a style. */
export function styleNamed(name: string): Style | undefined {
  const key = nameKey(name);
  const word = key.replace(/italic$/, '');
  const weight = word ? 100 * (WEIGHT_KEYS.indexOf(word) + 1) : NORMAL_WEIGHT;
  return weight ? { weight, italic: word !== key } : undefined;
}

/** Web fonts that are cut from a variable font call themselves "Montserrat Thin" at every weight. */
export function plainFamily({ family }: { readonly family: string }): string {
  return family.replace(LAST_WEIGHT, '');
}

/** The wrong slant is further off than any weight. */
export function styleDistance(a: Style, b: Style): number {
  return Math.abs(a.weight - b.weight) + (a.italic === b.italic ? 0 : 1000);
}

/** The first of those that score least. */
export function least<T>(items: readonly T[], score: (item: T) => number): T {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}
