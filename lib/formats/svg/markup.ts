// Finds the elements of an SVG. librsvg has parsed the text before, so it is well formed.
// The text has one character for each byte, so that a place in it is a place in the file.
import { show } from '../../support/errors.js';

export interface SourceRange {
  readonly start: number;
  readonly end: number;
}

/** Its range is that of the value, without the quotes. */
export interface Attribute extends SourceRange {
  readonly value: string;
}

/** Its range includes its content. An instruction such as `<?xml-stylesheet?>` is one too. */
export interface Element extends SourceRange {
  /** Without its prefix. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** Where its opening tag ends. */
  readonly inner: number;
  end: number;
  /** Whether it or an element inside it holds more than white space. */
  hasText: boolean;
}

const ENTITIES: Readonly<Record<string, string | undefined>> = {
  amp: '&',
  apos: "'",
  gt: '>',
  lt: '<',
  quot: '"',
};

/** Gives each element as it ends, so that only the open ones are held. */
export function* elementsOf(svg: string): Generator<Element> {
  const open: Element[] = [];
  const past = (mark: string, from: number): number => {
    const found = svg.indexOf(mark, from);
    return (found < 0 ? svg.length : found) + mark.length;
  };
  const noteText = (start: number, end: number): void => {
    const parent = open.at(-1);
    if (parent) parent.hasText ||= /[^ \t\r\n]/.test(svg.slice(start, end));
  };
  for (let at = 0; at < svg.length; ) {
    const start = past('<', at) - 1;
    noteText(at, start);
    let ended: Element | undefined;
    if (svg.startsWith('<![CDATA[', start)) {
      at = past(']]>', start);
      noteText(start + 9, at - 3);
    } else if (svg[start + 1] === '!' || start === svg.length) {
      at = past(svg.startsWith('<!--', start) ? '-->' : '>', start);
    } else if (svg[start + 1] === '?') {
      ended = openingTag(svg, start);
      at = past('?>', start);
    } else if (svg[start + 1] === '/') {
      ended = open.pop();
      at = past('>', start);
    } else {
      const element = openingTag(svg, start);
      at = element.inner;
      if (svg[at - 2] === '/') ended = element;
      else open.push(element);
    }
    if (!ended) continue;
    ended.end = at;
    const parent = open.at(-1);
    if (parent && ended.hasText && ended.name !== 'style') parent.hasText = true;
    yield ended;
  }
}

const NAME = /[^\s/>]*/y;
const ATTRIBUTE = /\s+([^\s=/>]+)\s*=\s*(["'])/y;

function openingTag(svg: string, start: number): Element {
  NAME.lastIndex = start + 1;
  const qualified = NAME.exec(svg)?.[0] ?? '';
  const attributes = new Map<string, Attribute>();
  let at = NAME.lastIndex;
  for (;;) {
    ATTRIBUTE.lastIndex = at;
    const found = ATTRIBUTE.exec(svg);
    const from = ATTRIBUTE.lastIndex;
    const end = found ? svg.indexOf(found[2], from) : -1;
    if (!found || end < 0) break;
    const key = found[1].endsWith(':href') ? 'href' : found[1];
    // A plain href overrides xlink's.
    if (key === found[1] || !attributes.has(key))
      attributes.set(key, { value: unescaped(svg.slice(from, end)), start: from, end });
    at = end + 1;
  }
  const inner = svg.indexOf('>', at) + 1 || svg.length;
  const name = qualified.slice(qualified.indexOf(':') + 1);
  return { name, attributes, start, inner, end: inner, hasText: false };
}

export function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&(?:#(x?)([\da-f]{1,5})|(\w{1,4}));/gi, (all, hex, digits, name) => {
    if (name) return ENTITIES[name] ?? all;
    const character = String.fromCodePoint(Number.parseInt(digits, hex ? 16 : 10) || 0);
    return Buffer.from(character).toString('latin1');
  });
}

/** Escapes text that goes into an attribute or a style sheet. */
export function escaped(text: string): string {
  return text.replace(/[&<"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A piece of the text, for a message. */
export function quoted(text: string): string {
  return show(Buffer.from(text.slice(0, 200), 'latin1').toString());
}
