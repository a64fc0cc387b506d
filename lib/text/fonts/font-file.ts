import { createHash } from 'node:crypto';
import type * as HarfBuzz from 'harfbuzzjs';
import { LRUCache } from 'lru-cache';
import { failure } from '../../engine/errors.js';
import { fileSource, type Source } from '../../storage/source.js';
import { loadHarfBuzz } from '../packages.js';
import { damagedFont, joinTables, unpacked } from './containers.js';
import { Font } from './font.js';
import { fontsIn, type NamedFont } from './font-names.js';

/** The fonts in a file. HarfBuzz is given each when it is first asked for. */
export interface FontFile {
  /** No other file, and no other content of this one, has it. */
  readonly id: number;
  readonly label: string;
  readonly bytes: number;
  readonly fonts: readonly NamedFont[];
  load(font: NamedFont): Font;
}

// Pictures are most of an emoji font, and HarfBuzz needs none of them.
const PICTURE_TABLES = new Set(['CBDT', 'sbix', 'SVG ', 'EBDT']);
const KEPT_BYTES = 256 * 2 ** 20;

// Apart from the cache of layers, which may be off: HarfBuzz's copy of a font is freed only by the
// garbage collector, which cannot see how large it is.
const files = new LRUCache<string, Promise<FontFile>>({
  max: 2048,
  maxSize: KEPT_BYTES,
  dispose(_, __, reason) {
    if (reason === 'evict') for (const holder of holders) holder.clear();
  },
});
const holders: { clear(): void }[] = [];
const digests = new WeakMap<Uint8Array, { readonly copy: Buffer; readonly digest: string }>();
let lastId = 0;

/** Empties a cache whenever a file is dropped, so that it keeps no font in memory. */
export function holdingFonts<Cache extends { clear(): void }>(cache: Cache): Cache {
  holders.push(cache);
  return cache;
}

export async function fontFileAt(path: string): Promise<FontFile> {
  return openFontFile(await fileSource({ path, real: path }));
}

export async function openFontFile(source: Source): Promise<FontFile> {
  const { label, version, read } = source;
  if (version !== undefined) return files.get(version) ?? keep(version, parse(label, read));
  const { copy, digest } = digestOf(await read());
  return (
    files.get(digest) ??
    keep(
      digest,
      parse(label, async () => copy),
    )
  );
}

/** Bytes that a caller gives for each job may have changed, and comparing is faster than hashing. */
function digestOf(bytes: Uint8Array): { copy: Buffer; digest: string } {
  let known = digests.get(bytes);
  if (!known?.copy.equals(bytes)) {
    known = { copy: Buffer.from(bytes), digest: createHash('sha256').update(bytes).digest('hex') };
    digests.set(bytes, known);
  }
  return known;
}

/** A very large font counts for less than it is, so that it does not push out all the others. */
function keep(version: string, file: Promise<FontFile>): Promise<FontFile> {
  files.set(version, file, { size: 1 });
  file.then(
    (made) =>
      files.set(version, Promise.resolve(made), { size: Math.min(made.bytes, KEPT_BYTES / 8) }),
    () => files.delete(version),
  );
  return file;
}

async function parse(label: string, read: Source['read']): Promise<FontFile> {
  const [data, harfBuzz] = await Promise.all([read(), loadHarfBuzz()]);
  const bytes = await unpacked(label, Buffer.from(data.buffer, data.byteOffset, data.length));
  const found = await fontsIn(async (at, length) => bytes.subarray(at, at + length)).catch(
    (cause) => {
      throw damagedFont(label, cause);
    },
  );
  if (found.length === 0) {
    throw failure('ERR_INVALID_FONT', `${label} is not a TrueType, OpenType or WOFF font`);
  }
  if (found.some(({ end }) => end > bytes.length)) throw damagedFont(label);

  const faces = new Map<number, HarfBuzz.Face>();
  const fonts = new Map<NamedFont, Font>();
  const make = (named: NamedFont): Font => {
    const tables = new Map(
      Array.from(named.tables, ([tag, at]) => [
        tag,
        bytes.subarray(at.offset, at.offset + at.length),
      ]),
    );
    let face = faces.get(named.index);
    if (!face) {
      const shaping = new Map([...tables].filter(([tag]) => !PICTURE_TABLES.has(tag)));
      face = new harfBuzz.Face(new harfBuzz.Blob(joinTables(shaping)));
      faces.set(named.index, face);
    }
    const font = new Font(harfBuzz, ++lastId, face, tables, named);
    fonts.set(named, font);
    return font;
  };
  return {
    id: ++lastId,
    label,
    bytes: bytes.length,
    fonts: found.map((font) => ({ ...font, name: font.name || label })),
    load: (named) => fonts.get(named) ?? make(named),
  };
}
