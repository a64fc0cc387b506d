import { without } from '../text.js';
import { XmpParser } from './parse.js';
import { nameOf, type XmpNode } from './tree.js';

// What is worth rescuing from a packet that cannot be read as a whole.
const RIGHTS_NAME = '(dc:(?:creator|rights)|photoshop:Credit|xmpRights:\\w{1,20})';
const RIGHTS_ELEMENT = new RegExp(`<${RIGHTS_NAME}[\\s>]`, 'g');
const RIGHTS_ATTRIBUTE = new RegExp(`\\s${RIGHTS_NAME}=(?:"[^"<]*"|'[^'<]*')`, 'g');
const PACKET_END = /<\/x:x(?:mp|ap)meta>/g;
const MAX_PIECES = 32;
const LONGEST_RESCUED = 64 * 1024;

export interface Packets {
  /** The top-level properties of every packet. Of two with one name, the first is kept. */
  readonly properties: XmpNode[];
  /** False if the text is not XMP throughout, and the properties are only what was rescued. */
  readonly wellFormed: boolean;
  /** The properties that are too large to keep, without their values. */
  readonly skipped: readonly XmpNode[];
  /** Set if some of the text was not read, for its size. */
  readonly oversize: boolean;
}

export function readXmp(text = ''): Packets {
  const parser = new XmpParser();
  const byName = new Map<string, XmpNode>();
  let wellFormed = true;
  for (const packet of packetsIn(text.includes('\0') ? without(text, /\0+/g) : text)) {
    const parsed = parser.parse(packet);
    wellFormed &&= parsed !== undefined;
    const rescued = !parsed || parser.oversize ? rescue(packet) : [];
    for (const property of [...(parsed ?? []), ...rescued]) {
      const name = nameOf(property);
      if (!byName.has(name)) byName.set(name, property);
    }
  }
  const { skipped, oversize } = parser;
  return { properties: [...byName.values()], wellFormed, skipped, oversize };
}

function packetsIn(text: string): string[] {
  const ends = firstMatches(text, PACKET_END).map(({ 0: tag, index }) => index + tag.length);
  return [...ends, text.length]
    .slice(0, MAX_PIECES)
    .map((end, i) => text.slice(ends[i - 1] ?? 0, end))
    .filter((packet) => /<[^?]/.test(packet));
}

function rescue(packet: string): XmpNode[] {
  const parser = new XmpParser();
  const described = (attribute: string, element: string): XmpNode[] =>
    parser.parse(`<rdf:RDF><rdf:Description${attribute}>${element}</rdf:Description></rdf:RDF>`) ??
    [];
  return [
    ...firstMatches(packet, RIGHTS_ELEMENT).flatMap(({ 1: name, index }) => {
      const near = packet.slice(index, index + LONGEST_RESCUED);
      const end = near.indexOf(`</${name}>`);
      return end < 0 ? [] : described('', `${near.slice(0, end)}</${name}>`);
    }),
    ...firstMatches(packet, RIGHTS_ATTRIBUTE).flatMap(([attribute]) =>
      attribute.length > LONGEST_RESCUED ? [] : described(attribute, ''),
    ),
  ];
}

function firstMatches(text: string, pattern: RegExp): RegExpExecArray[] {
  const found: RegExpExecArray[] = [];
  for (const match of text.matchAll(pattern)) if (found.push(match) === MAX_PIECES) break;
  return found;
}
