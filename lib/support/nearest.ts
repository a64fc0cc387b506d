import leven from 'leven';

// No name is this long, and the cap keeps a suggestion's cost independent of the input.
const LONGEST_WORD = 40;
const SHORTEST_START = 4;

/** The known name that `word` is a typo of, if one is close enough to be worth suggesting. */
export function nearest(word: string, names: Iterable<string>): string | undefined {
  const typed = normalized(word.slice(0, LONGEST_WORD));
  let best: string | undefined;
  // One typo is allowed from three letters on, two from seven, and three from thirteen.
  let fewest = typed.length < 3 ? 1 : typed.length < 7 ? 2 : typed.length < 13 ? 3 : 4;
  const started: string[] = [];
  for (const name of names) {
    const typos = typosBetween(typed, normalized(name));
    if (typos < fewest) [best, fewest] = [name, typos];
    if (typed.length >= SHORTEST_START && normalized(name).startsWith(typed)) started.push(name);
  }
  return best ?? (started.length === 1 ? started[0] : undefined);
}

/** Letter case and the way words are joined make no difference. */
function normalized(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** The edit distance, except that two swapped letters count as one typo. */
function typosBetween(a: string, b: string): number {
  const distance = leven(a, b);
  const letters = (text: string): string => [...text].sort().join('');
  return distance === 2 && letters(a) === letters(b) ? 1 : distance;
}
