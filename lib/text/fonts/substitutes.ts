// Chooses among the installed fonts, for the clusters that a layer's own fonts lack.
import { LRUCache } from 'lru-cache';
import { isIgnorable } from '../clusters.js';
import { needsShaping, scriptOf } from '../runs.js';
import { loadInstalled } from './find-font.js';
import { type Choice, fitOf, isEmoji, NONE, WELL } from './fit.js';
import { hasColor, hasOnlyMorx } from './font.js';
import { type InstalledFont, installedCoverage } from './installed-fonts.js';
import { type Style, styleDistance } from './style.js';

/** The fonts that may have a cluster, the likeliest first, with how each did once it was tried. */
type Offers = Map<InstalledFont, Choice | undefined>;

const PLAIN = /sans|gothic|hei|pingfang|arial|segoe/i;
const SPECIAL = /mono|condensed|narrow|display|looped/i;

export class Substitutes {
  readonly #style: Style;
  readonly #offers = new LRUCache<string, Offers>({
    maxSize: 1 << 17,
    sizeCalculation: ({ size }) => 8 + size,
  });

  constructor(style: Style) {
    this.#style = style;
  }

  /** Replaces each choice that an installed font does better than. */
  async improve(clusters: readonly string[], choices: Choice[]): Promise<void> {
    const wanted = new Map<string, Offers>();
    for (const [i, cluster] of clusters.entries()) {
      if (choices[i].fit === WELL) continue;
      wanted.set(cluster, this.#offers.get(cluster) ?? (await this.#gather(cluster)));
    }
    // Letters join and match only within a font, so the one with the most of a script comes first.
    // Punctuation, which has no script, then takes a font that the letters did.
    const counts = new Map<number, Map<InstalledFont, number>>([[0, new Map()]]);
    const scripts = Array.from(wanted, ([cluster, offers]) => {
      const script = scriptOf(cluster);
      const count = counts.get(script) ?? new Map<InstalledFont, number>();
      if (script > 0) for (const font of offers.keys()) count.set(font, (count.get(font) ?? 0) + 1);
      counts.set(script, count);
      return { cluster, offers, script, count };
    });
    const found = new Map<string, Choice>();
    for (const { cluster, offers, count } of scripts.sort((a, b) => b.script - a.script)) {
      const fonts = [...offers.keys()];
      if (!isEmoji(cluster)) fonts.sort((a, b) => (count.get(b) ?? 0) - (count.get(a) ?? 0));
      const [font, choice] = await firstOf(fonts, offers, cluster);
      if (font && !hasColor(font)) counts.get(0)?.set(font, 1);
      found.set(cluster, choice);
    }
    for (const [i, cluster] of clusters.entries()) {
      const choice = found.get(cluster);
      if (choice && choice.fit > choices[i].fit) choices[i] = choice;
    }
  }

  async #gather(cluster: string): Promise<Offers> {
    const characters = [...cluster.normalize()].filter((character) => !isIgnorable(character));
    const codes = characters.map((character) => character.codePointAt(0) as number);
    const [emoji, shaped] = [isEmoji(cluster), needsShaping(scriptOf(cluster))];
    const scored: [InstalledFont, number][] = [];
    for (const [font, has] of await installedCoverage()) {
      if (!codes.every(has) || (shaped && hasOnlyMorx(font))) continue;
      // From the worst flaw down. Each outweighs all that follow, and any difference in style.
      const flaws = [hasColor(font) !== emoji, !PLAIN.test(font.family), SPECIAL.test(font.name)];
      const rank = flaws.reduce((sum, flaw) => 2 * sum + Number(flaw), 0);
      scored.push([font, 1e5 * rank + styleDistance(font, this.#style)]);
    }
    const offers: Offers = new Map(
      scored.sort((a, b) => a[1] - b[1]).map(([font]) => [font, undefined]),
    );
    this.#offers.set(cluster, offers);
    return offers;
  }
}

async function firstOf(
  fonts: readonly InstalledFont[],
  offers: Offers,
  cluster: string,
): Promise<[InstalledFont | undefined, Choice]> {
  let best: [InstalledFont | undefined, Choice] = [undefined, NONE];
  for (const named of fonts) {
    // Only colour could improve on an emoji that some font has.
    if (best[1].fit === WELL || (best[0] && isEmoji(cluster) && !hasColor(named))) break;
    let choice = offers.get(named);
    if (!choice) {
      // One file that cannot be read is no reason to refuse the others.
      const font = await loadInstalled(named).catch(() => undefined);
      choice = font ? { font, fit: fitOf(font, cluster), installed: true } : NONE;
      if (font) offers.set(named, choice);
    }
    if (choice.fit > best[1].fit) best = [named, choice];
  }
  return best;
}
