// A flag, Korean letters that form a syllable, or a character with all that attaches to it.
// `Intl.Segmenter` takes longer to start than the rest of a first text.
const CLUSTER =
  /\p{RI}\p{RI}|[\u1100-\u11ff]+|.(?:[\p{M}\p{EMod}\u{e0020}-\u{e007f}]|\u200c|\u200d\p{ExtPict}?)*/gsu;
const MAY_ATTACH = /[\u02ff-\uffff]/;

/** The pieces of a text that must each come from one font. */
export function clustersOf(text: string): string[] {
  return MAY_ATTACH.test(text) ? (text.match(CLUSTER) as string[]) : text.split('');
}

/** Whether a font need not have it, as with a joiner or a variation selector. */
export function isIgnorable(character: string): boolean {
  return /\p{DI}/u.test(character);
}
