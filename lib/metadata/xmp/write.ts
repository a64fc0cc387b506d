import { createHash } from 'node:crypto';
import { replaced } from '../text.js';
import { NAMESPACES, PREFIXES, type XmpNode } from './tree.js';

const BEGIN = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>';
const END = '<?xpacket end="w"?>';
const OPEN = `<x:xmpmeta xmlns:x="${NAMESPACES.x}"><rdf:RDF xmlns:rdf="${NAMESPACES.rdf}"><rdf:Description rdf:about=""`;
const CLOSE = '</rdf:Description></rdf:RDF></x:xmpmeta>';
const LONGEST_PREFIX = 64;

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const SPECIAL = /[&<>"]|[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** XML has no way to write the other control characters, so they become spaces. */
function escaped(text: string): string {
  return replaced(text, SPECIAL, (character) => ESCAPES[character] ?? ' ');
}

/** A packet with each property on a line of its own, which `splitXmp` relies on. */
export function writeXmp(
  properties: readonly XmpNode[],
  asAttributes: readonly XmpNode[] = [],
): string {
  const prefixes = new Map(PREFIXES);
  const taken = new Set(prefixes.values());
  const declarations = new Map<string, string>();
  function qualified({ uri, prefix: wanted, local }: XmpNode): string {
    if (!uri) return local;
    let prefix = prefixes.get(uri);
    if (!prefix) {
      prefix = wanted.length > LONGEST_PREFIX ? '' : wanted;
      for (let n = taken.size; !prefix || taken.has(prefix); n++) prefix = `ns${n}`;
      prefixes.set(uri, prefix);
      taken.add(prefix);
    }
    if (prefix !== 'xml' && prefix !== 'rdf' && !declarations.has(prefix)) {
      declarations.set(prefix, ` xmlns:${prefix}="${escaped(uri)}"`);
    }
    return `${prefix}:${local}`;
  }
  const attribute = (each: XmpNode): string => ` ${qualified(each)}="${escaped(each.text)}"`;
  function element(each: XmpNode): string {
    const name = qualified(each);
    const attributes = each.attributes.map(attribute);
    const content = escaped(each.text) + each.children.map(element).join('');
    return `<${name}${attributes.join('')}${content ? `>${content}</${name}>` : '/>'}`;
  }
  const lines = properties.map(element);
  const simple = asAttributes.map(attribute);
  const opening = `${OPEN}${[...declarations.values(), ...simple].join('')}>`;
  return [BEGIN, opening, ...lines, CLOSE, END].join('\n');
}

export interface SplitXmp {
  readonly standard: Buffer;
  /** The longest properties, and the digest by which the standard packet names them. */
  readonly extension?: { readonly guid: string; readonly bytes: Buffer };
}

/** Makes a packet fit in `limit` bytes, as part 3 of the XMP specification does for JPEG. */
export function splitXmp(packet: string, limit: number): SplitXmp {
  const whole = Buffer.from(packet);
  if (whole.length <= limit) return { standard: whole };
  const [, opening, ...rest] = packet.split('\n');
  const wrap = (start: string, guid: string, lines: string[]): Buffer => {
    const note = ` xmlns:xmpNote="${NAMESPACES.xmpNote}" xmpNote:HasExtendedXMP="${guid}">`;
    return Buffer.from([BEGIN, start.slice(0, -1) + note, ...lines, CLOSE, END].join('\n'));
  };
  let room = limit - wrap(opening, '0'.repeat(32), []).length;
  const [kept, moved]: string[][] = [[], []];
  for (const line of rest.slice(0, -2).sort((a, b) => a.length - b.length)) {
    room -= Buffer.byteLength(line) + 1;
    (room >= 0 ? kept : moved).push(line);
  }
  const bytes = Buffer.from([opening, ...moved, CLOSE].join('\n'));
  const guid = createHash('md5').update(bytes).digest('hex').toUpperCase();
  const standard = wrap(kept.length > 0 ? opening : `${OPEN}>`, guid, kept);
  return { standard, extension: { guid, bytes } };
}
