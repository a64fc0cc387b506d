import { extname, isAbsolute, parse, relative, resolve } from 'node:path';
import {
  type FileFormat,
  FORMATS,
  type Format,
  formatOfName,
  PNG,
} from '../../formats/codec/file-format.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { type Location, pathKey } from '../../storage/paths.js';
import type { LeftOut } from './left-out.js';

/** An input, and where its result goes. */
export interface Pair {
  readonly input: Location;
  readonly output: Location;
  /** A HEIC or BMP that nobody named. Phones export such a file beside a JPEG of the same name. */
  readonly optional: boolean;
}

/** Drops what was seen of a file, which is too much to keep for every file of a batch. */
export function bare({ path, real }: Location): Location {
  return { path, real };
}

export function isHeicName(path: string): boolean {
  return /\.(?:hei[cf]|hif)$/i.test(path);
}

export function isOptionalName(path: string): boolean {
  return isHeicName(path) || /\.bmp$/i.test(path);
}

/** The input's path below `base`. Its extension changes only if the format does. */
export function outputName(input: string, base: string, format: Format | undefined): string {
  const below = isObjectUrl(input) ? input.slice(base.length) : relative(base, resolve(input));
  // On Windows, inputs on two drives have no folder in common.
  const name = isAbsolute(below) ? below.slice(parse(below).root.length) : below;
  const extension = extname(name);
  const current = formatOfName(name);
  const wanted = format ? FORMATS.get(format) : (current ?? standInFor(extension));
  if (!wanted || wanted === current) return name;
  return name.slice(0, name.length - extension.length) + wanted.extensions[0];
}

/** The format for one that cannot be written. HEIC holds photos; BMP and SVG lose nothing as PNG. */
function standInFor(extension: string): FileFormat | undefined {
  if (extension === '') return undefined;
  return isHeicName(extension) ? FORMATS.get('jpeg') : PNG;
}

/** Leaves out the optional inputs whose output is another's, or is a file that the batch reads. */
export function withoutClashes(
  pairs: Pair[],
  layerKeys: ReadonlySet<string>,
  leftOut: LeftOut,
): Pair[] {
  if (!pairs.some(({ optional }) => optional)) return pairs;
  // IMG_1.HEIC would give IMG_1.jpg beside IMG_1.JPG, which a memory card holds for one name.
  const nameOf = (real: string): string =>
    pathKey(real).replace(/\.\w+$/, (end) => end.toLowerCase());
  const taken = new Set([...layerKeys].map(nameOf));
  for (const { input, output, optional } of pairs) {
    if (!optional) taken.add(nameOf(input.real)).add(nameOf(output.real));
  }
  return pairs.filter(({ input, output, optional }) => {
    if (!optional) return true;
    const isFree = !taken.has(nameOf(output.real));
    if (isFree) taken.add(nameOf(output.real));
    else leftOut.image(input.path, 'taken');
    return isFree;
  });
}

export function isReplaced({ input, output }: Pair): boolean {
  return pathKey(input.real) === pathKey(output.real);
}

/** A link to a sibling folder gives a file two names. With one output for both, it is one job. */
export function withoutAliases(pairs: readonly Pair[]): Pair[] {
  const unique = new Map<string, Pair>();
  for (const pair of pairs) {
    const { input, output } = pair;
    const key = `${pathKey(input.real)}\0${pathKey(output.real)}`;
    if (!unique.has(key) || resolve(input.path) === input.real) unique.set(key, pair);
  }
  return [...unique.values()];
}
