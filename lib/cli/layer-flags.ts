import { type Command, Option } from 'commander';
import { resolveColor } from '../color/color-like.js';
import { misplacedKey } from '../composite/layer-keys.js';
import { checkCombination, checkLayers, LAYER_FIELDS } from '../job/check-layers.js';
import { BACKDROP_FIELDS } from '../job/effects.js';
import { isGradient } from '../job/fill.js';
import type { CheckedLayer, JobLayer } from '../job/job.js';
import { SHADOW_FIELDS } from '../job/shadow.js';
import { invalidType, outOfRange } from '../support/errors.js';
import { usage } from './exit-code.js';
import { lengths, numeric } from './flags.js';
import { warnOfRepeat } from './layered-command.js';
import type { Template } from './templates/fields.js';
import { checkTextTemplate, type TextTemplates } from './templates/text-template.js';

type Key = keyof JobLayer;
type LayerFlag = [key: Key, flags: string, description: string, parse?: (text: string) => unknown];

/** The layers of a command line. Those with a template have it, unfilled, as their text. */
export interface GivenLayers {
  readonly layers: readonly CheckedLayer[];
  readonly templates: TextTemplates;
}

const TEXT_TEMPLATE: LayerFlag = [
  'text',
  '--text-template <text>',
  'start a layer of text in which {name}, {file}, {folder}, {date}, {year}, {time} and {n} are filled in for each file',
  withLineBreaks,
];

const STARTERS: readonly LayerFlag[] = [
  ['input', '--layer <file>', 'start a layer from a file'],
  ['color', '--color <text>', "start a layer of any CSS colour or gradient, or 'dark rich teal'"],
  ['text', '--text <text>', 'start a layer of plain text; \\n breaks a line', withLineBreaks],
  TEXT_TEMPLATE,
  backdropFlag('blur', '--backdrop-blur', 'start a layer that blurs what lies under it'),
  backdropFlag(
    'pixelate',
    '--pixelate',
    'start a layer that turns what lies under it into cells of this size',
  ),
];

const MODIFIERS: readonly LayerFlag[] = [
  [
    'gravity',
    '--gravity <side>',
    'top-left (default), top, top-right, left, center, right, bottom-left, bottom or bottom-right; or northwest, north, …',
  ],
  ['margin', '--margin <px|%>', 'distance from the edges that gravity names', numeric],
  ['left', '--left <px|%>', 'then move right; negative moves left', numeric],
  ['top', '--top <px|%>', 'then move down; negative moves up', numeric],
  [
    'width',
    '--width <px|%>',
    "scale to this width, or wrap text; % is of the base's width, and 20vmin is 20% of its shorter side",
    numeric,
  ],
  ['height', '--height <px|%>', 'scale to this height; give only one to keep the shape', numeric],
  ['trim', '--trim', "cut off a picture's transparent or plain border first"],
  ['fit', '--fit <fit>', 'with both --width and --height: fill (default), contain or cover'],
  ['focus', '--focus <x,y>', 'the point that cover keeps in view, such as 0.5,0.3', lengths],
  ['filter', '--filter <name>', 'lanczos (default), or nearest for pixel art'],
  ['radius', '--radius <px|%>', 'round the corners; 50% makes a square a circle', numeric],
  ['rotate', '--rotate <degrees>', 'turn clockwise', numeric],
  [
    'transform',
    '--transform <a,b,c,d,e,f>',
    "place by a matrix, as a canvas's setTransform",
    lengths,
  ],
  [
    'corners',
    '--corners <x,y,…>',
    'put the four corners, clockwise from the top left, at these points',
    points,
  ],
  ['blur', '--blur <px|%>', "blur the layer, as CSS's blur()", numeric],
  ['opacity', '--opacity <0..1|%>', 'default 1', fraction],
  [
    'blend',
    '--blend <mode>',
    'source-over (default), multiply, screen, overlay, destination-in, …',
  ],
  ['mask', '--mask <file>', 'show the layer only where this file is opaque, or white'],
  ['maskMode', '--mask-mode <mode>', 'what counts in the mask: alpha or luminance'],
  ['clip', '--clip', 'show the layer only within the layer below it'],
  ['shadow', '--shadow', 'put a soft dark halo under the layer; a colour may follow', () => ({})],
  shadowFlag('color', '<color>', "the shadow's colour"),
  shadowFlag('blur', '<px|%>', "its blur radius, as in CSS (default: follows the layer's size)"),
  shadowFlag('left', '<px|%>', 'move it right'),
  shadowFlag('top', '<px|%>', 'move it down'),
  ['tile', '--tile', 'repeat over the whole base'],
  ['tile', '--tile-rotated', 'repeat in rows that turn with --rotate', () => 'rotated'],
  ['gap', '--gap <px|%>', 'space between the copies of --tile', numeric],
  ['unbounded', '--unbounded', 'treat the layer as transparent outside its rectangle'],
  ['animate', '--animate', 'play an animated layer'],
  ['name', '--name <name>', 'what errors and warnings call the layer'],
];

const TEXT_MODIFIERS: readonly LayerFlag[] = [
  ['color', '--text-color <color>', 'default white'],
  [
    'font',
    '--font <name>',
    "such as 'Inter Bold', or installed fonts with commas between them (default Inter)",
  ],
  ['fontFile', '--font-file <file>', 'a TrueType, OpenType, WOFF or WOFF2 file; may be repeated'],
  ['fontSize', '--font-size <px|%>', "% is of the base's shorter side (default 4%)", numeric],
  ['fontFeatures', '--font-features <list>', 'OpenType features, such as tnum,-liga'],
  ['lang', '--lang <tag>', "the text's language, such as ja or zh-Hans"],
  ['align', '--align <side>', 'left, center or right'],
  ['outline', '--outline <color>', 'draw a line around the letters'],
  ['outlineWidth', '--outline-width <px|%>', 'of that line; % is of the font size', numeric],
  ['lineHeight', '--line-height <times>', 'a multiple of the font size, such as 1.2', numeric],
  [
    'letterSpacing',
    '--letter-spacing <px|%>',
    'add between letters; % is of the font size',
    numeric,
  ],
  ['maxLines', '--max-lines <count>', 'end in "…" after this many lines', numeric],
  ['background', '--background <color>', 'draw a box behind the text; --radius rounds it'],
  ['padding', '--padding <sides>', 'inside that box, as in CSS: 8, or 20%,50%', oneOrMore],
];

/** Adds the flags that describe layers. What it returns fills as the command line is parsed. */
export function addLayerFlags(command: Command): GivenLayers {
  const templates = new Map<number, Template>();
  const given = new Set<string>();
  const layers: Record<string, unknown>[] = [];
  const flagOf = new Map<Key, string>();
  const add = (each: LayerFlag): void => {
    const [key, flags, description, parse = (text?: string) => text ?? true] = each;
    const option = new Option(flags, description);
    const flag = option.long as string;
    if (!flagOf.has(key)) flagOf.set(key, flag);
    command.addOption(option).on(`option:${option.name()}`, (text?: string) => {
      if (STARTERS.includes(each)) {
        layers.push({});
        given.clear();
      }
      const layer = layers.at(-1);
      if (!layer) {
        throw usage(`${flag} applies to the layer before it, but no layer comes before it`);
      }
      if (TEXT_MODIFIERS.includes(each) && layer.text === undefined) {
        throw misplacedKey(flag, 'to a layer with --text');
      }
      const value = parse(text as string);
      if (each === TEXT_TEMPLATE)
        templates.set(layers.length - 1, checkTextTemplate(flag, value as string));
      if (given.has(flag) && option.required && key !== 'fontFile')
        warnOfRepeat(flag, ' for one layer');
      given.add(flag);
      layer[key] = LAYER_FIELDS[key](flag, joined(key, layer[key], value));
    });
  };
  command.optionsGroup('Layers (a flag applies to the layer before it):');
  for (const flag of [...STARTERS, ...MODIFIERS]) add(flag);
  addCropFlag(command, layers);
  command.optionsGroup('Text layers:');
  for (const flag of TEXT_MODIFIERS) add(flag);
  command.hook('preAction', () => {
    const spell = (key: Key): string => (key === 'input' ? 'a file' : (flagOf.get(key) as string));
    for (const layer of layers) checkCombination(layer, spell);
    checkTextIsNotCovered(layers);
    checkLayers('layers', layers);
  });
  return { layers, templates };
}

/** The base and a picture's layer share this flag. The base's crop becomes the option's value. */
function addCropFlag(command: Command, layers: readonly Record<string, unknown>[]): void {
  const description = 'cut out this part of the picture before it, be that a layer or the base';
  let ofBase: unknown;
  command
    .option('--crop <left,top,width,height>', description)
    .on('option:crop', (text: string) => {
      const [left, top, width, height, ...more] = lengths(text);
      if (height === undefined || more.length > 0) {
        throw invalidType('--crop', 'four lengths, such as 0,0,50%,50%', text);
      }
      const crop = LAYER_FIELDS.crop('--crop', { left, top, width, height });
      const layer = layers.at(-1)?.input ? layers.at(-1) : undefined;
      if (layer ? layer.crop : ofBase) warnOfRepeat('--crop', ' for one picture');
      if (layer) layer.crop = crop;
      else ofBase = crop;
      command.setOptionValue('crop', ofBase);
    });
}

function backdropFlag(
  part: keyof typeof BACKDROP_FIELDS,
  flag: string,
  description: string,
): LayerFlag {
  const parse = (text: string) => ({ [part]: BACKDROP_FIELDS[part](flag, numeric(text)) });
  return ['backdrop', `${flag} <px|%>`, description, parse];
}

function shadowFlag(
  part: keyof typeof SHADOW_FIELDS,
  value: string,
  description: string,
): LayerFlag {
  const flag = `--shadow-${part}`;
  const parse = (text: string) => ({
    [part]: SHADOW_FIELDS[part](flag, part === 'color' ? text : numeric(text)),
  });
  return ['shadow', `${flag} ${value}`, description, parse];
}

/** A key's value, for the keys to which several flags add. */
function joined(key: Key, before: unknown, value: unknown): unknown {
  if (before === undefined) return value;
  if (key === 'shadow') return { ...(before as object), ...(value as object) };
  if (key === 'tile' && before === 'rotated') return before;
  return key === 'fontFile' ? [before, value].flat() : value;
}

function points(text: string): unknown {
  const all = lengths(text);
  if (all.length !== 8)
    throw invalidType('--corners', 'eight lengths, x and y for each corner', text);
  return [0, 2, 4, 6].map((at) => all.slice(at, at + 2));
}

function oneOrMore(text: string): unknown {
  const all = lengths(text);
  return all.length === 1 ? all[0] : all;
}

/** In a job, `color` beside `text` is the text's colour, so people type the same here. */
function checkTextIsNotCovered(layers: readonly Record<string, unknown>[]): void {
  const covers = (layer: Record<string, unknown>, i: number): boolean =>
    layers[i - 1]?.text !== undefined &&
    layer.color !== undefined &&
    ['text', 'width', 'height', 'mask', 'blend', 'opacity', 'clip', 'transform', 'corners'].every(
      (key) => !(key in layer),
    ) &&
    !isGradient(layer.color) &&
    resolveColor('--color', layer.color).getAlpha() === 255;
  if (layers.some(covers)) {
    throw usage(
      "--color starts a layer that would cover the text; the text's colour is --text-color",
    );
  }
}

/** Few shells make a newline easy to type. A second backslash keeps the two characters. */
function withLineBreaks(text: string): string {
  return text.replace(/\\?\\n/g, (match) => (match.length === 2 ? '\n' : '\\n'));
}

function fraction(text: string): unknown {
  const percent = text.endsWith('%') ? numeric(text.slice(0, -1)) : undefined;
  if (typeof percent !== 'number') return numeric(text);
  if (percent < 0 || percent > 100) throw outOfRange('--opacity', 'from 0% to 100%', text);
  return percent / 100;
}
