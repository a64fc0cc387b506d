import { extname, isAbsolute, parse, relative, resolve } from 'node:path';
import { type FileFormat, FORMATS, formatOfName, PNG } from '../../formats/codec/file-format.js';
import type { CheckedJob } from '../../job/job.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { type Location, pathKey } from '../../storage/paths.js';
import type { EncodingFlags } from '../job-flags.js';
import type { LeftOut } from './left-out.js';

/** An input, and where its results go. */
export interface Pair {
  readonly input: Location;
  /** One for each of the batch's variants. */
  readonly outputs: readonly Location[];
  /** A HEIC or BMP that nobody named. Phones export such a file beside a JPEG of the same name. */
  readonly optional: boolean;
}

/** The keys in which one of an input's outputs differs from the others. */
export type Variant = Pick<CheckedJob, 'format' | 'resize'>;

/** Each of `--sizes` in each of `--formats`, or nothing if an input has one plain output. */
export function variantsFor({ sizes, formats, enlarge }: EncodingFlags): Variant[] | undefined {
  if (!sizes && !formats) return undefined;
  const scaled = sizes?.map((width) => ({ resize: { width, enlarge } })) ?? [{}];
  return scaled.flatMap((size) => formats?.map((format) => ({ ...size, format })) ?? size);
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
export function outputName(input: string, base: string, { format, resize }: Variant): string {
  const below = isObjectUrl(input) ? input.slice(base.length) : relative(base, resolve(input));
  // On Windows, inputs on two drives have no folder in common.
  const name = isAbsolute(below) ? below.slice(parse(below).root.length) : below;
  const extension = extname(name);
  const current = formatOfName(name);
  const wanted = format ? FORMATS.get(format) : (current ?? standInFor(extension));
  const ending = !wanted || wanted === current ? extension : wanted.extensions[0];
  return (
    name.slice(0, name.length - extension.length) + (resize ? `-${resize.width}` : '') + ending
  );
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
  const take = (files: readonly Location[]): void => {
    for (const { real } of files) taken.add(nameOf(real));
  };
  for (const { input, outputs, optional } of pairs) if (!optional) take([input, ...outputs]);
  return pairs.filter(({ input, outputs, optional }) => {
    if (!optional) return true;
    const isFree = !outputs.some(({ real }) => taken.has(nameOf(real)));
    if (isFree) take(outputs);
    else leftOut.image(input.path, 'taken');
    return isFree;
  });
}

export function isReplaced({ input, outputs: [output] }: Pair): boolean {
  return pathKey(input.real) === pathKey(output.real);
}

/** A link to a sibling folder gives a file two names. With one output for both, it is one job. */
export function withoutAliases(pairs: readonly Pair[]): Pair[] {
  const unique = new Map<string, Pair>();
  for (const pair of pairs) {
    const { input, outputs } = pair;
    const key = [input, ...outputs].map(({ real }) => pathKey(real)).join('\0');
    if (!unique.has(key) || resolve(input.path) === input.real) unique.set(key, pair);
  }
  return [...unique.values()];
}
