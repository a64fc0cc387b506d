import type { Font } from './font.js';

/** How well a font draws a cluster. One that does so poorly is used if no other does better. */
export const [LACKS, POORLY, WELL] = [0, 1, 2];

export interface Choice {
  readonly font?: Font;
  readonly fit: number;
  readonly installed?: boolean;
}

export const NONE: Choice = { fit: LACKS };

const VISIBLE = /^[\p{L}\p{N}\p{S}\p{P}]/u;
const EMOJI = /^(?:\p{EPres}(?!\ufe0e)|\p{Emoji}[\ufe0f\u20e3\p{EMod}])/u;

/** Whether Unicode says to show it as a picture, and not as a letter. */
export function isEmoji(cluster: string): boolean {
  return EMOJI.test(cluster);
}

export function fitOf(font: Font, cluster: string): number {
  const glyphs = font.shape(cluster, { start: 0, end: cluster.length, level: 0 });
  if (glyphs.some(({ id }) => id === 0)) return LACKS;
  const isAscii = cluster.length === 1 && cluster < '\x80';
  if (isAscii && !font.hasPictures) return WELL;
  const drawings = font.hasPictures ? glyphs.map(({ id }) => font.drawing(id)) : [];
  if (font.hasPictures && drawings.every(({ blank }) => blank) && VISIBLE.test(cluster)) {
    return LACKS;
  }
  // An emoji font has a wide space, and digits that are meant for keycaps.
  if (isAscii) return font.has('a') || font.has('A') || /[^\d #*]/.test(cluster) ? WELL : POORLY;
  const inColor = drawings.some(({ picture }) => picture);
  if (cluster.includes('\ufe0e')) return inColor ? POORLY : WELL;
  if (!isEmoji(cluster)) return WELL;
  const joined = glyphs.filter(({ advance }) => advance > 0).length <= 1;
  const asksForColor = cluster.includes('\ufe0f') && !font.hasEmojiForm(cluster);
  return joined && (inColor || !asksForColor) ? WELL : POORLY;
}
