import { extname } from 'node:path';
import { failure, quote } from '../../engine/errors.js';

/** A format that can be written. `'jpg'` and `'tif'` are aliases, and `'apng'` is a PNG that plays. */
export type Format = 'jpeg' | 'jpg' | 'png' | 'apng' | 'webp' | 'avif' | 'tiff' | 'tif' | 'gif';

export interface FileFormat {
  readonly name: 'jpeg' | 'png' | 'webp' | 'avif' | 'tiff' | 'gif';
  /** The usual one comes first. */
  readonly extensions: readonly string[];
  readonly alpha: boolean;
  /** Holds 16 bits per sample. */
  readonly deep: boolean;
  /** What several pictures in one file are. */
  readonly sequence?: 'frames' | 'pages';
}

export const PNG: FileFormat = {
  name: 'png',
  extensions: ['.png', '.apng'],
  alpha: true,
  deep: true,
  sequence: 'frames',
};

const ALL: readonly FileFormat[] = [
  { name: 'jpeg', extensions: ['.jpg', '.jpeg', '.jpe', '.jfif'], alpha: false, deep: false },
  PNG,
  { name: 'webp', extensions: ['.webp'], alpha: true, deep: false, sequence: 'frames' },
  { name: 'avif', extensions: ['.avif'], alpha: true, deep: false },
  { name: 'tiff', extensions: ['.tif', '.tiff'], alpha: true, deep: true, sequence: 'pages' },
  { name: 'gif', extensions: ['.gif'], alpha: true, deep: false, sequence: 'frames' },
];

export const FORMATS: ReadonlyMap<string, FileFormat> = new Map(
  ALL.flatMap((format) => [
    [format.name, format],
    [format.extensions[0].slice(1), format],
  ]),
).set('apng', PNG);

export function formatOfName(path: string): FileFormat | undefined {
  const extension = extname(path).toLowerCase();
  return ALL.find((format) => format.extensions.includes(extension));
}

export function hasImageName(path: string): boolean {
  return formatOfName(path) !== undefined || /\.(?:svgz?|hei[cf]|hif|bmp)$/i.test(path);
}

/** A name with no extension at all is fine: it gets the input's format. */
export function checkFormatKnown(name: string, path: string): void {
  if (extname(path) && !formatOfName(path)) throw unknownFormat(name, path);
}

export function unknownFormat(name: string, path: string): Error {
  const endings = ALL.map((format) => format.extensions[0]).join(', ');
  const message = `${name} must end in one of ${endings} unless a format is given, but is ${quote(path)}`;
  return failure('ERR_UNKNOWN_FORMAT', message);
}
