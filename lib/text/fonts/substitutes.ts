// Chooses among the installed fonts, for the clusters that a layer's own fonts lack.
import { cached } from '../../engine/cache.js';
import { isIgnorable } from '../clusters.js';
import { needsShaping, scriptOf } from '../runs.js';
import { type Face, installedFace } from './faces.js';
import { fitOf, isEmoji, LACKS, WELL } from './fit.js';
import { hasColor, hasOnlyMorx } from './font.js';
import { type InstalledFont, installedCoverage } from './installed-fonts.js';
import { type Region, regionDistance } from './language.js';
import { type Style, styleDistance } from './style.js';

/** The face that draws a cluster best so far. */
export interface FontChoice {
  readonly face?: Face;
  readonly fit: number;
  readonly substituted?: boolean;
}

/** The fonts that may have a cluster, the likeliest first, with the fit of each that was tried. */
type Candidates = Map<InstalledFont, number | undefined>;

const PLAIN = /sans|gothic|hei|pingfang|arial|segoe/i;
const SPECIAL = /mono|condensed|narrow|display|looped/i;
const CANDIDATE_BYTES = 48;

/** Replaces the choice for each cluster that an installed font draws better. */
export async function substitute(
  choices: Map<string, FontChoice>,
  style: Style,
  region: Region | undefined,
): Promise<void> {
  // Letters join and match only within a font, so the one with the most of a script comes first.
  // Punctuation, which has no script, then takes a font that the letters did.
  const counts = new Map<number, Map<InstalledFont, number>>([[0, new Map()]]);
  const wanted = [];
  for (const [cluster, { fit }] of choices) {
    if (fit === WELL) continue;
    const candidates = await cached(
      `fonts for ${style.weight} ${style.italic} ${cluster}`,
      () => candidatesFor(cluster, style),
      ({ size }) => CANDIDATE_BYTES * size + 2 * cluster.length,
    );
    const script = scriptOf(cluster);
    const count = counts.get(script) ?? new Map<InstalledFont, number>();
    for (const font of script > 0 ? candidates.keys() : []) {
      count.set(font, (count.get(font) ?? 0) + 1);
    }
    counts.set(script, count);
    wanted.push({ cluster, fit, candidates, script, count });
  }
  wanted.sort((a, b) => b.script - a.script);
  for (const { cluster, fit, candidates, script, count } of wanted) {
    const fonts = [...candidates.keys()];
    if (!isEmoji(cluster)) {
      const apart = ({ regions }: InstalledFont) =>
        needsShaping(script) ? 0 : regionDistance(regions, region);
      fonts.sort((a, b) => apart(a) - apart(b) || (count.get(b) ?? 0) - (count.get(a) ?? 0));
    }
    const best = await bestOf(fonts, candidates, cluster);
    if (!best) continue;
    if (!hasColor(best.font)) counts.get(0)?.set(best.font, 1);
    if (best.fit <= fit) continue;
    choices.set(cluster, { face: installedFace(best.font), fit: best.fit, substituted: true });
  }
}

async function candidatesFor(cluster: string, style: Style): Promise<Candidates> {
  const characters = [...cluster.normalize()].filter((character) => !isIgnorable(character));
  const codes = characters.map((character) => character.codePointAt(0) as number);
  const [emoji, shaped] = [isEmoji(cluster), needsShaping(scriptOf(cluster))];
  const scored: [InstalledFont, number][] = [];
  for (const [font, has] of await installedCoverage()) {
    if (!codes.every(has) || (shaped && hasOnlyMorx(font))) continue;
    // From the worst flaw down. Each outweighs all that follow, and any difference in style.
    const flaws = [hasColor(font) !== emoji, !PLAIN.test(font.family), SPECIAL.test(font.name)];
    const rank = flaws.reduce((sum, flaw) => 2 * sum + Number(flaw), 0);
    scored.push([font, 1e5 * rank + styleDistance(font, style)]);
  }
  return new Map(scored.sort((a, b) => a[1] - b[1]).map(([font]) => [font, undefined]));
}

async function bestOf(fonts: readonly InstalledFont[], candidates: Candidates, cluster: string) {
  let best: { font: InstalledFont; fit: number } | undefined;
  for (const font of fonts) {
    // Only colour could improve on an emoji that some font has.
    if (best && (best.fit === WELL || (isEmoji(cluster) && !hasColor(font)))) break;
    if (candidates.get(font) === undefined) {
      // One file that cannot be read is no reason to refuse the others.
      const face = installedFace(font);
      const loaded = await face.load([]).catch(() => undefined);
      if (loaded) candidates.set(font, fitOf(loaded, cluster));
    }
    const fit = candidates.get(font) ?? LACKS;
    if (fit > (best?.fit ?? LACKS)) best = { font, fit };
  }
  return best;
}
