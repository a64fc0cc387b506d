// Files and blocks made byte by byte, with no code from the product.
import { createHash } from 'node:crypto';
import sharp from 'sharp';
import { png, texture, withSegment } from '../helpers/files.js';
import { Random } from '../helpers/random.js';

export const latin1 = (text) => Buffer.from(text, 'latin1');

/**
 * A TIFF structure from `{ tag: value }`. A value is text, a short, `[numerator, denominator]`,
 * a Buffer, or the object of another directory.
 */
export function tiffOf(tags, { little = false } = {}) {
  const out = Buffer.alloc(300_000);
  const view = new DataView(out.buffer, out.byteOffset);
  let length = out.write(little ? 'II*\0\x08\0\0\0' : 'MM\0*\0\0\0\x08', 'latin1');
  function directory(fields) {
    const [start, entries] = [length, Object.entries(fields)];
    view.setUint16(start, entries.length, little);
    length += 6 + 12 * entries.length;
    entries.forEach(([tag, value], i) => {
      const at = start + 2 + 12 * i;
      let [type, count] = [4, 1];
      if (typeof value === 'number') {
        type = 3;
        view.setUint16(at + 8, value, little);
      } else if (Array.isArray(value)) {
        type = 5;
        view.setUint32(at + 8, length, little);
        view.setUint32(length, value[0], little);
        view.setUint32(length + 4, value[1], little);
        length += 8;
      } else if (typeof value === 'string' || Buffer.isBuffer(value)) {
        const bytes = typeof value === 'string' ? Buffer.from(`${value}\0`) : value;
        [type, count] = [typeof value === 'string' ? 2 : 7, bytes.length];
        if (count > 4) view.setUint32(at + 8, length, little);
        bytes.copy(out, count > 4 ? length : at + 8);
        if (count > 4) length += count + (count % 2);
      } else {
        view.setUint32(at + 8, directory(value), little);
      }
      view.setUint16(at, Number(tag), little);
      view.setUint16(at + 2, type, little);
      view.setUint32(at + 4, count, little);
    });
    return start;
  }
  directory(tags);
  return out.subarray(0, length);
}

/** IIM's record 2, from `{ dataset: value }`. */
export const iptcOf = (datasets) =>
  Buffer.concat(
    Object.entries(datasets).flatMap(([number, value]) => {
      const bytes = Buffer.from(value);
      return [Buffer.of(0x1c, 2, Number(number), bytes.length >> 8, bytes.length & 255), bytes];
    }),
  );

export function resource(id, bytes) {
  const header = latin1('8BIM\0\0\0\0\0\0\0\0');
  header.writeUInt16BE(id, 4);
  header.writeUInt32BE(bytes.length, 8);
  return Buffer.concat([header, bytes, Buffer.alloc(bytes.length % 2)]);
}

const NAMESPACES = Object.entries({
  dc: 'http://purl.org/dc/elements/1.1/',
  xmp: 'http://ns.adobe.com/xap/1.0/',
  xmpRights: 'http://ns.adobe.com/xap/1.0/rights/',
  xmpNote: 'http://ns.adobe.com/xmp/note/',
  img: 'http://ns.adobe.com/xap/1.0/g/img/',
  photoshop: 'http://ns.adobe.com/photoshop/1.0/',
  exif: 'http://ns.adobe.com/exif/1.0/',
  tiff: 'http://ns.adobe.com/tiff/1.0/',
  plus: 'http://ns.useplus.org/ldf/xmp/1.0/',
  GCamera: 'http://ns.google.com/photos/1.0/camera/',
  GDepth: 'http://ns.google.com/photos/1.0/depthmap/',
  Container: 'http://ns.google.com/photos/1.0/container/',
  hdrgm: 'http://ns.adobe.com/hdr-gain-map/1.0/',
  own: 'https://example.com/own/',
}).map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`);

export const xmpOf = (elements, attributes = '') =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="" ${NAMESPACES.join(' ')} ${attributes}>${elements}</rdf:Description>
</rdf:RDF></x:xmpmeta>`;

export const list = (name, kind, text) =>
  `<${name}><rdf:${kind}><rdf:li${kind === 'Alt' ? ' xml:lang="x-default"' : ''}>${text}</rdf:li></rdf:${kind}></${name}>`;

export const photo = await sharp(png(32, 16, texture))
  .jpeg()
  .toBuffer();

/** `photo`, or another JPEG, with these blocks. `extended` is a second XMP packet. */
export function jpegWith({ exif, xmp, extended, resources, comment, jfif }, jpeg = photo) {
  const segments = [];
  const add = (marker, prefix, ...parts) =>
    segments.push([marker, Buffer.concat([latin1(prefix), ...parts.map((p) => Buffer.from(p))])]);
  const cut = (bytes, each) => {
    for (let at = 0; at < bytes.length; at += 60_000) each(bytes.subarray(at, at + 60_000), at);
  };
  const guid = extended && createHash('md5').update(extended).digest('hex').toUpperCase();
  if (jfif) add(0xe0, 'JFIF\0\x01\x01', jfif);
  if (exif) cut(exif, (part) => add(0xe1, 'Exif\0\0', part));
  if (xmp) {
    const note = guid ? `xmpNote:HasExtendedXMP="${guid}" rdf:about` : 'rdf:about';
    add(0xe1, 'http://ns.adobe.com/xap/1.0/\0', xmp.replace('rdf:about', note));
  }
  cut(Buffer.from(extended ?? ''), (part, at) => {
    const place = Buffer.alloc(8);
    place.writeUInt32BE(Buffer.byteLength(extended));
    place.writeUInt32BE(at, 4);
    add(0xe1, 'http://ns.adobe.com/xmp/extension/\0', guid, place, part);
  });
  if (resources) cut(resources, (part) => add(0xed, 'Photoshop 3.0\0', part));
  if (comment) add(0xfe, '', comment);
  return segments.reduceRight((file, [marker, body]) => withSegment(file, marker, body), jpeg);
}

/** `[marker, body]` of each segment before the pixels. */
export function segmentsOf(file) {
  const [bytes, found] = [Buffer.from(file), []];
  for (let at = 2; bytes[at + 1] !== 0xda; at += 2 + bytes.readUInt16BE(at + 2)) {
    found.push([bytes[at + 1], bytes.subarray(at + 4, at + 2 + bytes.readUInt16BE(at + 2))]);
  }
  return found;
}

/** A 64×32 JPEG of flat blocks that grow lighter, with a restart marker after each unit. */
export function flatJpeg({ across = 1, down = 1, padding = [], frame = 0xc0, bits = 8 } = {}) {
  const segment = (marker, body) => [0xff, marker, 0, body.length + 2, ...body];
  const lengths = (...counts) => [...counts, ...Array(16 - counts.length).fill(0)];
  const units = (8 / across) * (4 / down);
  // The DC codes are 0 for no change and 10 for six bits of it. The only AC code, 0, ends a block.
  const unit = (i) => {
    const code = `10${(32 + i).toString(2)}0${'00'.repeat(across * down + 1)}`;
    const bytes = code.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '1'), 2));
    return [...bytes, ...padding, 0xff, i + 1 < units ? 0xd0 + (i % 8) : 0xd9];
  };
  return Buffer.from([
    ...[0xff, 0xd8, ...segment(0xdb, [0, ...Array(64).fill(8)])],
    ...segment(frame, [bits, 0, 32, 0, 64, 3, 1, 16 * across + down, 0, 2, 17, 0, 3, 17, 0]),
    ...segment(0xc4, [0, ...lengths(1, 1), 0, 6, 16, ...lengths(1), 0]),
    ...segment(0xdd, [0, 1]),
    ...segment(0xda, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
    ...Array.from({ length: units }, (_, i) => unit(i)).flat(),
  ]);
}

export const ROUNDS = Number(process.env.OVERPAINT_MUTATIONS ?? 300);

export function* mutations(original, count = ROUNDS) {
  const random = new Random(original.length);
  for (let i = 0; i < count; i++) {
    let bytes = Buffer.from(original);
    for (let changes = random.integer(1, 4); changes > 0; changes--) {
      const at = random.integer(0, bytes.length);
      const kind = random.integer(0, 9);
      if (kind < 4) bytes[at] = random.integer(0, 255);
      else if (kind < 8) bytes[at] = random.pick([0, 1, 8, 0x26, 0x3c, 0x7f, 0x80, 0xff]);
      else {
        const rest = bytes.subarray(random.integer(0, bytes.length));
        bytes = Buffer.concat([bytes.subarray(0, at), rest]);
      }
    }
    yield bytes;
  }
}
