// Finds the declarations that librsvg may not follow. Which elements one applies to is for librsvg
// to say, so no selector is parsed.
import { type Element, type SourceRange, unescaped } from './markup.js';

/** Its range is that of its value. */
export interface Declaration extends SourceRange {
  /** In lower case, but for a variable. `@import` counts as one. */
  readonly property: string;
  readonly value: string;
  /** Where its name starts, unless it is an attribute. */
  readonly named?: number;
  /** Shared by the declarations of one rule, or of one element. */
  readonly block: DeclarationBlock;
}

export interface DeclarationBlock {
  readonly isFontFace: boolean;
  /** The properties that it gives a value which librsvg knows. */
  readonly plain: Set<string>;
}

export const COLOR_PROPERTIES = ['fill', 'stroke', 'stop-color'];
export const URL_PROPERTIES = ['fill', 'stroke', 'clip-path', 'mask', 'filter'];
export const NEWER_COLOR = /^(?:var|(?:ok)?l(?:ab|ch)|color(?:-mix)?|light-dark)\(/i;
/** librsvg knows these and resvg does not: a late name, and a percentage as alpha. */
export const UNKNOWN_TO_RESVG = /^rebeccapurple$|^\w+\((?:(?:[^,]*,){3}|[^/]*\/)[^,/]*%\s*\)$/i;

const AS_ATTRIBUTES = [...new Set([...COLOR_PROPERTIES, ...URL_PROPERTIES, 'font-family'])];
// A comment, the start of a rule, an import, or a declaration. The pattern never backtracks far.
const TOKEN = new RegExp(
  [
    String.raw`/\*|<!--|(@font-face\s*)?\{`,
    String.raw`(@import)\s*((?:url\([^)]{0,2000}\)|["'][^"']{0,2000}["']))`,
    String.raw`(?<![\w.#-])(--[\w-]{1,200}|font|src|${AS_ATTRIBUTES.join('|')})\s*:\s*((?:&#?\w{1,8};|[^;{}<!/\]]|/(?!\*)){0,2000})`,
  ].join('|'),
  'gi',
);

export function* declarationsOf(svg: string, element: Element): Generator<Declaration> {
  const { name, attributes, inner, end } = element;
  if (name === 'font-face') return;
  const block = newBlock(false);
  for (const property of AS_ATTRIBUTES) {
    const attribute = attributes.get(property);
    if (attribute) yield noted({ ...attribute, value: attribute.value.trim(), property, block });
  }
  const style = attributes.get('style');
  if (style) yield* declarationsIn(svg, style, block);
  if (name === 'style') yield* declarationsIn(svg, { start: inner, end }, block);
}

function* declarationsIn(
  svg: string,
  span: SourceRange,
  outer: DeclarationBlock,
): Generator<Declaration> {
  const css = svg.slice(span.start, span.end);
  let block = outer;
  for (let at = 0; at >= 0; ) {
    TOKEN.lastIndex = at;
    const found = TOKEN.exec(css);
    if (!found) return;
    at = TOKEN.lastIndex;
    const [token, fontFace] = found;
    const [name, raw] = [found[2] ?? found[4], found[3] ?? found[5]];
    if (name) {
      const property = name.startsWith('--') ? name : name.toLowerCase();
      const [named, end] = [span.start + found.index, span.start + at];
      const value = unescaped(raw).trim();
      yield noted({ property, value, named, start: end - raw.length, end, block });
    } else if (token.endsWith('{')) block = newBlock(fontFace !== undefined);
    else at = css.indexOf(token === '/*' ? '*/' : '-->', at);
  }
}

function newBlock(isFontFace: boolean): DeclarationBlock {
  return { isFontFace, plain: new Set() };
}

function noted(declaration: Declaration): Declaration {
  const { property, value, block } = declaration;
  if (COLOR_PROPERTIES.includes(property) && !NEWER_COLOR.test(value)) block.plain.add(property);
  return declaration;
}

/** The address in `url(…)` or in quotes, and what follows it. */
export function addressIn(value: string): { url: string; rest: string } | undefined {
  const found = /^(?:url\(\s*["']?|["'])([^"')]*)["']?\s*\)?/i.exec(value);
  return found ? { url: found[1].trim(), rest: value.slice(found[0].length).trim() } : undefined;
}

export function isOutside(url: string): boolean {
  return url !== '' && !/^(?:#|data:)/i.test(url);
}
