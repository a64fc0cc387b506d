// The XML of one XMP packet, read in a single pass. A DOM parser takes longer to load than a photo
// takes to mark, and holds a hundred times the size of a packet that has a long list in it.
import { MAX_ITEMS, MAX_KEPT_BYTES } from '../limits.js';
import { NAMESPACES, type XmpNode } from './tree.js';

const MAX_DEPTH = 64;
const MAX_SKIPPED = 32;
const LONGEST_NAMESPACE = 256;

const LETTER =
  'A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u3001-\\ud7ff';
const PART = `[${LETTER}][${LETTER}\\d.\\xb7-]{0,255}`;
const NAME = `(${PART})(?::(${PART}))?`;
const START = new RegExp(`<${NAME}`, 'y');
const ATTRIBUTE = new RegExp(`\\s*${NAME}\\s*=\\s*["']`, 'y');
const START_END = /\s*\/?>/y;
const END = /\s*>/y;
const SPECIAL = /&(?:#x[\da-fA-F]{1,8}|#\d{1,10}|[a-z]{2,4});|\r\n?/g;
const SPECIAL_IN_VALUE = new RegExp(`${SPECIAL.source}|[\t\n]`, 'g');
const ENTITIES = new Map(
  Object.entries({ '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&apos;': "'" }),
);
const IGNORED = [
  ['<!--', '-->'],
  ['<?', '?>'],
];
const CDATA = '<![CDATA[';
const NONE: readonly XmpNode[] = [];

interface Scope {
  readonly uris: ReadonlyMap<string, string>;
  readonly outer?: Scope;
}

// Some programs use these without declaring them.
const USUAL: Scope = { uris: new Map(Object.entries(NAMESPACES)) };

/** Where an element is: outside rdf:RDF, rdf:RDF itself, an rdf:Description, or a property. */
type Role = 'wrapper' | 'list' | 'description' | 'value';

interface StartTag extends Pick<XmpNode, 'uri' | 'prefix' | 'local' | 'attributes'> {
  /** As written, with its prefix. */
  readonly name: string;
  readonly scope: Scope;
  readonly empty: boolean;
}

// Made once, as a bad packet can throw so often that stack traces would be slow.
const MALFORMED = new Error('malformed XML');
const FULL = new Error('over the limit');

/** Reads packets within one allowance of items and bytes. */
export class XmpParser {
  /** The names of the properties that did not fit. */
  readonly skipped: XmpNode[] = [];
  /** Set if reading had to stop short. */
  oversize = false;
  #items = MAX_ITEMS;
  #bytes = MAX_KEPT_BYTES;
  #xml = '';
  #at = 0;
  #properties: XmpNode[] | undefined;

  /** A packet's top-level properties. Gives nothing if it is not XML, or has no RDF. */
  parse(xml: string): XmpNode[] | undefined {
    [this.#xml, this.#at, this.#properties] = [xml, 0, undefined];
    try {
      this.#content(undefined, 'wrapper', 0);
    } catch (error) {
      if (error === MALFORMED) return undefined;
      if (error !== FULL) throw error;
      this.oversize = true;
    }
    return this.#properties;
  }

  /** Reads up to and including the end tag of `parent`, or else to the end of the packet. */
  #content(parent: StartTag | undefined, role: Role, depth: number): XmpNode[] | string {
    if (depth > MAX_DEPTH) throw MALFORMED;
    const xml = this.#xml;
    const children: XmpNode[] = [];
    let text = '';
    for (;;) {
      const next = xml.indexOf('<', this.#at);
      if (next < 0 && parent) throw MALFORMED;
      if (next < 0) return '';
      const wantsText = role === 'value' && children.length === 0;
      if (wantsText && next > this.#at) text += this.#decoded(next, SPECIAL);
      this.#at = next;
      const kind = xml[next + 1];
      if (kind === '/') break;
      if (kind === '!' || kind === '?') text += this.#skipMarkup(wantsText);
      else {
        const child = this.#element(parent?.scope ?? USUAL, role, depth + 1);
        if (child) children.push(child);
      }
    }
    if (!parent || !xml.startsWith(parent.name, this.#at + 2)) throw MALFORMED;
    this.#at += 2 + parent.name.length;
    this.#expect(END);
    return children.length > 0 ? children : text;
  }

  /** Skips a comment, a processing instruction or CDATA, and gives the text of CDATA if wanted. */
  #skipMarkup(wanted: boolean): string {
    const [xml, at] = [this.#xml, this.#at];
    const [start, end] = IGNORED.find(([mark]) => xml.startsWith(mark, at)) ?? [CDATA, ']]>'];
    const stop = xml.startsWith(start, at) ? xml.indexOf(end, at + start.length) : -1;
    if (stop < 0) throw MALFORMED;
    this.#at = stop + end.length;
    if (!wanted || start !== CDATA) return '';
    this.#spend(1, stop - at);
    return xml.slice(at + start.length, stop).replace(/\r\n?/g, '\n');
  }

  /** Gives the element if it is part of a property's value. */
  #element(scope: Scope, within: Role, depth: number): XmpNode | undefined {
    const tag = this.#startTag(scope);
    if (within === 'value') return this.#value(tag, depth);
    if (within === 'description') {
      this.#property(tag, depth);
      return undefined;
    }
    const isList = tag.uri === NAMESPACES.rdf && tag.local === 'RDF';
    const role = within === 'list' ? 'description' : isList ? 'list' : 'wrapper';
    if (role === 'list') this.#properties ??= [];
    if (role === 'description') for (const each of tag.attributes) this.#add(each);
    if (!tag.empty) this.#content(tag, role, depth);
    return undefined;
  }

  #value(tag: StartTag, depth: number): XmpNode {
    const { uri, prefix, local, attributes } = tag;
    const content = tag.empty ? '' : this.#content(tag, 'value', depth);
    return typeof content === 'string'
      ? { uri, prefix, local, attributes, children: NONE, text: content }
      : { uri, prefix, local, attributes, children: content, text: '' };
  }

  /** Reads a property. One that is too large is skipped, so that later ones can still be read. */
  #property(tag: StartTag, depth: number): void {
    const [items, bytes, start] = [this.#items, this.#bytes, this.#at];
    const endTag = `</${tag.name}`;
    let end = tag.empty ? start : this.#xml.indexOf(endTag, start);
    while (!tag.empty && end >= 0 && !/[\s>]/.test(this.#xml[end + endTag.length])) {
      end = this.#xml.indexOf(endTag, end + 1);
    }
    if (end < 0) throw MALFORMED;
    try {
      if (end - start > bytes) throw FULL;
      this.#add(this.#value(tag, depth));
    } catch (error) {
      if (error !== FULL || this.skipped.length === MAX_SKIPPED) throw error;
      [this.#items, this.#bytes, this.#at] = [items, bytes, end + endTag.length];
      this.#expect(END);
      this.skipped.push(this.#value({ ...tag, attributes: NONE, empty: true }, depth));
    }
  }

  #add(property: XmpNode): void {
    const { uri } = property;
    if (uri && uri !== NAMESPACES.rdf && uri !== NAMESPACES.xml) this.#properties?.push(property);
  }

  #startTag(outer: Scope): StartTag {
    const [start, first, second] = this.#expect(START);
    this.#spend(1, start.length);
    let uris: Map<string, string> | undefined;
    let named: [prefix: string, local: string, text: string][] | undefined;
    for (let found = this.#match(ATTRIBUTE); found; found = this.#match(ATTRIBUTE)) {
      const [whole, prefix, local] = found;
      const end = this.#xml.indexOf(whole[whole.length - 1], this.#at);
      if (end < 0) throw MALFORMED;
      this.#spend(1, prefix.length + (local?.length ?? 0));
      const text = this.#decoded(end, SPECIAL_IN_VALUE);
      this.#at = end + 1;
      if (prefix === 'xmlns') {
        if (text.length > LONGEST_NAMESPACE || text.endsWith('/2000/xmlns/')) throw MALFORMED;
        uris ??= new Map();
        if (local !== 'xml' && local !== 'xmlns') uris.set(local ?? '', text);
      } else if (local) {
        named ??= [];
        named.push([prefix, local, text]);
      }
    }
    const empty = this.#expect(START_END)[0].endsWith('/>');
    const scope = uris ? { uris, outer } : outer;
    const [prefix, local] = second ? [first, second] : ['', first];
    const attributes = named ? attributesOf(named, scope) : NONE;
    return {
      name: start.slice(1),
      uri: uriOf(prefix, scope),
      prefix,
      local,
      attributes,
      scope,
      empty,
    };
  }

  /** The decoded text up to `end`. A bare ampersand is kept, as some writers do not escape it. */
  #decoded(end: number, special: RegExp): string {
    this.#spend(0, end - this.#at);
    const raw = this.#xml.slice(this.#at, end);
    let [text, from] = ['', 0];
    special.lastIndex = 0;
    for (let found = special.exec(raw); found; found = special.exec(raw)) {
      const [mark] = found;
      this.#spend(1, 0);
      const space = special === SPECIAL ? '\n' : ' ';
      text += raw.slice(from, found.index) + (mark[0] === '&' ? characterOf(mark) : space);
      from = special.lastIndex;
    }
    return from > 0 ? text + raw.slice(from) : raw;
  }

  #spend(items: number, bytes: number): void {
    this.#items -= items;
    this.#bytes -= bytes;
    if (this.#items < 0 || this.#bytes < 0) throw FULL;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#xml);
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  #expect(pattern: RegExp): RegExpExecArray {
    const found = this.#match(pattern);
    if (!found) throw MALFORMED;
    return found;
  }
}

/** Of two with one name, the first is kept. */
function attributesOf(named: readonly (readonly string[])[], scope: Scope): XmpNode[] {
  const seen = new Map<string, Set<string>>();
  return named.flatMap(([prefix, local, text]) => {
    const uri = uriOf(prefix, scope);
    const locals = seen.get(uri) ?? new Set();
    if (locals.has(local)) return [];
    seen.set(uri, locals.add(local));
    return { uri, prefix, local, attributes: NONE, children: NONE, text };
  });
}

function uriOf(prefix: string, scope: Scope): string {
  let uri: string | undefined;
  for (let each: Scope | undefined = scope; each && uri === undefined; each = each.outer) {
    uri = each.uris.get(prefix);
  }
  if (prefix && !uri) throw MALFORMED;
  return uri ?? '';
}

function characterOf(reference: string): string {
  if (reference[1] !== '#') return ENTITIES.get(reference) ?? reference;
  const code = Number(`0${reference.slice(2, -1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
}
