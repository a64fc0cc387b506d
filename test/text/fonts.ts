// Makes TrueType fonts whose pixels are easy to work out. An em is 1000 units, 800 above the
// baseline. Every glyph is an em wide, and letter n is a bar that stands n tenths of an em high.
import { deflateSync } from 'node:zlib';

export const words = (...values) => Buffer.from(Uint16Array.from(values).buffer).swap16();
export const longs = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();

function bar(height) {
  const header = words(1, 0, 0, 1000, height, 3, 0);
  return Buffer.concat([header, Buffer.alloc(4, 1), words(0, 0, 1000, 0, 0, height, 0, -height)]);
}

/** `more` holds other tables. In those, the first letter is glyph 2. */
function tablesOf({ family, style = 'Regular', letters, more = {} }) {
  // Glyph 0 stands for a missing character, and glyph 1 is the space.
  const characters = [' ', ...letters];
  const bars = [...letters].map((_, i) => bar(100 * (i + 1)));
  const count = characters.length + 1;
  const groups = characters
    .map((character, i) => [character.codePointAt(0), character.codePointAt(0), i + 1])
    .sort(([a], [b]) => a - b);
  const [first, second] = [family, style].map((name) => Buffer.from(name, 'utf16le').swap16());
  const records = [3, 1, 0x409, 1, first.length, 0, 3, 1, 0x409, 2, second.length, first.length];
  const zeros = (length) => Array(length).fill(0);
  return {
    cmap: Buffer.concat([
      words(0, 1, 3, 10, 0, 12, 12, 0),
      longs(16 + 12 * groups.length, 0, groups.length, ...groups.flat()),
    ]),
    glyf: Buffer.concat(bars),
    head: words(1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 1000, ...zeros(17)),
    hhea: words(1, 0, 800, -200, 0, 1000, ...zeros(11), count),
    hmtx: words(...zeros(count).flatMap(() => [1000, 0])),
    loca: words(0, 0, 0, ...bars.map(({ length }, i) => ((i + 1) * length) / 2)),
    maxp: words(0, 0x5000, count),
    name: Buffer.concat([words(0, 2, 30, ...records), first, second]),
    ...more,
  };
}

/** `start` is where the font will lie in its file. */
export function fontOf(font, start = 0) {
  const tables = Object.entries(tablesOf(font)).sort(([a], [b]) => (a < b ? -1 : 1));
  let offset = start + 12 + 16 * tables.length;
  const directory = tables.map(([tag, { length }]) => {
    offset += length;
    return Buffer.concat([Buffer.from(tag), longs(0, offset - length, length)]);
  });
  const bodies = tables.map(([, body]) => body);
  return Buffer.concat([words(1, 0, tables.length, 0, 0, 0), ...directory, ...bodies]);
}

export function woffOf(font) {
  const tables = Object.entries(tablesOf(font)).map(([tag, body]) => {
    const packed = deflateSync(body);
    return { tag, length: body.length, body: packed.length < body.length ? packed : body };
  });
  let offset = 44 + 20 * tables.length;
  const directory = tables.map(({ tag, length, body }) => {
    offset += body.length;
    return Buffer.concat([Buffer.from(tag), longs(offset - body.length, body.length, length, 0)]);
  });
  const header = [Buffer.from('wOFF'), longs(0x10000, offset), words(tables.length, 0)];
  const sizes = longs(fontOf(font).length, 0, 0, 0, 0, 0, 0);
  return Buffer.concat([...header, sizes, ...directory, ...tables.map(({ body }) => body)]);
}

export function collectionOf(fonts) {
  const starts = [12 + 4 * fonts.length];
  for (const font of fonts.slice(0, -1)) starts.push(starts.at(-1) + fontOf(font).length);
  const header = [Buffer.from('ttcf'), longs(0x10000, fonts.length, ...starts)];
  return Buffer.concat([...header, ...fonts.map((font, i) => fontOf(font, starts[i]))]);
}
