// From a layer's `text`, `font` and `fontFile` to paragraphs in which each character has its font.
import { cached } from '../engine/cache.js';
import { type CheckedTextKeys, featuresOf, fontFilesOf, spansOf } from '../job/text-keys.js';
import type { CheckedInput, Source } from '../storage/source.js';
import type { Warning } from '../support/warnings.js';
import { clustersOf } from './clusters.js';
import { FontStack, STACK_BYTES } from './fonts/fallback.js';
import { type FontList, layerFonts, spanFonts } from './fonts/find-font.js';
import type { Font } from './fonts/font.js';
import { type FontFile, openFontFile } from './fonts/font-file.js';
import { languageOf, regionOf } from './fonts/language.js';
import {
  ELLIPSIS,
  HYPHEN,
  type Marks,
  Paragraph,
  type ParagraphStyle,
  SOFT_HYPHEN,
} from './paragraph.js';
import { directionsOf } from './runs.js';

export interface ShapedText {
  readonly paragraphs: readonly Paragraph[];
  /** The layer's first font. All lengths are in its units, and it spaces the lines. */
  readonly font: Font;
  readonly warnings: readonly Warning[];
}

const LINE_BREAK = /\r\n|[\n\v\f\r\u0085\u2028\u2029]/g;

export async function openFonts(
  name: string,
  layer: CheckedTextKeys,
  open: (name: string, input: CheckedInput) => Promise<Source>,
): Promise<FontFile[]> {
  const files: FontFile[] = [];
  for (const [i, input] of fontFilesOf(layer).entries()) {
    const key = Array.isArray(layer.fontFile) ? `fontFile[${i}]` : 'fontFile';
    files.push(await openFontFile(input, await open(`${name}.${key}`, input)));
  }
  return files;
}

/** `spacing` is added between letters, in ems. Throws if a font or a character is missing. */
export async function shapeText(
  name: string,
  layer: CheckedTextKeys,
  files: readonly FontFile[],
  spacing: number,
): Promise<ShapedText> {
  // Only an explicit `lang`, and not a guessed one, may reorder a job's own font files.
  const asked = regionOf(layer.lang);
  const key = `fonts ${JSON.stringify([name, files.map(({ id }) => id), layer.font, asked])}`;
  const outer = await stackOf(key, () => layerFonts(name, files, layer.font, asked));
  const first = await outer.faces[0].load(files);
  const found = new Map(outer.warnings.map((warning) => [warning.message, warning]));
  const warn = (warning: Warning): unknown => found.set(warning.message, warning);

  let text = '';
  const spans: number[] = [];
  const stacks: FontStack[] = [];
  for (const [i, span] of spansOf(layer).entries()) {
    let stack = outer;
    if (span.font !== undefined) {
      const find = () => spanFonts(`${name}.text`, files, span.font, outer);
      stack = await stackOf(key + JSON.stringify(span.font), find);
      stack.warnings.forEach(warn);
    }
    stacks.push(stack);
    text += span.text.replaceAll('\t', '    ');
    while (spans.length < text.length) spans.push(i);
  }

  const lang = layer.lang || languageOf(text);
  const search = { name: `${name}.text`, files, region: regionOf(lang), warn };
  const endings = [
    ...(text.includes(SOFT_HYPHEN) ? [HYPHEN] : []),
    ...(layer.maxLines ? [ELLIPSIS] : []),
  ];
  const marks = new Map<FontStack, Marks>();
  for (const stack of new Set(stacks)) {
    const fonts = await stack.fontsOf(endings, search);
    marks.set(stack, new Map(endings.map((mark, i) => [mark, fonts[i]])));
  }
  const { unitsPerEm } = first;
  const style: ParagraphStyle = {
    unitsPerEm,
    spacing: spacing * unitsPerEm,
    features: featuresOf(layer),
    lang,
    marks: stacks.map((stack) => marks.get(stack) as Marks),
  };

  const paragraphs: Paragraph[] = [];
  let start = 0;
  for (const { index: end, 0: separator } of [
    ...text.matchAll(LINE_BREAK),
    { index: text.length, 0: '' },
  ]) {
    const own = text.slice(start, end);
    // One more, for the ellipsis of an empty line.
    const ownSpans = [...spans.slice(start, end), spans[Math.min(end, text.length - 1)]];
    const fonts: Font[] = [];
    for (const [stack, clusters] of byStack(clustersOf(own), (at) => stacks[ownSpans[at]])) {
      fonts.push(...(await stack.fontsOf(clusters, search)));
    }
    paragraphs.push(new Paragraph(own, fonts, ownSpans, await directionsOf(own), style));
    start = end + separator.length;
  }
  return { paragraphs, font: first, warnings: [...found.values()] };
}

function stackOf(key: string, find: () => Promise<FontList>): Promise<FontStack> {
  const make = async () => new FontStack(await find());
  return cached(key, make, () => STACK_BYTES);
}

/** Groups consecutive clusters by font stack. A cluster that crosses spans goes with the first. */
function byStack(
  clusters: readonly string[],
  stackAt: (at: number) => FontStack,
): [FontStack, string[]][] {
  const stretches: [FontStack, string[]][] = [];
  let at = 0;
  for (const cluster of clusters) {
    const last = stretches.at(-1);
    if (last?.[0] === stackAt(at)) last[1].push(cluster);
    else stretches.push([stackAt(at), [cluster]]);
    at += cluster.length;
  }
  return stretches;
}
