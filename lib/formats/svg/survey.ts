import { yieldToEventLoop } from '../../engine/event-loop.js';
import { type Element, elementsOf } from './markup.js';
import {
  addressIn,
  type Declaration,
  declarationsOf,
  isOutside,
  NEWER_COLOR,
  UNKNOWN_TO_RESVG,
} from './styles.js';

/** The parts of an SVG that may not be drawn, and what is needed to judge them. */
export interface Survey {
  readonly elements: Element[];
  readonly declarations: Declaration[];
  /** The names of all its elements. */
  readonly names: Set<string>;
  /** Whether there were more parts than are kept. */
  partial: boolean;
  /** Where the root's closing tag starts. */
  rootEnd: number;
  readonly isResvg: boolean;
}

const MAX_KEPT = 20_000;
const STEP = 256;
const ALWAYS_CHECKED = new Set(['?xml-stylesheet', 'font-face']);
const HOLDING_TEXT = new Set(['flowRoot', 'textPath']);

/** `isResvg` says that sharp is its WebAssembly build, which has resvg in place of librsvg. */
export async function survey(svg: string, isResvg: boolean): Promise<Survey> {
  const found: Survey = {
    elements: [],
    declarations: [],
    names: new Set(),
    partial: false,
    rootEnd: 0,
    isResvg,
  };
  const keep = <T>(list: T[], part: T): void => {
    if (list.length < MAX_KEPT) list.push(part);
    else found.partial = true;
  };
  const mayBringFonts = /font-face|@import|xml-stylesheet/i.test(svg);
  const [ids, used] = [new Set<string>(), new Set<string>()];
  let steps = 0;
  for (const element of elementsOf(svg)) {
    const { name, attributes, hasText } = element;
    if (++steps % STEP === 0) await yieldToEventLoop();
    if (name !== 'text' || hasText) found.names.add(name);
    if (name === 'svg') found.rootEnd = svg.lastIndexOf('<', element.end - 1);
    const [id, target] = [attributes.get('id')?.value, usedId(element)];
    if (id !== undefined) ids.add(id);
    if (target !== undefined) used.add(target);
    else if (isSuspect(element) || (isResvg && name === 'text' && hasText))
      keep(found.elements, element);
    for (const declaration of declarationsOf(svg, element)) {
      if (++steps % STEP === 0) await yieldToEventLoop();
      if (
        isDoubtful(declaration, mayBringFonts) ||
        (isResvg && UNKNOWN_TO_RESVG.test(declaration.value))
      )
        keep(found.declarations, declaration);
    }
  }
  // A shape may be used before it is defined, so this takes a second pass.
  if ([...used].every((id) => ids.has(id))) return found;
  for (const element of elementsOf(svg)) {
    if (++steps % STEP === 0) await yieldToEventLoop();
    const target = usedId(element);
    if (target !== undefined && !ids.has(target)) keep(found.elements, element);
  }
  return found;
}

/** The id that a `<use>` names in its own file. */
export function usedId({ name, attributes }: Element): string | undefined {
  const href = name === 'use' ? attributes.get('href')?.value.trim() : undefined;
  return href?.startsWith('#') ? href.slice(1) : undefined;
}

function isSuspect({ name, attributes, hasText }: Element): boolean {
  if (ALWAYS_CHECKED.has(name) || name === 'foreignObject') return true;
  if (HOLDING_TEXT.has(name)) return hasText;
  const href = attributes.get('href')?.value.trim() ?? '';
  return name !== 'a' && href !== '' && !href.startsWith('#');
}

function isDoubtful({ property, value, block }: Declaration, mayBringFonts: boolean): boolean {
  if (property.startsWith('--') || block.isFontFace) return true;
  if (property.startsWith('font')) return mayBringFonts;
  return NEWER_COLOR.test(value) || isOutside(addressIn(value)?.url ?? '');
}
