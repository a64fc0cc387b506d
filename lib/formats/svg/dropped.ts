// librsvg silently leaves out what it cannot draw. This finds such parts: survey.ts lists the
// suspects, and probe.ts draws the SVG small with a bright stand-in for each. A suspect whose
// stand-in changes the picture would have been visible.
import { createHash } from 'node:crypto';
import { loadSharp } from '../sharp/load.js';
import { droppedColors } from './colors.js';
import { droppedFonts, familiesAt } from './fonts.js';
import { escaped, quoted } from './markup.js';
import { type Finding, isBlank, Probe, rasterize, svgOf, TooManyDrawings } from './probe.js';
import { addressIn, isOutside } from './styles.js';
import { type Survey, survey } from './survey.js';
import { elementSuspect, isImage, paintSuspect, STAND_IN_IMAGE } from './suspects.js';

const MAX_NESTING = 4;
const MAX_EMBEDDED = 256;
const UNCHECKED: Finding = { what: 'parts that are too many to check', kind: 'doubtful' };

/** How many more embedded images may be checked, in a file and the SVGs nested in it. */
interface ImageBudget {
  images: number;
}

export function isDefinite({ kind }: Finding): boolean {
  return kind === 'lost' || kind === 'font';
}

/** The parts that the picture would or might lack. It stops at the first definite loss. */
export async function droppedParts(
  file: Buffer,
  nesting = 0,
  budget: ImageBudget = { images: MAX_EMBEDDED },
): Promise<Finding[]> {
  const svg = file.toString('latin1');
  const found = await survey(svg, 'resvg' in (await loadSharp()).versions);
  // resvg opens linked files, so a link that was not checked could put any file in the picture.
  const unchecked: Finding = found.isResvg ? { ...UNCHECKED, kind: 'lost' } : UNCHECKED;
  const findings = found.partial ? [unchecked] : [];
  try {
    for await (const finding of check(new Probe(svg, found.rootEnd), found, nesting, budget)) {
      findings.push(finding);
      if (isDefinite(finding)) break;
    }
  } catch (error) {
    if (!(error instanceof TooManyDrawings)) throw error;
    findings.push(unchecked);
  }
  return findings;
}

async function* check(
  probe: Probe,
  found: Survey,
  nesting: number,
  budget: ImageBudget,
): AsyncGenerator<Finding> {
  const { elements, declarations, names } = found;
  const suspects = declarations.flatMap((each) => paintSuspect(each) ?? []);
  const judged = new Map<string, Finding | undefined>();
  for (const element of elements) {
    const href = element.attributes.get('href');
    if (href && isImage(element) && /^\s*data:/i.test(href.value)) {
      const key = createHash('sha1').update(href.value, 'latin1').digest('base64');
      if (!judged.has(key)) judged.set(key, await checkEmbeddedImage(href.value, nesting, budget));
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

  const sheets = styleSheetsOf(found);
  if (names.has('text') && !found.isResvg) yield* droppedFonts(probe, found, sheets);
  const unknown = sheets.find(
    (url) => familiesAt(url).length === 0 && (names.has('text') || !/font/i.test(url)),
  );
  if (unknown) yield { what: `the linked style sheet ${quoted(unknown)}`, kind: 'doubtful' };
  if (names.has('symbol') && !names.has('use') && isBlank(await probe.plain()))
    yield { what: 'its symbols, which nothing uses, and it has nothing else', kind: 'lost' };
}

function styleSheetsOf({ elements, declarations }: Survey): string[] {
  return [
    ...elements.map(
      ({ name, attributes }) => name === '?xml-stylesheet' && attributes.get('href')?.value,
    ),
    ...declarations.map(({ property, value }) => property === '@import' && addressIn(value)?.url),
  ].flatMap((url) => (url && isOutside(url) ? url : []));
}

async function checkEmbeddedImage(
  url: string,
  nesting: number,
  budget: ImageBudget,
): Promise<Finding | undefined> {
  if (budget.images-- <= 0) return UNCHECKED;
  const image = readDataUrl(url);
  if (await isLeftOut(url, image))
    return { what: `the embedded ${quoted(image.type)} image`, kind: 'lost' };
  if (!image.type.includes('svg') || nesting >= MAX_NESTING) return undefined;
  return (await droppedParts(image.bytes, nesting + 1, budget).catch(() => [])).at(-1);
}

interface Embedded {
  /** Such as `image/png`. */
  readonly type: string;
  readonly bytes: Buffer;
}

function readDataUrl(url: string): Embedded {
  const comma = url.indexOf(',');
  const head = url.slice(url.indexOf(':') + 1, comma);
  const bytes = Buffer.from(url.slice(comma + 1), 'latin1');
  const plain = bytes.includes('%') ? percentDecoded(bytes) : bytes;
  const isBase64 = /;\s*base64/i.test(head);
  return {
    type: head.split(';', 1)[0],
    bytes: isBase64 ? Buffer.from(plain.toString('latin1'), 'base64') : plain,
  };
}

/** Which formats librsvg decodes depends on its build, so it is asked. */
async function isLeftOut(url: string, { bytes }: Embedded): Promise<boolean> {
  const image = `<image width="256" height="256" preserveAspectRatio="none" href="${escaped(url)}"/>`;
  return isBlank(await rasterize([svgOf(256, 256, image)])) && !(await isClear(bytes));
}

async function isClear(image: Uint8Array): Promise<boolean> {
  try {
    const pipeline = (await loadSharp())(image).resize(256, 256, { fit: 'fill' });
    // Two ways of scaling need not agree on a faint speck.
    return isBlank(await pipeline.toColourspace('srgb').ensureAlpha().raw().toBuffer(), 2);
  } catch {
    return false;
  }
}

function percentDecoded(text: Buffer): Buffer {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const hex = text[at] === 0x25 ? text.toString('latin1', at + 1, at + 3) : '';
    const isEscape = hex !== '' && /^[\da-f]{2}$/i.test(hex);
    text[length++] = isEscape ? Number.parseInt(hex, 16) : text[at];
    if (isEscape) at += 2;
  }
  return text.subarray(0, length);
}
