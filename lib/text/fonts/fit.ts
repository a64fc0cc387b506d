import type { Font } from './font.js';

/** How well a font draws a cluster. One that does so poorly is used if no other does better. */
export const [LACKS, POORLY, WELL] = [0, 1, 2];

const VISIBLE = /^[\p{L}\p{N}\p{S}\p{P}]/u;
const EMOJI = /^(?:\p{EPres}(?!\ufe0e)|\p{Emoji}[\ufe0f\p{EMod}]|\p{ExtPict}\u200d\p{ExtPict})/u;

/** Whether Unicode says to show it as a picture, and not as a letter (UTS #51). */
export function isEmoji(cluster: string): boolean {
  return EMOJI.test(cluster);
}

/** Whether emoji fonts have it, as they have © and ✈, which are letters by default. */
export function hasEmojiForm(cluster: string): boolean {
  return cluster.length > 1 || cluster > '\xa0' ? /^\p{Emoji}/u.test(cluster) : false;
}

export function fitOf(font: Font, cluster: string): number {
  const glyphs = font.shape(cluster, { start: 0, end: cluster.length, level: 0 });
  if (glyphs.some(({ id }) => id === 0)) return LACKS;
  const drawings = font.hasPictures ? glyphs.map(({ id }) => font.drawing(id)) : [];
  if (font.hasPictures && drawings.every(({ blank }) => blank) && VISIBLE.test(cluster)) {
    return LACKS;
  }
  if (cluster.length === 1 && cluster < '\x80') {
    // An emoji font has a wide space, and digits that are meant for keycaps.
    const hasLetters = font.glyphOf('a') ?? font.glyphOf('A');
    return hasLetters || /[^\d #*]/.test(cluster) ? WELL : POORLY;
  }
  if (isEmoji(cluster)) {
    const joined = glyphs.filter(({ advance }) => advance > 0).length <= 1;
    // A monochrome emoji font is a deliberate choice. Its U+FE0F sequences identify it.
    const isForEmoji = font.hasColor || font.hasEmojiSequence(cluster);
    return joined && (isForEmoji || font.hasEmojiSequence('❤')) ? WELL : POORLY;
  }
  if (!hasEmojiForm(cluster) || !drawings.some(({ picture }) => picture)) return WELL;
  // In a font whose letters are coloured, a coloured © is a letter too.
  const letter = font.glyphOf('A') ?? font.glyphOf('a');
  return letter && font.drawing(letter).picture ? WELL : POORLY;
}
