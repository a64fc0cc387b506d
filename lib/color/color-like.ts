import { isPacked } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import { Color } from './color.js';
import { parseColor } from './parse.js';
import { type ColorJSON, stateFromJSON } from './state.js';

/** A colour, or text that `Color.parse` reads. */
export type ColorLike = Color | string;

const MAX_CACHED = 1024;
const MAX_CACHED_LENGTH = 128;

// Thousands of layers tend to share a few strings. Emptying the map when it is full costs one
// more parse of each, and keeps a hit to a single look-up.
const parsed = new Map<string, Color>();

/** Checks a `ColorLike` argument. The result may be shared, so it must not be handed to users. */
export function resolveColor(name: string, value: unknown): Color {
  if (value instanceof Color) return value;
  if (typeof value !== 'string') return fromStored(name, value);
  let color = parsed.get(value);
  if (color === undefined) {
    color = new Color(parseColor(name, value), true);
    if (parsed.size >= MAX_CACHED) parsed.clear();
    if (value.length <= MAX_CACHED_LENGTH) parsed.set(value, color);
  }
  return color;
}

/** A `Color` in a job that went through `JSON.stringify` comes back in the form of `toJSON`. */
function fromStored(name: string, value: unknown): Color {
  if (isPacked(value)) {
    const hint = 'for a packed 0xRRGGBBAA use Color.fromRGBA, and for 0xRRGGBB use new Color';
    throw invalidType(name, 'a Color or a string', value, hint);
  }
  if (typeof value !== 'object' || value === null || !('hex' in value)) {
    throw invalidType(name, 'a Color or a string', value);
  }
  // Checked here first, so that an error names this argument.
  stateFromJSON(value, name);
  return Color.fromJSON(value as ColorJSON);
}
