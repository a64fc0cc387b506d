import { existsSync, realpathSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { failure, quote } from '../engine/errors.js';
import { expected, invalidType, withCode } from '../support/errors.js';
import { asFolder, isObjectUrl, toObjectUrl } from './object-url.js';

/** Checks a path or a `file:` URL, and gives the path. */
export function checkPath(name: string, value: unknown, expectation = "a file's path"): string {
  const text = value instanceof URL ? value.href : value;
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw invalidType(name, expectation, value);
  }
  if (!(value instanceof URL) && !/^(?:[a-z][a-z\d+.-]+:\/\/|data:[\w/+]*[;,])/i.test(text)) {
    return text;
  }
  try {
    return fileURLToPath(text);
  } catch {
    // The rest of a URL may hold a password or a token.
    const scheme = `${text.slice(0, text.indexOf(':'))}:…`;
    const message = `${expected(name, 'a local file', scheme)}; overpaint fetches no URL`;
    throw withCode(new TypeError(message), 'ERR_URL_UNSUPPORTED');
  }
}

/** Checks a path, a `file:` URL or an `s3://` URL. A storage decides whether it may be touched. */
export function checkPlace(name: string, value: unknown, expectation?: string): string {
  return toObjectUrl(name, value) ?? checkPath(name, value, expectation);
}

/** Checks the path of a file to write. Resolving it would drop the slash that marks a folder. */
export function checkOutput(name: string, value: unknown): string {
  const path = checkPlace(name, value);
  if (path.endsWith('/') || path.endsWith(sep)) throw invalidType(name, "a file's path", path);
  return path;
}

/** An absolute path with every symbolic link followed, as far as the path exists. */
export function realPath(path: string): string {
  const missing: string[] = [];
  for (let known = resolve(path); ; known = dirname(known)) {
    const real = existingRealPath(known);
    if (real !== undefined) return join(real, missing.reverse().join(sep));
    if (dirname(known) === known) return resolve(path);
    missing.push(basename(known));
  }
}

function existingRealPath(path: string): string | undefined {
  try {
    // Most outputs do not exist yet, and an exception costs ten times what asking does.
    return existsSync(path) ? realpathSync.native(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether `path` is `folder` or lies under it. Both are absolute. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

const FOLDS_CASE = process.platform === 'darwin' || process.platform === 'win32';

/** Equal for two spellings of one real path. */
export function pathKey(real: string): string {
  return FOLDS_CASE && !isObjectUrl(real) ? real.normalize().toLowerCase() : real;
}

/** Equal for two names of one file or object. A path starts from `folder`. */
export function fileKey(path: string, folder = '.'): string {
  return isObjectUrl(path) ? path : pathKey(realPath(resolve(folder, path)));
}

/** The file or object `name` in a folder or prefix. It throws if the name would lead out. */
export function below(folder: string, name: string): string {
  // A key's dots are refused with all the others, when it is located.
  if (isObjectUrl(folder)) return asFolder(folder) + name.replaceAll(sep, '/');
  const path = join(folder, name);
  if (isInside(resolve(folder), resolve(path))) return path;
  throw failure('ERR_OUTSIDE_ROOT', `${quote(name)} leads outside ${quote(folder)}`);
}

/** A file as the user named it, for messages, and as it is opened. */
export interface Location {
  readonly path: string;
  readonly real: string;
  readonly seen?: { readonly stats: Stats; readonly at: number };
}
