// Turns a layer's `font` and `fontFile` into the list of fonts that its characters are sought in.

import { machineFailure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';
import type { Warning } from '../../support/warnings.js';
import { interFile } from '../packages.js';
import { damagedFont } from './containers.js';
import type { Font } from './font.js';
import { type FontFile, fontFileAt } from './font-file.js';
import { isRegular, type NamedFont } from './font-names.js';
import { type InstalledFont, installedFonts } from './installed-fonts.js';
import {
  least,
  NORMAL_WEIGHT,
  nameKey,
  plainFamily,
  type Style,
  styleDistance,
  styleNamed,
  WEIGHTS,
} from './style.js';

/** A font that is loaded only if it has to be tried. */
export interface Face extends Style {
  readonly family: string;
  load(): Promise<Font>;
  /** The nearest to that style in its family, or in its file. */
  restyled(style: Style): Face;
}

export interface FontList {
  /** In the order in which they are tried. Inter is always among them. */
  readonly faces: readonly Face[];
  readonly warnings: readonly Warning[];
}

type Names = string | readonly string[] | undefined;

const REGULAR: Style = { weight: NORMAL_WEIGHT, italic: false };
const LISTED_FONTS = 12;

/** What CSS's generic families stand for: the first that is there. */
const GENERIC_FAMILIES = new Map([
  ['sansserif', ['Inter']],
  ['systemui', ['Inter']],
  ['serif', ['Times New Roman', 'Liberation Serif', 'Noto Serif', 'DejaVu Serif']],
  ['monospace', ['Menlo', 'Consolas', 'DejaVu Sans Mono', 'Liberation Mono', 'Noto Sans Mono']],
]);

/** The styles of Inter, by what users call them. */
const INTER = new Map(
  WEIGHTS.flatMap((word, i) => {
    const names = word === 'Regular' ? ['Inter', 'Inter Regular'] : [`Inter ${word}`];
    const weight = 100 * (i + 1);
    return names.flatMap((name): [string, Style][] => [
      [name, { weight, italic: false }],
      [`${name} Italic`, { weight, italic: true }],
    ]);
  }),
);

/** The files, of which `font` picks some to come first; then its other names; then Inter. */
export async function layerFonts(
  layer: string,
  files: readonly FontFile[],
  font: Names,
): Promise<FontList> {
  const { found, warnings } = await findAll(layer, files, font);
  const picked = found.flatMap(({ faces, inFiles }) => (inFiles ? faces : []));
  const named = found.flatMap(({ faces, inFiles }) => (inFiles ? [] : faces));
  const others = files.map((file) => fileFace(file, usualFont(file.fonts)));
  const first = picked[0] ?? others[0] ?? named[0] ?? REGULAR;
  const faces = [...picked, ...inStyle(others, first), ...named, interFace(first)];
  return { faces, warnings };
}

/** A span's own fonts, and then the layer's in the same style. */
export async function spanFonts(
  span: string,
  files: readonly FontFile[],
  font: Names,
  outer: FontList,
): Promise<FontList> {
  const { found, warnings } = await findAll(span, files, font, outer.faces[0].family);
  const own = found.flatMap(({ faces }) => faces);
  return { faces: [...own, ...inStyle(outer.faces, own[0])], warnings };
}

/** Keeps the order of the families, and puts the nearest style first in each. */
function inStyle(faces: readonly Face[], style: Style): Face[] {
  const families = [...new Set(faces.map(({ family }) => family))];
  return families.flatMap((family) =>
    faces
      .filter((face) => face.family === family)
      .map((face) => face.restyled(style))
      .sort((a, b) => styleDistance(a, style) - styleDistance(b, style)),
  );
}

interface Found {
  readonly faces: readonly Face[];
  readonly inFiles: boolean;
}

/** As in CSS, a name that is missing is passed over. It is an error if they all are. */
async function findAll(
  asker: string,
  files: readonly FontFile[],
  font: Names,
  family?: string,
): Promise<{ found: Found[]; warnings: Warning[] }> {
  const found: Found[] = [];
  const missing: string[] = [];
  for (const entry of [font ?? []].flat()) {
    const parts = Array.from(entry.matchAll(/\s*(?:"([^"]+)"|'([^']+)'|([^,]*[^\s,]))/g));
    // A font's own name may hold a comma.
    const isName = files.some(({ fonts }) =>
      fonts.some(({ keys }) => keys.includes(nameKey(entry))),
    );
    for (const name of isName ? [entry] : parts.map((part) => part[1] ?? part[2] ?? part[3])) {
      const inFamily = family && styleNamed(name) ? [`${family} ${name}`] : [];
      const generic = GENERIC_FAMILIES.get(nameKey(name)) ?? [];
      let match: Found | undefined;
      for (const spelling of [...inFamily, name, ...generic]) match ??= await find(files, spelling);
      if (match) found.push(match);
      else missing.push(inFamily[0] ?? name);
      // Those that come after a font that is there are spares, which few machines all have.
      if (!match && found.length > 0) missing.pop();
    }
  }
  if (missing.length === 0) return { found, warnings: [] };
  if (found.length === 0) throw await notFound(asker, files, missing[0]);
  const message = `${asker} asks for the font ${show(missing[0])}, which is not installed, so a later one of its list is used`;
  return { found, warnings: [{ code: 'FONT_SUBSTITUTED', message }] };
}

async function find(files: readonly FontFile[], name: string): Promise<Found | undefined> {
  const key = nameKey(name);
  const faces = matchers(key).flatMap((matches) =>
    files.flatMap((file) => {
      const fonts = file.fonts.filter(matches);
      return fonts.length > 0 ? fileFace(file, likeliest(fonts)) : [];
    }),
  );
  if (faces.length > 0) return { faces, inFiles: true };
  for (const [inter, style] of INTER) {
    if (nameKey(inter) === key) return { faces: [interFace(style)], inFiles: false };
  }
  const installed = await installedFonts();
  const font = installed.find(({ keys }) => keys.includes(key));
  return font && { faces: [installedFace(font, installed)], inFiles: false };
}

/** The ways in which a name can pick a font of a file, from the surest down. */
function matchers(key: string): ((font: NamedFont) => boolean)[] {
  const byWeight = (font: NamedFont): boolean => {
    const family = nameKey(plainFamily(font));
    const style = styleNamed(key.startsWith(family) ? key.slice(family.length) : key);
    return style !== undefined && styleDistance(style, font) === 0;
  };
  return [
    ({ keys }) => keys.includes(key),
    ({ style }) => nameKey(style) === key,
    byWeight,
    (font) => nameKey(font.family) === key || nameKey(plainFamily(font)) === key,
  ];
}

function usualFont(fonts: readonly NamedFont[]): NamedFont {
  const regular = fonts.filter(({ style }) => isRegular(style));
  return likeliest(regular.length > 0 ? regular : fonts);
}

/** The first, unless it is a variable web font's default, which calls itself regular at any weight. */
function likeliest(fonts: readonly NamedFont[]): NamedFont {
  const [first] = fonts;
  const meant = styleNamed(first.style) ?? first;
  const twins = fonts.filter(({ index, style }) => index === first.index && style === first.style);
  return least(twins, (font) => styleDistance(font, meant));
}

function nearestKin<T extends NamedFont>(font: T, fonts: readonly T[], style: Style): T {
  const kin = fonts.filter(({ family }) => family === font.family);
  // Of two with one weight, the shorter name has no "Condensed" in it.
  const score = (each: T) =>
    styleDistance(each, style) + (each === font ? 0 : each.style.length / 99);
  return least(kin, score);
}

function fileFace(file: FontFile, font: NamedFont): Face {
  return {
    family: plainFamily(font),
    weight: font.weight,
    italic: font.italic,
    load: async () => file.load(font),
    restyled: (style) => fileFace(file, nearestKin(font, file.fonts, style)),
  };
}

function installedFace(font: InstalledFont, installed: readonly InstalledFont[]): Face {
  return {
    family: font.family,
    weight: font.weight,
    italic: font.italic,
    load: () => loadInstalled(font),
    restyled: (style) => installedFace(nearestKin(font, installed, style), installed),
  };
}

export async function loadInstalled({ path, index, style }: InstalledFont): Promise<Font> {
  const file = await fontFileAt(path);
  const fonts = file.fonts.filter((font) => font.index === index && font.style === style);
  if (fonts.length === 0) throw damagedFont(file.label);
  return file.load(likeliest(fonts));
}

function interFace({ weight: wanted, italic }: Style): Face {
  const step = Math.min(Math.max(Math.round(wanted / 100), 1), WEIGHTS.length);
  const load = async (): Promise<Font> => {
    const style = `${step}00${WEIGHTS[step - 1]}${italic ? '_Italic' : ''}`;
    const file = await fontFileAt(interFile(style));
    return file.load(file.fonts[0]);
  };
  return { family: 'Inter', weight: 100 * step, italic, load, restyled: interFace };
}

async function notFound(asker: string, files: readonly FontFile[], name: string): Promise<Error> {
  let reason: string;
  if (files.length > 0) {
    const names = [...new Set(files.flatMap(({ fonts }) => fonts.map((font) => show(font.name))))];
    const held =
      names.slice(0, LISTED_FONTS).join(', ') + (names.length > LISTED_FONTS ? ', …' : '');
    reason = `, and ${files.length > 1 ? 'its files hold' : `${files[0].label} holds`} only ${held}`;
  } else {
    const installed = (await installedFonts()).map((font) => font.name);
    const meant = nearest(name, [...INTER.keys(), ...installed]);
    const hint = meant === undefined ? '' : `; the nearest is ${show(meant)}`;
    reason = `${hint}; fontFile (--font-file) takes a font's file`;
  }
  const message = `${asker} needs the font ${show(name)}, which is not installed${reason}`;
  return machineFailure('ERR_FONT_NOT_FOUND', message);
}
