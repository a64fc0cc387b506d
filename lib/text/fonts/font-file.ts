import { subtle } from 'node:crypto';
import type * as HarfBuzz from 'harfbuzzjs';
import { keep, peek, together } from '../../engine/cache.js';
import { failure } from '../../engine/errors.js';
import type { FontInput } from '../../job/text-keys.js';
import { asBuffer } from '../../metadata/text.js';
import { fileSource, type Source } from '../../storage/source.js';
import { loadHarfBuzz } from '../packages.js';
import { damagedFont, joinTables, unpacked } from './containers.js';
import { type Feature, Font } from './font.js';
import { fontsIn, type NamedFont } from './font-names.js';
import { usualName } from './style.js';

/** The fonts in a file. HarfBuzz is given each when it is first asked for. */
export interface FontFile {
  /** Unique to this file with this content. */
  readonly id: number;
  readonly key: string;
  readonly label: string;
  /** Its memory, with HarfBuzz's copies and the outlines that were asked for. */
  bytes: number;
  readonly fonts: readonly NamedFont[];
  load(font: NamedFont): Font;
}

/** A caller's font bytes: their cache key, and a sample that shows whether they have changed. */
interface CallerFont {
  readonly sample: Buffer;
  readonly key: Promise<string | undefined>;
}

// Pictures are most of an emoji font, and HarfBuzz needs none of them.
const PICTURE_TABLES = new Set(['CBDT', 'sbix', 'SVG ', 'EBDT']);
const SAMPLES = 16;
const SAMPLE_BYTES = 1024;

// Only the garbage collector frees HarfBuzz's copy of a font. Until it does, a file that has left
// the cache is found here, or else a small cache would make each job add another copy.
const uncollected = new Map<string, WeakRef<FontFile>>();
const collector = new FinalizationRegistry<string>((key) => {
  if (!uncollected.get(key)?.deref()) uncollected.delete(key);
});
/** By the caller's Blob or ArrayBuffer, and then by the place in it. */
const given = new WeakMap<object, Map<string, CallerFont>>();
let lastId = 0;

/** A bundled or installed font, which is taken not to change. `features` become its defaults. */
export function fontFileAt(path: string, features?: readonly Feature[]): Promise<FontFile> {
  const open = () => fileSource({ path, real: path });
  return openOnce(`font at ${path}`, open, features);
}

/** A job's `fontFile`, and the source that it was opened as. */
export async function openFontFile(input: FontInput, source: Source): Promise<FontFile> {
  if (source.version !== undefined) return openOnce(`font ${source.version}`, () => source);
  if (typeof input === 'string') return openByContent(source);

  const isView = ArrayBuffer.isView(input);
  const owner = isView ? input.buffer : input;
  const place = isView ? `${input.byteOffset} ${input.length}` : '';
  const sample = sampleOf(isView ? input : new Uint8Array());
  const places = given.get(owner) ?? new Map<string, CallerFont>();
  const known = places.get(place);
  const knownKey = known?.sample.equals(sample) && (await known.key);
  const file = knownKey && loaded(knownKey);
  if (file) return file;
  const opening = openByContent(source);
  const key = opening.then((opened) => opened.key).catch(() => undefined);
  given.set(owner, places.set(place, { sample, key }));
  return opening;
}

/** All of a small file, or pieces of a large one. The first piece has every table's checksum. */
function sampleOf(bytes: Uint8Array): Buffer {
  const step = Math.max(Math.floor(bytes.length / SAMPLES), SAMPLE_BYTES);
  const piece = (_: unknown, i: number) => bytes.subarray(i * step, i * step + SAMPLE_BYTES);
  return Buffer.concat(Array.from({ length: Math.ceil(bytes.length / step) }, piece));
}

async function openByContent({ label, read }: Source): Promise<FontFile> {
  const bytes = await read();
  const digest = Buffer.from(await subtle.digest('SHA-256', bytes)).toString('hex');
  return openOnce(`font of ${digest}`, () => ({ label, read: async () => bytes }));
}

function loaded(key: string): FontFile | undefined {
  const cached = peek<FontFile>(key);
  const file = cached ?? uncollected.get(key)?.deref();
  return cached ?? (file && keep(key, file, file.bytes));
}

async function openOnce(
  key: string,
  open: () => Source | Promise<Source>,
  features: readonly Feature[] = [],
): Promise<FontFile> {
  const make = async (): Promise<FontFile> => {
    const { label, read } = await open();
    const [data, harfBuzz] = await Promise.all([read(), loadHarfBuzz()]);
    const bytes = await unpacked(label, asBuffer(data));
    const file = fileOf(key, label, bytes, await namesOf(label, bytes), harfBuzz, features);
    uncollected.set(key, new WeakRef(file));
    collector.register(file, key);
    return keep(key, file, file.bytes);
  };
  return loaded(key) ?? together(key, make);
}

async function namesOf(label: string, bytes: Buffer): Promise<NamedFont[]> {
  const read = async (at: number, length: number) => bytes.subarray(at, at + length);
  const fonts = await fontsIn(read).catch((cause) => {
    throw damagedFont(label, cause);
  });
  if (fonts.length === 0) {
    throw failure('ERR_INVALID_FONT', `${label} is not a TrueType, OpenType or WOFF font`);
  }
  if (fonts.some(({ end }) => end > bytes.length)) throw damagedFont(label);
  return fonts.map((font) => ({ ...font, name: usualName(font) || label }));
}

function fileOf(
  key: string,
  label: string,
  bytes: Buffer,
  fonts: readonly NamedFont[],
  harfBuzz: typeof HarfBuzz,
  features: readonly Feature[],
): FontFile {
  const faces = new Map<number, HarfBuzz.Face>();
  const instances = new Map<string, Font>();
  const grow = (more: number): void => {
    file.bytes += more;
    keep(key, file, file.bytes);
  };
  const load = (named: NamedFont): Font => {
    const instance = `${named.index} ${named.axes}`;
    const known = instances.get(instance);
    if (known) return known;
    const tables = new Map<string, Buffer>();
    for (const [tag, { offset, length }] of named.tables) {
      tables.set(tag, bytes.subarray(offset, offset + length));
    }
    let face = faces.get(named.index);
    if (!face) {
      const copy = joinTables(new Map([...tables].filter(([tag]) => !PICTURE_TABLES.has(tag))));
      face = new harfBuzz.Face(new harfBuzz.Blob(copy));
      faces.set(named.index, face);
      grow(copy.length);
    }
    const font = new Font(harfBuzz, ++lastId, face, tables, named, features, grow);
    instances.set(instance, font);
    return font;
  };
  const file = { id: ++lastId, key, label, bytes: bytes.length, fonts, load };
  return file;
}
