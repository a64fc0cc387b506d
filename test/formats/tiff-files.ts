// Makes and reads TIFF directories without overpaint's own code.

const SIZES = { 1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 7: 1, 16: 8 };
const RATIONALS = [282, 283];

/** Rows of samples as bytes. Whole bytes are in the file's order, and other depths high bit first. */
export function packRows(rows, bits, little = true) {
  const pack = (row) => {
    const text = row.map((sample) => sample.toString(2).padStart(bits, '0')).join('');
    const bytes = text.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
    const size = bits / 8;
    if (!little || !Number.isInteger(size)) return bytes;
    return bytes.map((_, i) => bytes[i - (i % size) + size - 1 - (i % size)]);
  };
  return Buffer.from(rows.flatMap(pack));
}

/** A page of one uncompressed strip, from a function of x and y that gives a pixel's samples. */
export function page(width, height, pixel, tags = {}, { bits = 8, little = true } = {}) {
  const samples = pixel(0, 0).length;
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => pixel(x, y)).flat(),
  );
  return {
    blocks: [packRows(rows, bits, little)],
    256: width,
    257: height,
    258: Array(samples).fill(bits),
    259: 1,
    262: samples < 3 ? 1 : 2,
    277: samples,
    ...tags,
  };
}

/** A tag's value is numbers, text, bytes, or `{ tags }` for a directory of its own. */
export function tiff(pages, { little = true, big = false } = {}) {
  const word = big ? 8 : 4;
  const uint = (size, value) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    return little ? bytes.subarray(0, size) : bytes.subarray(0, size).reverse();
  };
  const version = big ? [uint(2, 43), uint(2, 8), uint(2, 0)] : [uint(2, 42)];
  let link = uint(word, 0);
  const parts = [Buffer.from(little ? 'II' : 'MM'), ...version, link];
  const add = (...more) => {
    const at = parts.reduce((sum, part) => sum + part.length, 0);
    parts.push(...more, Buffer.alloc(Buffer.concat(more).length % 2));
    return at;
  };
  const typed = (tag, value) => {
    if (typeof value === 'string') return [2, Buffer.from(`${value}\0`)];
    if (Buffer.isBuffer(value)) return [7, value];
    if (value.tags) return [4, uint(4, directory(value.tags, uint(word, 0)))];
    if (RATIONALS.includes(tag)) return [5, Buffer.concat([uint(4, value * 100), uint(4, 100)])];
    const size = tag === 254 || [value].flat().some((each) => each > 0xffff) ? 4 : 2;
    return [size / 2 + 2, Buffer.concat([value].flat().map((each) => uint(size, each)))];
  };
  function directory(tags, next) {
    const entries = Object.entries(tags).map(([tag, value]) => {
      const [type, bytes] = typed(Number(tag), value);
      const count = bytes.length / SIZES[type] / (type === 5 ? 2 : 1);
      const field = bytes.length > word ? uint(word, add(bytes)) : Buffer.concat([bytes], word);
      return Buffer.concat([uint(2, tag), uint(2, type), uint(word, count), field]);
    });
    return add(uint(big ? 8 : 2, entries.length), ...entries, next);
  }
  for (const { blocks, ...tags } of [pages].flat()) {
    const [offsets, counts] = tags[322] ? [324, 325] : [273, 279];
    const places = { [offsets]: blocks.map((b) => add(b)), [counts]: blocks.map((b) => b.length) };
    const next = uint(word, 0);
    uint(word, directory({ ...tags, ...places }, next)).copy(link);
    link = next;
  }
  return Buffer.concat(parts);
}

/** The tags of each page of a classic little-endian file. */
export function tagsOf(file) {
  const bytes = Buffer.from(file);
  const pages = [];
  for (let at = bytes.readUInt32LE(4); at > 0; at = bytes.readUInt32LE(at)) {
    pages.push(directoryAt(bytes, at));
    at += 2 + 12 * bytes.readUInt16LE(at);
  }
  return pages;
}

function directoryAt(bytes, at) {
  const entries = Array.from({ length: bytes.readUInt16LE(at) }, (_, i) => {
    const entry = at + 2 + 12 * i;
    const [tag, type] = [bytes.readUInt16LE(entry), bytes.readUInt16LE(entry + 2)];
    const size = SIZES[type] ?? 4;
    const length = bytes.readUInt32LE(entry + 4) * size * (type === 5 ? 2 : 1);
    const start = length > 4 ? bytes.readUInt32LE(entry + 8) : entry + 8;
    const data = bytes.subarray(start, start + length);
    if (size === 1) return [tag, type === 2 ? data.toString().replace(/\0$/, '') : data];
    const values = Array.from({ length: length / size }, (_, j) => data.readUIntLE(j * size, size));
    if (tag === 34665) return [tag, directoryAt(bytes, values[0])];
    return [tag, type === 5 ? values[0] / values[1] : values.length > 1 ? values : values[0]];
  });
  return Object.fromEntries(entries);
}
