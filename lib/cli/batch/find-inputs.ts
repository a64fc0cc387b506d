import { dirname, extname, join, resolve, sep } from 'node:path';
import { failure, quote } from '../../engine/errors.js';
import { hasImageName } from '../../formats/codec/file-format.js';
import { statOf } from '../../storage/locate.js';
import { asFolder, isObjectUrl, splitUrl } from '../../storage/object-url.js';
import { isInside, realPath } from '../../storage/paths.js';
import type { Storage } from '../../storage/storage.js';
import type { LeftOut } from './left-out.js';

export interface Found {
  /** Spelled from where the user's argument starts. */
  readonly files: string[];
  /** Those of them that are arguments themselves. */
  readonly named: Set<string>;
  /** Folders in buckets, which are listed while the jobs run. None lies in another. */
  readonly prefixes: string[];
  /** The deepest folder that holds every argument, on the disk ('') and in each bucket. */
  readonly bases: Map<string, string>;
  /** Arguments and folders that gave nothing. */
  readonly errors: Error[];
}

/**
 * Expands files, folders and globs. What a folder or a glob brings in is left out if it is hidden,
 * is not named like an image, or lies in `outDir`, so that a second run does not mark the first's.
 */
export async function findInputs(
  args: readonly string[],
  outDir: string,
  storage: Storage,
  leftOut: LeftOut,
): Promise<Found> {
  const files = new Map<string, string>();
  const [named, prefixes] = [new Set<string>(), new Set<string>()];
  const bases = new Map<string, string>();
  const errors: Error[] = [];
  const except = isObjectUrl(outDir) ? undefined : outDir;

  const add = (path: string): string => {
    const key = isObjectUrl(path) ? path : resolve(path);
    if (!files.has(key)) files.set(key, path);
    return files.get(key) as string;
  };
  const consider = (path: string): void => {
    if (hasImageName(path)) add(path);
    else leftOut.otherKind(extname(path));
  };
  const expand = async (arg: string): Promise<string> => {
    const stats = statOf(arg);
    if (stats?.isDirectory()) {
      for await (const { path, error } of storage.list(arg, { except })) {
        if (error) errors.push(error);
        else consider(path);
      }
      return arg;
    }
    const glob = stats ? undefined : await matchGlob(arg, except);
    if (!glob) {
      named.add(add(arg));
      return dirname(arg);
    }
    if (glob.error) errors.push(glob.error);
    for (const path of glob.paths) consider(path);
    return glob.folder;
  };
  const expandUrl = async (url: string): Promise<string> => {
    if (!url.endsWith('/') && (await storage.stat(storage.locate(url)))) {
      named.add(add(url));
      return url.slice(0, url.lastIndexOf('/') + 1);
    }
    prefixes.add(asFolder(url));
    return asFolder(url);
  };

  for (const arg of args) {
    const folder = isObjectUrl(arg) ? await expandUrl(arg) : resolve(await expand(arg));
    bases.set(placeOf(arg), commonFolder(bases.get(placeOf(arg)) ?? folder, folder));
  }
  const outermost = [...prefixes].filter((prefix, _, all) =>
    all.every((other) => other === prefix || !prefix.startsWith(other)),
  );
  return { files: [...files.values()], named, prefixes: outermost, bases, errors };
}

export function placeOf(path: string): string {
  return isObjectUrl(path) ? splitUrl(path).Bucket : '';
}

/** Gives nothing for an argument that is no glob. */
async function matchGlob(arg: string, except: string | undefined) {
  const { globSync, isDynamicPattern } = await import('tinyglobby');
  const pattern = arg.replaceAll(sep, '/');
  if (!isDynamicPattern(pattern)) return undefined;
  const steps = pattern.split('/');
  const fixed = steps.findIndex((step) => step !== '' && isDynamicPattern(step));
  const folder = fixed <= 0 ? '.' : `${steps.slice(0, fixed).join('/')}/`;
  const matches = globSync(steps.slice(Math.max(fixed, 0)).join('/'), {
    cwd: folder,
    caseSensitiveMatch: false,
    expandDirectories: false,
  });
  const outDir = except && realPath(except);
  const avoided = outDir && !isInside(outDir, realPath(folder)) ? outDir : undefined;
  const paths = matches
    .sort()
    .map((match) => join(folder, match))
    .filter((path) => !avoided || !isInside(avoided, realPath(dirname(path))));
  const error =
    matches.length === 0 && failure('ERR_FILE_NOT_FOUND', `no file matches ${quote(pattern)}`);
  return { folder, paths, error };
}

function commonFolder(a: string, b: string): string {
  let folder = a;
  if (isObjectUrl(a)) {
    while (!b.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, '');
  } else {
    while (!isInside(folder, b) && dirname(folder) !== folder) folder = dirname(folder);
  }
  return folder;
}
