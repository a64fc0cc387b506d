import { uint } from '../../lib/formats/heif/boxes.js';
import { readContainer } from '../../lib/formats/heif/container.js';
import { writeContainer } from '../../lib/formats/heif/write-container.js';

// npm has no HEVC encoder. These are 64×64 pixels from x265: the four patches, two by two.
const TILES = {
  8: [
    'AQNwAAAAAAAAAAAAHvAA/P34+AAADwMgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQCEAAQArQgEBA3AAAAMAkAAAAwAAAwAeoCCBBZbqSSmubgQEDAgAAAMACAAAAwAIQCIAAQAHRAHBcrAiQA==',
    'AAAAOigBrwT4QTJp2/+WH///6pG9l/QsqF+59Xsb7xJX//sSOzR7/LD+je36j/+ov6vM3/EuV/wqP/2Xf4A=',
  ],
  10: [
    'AQQIAAAAAAAAAAAAHvAA/P36+gAADwMgAAEAF0ABDAH//wQIAAADAJ24AAADAAAeugJAIQABACpCAQEECAAAAwCduAAAAwAAHqAggQTZbqSSmubgQEDAgAAAAwCAAAADAIQiAAEAB0QBwXKwIkA=',
    'AAAAOigBrwT4QTJp2/+WH///6mh9l/Q7GF+59Zu8+8FI//7HGM0e/y9/o3t19//qSorzN/xLlf7KX/9nf+A=',
  ],
};

export function property(type, ...parts) {
  return { type, body: Buffer.concat(parts.map((part) => Buffer.from(part))) };
}

export const size = (width, height) =>
  property('ispe', uint(4, 0), uint(4, width), uint(4, height));

export const nclx = (primaries, transfer, range = 0x80) =>
  property('colr', 'nclx', uint(2, primaries), uint(2, transfer), uint(2, 6), [range]);

export function item(id, type, data, more = {}) {
  return { id, type, extents: [Buffer.from(data)], properties: [], references: [], ...more };
}

export function tile(id, bits, properties = [], more = {}) {
  const [configuration, data] = TILES[bits].map((text) => Buffer.from(text, 'base64'));
  const coding = { ...property('hvcC', configuration), essential: true };
  return item(id, 'hvc1', data, { properties: [coding, size(64, 64), ...properties], ...more });
}

/** The first item is the picture. */
export function heic(...items) {
  return writeContainer({
    brands: Buffer.from('heic\0\0\0\0mif1heic'),
    primary: items[0].id,
    items: new Map(items.map((each) => [each.id, each])),
  });
}

/** A copy of a HEIF file whose picture `change` has seen to. */
export function edited(bytes, change) {
  const container = readContainer({ label: 'the file', bytes });
  change(container.items.get(container.primary), container);
  return writeContainer(container);
}

export const xmpOf = (source) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" dc:source="${source}"/></rdf:RDF></x:xmpmeta>`;
