// A face says where a font is, and holds none of its bytes. A list of faces can therefore stay in
// the cache without keeping a font in memory.
import { emojiFile, interFile } from '../packages.js';
import { damagedFont } from './containers.js';
import type { Feature, Font } from './font.js';
import { type FontFile, fontFileAt } from './font-file.js';
import type { NamedFont } from './font-names.js';
import type { InstalledFont } from './installed-fonts.js';
import type { Region } from './language.js';
import {
  minBy,
  plainFamily,
  REGULAR,
  type Style,
  styleDistance,
  styleNamed,
  WEIGHTS,
} from './style.js';

export interface Face extends Style {
  readonly family: string;
  readonly regions: readonly Region[];
  /** `files` are the layer's font files. */
  load(files: readonly FontFile[]): Promise<Font>;
  /** The face nearest to `style` in the same family, or in the same file. */
  restyled(style: Style): Face;
}

// Inter's contextual alternates would turn 7x4 into 7×4, and -> into →.
const INTER_FEATURES: readonly Feature[] = [['calt', 0]];
const WIDTH = /(?:semi|extra|ultra)? ?(?:condensed|compressed|narrow|expanded|extended|wide)/i;

/** One of the `fonts` of the layer's file at `index`. */
export function fileFace(index: number, fonts: readonly NamedFont[], font: NamedFont): Face {
  return {
    ...styleOf(font),
    family: plainFamily(font),
    load: async (files) => files[index].load(font),
    restyled: (style) => fileFace(index, fonts, nearestInFamily(font, fonts, style)),
  };
}

export function installedFace(font: InstalledFont, installed = [font]): Face {
  return {
    ...styleOf(font),
    family: font.family,
    async load() {
      const file = await fontFileAt(font.path);
      const same = file.fonts.filter((f) => f.index === font.index && f.style === font.style);
      if (same.length === 0) throw damagedFont(file.label);
      return file.load(font.numeric ? atWeight(same[0], font.weight) : likeliest(same));
    },
    restyled: (style) => installedFace(nearestInFamily(font, installed, style), installed),
  };
}

export function interFace(style: Style): Face {
  const { italic, numeric } = style;
  const step = Math.min(Math.max(Math.round(tieBrokenWeight(style) / 100), 1), WEIGHTS.length);
  const file = `${step}00${WEIGHTS[step - 1]}${italic ? '_Italic' : ''}`;
  let path: string | undefined;
  const load = async (): Promise<Font> => {
    path ??= interFile(file);
    return onlyFont(path, INTER_FEATURES);
  };
  const own = { weight: 100 * step, italic, numeric };
  return { ...own, family: 'Inter', regions: [], load, restyled: interFace };
}

/** The emoji package's, if that is installed. */
export function emojiFace(): Face | undefined {
  const path = emojiFile();
  if (path === undefined) return undefined;
  const load = () => onlyFont(path);
  const face: Face = { ...REGULAR, family: path, regions: [], load, restyled: () => face };
  return face;
}

async function onlyFont(path: string, features?: readonly Feature[]): Promise<Font> {
  const file = await fontFileAt(path, features);
  return file.load(file.fonts[0]);
}

function styleOf({ weight, italic, numeric, regions }: NamedFont) {
  return { weight, italic, numeric, regions };
}

/**
 * The first font, or the named instance that has its style's real weight. A variable web font's
 * default instance calls itself regular at any weight.
 */
export function likeliest(fonts: readonly NamedFont[]): NamedFont {
  const [first] = fonts;
  const meant = styleNamed(first.style) ?? first;
  const twins = fonts.filter(({ index, style }) => index === first.index && style === first.style);
  return minBy(twins, (font) => styleDistance(font, meant));
}

/** The weight, moved a little to settle a tie as CSS does, if it was given as a number. */
export function tieBrokenWeight({ weight, numeric }: Style): number {
  if (!numeric) return weight;
  return weight + (weight < 400 || weight === 500 ? -0.4 : 0.4);
}

function nearestInFamily<T extends NamedFont>(font: T, fonts: readonly T[], style: Style): T {
  const relatives = fonts.filter(({ family }) => family === font.family);
  const wanted = { ...style, weight: tieBrokenWeight(style) };
  // Of two with one weight, the shorter name has no "Condensed" in it.
  const score = (each: T) =>
    styleDistance(each, wanted) + (each === font ? 0 : each.style.length / 99);
  if (!style.numeric) return minBy(relatives, score);
  const widthOf = (each: T) => WIDTH.exec(each.style)?.[0].trim();
  const sameWidth = relatives.filter((each) => widthOf(each) === widthOf(font));
  return minBy(
    sameWidth.map((each) => atWeight(each, style.weight)),
    score,
  );
}

/** A variable font comes as near to the weight as its axis reaches. */
function atWeight<T extends NamedFont>(font: T, wanted: number): T {
  if (!font.weights) return { ...font, numeric: true };
  const weight = Math.min(Math.max(wanted, font.weights[0]), font.weights[1]);
  const axes = [...font.axes.filter(([tag]) => tag !== 'wght'), ['wght', weight] as const];
  return { ...font, weight, axes, numeric: true };
}
