// Reads the gradients of CSS Images 3, with level 4's double positions and `in` spaces.
import type { Node } from 'postcss-value-parser';
import { parseCss } from '../../color/css.js';
import { invalidColor, parseColor } from '../../color/parse.js';
import { cached } from '../../engine/cache.js';
import { show } from '../../support/errors.js';

/** `share` of a length that depends on the box, plus `pixels`. */
export interface Distance {
  readonly share: number;
  readonly pixels: number;
}

export interface Stop {
  /** Absent for a hint, which says where the colours on either side are mixed equally. */
  readonly argb?: number;
  readonly at?: Distance;
}

export interface Linear {
  readonly kind: 'linear';
  /** Radians clockwise from up, or the sides to go to, from -1 to 1 on each axis. */
  readonly direction: number | { readonly x: number; readonly y: number };
}

export interface Radial {
  readonly kind: 'radial';
  readonly circle: boolean;
  /** One of `EXTENTS`, or the two radii. */
  readonly extent: string | readonly Distance[];
  readonly centre: readonly Distance[];
}

export type Space = (typeof SPACES)[number];

export interface Gradient {
  readonly shape: Linear | Radial;
  readonly repeats: boolean;
  readonly space: Space;
  readonly stops: readonly Stop[];
}

type Refuse = (hint: string) => never;

const SPACES = ['srgb', 'srgb-linear', 'oklab'] as const;
const EXTENTS = ['closest-side', 'closest-corner', 'farthest-side', 'farthest-corner'];
const SIDES = new Map([
  ['left', { x: -1, y: 0 }],
  ['right', { x: 1, y: 0 }],
  ['top', { x: 0, y: -1 }],
  ['bottom', { x: 0, y: 1 }],
]);
const TURNS = new Map(Object.entries({ deg: 360, grad: 400, rad: 2 * Math.PI, turn: 1 }));
const QUANTITY = /^([+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?)([a-z]*|%)$/;
// Keeps every later product finite.
const LARGEST_NUMBER = 1e9;
const MIDDLE: Distance = { share: 0.5, pixels: 0 };

// About what a parsed stop takes.
const STOP_BYTES = 128;

/** `text` has passed `checkFill`. */
export function parseGradient(name: string, text: string): Promise<Gradient> {
  // The name is in the key because it is in the errors.
  return cached(
    `stops ${name} ${text}`,
    () => readGradient(name, text),
    ({ stops }) => STOP_BYTES * stops.length,
  );
}

async function readGradient(name: string, text: string): Promise<Gradient> {
  const refuse: Refuse = (hint) => {
    throw invalidColor(name, 'a CSS gradient', text, hint);
  };
  const { default: parse } = await import('postcss-value-parser');
  const [call, ...rest] = parse(text.trim().toLowerCase()).nodes;
  if (call.type !== 'function' || call.unclosed) return refuse('a bracket is not closed');
  if (rest.length > 0) refuse('something follows its closing bracket');

  const parts = argumentsOf(call.nodes, parse.stringify);
  const linear = call.value.includes('linear');
  const setup = isSetup(parts[0]) ? (parts.shift() as string[]) : [];
  const named = takeSpace(setup, refuse);
  const shape = linear ? readLinear(setup, refuse) : readRadial(setup, refuse);
  const stops = readStops(name, parts, refuse);
  // CSS mixes in Oklab as soon as one colour is written in a newer syntax.
  const modern = parts.flat().some((word) => /^(?:(?:ok)?l(?:ab|ch)|color)\(/.test(word));
  const space = named ?? (modern ? 'oklab' : 'srgb');
  return { shape, repeats: call.value.startsWith('repeating'), space, stops };
}

/** The words between each pair of commas. A colour's function is one word. */
function argumentsOf(nodes: readonly Node[], stringify: (node: Node) => string): string[][] {
  const parts: string[][] = [[]];
  for (const node of nodes) {
    if (node.type === 'div' && node.value === ',') parts.push([]);
    else if (node.type !== 'space' && node.type !== 'comment') parts.at(-1)?.push(stringify(node));
  }
  return parts;
}

/** Whether the first argument is about the shape. A stop may start with its position too. */
function isSetup(words: readonly string[]): boolean {
  if (words.length === 0 || words.some((word) => parseCss(word) !== undefined)) return false;
  const keywords = ['to', 'in', 'at', 'circle', 'ellipse', ...EXTENTS, ...SIDES.keys()];
  return keywords.includes(words[0]) || QUANTITY.test(words[0]);
}

function takeSpace(words: string[], refuse: Refuse): Space | undefined {
  if (!words.includes('in')) return undefined;
  const [, named] = words.splice(words.indexOf('in'), 2);
  const space = SPACES.find((each) => each === named);
  return space ?? refuse(`the spaces to mix in are ${SPACES.join(', ')}`);
}

function readLinear(words: readonly string[], refuse: Refuse): Linear {
  const [first, ...rest] = words.length > 0 ? words : ['to', 'bottom'];
  const sides = rest.flatMap((word) => SIDES.get(word) ?? []);
  const [x, y] = (['x', 'y'] as const).map((axis) => sides.reduce((sum, s) => sum + s[axis], 0));
  // Each side is on an axis of its own.
  if (first === 'to' && [1, 2].includes(rest.length) && x * x + y * y === rest.length) {
    return { kind: 'linear', direction: { x, y } };
  }
  const { value, unit } = quantityOf(first) ?? {};
  const turn = value === 0 && unit === '' ? 1 : TURNS.get(unit as string);
  if (value === undefined || !turn || rest.length > 0) {
    return refuse('its direction is an angle such as 45deg, or sides such as "to top right"');
  }
  return { kind: 'linear', direction: (2 * Math.PI * (value % turn)) / turn };
}

function readRadial(words: readonly string[], refuse: Refuse): Radial {
  const at = words.includes('at') ? words.indexOf('at') : words.length;
  const centre = at < words.length ? readCentre(words.slice(at + 1)) : [MIDDLE, MIDDLE];
  if (!centre) return refuse('its centre is a position such as "at top left" or "at 30% 40px"');
  const form = words.slice(0, at).find((word) => word === 'circle' || word === 'ellipse');
  const size = words.slice(0, at).filter((word) => word !== form);
  const [keyword = 'farthest-corner'] = size;
  if (size.length <= 1 && EXTENTS.includes(keyword)) {
    return { kind: 'radial', circle: form === 'circle', extent: keyword, centre };
  }
  const radii = size.flatMap((word) => distanceOf(word) ?? []);
  const circle = form ? form === 'circle' : size.length === 1;
  const sound = radii.every(({ share, pixels }) => share + pixels >= 0 && !(circle && share));
  if (!sound || radii.length !== size.length || size.length !== (circle ? 1 : 2)) {
    refuse(`its size is ${EXTENTS.join(', ')}, a circle's radius in px, or an ellipse's two radii`);
  }
  return { kind: 'radial', circle, extent: [radii[0], radii[1] ?? radii[0]], centre };
}

/** A position of one or two values, or two edges with the distance from each. */
function readCentre(words: readonly string[]): Distance[] | undefined {
  const [first, second = 'center', third, fourth] = words;
  if (words.length === 0 || words.length === 3 || words.length > 4) return undefined;
  const terms = third
    ? [
        [first, second],
        [third, fourth],
      ]
    : [[first], [second]];
  const swapped = SIDES.get(terms[0][0])?.y || SIDES.get(terms[1][0])?.x;
  if (swapped && terms.some(([word]) => distanceOf(word))) return undefined;
  const centre = (swapped ? terms.reverse() : terms).flatMap(([word, offset], axis) => {
    const side = SIDES.get(word)?.[axis === 0 ? 'x' : 'y'];
    if (!side) return offset ? [] : word === 'center' ? MIDDLE : (distanceOf(word) ?? []);
    const inward = distanceOf(offset ?? '0');
    return inward
      ? { share: (side + 1) / 2 - side * inward.share, pixels: -side * inward.pixels }
      : [];
  });
  return centre.length === 2 ? centre : undefined;
}

function readStops(name: string, parts: readonly string[][], refuse: Refuse): Stop[] {
  const stops = parts.flatMap((words): Stop[] => {
    const places = words
      .filter((word) => QUANTITY.test(word))
      .map((word) => distanceOf(word) ?? refuse(`a position is in % or px, unlike ${show(word)}`));
    const color = words.filter((word) => !QUANTITY.test(word)).join(' ');
    if (!color && places.length === 1) return [{ at: places[0] }];
    if (!color || places.length > 2) refuse('each stop is a colour and at most two positions');
    const argb = parseColor(`a colour in ${name}`, color);
    return places.length > 0 ? places.map((at) => ({ argb, at })) : [{ argb }];
  });
  const isHint = (stop: Stop | undefined): boolean => stop?.argb === undefined;
  if (stops.length === 0) refuse('it names no colour');
  if (stops.some((stop, i) => isHint(stop) && (isHint(stops[i - 1]) || isHint(stops[i + 1])))) {
    refuse('a position without a colour must lie between two colours');
  }
  return stops;
}

function quantityOf(word: string): { value: number; unit: string } | undefined {
  const [, number, unit] = QUANTITY.exec(word) ?? [];
  return Math.abs(Number(number)) <= LARGEST_NUMBER ? { value: Number(number), unit } : undefined;
}

function distanceOf(word: string): Distance | undefined {
  const { value = Number.NaN, unit } = quantityOf(word) ?? {};
  if (unit === '%') return { share: value / 100, pixels: 0 };
  return unit === 'px' || (unit === '' && value === 0) ? { share: 0, pixels: value } : undefined;
}

export function resolved({ share, pixels }: Distance, whole: number): number {
  return share * whole + pixels;
}
