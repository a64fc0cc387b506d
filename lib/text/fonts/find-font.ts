// Turns a layer's `font` and `fontFile` into the list of faces that its characters are sought in.

import { machineFailure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';
import type { Warning } from '../../support/warnings.js';
import {
  type Face,
  fileFace,
  installedFace,
  interFace,
  likeliest,
  tieBrokenWeight,
} from './faces.js';
import type { FontFile } from './font-file.js';
import { isRegular, type NamedFont } from './font-names.js';
import { installedFonts } from './installed-fonts.js';
import { type Region, regionDistance } from './language.js';
import {
  minBy,
  nameKey,
  numericStyle,
  plainFamily,
  REGULAR,
  type Style,
  styleDistance,
  styleNamed,
  WEIGHTS,
} from './style.js';

export interface FontList {
  /** In the order in which they are tried. Inter is always among them. */
  readonly faces: readonly Face[];
  readonly warnings: readonly Warning[];
}

type Names = string | readonly string[] | undefined;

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

/** The fonts that `font` names, then the files, then Inter. */
export async function layerFonts(
  layer: string,
  files: readonly FontFile[],
  font: Names,
  region: Region | undefined,
): Promise<FontList> {
  const { faces: named, warnings } = await findAll(layer, files, font);
  const usual = files.map(({ fonts }, i) => fileFace(i, fonts, usualFont(fonts, region)));
  // CJK files are reordered among themselves, nearest region first. Other files keep their places.
  const regional = usual
    .filter(({ regions }) => regions.length > 0)
    .sort((a, b) => regionDistance(a.regions, region) - regionDistance(b.regions, region));
  const others = usual.map((face) => (face.regions.length > 0 ? (regional.shift() as Face) : face));
  const first = named[0] ?? others[0] ?? REGULAR;
  return { faces: [...named, ...inStyle(others, first), interFace(first)], warnings };
}

/** A span's own fonts, and then the layer's in the same style. */
export async function spanFonts(
  span: string,
  files: readonly FontFile[],
  font: Names,
  outer: FontList,
): Promise<FontList> {
  const { faces, warnings } = await findAll(span, files, font, outer.faces[0].family);
  return { faces: [...faces, ...inStyle(outer.faces, faces[0])], warnings };
}

/** Keeps the order of the families, and puts the nearest style first in each. */
function inStyle(faces: readonly Face[], style: Style): Face[] {
  const families = [...new Set(faces.map(({ family }) => family))];
  const wanted = { weight: tieBrokenWeight(style), italic: style.italic };
  return families.flatMap((family) =>
    faces
      .filter((face) => face.family === family)
      .map((face) => face.restyled(style))
      .sort((a, b) => styleDistance(a, wanted) - styleDistance(b, wanted)),
  );
}

/** As in CSS, a name that is missing is passed over. It is an error if they all are. */
async function findAll(
  asker: string,
  files: readonly FontFile[],
  font: Names,
  family?: string,
): Promise<FontList> {
  const faces: Face[] = [];
  let missing: string | undefined;
  for (const entry of [font ?? []].flat()) {
    const parts = Array.from(entry.matchAll(/\s*(?:"([^"]+)"|'([^']+)'|([^,]*[^\s,]))/g));
    // A font's own name may hold a comma.
    const isName = files.some(({ fonts }) =>
      fonts.some(({ keys }) => keys.includes(nameKey(entry))),
    );
    for (const name of isName ? [entry] : parts.map((part) => part[1] ?? part[2] ?? part[3])) {
      const isStyle = styleNamed(name) || numericStyle(name)?.family === '';
      const spellings = family && isStyle ? [`${family} ${name}`, name] : [name];
      const found = await findFirst(files, spellings);
      // A missing font is not reported if an earlier one was found, as few machines have them all.
      if (!found && faces.length === 0) missing ??= spellings[0];
      faces.push(...(found ?? []));
    }
  }
  if (missing === undefined) return { faces, warnings: [] };
  if (faces.length === 0) throw await notFound(asker, files, missing);
  const message = `${asker} asks for the font ${show(missing)}, which is not installed, so a later one of its list is used`;
  return { faces, warnings: [{ code: 'FONT_SUBSTITUTED', message }] };
}

async function findFirst(files: readonly FontFile[], names: readonly string[]) {
  let found: Face[] | undefined;
  for (const name of names) found ??= await find(files, name);
  return found;
}

/** A font's own name comes before its family's with a weight, as in "Bauhaus 93". */
async function find(files: readonly FontFile[], name: string): Promise<Face[] | undefined> {
  const numeric = numericStyle(name);
  for (const source of [(each: string) => findGiven(files, each), findInstalled]) {
    const named = await source(name);
    if (named) return named;
    const family = numeric && (await source(numeric.family));
    if (family) return inStyle(family, numeric);
  }
  const generic = GENERIC_FAMILIES.get(nameKey(numeric?.family ?? name));
  const family = await findFirst(files, generic ?? []);
  return family && numeric ? inStyle(family, numeric) : family;
}

/** In the layer's files, or else in Inter. An empty name stands for all that are given. */
function findGiven(files: readonly FontFile[], name: string): Face[] | undefined {
  const key = nameKey(name);
  const faces = (name ? matchers(key) : [() => true]).flatMap((matches) =>
    files.flatMap(({ fonts }, i) => {
      const matching = fonts.filter(matches);
      return matching.length > 0 ? fileFace(i, fonts, likeliest(matching)) : [];
    }),
  );
  if (faces.length > 0) return faces;
  const inter = [...INTER].find(([each]) => !name || nameKey(each) === key);
  return inter && [interFace(inter[1])];
}

async function findInstalled(name: string): Promise<Face[] | undefined> {
  const key = nameKey(name);
  const installed = await installedFonts();
  const font =
    installed.find(({ keys }) => keys.includes(key)) ??
    installed.find(({ family }) => nameKey(family) === key);
  return font && [installedFace(font, installed)];
}

/** The ways in which a name can pick a font of a file, from the surest down. */
function matchers(key: string): ((font: NamedFont) => boolean)[] {
  const byWeight = (font: NamedFont): boolean => {
    const family = nameKey(plainFamily(font));
    const style = styleNamed(key.startsWith(family) ? key.slice(family.length) : key);
    return style !== undefined && styleDistance(style, font) === 0;
  };
  return [
    ({ name }) => nameKey(name) === key,
    ({ keys }) => keys.includes(key),
    ({ style }) => nameKey(style) === key,
    byWeight,
    (font) => nameKey(font.family) === key || nameKey(plainFamily(font)) === key,
  ];
}

function usualFont(fonts: readonly NamedFont[], region?: Region): NamedFont {
  const distance = (font: NamedFont) => regionDistance(font.regions, region);
  const nearest = distance(minBy(fonts, distance));
  const local = fonts.filter((font) => distance(font) === nearest);
  const regular = local.filter(({ style }) => isRegular(style));
  return likeliest(regular.length > 0 ? regular : local);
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
