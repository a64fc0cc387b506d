// librsvg leaves out what it cannot draw, and says nothing.
import { createHash } from 'node:crypto';
import { loadSharp } from '../sharp/load.js';
import { droppedColors } from './colors.js';
import { isLeftOut, readDataUrl } from './embedded.js';
import { droppedFonts, familiesAt } from './fonts.js';
import { quoted } from './markup.js';
import { elementSuspect, isImage, paintSuspect, STAND_IN_IMAGE } from './parts.js';
import { type Finding, isBlank, OutOfTrials, Probe } from './probe.js';
import { addressIn, isOutside } from './styles.js';
import { type Survey, survey } from './survey.js';

const MOST_NESTING = 4;
const MOST_EMBEDDED = 256;
const UNCHECKED: Finding = { what: 'parts that are too many to check', kind: 'doubtful' };

/** What is left of the embedded images that a file may have checked, with those nested in it. */
interface Allowance {
  images: number;
}

export function isSure({ kind }: Finding): boolean {
  return kind === 'lost' || kind === 'font';
}

/** What the picture would or might lack. The list ends with the first loss that is sure. */
export async function droppedParts(
  file: Buffer,
  nesting = 0,
  allowance: Allowance = { images: MOST_EMBEDDED },
): Promise<Finding[]> {
  const svg = file.toString('latin1');
  const found = await survey(svg, 'resvg' in (await loadSharp()).versions);
  // resvg opens linked files, so a link that was not checked could put any file in the picture.
  const unchecked: Finding = found.isResvg ? { ...UNCHECKED, kind: 'lost' } : UNCHECKED;
  const findings = found.partial ? [unchecked] : [];
  try {
    for await (const finding of check(new Probe(svg, found.rootEnd), found, nesting, allowance)) {
      findings.push(finding);
      if (isSure(finding)) break;
    }
  } catch (error) {
    if (!(error instanceof OutOfTrials)) throw error;
    findings.push(unchecked);
  }
  return findings;
}

async function* check(
  probe: Probe,
  found: Survey,
  nesting: number,
  allowance: Allowance,
): AsyncGenerator<Finding> {
  const { elements, declarations, names } = found;
  const suspects = declarations.flatMap((each) => paintSuspect(each) ?? []);
  const judged = new Map<string, Finding | undefined>();
  for (const element of elements) {
    const href = element.attributes.get('href');
    if (href && isImage(element) && /^\s*data:/i.test(href.value)) {
      const key = createHash('sha1').update(href.value, 'latin1').digest('base64');
      if (!judged.has(key)) judged.set(key, await judgeImage(href.value, nesting, allowance));
      const finding = judged.get(key);
      if (finding) suspects.push({ ...finding, standIn: { ...href, text: STAND_IN_IMAGE } });
    } else {
      const suspect = await elementSuspect(element, probe.svg);
      if (suspect) suspects.push(suspect);
    }
  }
  // Editors leave links in hidden layers, and a <switch> has another child to fall back on.
  yield* probe.shown(suspects);
  yield* droppedColors(probe, found);

  const sheets = sheetsOf(found);
  if (names.has('text') && !found.isResvg) yield* droppedFonts(probe, found, sheets);
  const unknown = sheets.find(
    (url) => familiesAt(url).length === 0 && (names.has('text') || !/font/i.test(url)),
  );
  if (unknown) yield { what: `the linked style sheet ${quoted(unknown)}`, kind: 'doubtful' };
  if (names.has('symbol') && !names.has('use') && isBlank(await probe.plain()))
    yield { what: 'its symbols, which nothing uses, and it has nothing else', kind: 'lost' };
}

function sheetsOf({ elements, declarations }: Survey): string[] {
  return [
    ...elements.map(
      ({ name, attributes }) => name === '?xml-stylesheet' && attributes.get('href')?.value,
    ),
    ...declarations.map(({ property, value }) => property === '@import' && addressIn(value)?.url),
  ].flatMap((url) => (url && isOutside(url) ? url : []));
}

async function judgeImage(
  url: string,
  nesting: number,
  allowance: Allowance,
): Promise<Finding | undefined> {
  if (allowance.images-- <= 0) return UNCHECKED;
  const image = readDataUrl(url);
  if (await isLeftOut(url, image))
    return { what: `the embedded ${quoted(image.type)} image`, kind: 'lost' };
  if (!image.type.includes('svg') || nesting >= MOST_NESTING) return undefined;
  return (await droppedParts(image.bytes, nesting + 1, allowance).catch(() => [])).at(-1);
}
