// Reads what the fonts in a file are called, from OpenType's `name`, `OS/2` and `fvar` tables. It
// asks for those tables alone, so that looking through a system's fonts does not read them whole.
import { type Region, regionsOf } from './language.js';
import { nameKey, REGULAR, type Style, styleNamed } from './style.js';

/** One font of a file, which may be a collection or a variable font. */
export interface NamedFont extends Style {
  /** Its family and style, as messages call it. */
  readonly name: string;
  /** Every name that it answers to, as `nameKey` gives them. */
  readonly keys: readonly string[];
  readonly family: string;
  readonly style: string;
  /** Its place in a collection. */
  readonly index: number;
  readonly tables: ReadonlyMap<string, { readonly offset: number; readonly length: number }>;
  /** Where its last table ends in the file. */
  readonly end: number;
  readonly axes: readonly (readonly [tag: string, value: number])[];
  /** The ends of its weight axis, if it has one. */
  readonly weights?: readonly [least: number, most: number];
  readonly regions: readonly Region[];
}

/** Gives fewer bytes at the end of the file. */
export type ReadBytes = (offset: number, length: number) => Promise<Buffer>;

const SIGNATURES = new Set(['\0\x01\0\0', 'OTTO', 'true']);
const MAX_FONTS = 256;
const LONGEST_NAME = 256;
const LONGEST_TABLE = 1 << 20;
const [FAMILY, STYLE, FULL_NAME, POSTSCRIPT_NAME, TYPOGRAPHIC_FAMILY, TYPOGRAPHIC_STYLE] = [
  1, 2, 4, 6, 16, 17,
];
const [MACINTOSH, WINDOWS, ENGLISH] = [1, 3, 0x409];

export function isRegular(style: string): boolean {
  return /^(?:regular|book|roman|normal)$/i.test(style);
}

/** None if it is not a TrueType or OpenType file. Throws a `RangeError` if it is cut short. */
export async function fontsIn(read: ReadBytes): Promise<NamedFont[]> {
  const head = await read(0, 12 + 4 * MAX_FONTS);
  const isCollection = head.toString('latin1', 0, 4) === 'ttcf';
  const count = isCollection ? Math.min(head.readUInt32BE(8), MAX_FONTS) : 1;
  const fonts: NamedFont[] = [];
  for (let index = 0; index < count; index++) {
    const start = isCollection ? head.readUInt32BE(12 + 4 * index) : 0;
    const header = await read(start, 12);
    if (!SIGNATURES.has(header.toString('latin1', 0, 4))) continue;
    const directory = await read(start + 12, 16 * header.readUInt16BE(4));
    const tables = new Map<string, { offset: number; length: number }>();
    let end = 0;
    for (let at = 0; at < directory.length; at += 16) {
      const [offset, length] = [directory.readUInt32BE(at + 8), directory.readUInt32BE(at + 12)];
      tables.set(directory.toString('latin1', at, at + 4), { offset, length });
      end = Math.max(end, offset + length);
    }
    const [name, fvar, os2] = await Promise.all(
      [tables.get('name'), tables.get('fvar'), tables.get('OS/2')].map(
        (table) => table && read(table.offset, Math.min(table.length, LONGEST_TABLE)),
      ),
    );
    fonts.push(...stylesOf({ index, end, tables }, namesIn(name), fvar, os2));
  }
  return fonts;
}

function stylesOf(
  place: Pick<NamedFont, 'index' | 'end' | 'tables'>,
  names: Map<number, string>,
  fvar?: Buffer,
  os2?: Buffer,
): NamedFont[] {
  const family = names.get(TYPOGRAPHIC_FAMILY) ?? names.get(FAMILY) ?? '';
  const [first, , axisCount, axisSize, count, size] = [4, 6, 8, 10, 12, 14].map(
    (at) => fvar?.readUInt16BE(at) ?? 0,
  );
  const fixedAt = (at: number): number => (fvar as Buffer).readInt32BE(at) / 0x10000;
  const ranges = Array.from({ length: Math.min(axisCount, MAX_FONTS) }, (_, axis) => {
    const at = first + axis * axisSize;
    const tag = (fvar as Buffer).toString('latin1', at, at + 4);
    return { tag, ends: [fixedAt(at + 4), fixedAt(at + 12)] as const };
  });
  const weights = ranges.find(({ tag }) => tag === 'wght')?.ends;
  const regions = regionsOf(family, os2);
  const named = (style: string, axes: NamedFont['axes'], others: string[] = []): NamedFont => {
    const name = `${family} ${style}`.trim();
    const keys = [name, ...(isRegular(style) ? [family] : []), ...others].map(nameKey);
    const weight =
      axes.find(([tag]) => tag === 'wght')?.[1] ??
      ((os2 && os2.length >= 6 && os2.readUInt16BE(4)) || styleNamed(style)?.weight) ??
      REGULAR.weight;
    const italic = /italic|oblique/i.test(style);
    return { name, keys, family, style, weight, italic, axes, weights, regions, ...place };
  };
  const [legacyFamily, legacyStyle = 'Regular'] = [names.get(FAMILY), names.get(STYLE)];
  const others = [
    names.get(FULL_NAME),
    names.get(POSTSCRIPT_NAME),
    isRegular(legacyStyle) ? legacyFamily : `${legacyFamily} ${legacyStyle}`,
  ].filter((name) => name !== undefined);
  const fonts = [named(names.get(TYPOGRAPHIC_STYLE) ?? legacyStyle, [], others)];
  for (let i = 0; fvar && i < Math.min(count, MAX_FONTS); i++) {
    const at = first + axisCount * axisSize + i * size;
    const axes = ranges.map(({ tag }, axis) => [tag, fixedAt(at + 4 + 4 * axis)] as const);
    fonts.push(named(names.get(fvar.readUInt16BE(at)) ?? '', axes));
  }
  return fonts;
}

/** By their numbers, in English where there is a choice. */
function namesIn(table: Buffer | undefined): Map<number, string> {
  const names = new Map<number, string>();
  for (let i = 0; table && i < table.readUInt16BE(2); i++) {
    const [platform, , language, id, length, offset] = [0, 2, 4, 6, 8, 10].map((at) =>
      table.readUInt16BE(6 + 12 * i + at),
    );
    if (
      length > LONGEST_NAME ||
      (names.has(id) && (platform !== WINDOWS || language !== ENGLISH))
    ) {
      continue;
    }
    const start = table.readUInt16BE(4) + offset;
    const bytes = table.subarray(start, start + length);
    const text =
      platform === MACINTOSH
        ? bytes.toString('latin1')
        : Buffer.from(bytes.subarray(0, bytes.length & ~1))
            .swap16()
            .toString('utf16le');
    names.set(id, text);
  }
  return names;
}
