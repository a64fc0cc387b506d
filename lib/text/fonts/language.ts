// Chinese, Japanese and Korean share characters, which each region draws in its own way.

/** As Noto's fonts call them: SC and TC are simplified and traditional Chinese. */
export type Region = 'JP' | 'KR' | 'SC' | 'TC' | 'HK';

/** Tried in order, on a BCP 47 tag. */
const TAGS: readonly (readonly [RegExp, Region])[] = [
  [/^ja\b|-jpan\b/i, 'JP'],
  [/^ko\b|-kore\b/i, 'KR'],
  [/-hans\b/i, 'SC'],
  [/^(?:zh-)?yue\b|^zh\b.*-(?:hk|mo)\b/i, 'HK'],
  [/-hant\b|^(?:zh|cmn)\b.*-tw\b/i, 'TC'],
  [/^(?:zh|cmn)\b/i, 'SC'],
];

/** The bits of `ulCodePageRange1` in the `OS/2` table. */
const CODE_PAGES: readonly (readonly [number, Region])[] = [
  [17, 'JP'],
  [18, 'SC'],
  [19, 'KR'],
  [20, 'TC'],
  [20, 'HK'],
];
const CODE_PAGES_AT = 78;

/** Japanese if the text has kana, or Korean if it has Hangul. Han characters alone do not tell. */
export function languageOf(text: string): string | undefined {
  if (!/[\u1100-\uffff]/.test(text)) return undefined;
  const found = /([\p{sc=Hiragana}\p{sc=Katakana}])|\p{sc=Hangul}/u.exec(text);
  return found ? (found[1] ? 'ja' : 'ko') : undefined;
}

export function regionOf(lang: string | undefined): Region | undefined {
  return lang ? TAGS.find(([pattern]) => pattern.test(lang))?.[1] : undefined;
}

/** The regions that a font is made for. One that covers them all says in its name which it follows. */
export function regionsOf(family: string, os2: Buffer | undefined): Region[] {
  const named = /(?:\b|CJK)(JP|KR|SC|TC|HK)\b/.exec(family)?.[1] as Region | undefined;
  if (!os2 || os2.length < CODE_PAGES_AT + 4) return named ? [named] : [];
  const bits = os2.readUInt32BE(CODE_PAGES_AT);
  const covered = CODE_PAGES.filter(([bit]) => bits & (1 << bit)).map(([, region]) => region);
  // In the name of a Latin font, SC stands for small capitals.
  return named && (named !== 'SC' || covered.length > 0) ? [named] : covered;
}

/** 0 for a font that is made for the region, and 1 for one whose forms are near it. */
export function regionDistance(regions: readonly Region[], wanted: Region | undefined): number {
  if (!wanted || regions.includes(wanted)) return 0;
  return regions.includes(wanted === 'HK' ? 'TC' : wanted === 'TC' ? 'HK' : wanted) ? 1 : 2;
}
