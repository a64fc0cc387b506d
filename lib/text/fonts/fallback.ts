// Finds the font for each cluster of characters: the first of the layer's that has it, then the
// emoji package, then an installed font.
import { LRUCache } from 'lru-cache';
import { machineFailure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import type { Warning } from '../../support/warnings.js';
import { EMOJI_PACKAGE, emojiFile } from '../packages.js';
import type { FontList } from './find-font.js';
import { type Choice, fitOf, isEmoji, LACKS, NONE, WELL } from './fit.js';
import type { Font } from './font.js';
import { fontFileAt } from './font-file.js';
import { Substitutes } from './substitutes.js';

/** A list of fonts, which remembers what it found in them. */
export class FontStack {
  readonly #list: FontList;
  readonly #own = new LRUCache<string, Choice>({ maxSize: 8192, sizeCalculation: () => 1 });
  readonly #substitutes: Substitutes;

  constructor(list: FontList) {
    this.#list = list;
    this.#substitutes = new Substitutes(list.faces[0]);
  }

  /** The font of each UTF-16 unit of the clusters. Throws for a character that none has. */
  async fontsOf(name: string, clusters: readonly string[], warn: (w: Warning) => void) {
    const choices: Choice[] = [];
    for (const cluster of clusters) {
      choices.push(this.#own.get(cluster) ?? (await this.#search(cluster)));
    }
    if (choices.some(({ fit }) => fit !== WELL)) await this.#substitutes.improve(clusters, choices);

    const fonts: Font[] = [];
    const named = new Set<Font>();
    for (const [i, { font, installed }] of choices.entries()) {
      const cluster = clusters[i];
      if (font) {
        for (let unit = 0; unit < cluster.length; unit++) fonts.push(font);
        if (installed && !named.has(font)) warn(substituted(name, cluster, font));
        if (installed) named.add(font);
      } else if ([...cluster].length > 1) {
        // A mark may be in another font than its letter.
        fonts.push(...(await this.fontsOf(name, [...cluster], warn)));
      } else {
        throw missing(name, cluster, await this.#list.faces[0].load());
      }
    }
    return fonts;
  }

  async #search(cluster: string): Promise<Choice> {
    const loaders: (() => Promise<Font | undefined>)[] = this.#list.faces.map(({ load }) => load);
    if (isEmojiCharacter(cluster)) loaders.push(loadEmojiPackage);
    let best = NONE;
    for (let i = 0; i < loaders.length && best.fit !== WELL; i++) {
      const font = await loaders[i]();
      const fit = font ? fitOf(font, cluster) : LACKS;
      if (fit > best.fit) best = { font, fit };
    }
    this.#own.set(cluster, best);
    return best;
  }
}

function isEmojiCharacter(cluster: string): boolean {
  return cluster > '\xa0' ? /\p{Emoji}/u.test(cluster) : cluster.includes('\u20e3');
}

async function loadEmojiPackage(): Promise<Font | undefined> {
  const path = emojiFile();
  const file = path === undefined ? undefined : await fontFileAt(path);
  return file?.load(file.fonts[0]);
}

function substituted(name: string, cluster: string, font: Font): Warning {
  const advice = isEmoji(cluster) && !emojiFile() ? `, unless both have ${EMOJI_PACKAGE}` : '';
  const message = `${name} has ${show(cluster)}, which its own fonts lack, so the installed font ${show(font.name)} stands in; another machine may draw it differently${advice}`;
  return { code: 'FONT_SUBSTITUTED', message };
}

function missing(name: string, character: string, first: Font): Error {
  const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
  const advice =
    isEmojiCharacter(character) && !emojiFile()
      ? `for emoji, run "npm install ${EMOJI_PACKAGE}"`
      : 'add one that has it with font (--font) or fontFile (--font-file)';
  const message = `${name} has ${show(character)} (U+${code}), for which the font ${show(first.name)} has no glyph, nor has any other that is given or installed; ${advice}`;
  // Another machine may have such a font.
  return machineFailure('ERR_GLYPH_MISSING', message);
}
