/** What one block says about who made a picture and who owns it. */
export interface Rights {
  readonly creator: readonly string[];
  readonly copyright: readonly string[];
  readonly credit: readonly string[];
}

export const RIGHTS = ['creator', 'copyright', 'credit'] as const;

/** Drops blank texts, as cameras fill the fields that nobody set with spaces. */
export function nonBlank(texts: readonly (string | undefined)[]): string[] {
  return texts.flatMap((text) => text?.trim() || []);
}

/** The most names that are compared. No real list of people is longer. */
export const MAX_NAMES = 1000;
// IPTC cuts a name off at 32 bytes, which may be half as many letters.
const CUT_OFF = 16;
// Both bound work that would otherwise grow with the square of a text's length.
const LONGEST_SEARCHED = 64 * 1024;
const LONGEST_NORMALISED = 1024;
// A credit is copied into every block, so a vast one would be multiplied.
const MAX_COPIED = 1024 * 1024;

/** The texts that `known` does not already hold, without repeats. */
export function withoutKnown(texts: readonly string[], known: readonly string[]): string[] {
  let said = '';
  const names = new Set<string>();
  const note = (text: string): void => {
    names.add(text);
    if (said.length >= LONGEST_SEARCHED) return;
    said += `${text.slice(0, LONGEST_SEARCHED)}\n`;
    for (const name of text.split('; ', MAX_NAMES)) names.add(name);
  };
  for (const text of known.slice(0, MAX_NAMES)) note(plain(text));
  let room = MAX_COPIED;
  return texts.slice(0, MAX_NAMES).filter((original) => {
    if (original.length > room) return false;
    const text = plain(original);
    // "Ann" is no mention of "Anna", but a long text may be the start of a longer one.
    if (names.has(text) || (text.length >= CUT_OFF && said.includes(text))) return false;
    note(text);
    room -= original.length;
    return true;
  });
}

function plain(text: string): string {
  if (text.length > LONGEST_SEARCHED) return text;
  return (text.length > LONGEST_NORMALISED ? text : text.normalize()).replace(/\s+/g, ' ');
}
