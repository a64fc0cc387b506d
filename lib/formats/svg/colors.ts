// librsvg ignores a colour that it cannot parse, and the shape comes out black.
import { parseCss } from '../../color/css.js';
import { quoted } from './markup.js';
import { type Finding, type Probe, STAND_IN_COLOR, type Suspect } from './probe.js';
import { COLOR_PROPERTIES, type Declaration, NEWER_COLOR, UNKNOWN_TO_RESVG } from './styles.js';
import type { Survey } from './survey.js';

/** The values that each variable may have. */
type Variables = ReadonlyMap<string, ReadonlySet<string>>;

const MAX_NESTING = 8;
const LONGEST_RULE = 2000;
const UNSET = '';

/** Colours that a browser shows otherwise. librsvg uses a plain fallback, and resvg does not. */
export async function* droppedColors(
  probe: Probe,
  { declarations, isResvg }: Survey,
): AsyncGenerator<Finding> {
  const isUnknown = (value: string) =>
    NEWER_COLOR.test(value) || (isResvg && UNKNOWN_TO_RESVG.test(value));
  const uses = declarations.filter(
    ({ property, value, block }) =>
      COLOR_PROPERTIES.includes(property) &&
      isUnknown(value) &&
      (isResvg || !block.plain.has(property)),
  );
  if (uses.length === 0) return;
  const variables = await variablesOf(probe, declarations, isResvg);
  const suspects = uses.flatMap((use): Suspect[] => {
    const color = resolvedColor(use.value, variables, isUnknown);
    // Browsers too ignore a variable that nothing defines.
    if (color === UNSET) return [];
    const [what, text] = [`the colour ${quoted(use.value)}`, color ?? STAND_IN_COLOR];
    return [{ what, kind: color ? 'lost' : 'doubtful', standIn: { ...use, text } }];
  });
  yield* probe.shown(suspects);
}

/** Only the rules that apply to something count: not a dark theme's, for instance. */
async function variablesOf(
  probe: Probe,
  declarations: readonly Declaration[],
  isResvg: boolean,
): Promise<Variables> {
  const rules = new Map<Declaration['block'], Declaration[]>();
  for (const each of declarations.filter(({ property }) => property.startsWith('--'))) {
    if (!rules.has(each.block)) rules.set(each.block, []);
    rules.get(each.block)?.push(each);
  }
  const variables = new Map<string, Set<string>>();
  for (const definitions of rules.values()) {
    const [{ named = 0 }] = definitions;
    // A filter shows even where the shapes come out blank for want of their colour.
    const text = 'filter:url(#overpaint-filter);';
    // resvg does not know the selector that variables are most often set with.
    const before = probe.svg.slice(Math.max(0, named - LONGEST_RULE), named);
    const isOnRoot = isResvg && /:root\s*\{[^{}]*$/.test(before);
    if (!isOnRoot && !(await probe.changedBy([{ start: named, end: named, text }]))) continue;
    for (const { property, value } of definitions)
      variables.set(property, (variables.get(property) ?? new Set()).add(value));
  }
  return variables;
}

/** The same colour in a form that librsvg knows, or nothing if we cannot tell. */
function resolvedColor(
  value: string,
  variables: Variables,
  isUnknown: (value: string) => boolean,
  nesting = 0,
): string | undefined {
  const variable = /^var\(\s*(--[\w-]+)\s*(?:,(.*))?\)$/is.exec(value);
  if (variable) {
    const [, name, fallback = UNSET] = variable;
    const [only, another] = variables.get(name) ?? [fallback.trim()];
    if (another !== undefined || nesting === MAX_NESTING) return undefined;
    return resolvedColor(only, variables, isUnknown, nesting + 1);
  }
  if (!isUnknown(value)) return /["'&]|var\(/i.test(value) ? undefined : value;
  const argb = parseCss(value);
  if (argb === undefined) return undefined;
  return `#${(((argb << 8) | (argb >>> 24)) >>> 0).toString(16).padStart(8, '0')}`;
}
