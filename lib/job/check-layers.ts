import {
  checkGravity,
  checkMatrix,
  checkNesting,
  checkOpacity,
  misplacedKey,
  named,
  wrongSources,
} from '../composite/layer-keys.js';
import { checkInput } from '../storage/source.js';
import { checkBoolean, checkString } from '../support/check.js';
import { invalidType, outOfRange, withCode } from '../support/errors.js';
import { checkJobBlend, withNamedBlend } from './blend.js';
import { checkCrop, checkFocus } from './crop.js';
import { checkBlurLength, checkJobBackdrop, checkJobCorners } from './effects.js';
import { anyCase, type Check, fieldReader, oneOf } from './fields.js';
import { checkFill } from './fill.js';
import type { CheckedLayer, JobLayer } from './job.js';
import {
  checkDistanceLength as distance,
  checkOffsetLength as offset,
  checkSizeLength as size,
} from './length.js';
import { FILTERS } from './resize.js';
import { checkShadow } from './shadow.js';
import { TEXT_FIELDS, TEXT_NEEDS } from './text-keys.js';

/** In a whole job, with those in groups. */
const MAX_LAYERS = 10_000;

export const LAYER_FIELDS: Readonly<Record<Key, Check>> = {
  input: checkInput,
  color: checkFill,
  // `checkLayers` descends, because it counts as it goes.
  layers: (_, value) => value,
  mask: checkInput,
  blend: checkJobBlend,
  opacity: checkOpacity,
  gravity: anyCase(checkGravity),
  margin: distance,
  left: offset,
  top: offset,
  width: size,
  height: size,
  fit: oneOf(['fill', 'contain', 'cover']),
  // `composite` calls smooth sampling 'bilinear', which `checkCombination` allows where it is true.
  filter: (name, value) => (value === 'bilinear' ? value : oneOf(FILTERS)(name, value)),
  radius: distance,
  rotate: checkAngle,
  tile: (name, value) => {
    if (typeof value === 'boolean') return value;
    if (typeof value === 'string' && value.toLowerCase() === 'rotated') return 'rotated';
    throw invalidType(name, 'true, false or "rotated"', value);
  },
  gap: distance,
  unbounded: checkBoolean,
  animate: checkBoolean,
  ...TEXT_FIELDS,
  trim: checkBoolean,
  shadow: checkShadow,
  maskMode: oneOf(['alpha', 'luminance']),
  clip: checkBoolean,
  isolate: checkBoolean,
  visible: checkBoolean,
  name: checkString,
  crop: checkCrop,
  focus: checkFocus,
  transform: checkMatrix,
  corners: checkJobCorners,
  blur: checkBlurLength,
  backdrop: checkJobBackdrop,
};

const layerFields = fieldReader<CheckedLayer>(LAYER_FIELDS, []);

type Key = keyof JobLayer;

/** A key means something only beside a key from each of these lists. */
const NEEDS: readonly (readonly [Key, ...(readonly Key[])[]])[] = [
  ...TEXT_NEEDS,
  ['fit', ['input'], ['width'], ['height']],
  ['filter', ['input', 'mask', 'transform', 'corners']],
  ['crop', ['input']],
  ['gap', ['tile']],
  ['animate', ['input']],
  ['trim', ['input']],
  ['maskMode', ['mask']],
];

/** These need a group's own pixels. */
const ISOLATING: readonly Key[] = ['blend', 'tile', 'rotate', 'shadow'];

/** These do nothing to a layer that has only a backdrop. */
const DRAWING: readonly Key[] = ['blend', 'blur', 'shadow'];
const SOURCES: readonly Key[] = ['input', 'color', 'text', 'layers'];

/** Each of the first two places a layer by itself, and so excludes the keys after it. */
const PLACING: readonly Key[] = ['corners', 'transform', 'gravity', 'margin', 'left', 'top'];

export function checkLayers(name: string, value: unknown): CheckedLayer[] {
  let count = 0;
  const checkList = (listName: string, list: unknown, depth: number): CheckedLayer[] => {
    if (typeof list !== 'object' || list === null) {
      throw invalidType(listName, 'an array of layers', list);
    }
    count += Array.isArray(list) ? list.length : 1;
    if (count > MAX_LAYERS) {
      const message = `${name} must have at most ${MAX_LAYERS} layers, but has ${count}${depth > 0 ? ' or more with those in groups' : ''}`;
      throw withCode(new RangeError(message), 'ERR_JOB_TOO_LARGE');
    }
    let lower: CheckedLayer | undefined;
    return Array.from(Array.isArray(list) ? list : [list], (given, i) => {
      const path = Array.isArray(list) ? `${listName}[${i}]` : listName;
      const layerName = named(path, given?.name ?? undefined);
      const layer = checkLayer(layerName, given, depth);
      if (!layer.clip) lower = layer;
      if (!lower) {
        throw misplacedKey(
          `${layerName}.clip`,
          'above a layer without clip, which it is clipped to',
        );
      }
      // A hidden layer keeps only its place, so that nothing later opens or waits for its files.
      const hidden = layer.visible === false || lower.visible === false;
      return hidden ? { layers: [], visible: false, ...(layer.clip && { clip: true }) } : layer;
    });
  };
  const checkLayer = (layerName: string, given: unknown, depth: number): CheckedLayer => {
    const { position, fit } = Object(given);
    if (position !== undefined && typeof fit === 'string' && fit.toLowerCase() === 'cover') {
      const message = `${layerName} has the unknown key "position"; "focus", such as [0.5, 0], says which part "cover" keeps`;
      throw withCode(new TypeError(message), 'ERR_UNKNOWN_KEY');
    }
    const layer = withNamedBlend(layerFields(layerName, given));
    const { input, color, text, layers } = layer;
    const sources = { input, color: text === undefined ? color : undefined, text, layers };
    const drawn = Object.values(sources).filter((source) => source !== undefined).length;
    if (drawn > 1 || (drawn === 0 && !layer.backdrop)) throw wrongSources(layerName, sources);
    checkCombination(layer, (key, first) => (first ? `${layerName}.${key}` : key));
    if (layers === undefined) return layer;
    checkNesting(layerName, depth);
    const members = checkList(`${layerName}.layers`, layers, depth + 1);
    // It would hide nothing, and say nothing of that.
    if (layer.isolate !== false && startsWithBackdrop(members)) {
      const condition =
        'above another layer of its group, or in a group with isolate: false, which sees what lies below it';
      throw misplacedKey(`backdrop in ${layerName}`, condition);
    }
    return { ...layer, layers: members };
  };
  return checkList(name, value, 0);
}

/** Whether the lowest layer filters what lies below all of these. */
export function startsWithBackdrop([first]: readonly CheckedLayer[]): boolean {
  return Boolean(
    first?.backdrop || (first?.isolate === false && startsWithBackdrop(first.layers ?? [])),
  );
}

/** Refuses a key that does not apply. `spell` names a key, which may be the message's first word. */
export function checkCombination(
  layer: CheckedLayer,
  spell: (key: Key, first: boolean) => string,
): void {
  const has = (key: Key): boolean => layer[key] !== undefined && layer[key] !== false;
  for (const [key, ...needs] of NEEDS) {
    if (!has(key) || needs.every((choices) => choices.some(has))) continue;
    const words = needs.map((choices) => choices.map((each) => spell(each, false)).join(' or '));
    const list = [words.slice(0, -1).join(', '), words.at(-1)].filter(Boolean).join(' and ');
    throw misplacedKey(spell(key, true), `to a layer with ${list}`);
  }
  if (layer.focus && layer.fit !== 'cover') {
    throw misplacedKey(spell('focus', true), `to a layer whose ${spell('fit', false)} is "cover"`);
  }
  const [placing, excluded] = PLACING.filter(has);
  const warps = placing === 'corners' || placing === 'transform';
  if (excluded && warps) {
    throw misplacedKey(
      spell(excluded, true),
      `without ${spell(placing, false)}, by which the layer is placed`,
    );
  }
  if (layer.filter && !warps) oneOf(FILTERS)(spell('filter', true), layer.filter);
  const idle = layer.backdrop && !SOURCES.some(has) && DRAWING.find(has);
  if (idle) throw misplacedKey(spell(idle, true), 'to a layer that has more than a backdrop');
  if (layer.isolate !== undefined && !layer.layers) {
    throw misplacedKey(spell('isolate', true), 'to a group');
  }
  const isolating = layer.isolate === false && ISOLATING.find(has);
  if (isolating) throw misplacedKey(spell(isolating, true), 'to an isolated group');
}

function checkAngle(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  const error = typeof value === 'number' ? outOfRange : invalidType;
  throw error(name, 'a finite number of degrees', value);
}
