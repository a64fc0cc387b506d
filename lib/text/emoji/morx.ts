// Apple's emoji font joins flags, skin tones and families with a `morx` table, which harfbuzzjs is
// built without. This runs the three kinds of subtable that replace glyphs, as Apple's TrueType
// reference describes them, on one cluster at a time.

/** Stands in a glyph's place once it has become part of another. */
export const DELETED = 0xffff;

const [CONTEXTUAL, LIGATURE, NONCONTEXTUAL] = [1, 2, 4];
const [END_OF_TEXT, OUT_OF_BOUNDS, DELETED_CLASS] = [0, 1, 2];
const [SET_MARK, DONT_ADVANCE, PERFORM_ACTION] = [0x8000, 0x4000, 0x2000];
const [VERTICAL, BACKWARDS, ANY_DIRECTION] = [0x80, 0x40, 0x20];
const NO_LOOKUP = 0xffff;
// A damaged table could hold a state machine in one place for ever.
const MAX_STEPS_PER_GLYPH = 32;

/** Replaces glyphs in place, with the font's default features. Throws if the table is cut short. */
export function applyMorx(morx: Buffer, glyphs: number[]): void {
  let chain = morx.subarray(8);
  for (let chains = morx.readUInt32BE(4); chains > 0; chains--) {
    let subtable = chain.subarray(16 + 12 * chain.readUInt32BE(8));
    for (let count = chain.readUInt32BE(12); count > 0; count--) {
      const [coverage, type] = [subtable[4], subtable[7]];
      const isWanted = subtable.readUInt32BE(8) & chain.readUInt32BE(0);
      if (isWanted && (coverage & ANY_DIRECTION || !(coverage & VERTICAL))) {
        if (coverage & BACKWARDS) glyphs.reverse();
        apply(type, subtable.subarray(12), glyphs);
        if (coverage & BACKWARDS) glyphs.reverse();
      }
      subtable = subtable.subarray(Math.max(subtable.readUInt32BE(0), 12));
    }
    chain = chain.subarray(Math.max(chain.readUInt32BE(4), 16));
  }
}

function apply(type: number, table: Buffer, glyphs: number[]): void {
  const part = (field: number): Buffer => table.subarray(table.readUInt32BE(field));
  const replace = (at: number, lookup: Buffer): void => {
    if (glyphs[at] !== DELETED) glyphs[at] = lookUp(lookup, glyphs[at]) ?? glyphs[at];
  };
  if (type === NONCONTEXTUAL) {
    for (const at of glyphs.keys()) replace(at, table);
  } else if (type === CONTEXTUAL) {
    const lookups = part(16);
    let mark: number | undefined;
    walk(table, 8, glyphs, (at, flags, entry) => {
      if (at === glyphs.length && mark === undefined) return;
      for (const [i, place] of [mark ?? 0, at].entries()) {
        const index = entry.readUInt16BE(4 + 2 * i);
        if (index === NO_LOOKUP) continue;
        replace(
          Math.min(place, glyphs.length - 1),
          lookups.subarray(lookups.readUInt32BE(4 * index)),
        );
      }
      if (flags & SET_MARK) mark = at;
    });
  } else if (type === LIGATURE) {
    const stack: number[] = [];
    walk(table, 6, glyphs, (at, flags, entry) => {
      if (at === glyphs.length) return;
      if (flags & SET_MARK && stack.at(-1) !== at) stack.push(at);
      if (!(flags & PERFORM_ACTION)) return;
      join(glyphs, stack, part(16).subarray(4 * entry.readUInt16BE(4)), part(20), part(24));
    });
  }
}

/** Runs a ligature action: pops components, and sums their values to index the ligature. */
function join(
  glyphs: number[],
  stack: number[],
  actions: Buffer,
  components: Buffer,
  ligatures: Buffer,
) {
  for (let depth = stack.length - 1, sum = 0, at = 0; depth >= 0; depth--, at += 4) {
    // Two flags, for "last" and "store", and then a signed offset.
    const action = actions.readInt32BE(at);
    sum += components.readUInt16BE(2 * (glyphs[stack[depth]] + ((action << 2) >> 2)));
    if (action >>> 30) {
      glyphs[stack[depth]] = ligatures.readUInt16BE(2 * sum);
      for (const place of stack.splice(depth + 1)) glyphs[place] = DELETED;
    }
    if (action < 0) return;
  }
  stack.length = 0;
}

/** Runs a state machine over the glyphs, and once more at their end. */
function walk(
  table: Buffer,
  entryBytes: number,
  glyphs: readonly number[],
  act: (at: number, flags: number, entry: Buffer) => void,
): void {
  const [classCount, classes, states, entries] = [0, 4, 8, 12].map((at) => table.readUInt32BE(at));
  const classOf = (glyph: number | undefined): number => {
    if (glyph === undefined) return END_OF_TEXT;
    if (glyph === DELETED) return DELETED_CLASS;
    const found = lookUp(table.subarray(classes), glyph) ?? OUT_OF_BOUNDS;
    return found < classCount ? found : OUT_OF_BOUNDS;
  };
  let steps = MAX_STEPS_PER_GLYPH * glyphs.length;
  for (let at = 0, state = 0; at <= glyphs.length && steps > 0; steps--) {
    const index = table.readUInt16BE(states + 2 * (state * classCount + classOf(glyphs[at])));
    const entry = table.subarray(entries + entryBytes * index);
    const flags = entry.readUInt16BE(2);
    act(at, flags, entry);
    state = entry.readUInt16BE(0);
    if (!(flags & DONT_ADVANCE) || at === glyphs.length) at++;
  }
}

/** A glyph's value in one of Apple's lookup tables. */
function lookUp(table: Buffer, glyph: number): number | undefined {
  const word = (at: number): number => table.readUInt16BE(at);
  const format = word(0);
  if (format === 0) return word(2 + 2 * glyph);
  if (format === 8) {
    const index = glyph - word(2);
    return index >= 0 && index < word(4) ? word(6 + 2 * index) : undefined;
  }
  // The others are sorted by the last glyph of each unit: ranges in formats 2 and 4, glyphs in 6.
  const [size, count] = [word(2), word(4)];
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (word(12 + size * middle) < glyph) low = middle + 1;
    else high = middle;
  }
  if (low === count) return undefined;
  const unit = 12 + size * low;
  if (format === 6) return word(unit) === glyph ? word(unit + 2) : undefined;
  if (word(unit + 2) > glyph) return undefined;
  if (format === 2) return word(unit + 4);
  return format === 4 ? word(word(unit + 4) + 2 * (glyph - word(unit + 2))) : undefined;
}
