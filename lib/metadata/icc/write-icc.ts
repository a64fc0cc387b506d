import { type MatrixProfile, readMatrixProfile, spaceOf } from './icc.js';
import { D50 } from './primaries.js';

const HEADER_BYTES = 128;
const CURVE_ENTRIES = 1024;

/** A version 2 display profile, which every reader knows. */
export function writeProfile(name: string, { colorants, curves }: MatrixProfile): Buffer {
  const tables = new Map([...new Set(curves)].map((curve) => [curve, curveTag(curve)]));
  const tags: [string, Buffer][] = [
    ['desc', descriptionTag(name)],
    ['cprt', Buffer.from('text\0\0\0\0No copyright\0', 'latin1')],
    ['wtpt', xyzTag(D50)],
    ...[...'rgb'].flatMap((c, i): [string, Buffer][] => [
      [`${c}XYZ`, xyzTag(colorants[i])],
      [`${c}TRC`, tables.get(curves[i]) as Buffer],
    ]),
  ];
  const offsets = new Map<Buffer, number>();
  let length = HEADER_BYTES + 4 + 12 * tags.length;
  for (const tag of new Set(tags.map(([, data]) => data))) {
    offsets.set(tag, length);
    length += (tag.length + 3) & ~3;
  }
  const icc = Buffer.alloc(length);
  icc.writeUInt32BE(length);
  icc.write('\x02\x40\0\0mntrRGB XYZ \x07\xd0\0\x01\0\x01\0\0\0\0\0\0acsp', 8, 'latin1');
  xyzTag(D50).copy(icc, 68, 8);
  icc.writeUInt32BE(tags.length, HEADER_BYTES);
  for (const [i, [signature, tag]] of tags.entries()) {
    const [entry, offset] = [HEADER_BYTES + 4 + 12 * i, offsets.get(tag) as number];
    icc.write(signature, entry, 'latin1');
    icc.writeUInt32BE(offset, entry + 4);
    icc.writeUInt32BE(tag.length, entry + 8);
    tag.copy(icc, offset);
  }
  return icc;
}

/** The profile for a picture that is stored in colour: a grey one becomes RGB with its curve. */
export function colorProfile(icc: Uint8Array | undefined): Uint8Array | undefined {
  if (!icc || spaceOf(icc) === 'rgb') return icc;
  const gray = readMatrixProfile(icc);
  return gray && writeProfile("RGB with a grey profile's curve", gray);
}

function xyzTag(xyz: readonly number[]): Buffer {
  const tag = Buffer.alloc(20);
  tag.write('XYZ ');
  for (const [i, value] of xyz.entries()) tag.writeInt32BE(Math.round(value * 65536), 8 + 4 * i);
  return tag;
}

function curveTag(curve: (encoded: number) => number): Buffer {
  const tag = Buffer.alloc(12 + 2 * CURVE_ENTRIES);
  tag.write('curv');
  tag.writeUInt32BE(CURVE_ENTRIES, 8);
  for (let i = 0; i < CURVE_ENTRIES; i++) {
    const light = Math.min(Math.max(curve(i / (CURVE_ENTRIES - 1)) || 0, 0), 1);
    tag.writeUInt16BE(Math.round(65535 * light), 12 + 2 * i);
  }
  return tag;
}

function descriptionTag(name: string): Buffer {
  // The ASCII name is followed by empty Unicode and Macintosh ones, of 78 bytes together.
  const tag = Buffer.alloc(12 + name.length + 1 + 78);
  tag.write('desc');
  tag.writeUInt32BE(name.length + 1, 8);
  tag.write(name, 12, 'latin1');
  return tag;
}
