// Finds the font for each cluster of characters: the first of the layer's that has it, then the
// emoji package, then an installed font.
import { howToGet } from '../../backend/installed.js';
import { machineFailure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import type { Warn, Warning } from '../../support/warnings.js';
import { EMOJI_PACKAGE, emojiFile } from '../packages.js';
import { emojiFace, type Face } from './faces.js';
import type { FontList } from './find-font.js';
import { fitOf, hasEmojiForm, isEmoji, LACKS, WELL } from './fit.js';
import type { Font } from './font.js';
import type { FontFile } from './font-file.js';
import type { Region } from './language.js';
import { type FontChoice, substitute } from './substitutes.js';

/** What font fallback needs to know of a text. `name` is what errors call it. */
export interface FallbackContext {
  readonly name: string;
  readonly files: readonly FontFile[];
  readonly region: Region | undefined;
  readonly warn: Warn;
}

const MAX_REMEMBERED = 4096;
const LONGEST_REMEMBERED = 16;

/** The most memory that a stack takes. */
export const STACK_BYTES = 128 * MAX_REMEMBERED;

/** A list of faces, which remembers which of them has each cluster. */
export class FontStack implements FontList {
  readonly faces: readonly Face[];
  readonly warnings: readonly Warning[];
  readonly #choices = new Map<string, FontChoice>();

  constructor({ faces, warnings }: FontList) {
    this.faces = faces;
    this.warnings = warnings;
  }

  /** The font of each UTF-16 unit of the clusters. Throws for a character that none has. */
  async fontsOf(clusters: readonly string[], search: FallbackContext): Promise<Font[]> {
    const { name, files, region, warn } = search;
    const choices = new Map<string, FontChoice>();
    let allFit = true;
    for (const cluster of clusters) {
      const choice = this.#choices.get(cluster) ?? (await this.#choose(cluster, files));
      choices.set(cluster, choice);
      allFit &&= choice.fit === WELL;
    }
    if (!allFit) await substitute(choices, this.faces[0], region);

    const fonts: Font[] = [];
    const loaded = new Map<Face, Font>();
    const reported = new Set<Font>();
    for (const cluster of clusters) {
      const choice = choices.get(cluster) as FontChoice;
      if (choice.face) {
        const font = loaded.get(choice.face) ?? (await choice.face.load(files));
        loaded.set(choice.face, font);
        for (let unit = 0; unit < cluster.length; unit++) fonts.push(font);
        if (choice.substituted && !reported.has(font)) warn(substituted(name, cluster, font));
        if (choice.substituted) reported.add(font);
      } else if ([...cluster].length > 1) {
        // A mark may be in another font than its letter.
        fonts.push(...(await this.fontsOf([...cluster], search)));
      } else {
        throw missing(name, cluster, await this.faces[0].load(files));
      }
    }
    return fonts;
  }

  async #choose(cluster: string, files: readonly FontFile[]): Promise<FontChoice> {
    let best: FontChoice = { fit: LACKS };
    for (let i = 0; i <= this.faces.length && best.fit !== WELL; i++) {
      const face = this.faces.at(i) ?? (hasEmojiForm(cluster) ? emojiFace() : undefined);
      const fit = face ? fitOf(await face.load(files), cluster) : LACKS;
      if (fit > best.fit) best = { face, fit };
    }
    if (this.#choices.size === MAX_REMEMBERED) this.#choices.clear();
    if (cluster.length <= LONGEST_REMEMBERED) this.#choices.set(cluster, best);
    return best;
  }
}

function substituted(name: string, cluster: string, font: Font): Warning {
  const advice = isEmoji(cluster) && !emojiFile() ? `, unless both have ${EMOJI_PACKAGE}` : '';
  const message = `${name} has ${show(cluster)}, which its own fonts lack, so the installed font ${show(font.name)} stands in; another machine may draw it differently${advice}`;
  return { code: 'FONT_SUBSTITUTED', message };
}

function missing(name: string, character: string, first: Font): Error {
  const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
  const advice =
    hasEmojiForm(character) && !emojiFile()
      ? `for emoji, ${howToGet(EMOJI_PACKAGE)}`
      : 'add one that has it with font (--font) or fontFile (--font-file)';
  const message = `${name} has ${show(character)} (U+${code}), for which the font ${show(first.name)} has no glyph, nor has any other that is given or installed; ${advice}`;
  // Another machine may have such a font.
  return machineFailure('ERR_GLYPH_MISSING', message);
}
