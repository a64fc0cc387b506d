// Links and elements that librsvg leaves out, each with a stand-in to learn whether it would show.

import { once } from '../../support/once.js';
import { type Element, quoted } from './markup.js';
import { differ, STAND_IN_COLOR, type Suspect, svgOf } from './probe.js';
import { addressIn, type Declaration, isOutside, URL_PROPERTIES } from './styles.js';
import { usedId } from './survey.js';

// The stand-in for what an element of each name links to.
const TARGETS: Readonly<Record<string, string | undefined>> = {
  use: '#overpaint-shape',
  pattern: '#overpaint-pattern',
  linearGradient: '#overpaint-gradient',
  radialGradient: '#overpaint-gradient',
};
const PLACING =
  /^(?:[xy]|transform|display|visibility|opacity|style|class|id|required\w+|system\w+)$/;
const FILL = `fill="${STAND_IN_COLOR}"`;

export const STAND_IN_IMAGE = `data:image/svg+xml,${encodeURIComponent(svgOf(8, 8, `<rect width="8" height="8" ${FILL}/>`))}`;

export function isImage({ name }: Element): boolean {
  return name === 'image' || name === 'feImage';
}

function linkedFile(url: string): string {
  return `the linked file ${quoted(url)}`;
}

export function paintSuspect(use: Declaration): Suspect | undefined {
  const { property, value } = use;
  const address = addressIn(value);
  if (!URL_PROPERTIES.includes(property) || !address || !isOutside(address.url)) return undefined;
  const paints = property === 'fill' || property === 'stroke';
  const text = paints ? STAND_IN_COLOR : `url(#overpaint-${property})`;
  // A paint may name a colour to fall back on.
  const kind = paints && address.rest ? 'doubtful' : 'lost';
  return { what: linkedFile(address.url), kind, standIn: { ...use, text } };
}

export async function elementSuspect(element: Element, svg: string): Promise<Suspect | undefined> {
  const { name, attributes, start, inner, end, hasText } = element;
  const instead = (what: string, text: string): Suspect => ({
    what,
    kind: 'lost',
    standIn: { start, end, text },
  });
  const copied = (keys: RegExp): string =>
    [...attributes]
      .filter(([key]) => keys.test(key))
      .map(([key, value]) => ` ${key}=${svg.slice(value.start - 1, value.end + 1)}`)
      .join('');
  // The stand-in's own fill must win over the style that it copies.
  const placed = (shape: string): string => `<g${copied(PLACING)}>${shape}</g>`;

  if (name === 'text') {
    const what = "text, since sharp's WebAssembly build has no fonts; turn the text into paths";
    return { ...instead(what, `<use href="#overpaint-shape"${copied(PLACING)}/>`), kind: 'font' };
  }
  if (name === 'flowRoot') {
    const region = /<rect\s[^<>]{0,999}?(?=\/?>)/.exec(svg.slice(inner, end))?.[0];
    const sides = region?.match(/\s(?:[xy]|width|height)="[^"]*"/g)?.join('');
    const shape = `<rect ${sides ?? 'width="100%" height="100%"'} ${FILL}/>`;
    return instead('flowed text (<flowRoot>)', placed(shape));
  }
  if (name === 'textPath') {
    if (await drawsTextOnPaths()) return undefined;
    return instead(
      'text on a path (<textPath>)',
      `<tspan x="50%" y="50%" ${FILL}${copied(/^(?:display|style|class)$/)}>MMM</tspan>`,
    );
  }
  if (name === 'foreignObject') {
    if (!hasText && !svg.slice(inner, end).includes('<img')) return undefined;
    return instead(
      'HTML (<foreignObject>)',
      placed(`<rect${copied(/^(?:[xy]|width|height)$/)} ${FILL}/>`),
    );
  }
  const href = attributes.get('href');
  const url = href?.value.trim() ?? '';
  const text = isImage(element) ? STAND_IN_IMAGE : TARGETS[name];
  if (href && text && usedId(element) !== undefined)
    return {
      what: `a <use> of ${quoted(url)}, which names no element`,
      kind: 'missing',
      standIn: { ...href, text },
    };
  if (!href || !isOutside(url)) return undefined;
  if (name === 'include') return instead(linkedFile(url), '<use href="#overpaint-shape"/>');
  return text ? { what: linkedFile(url), kind: 'lost', standIn: { ...href, text } } : undefined;
}

/** Whether this version of librsvg draws a `<textPath>`. */
const drawsTextOnPaths = once(() => {
  const path = '<path id="p" d="M0 30H40" fill="none"/>';
  const text = '<text><textPath href="#p">MMM</textPath></text>';
  return differ(svgOf(40, 40, path), svgOf(40, 40, path + text));
});
