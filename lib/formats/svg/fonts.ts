// librsvg knows only installed fonts.
import { decodeText } from '../../metadata/text.js';
import { escaped, quoted } from './markup.js';
import { differ, type Edit, type Finding, type Probe, svgOf } from './probe.js';
import type { Declaration } from './styles.js';
import type { Survey } from './survey.js';

const MAX_FAMILIES = 32;

/** The families that a style sheet of Google Fonts, or of a service like it, would bring. */
export function familiesAt(url: string): string[] {
  const query = new URLSearchParams(/\/css2?\?(.*)/s.exec(url)?.[1]);
  return query
    .getAll('family')
    .flatMap((list) => list.split('|').map((each) => each.split(':')[0]));
}

/** The fonts that the SVG brings, that are not installed, and that some visible text is set in. */
export async function* droppedFonts(
  probe: Probe,
  { elements, declarations }: Survey,
  sheets: readonly string[],
): AsyncGenerator<Finding> {
  const faces = declarations.filter(({ block }) => block.isFontFace);
  const linked = new Set(
    faces
      .filter(({ property, value }) => property === 'src' && /url\(/i.test(value))
      .map(({ block }) => block),
  );
  const brought = [
    ...faces.map(({ property, value, block }) =>
      property === 'font-family' && linked.has(block) ? value : '',
    ),
    ...elements.map(
      ({ name, attributes }) =>
        (name === 'font-face' && attributes.get('font-family')?.value) || '',
    ),
    ...sheets.flatMap(familiesAt),
  ];
  const families = [...new Set(brought.map(unquoted))].filter(Boolean);
  const uses = declarations.filter(
    ({ property, block }) => property.startsWith('font') && !block.isFontFace,
  );
  if (families.length > MAX_FAMILIES) yield { what: 'some of its many fonts', kind: 'doubtful' };
  for (const family of families.slice(0, MAX_FAMILIES)) {
    const [one, other] = ['monospace', 'serif'].map((generic) =>
      uses.flatMap((use) => withGenericFamily(use, family, generic)),
    );
    if (one.length === 0 || (await isInstalled(family))) continue;
    const what = `the font ${quoted(family)}, which is not installed`;
    if (!(await probe.rasterize(one)).equals(await probe.rasterize(other)))
      yield { what, kind: 'font' };
    // On a machine with a single font, all text looks alike.
    else if (!(await differ(sample('monospace'), sample('serif'))))
      yield { what, kind: 'doubtful' };
  }
}

function unquoted(family: string): string {
  return family.replace(/["']/g, '').trim();
}

/** An edit that puts a generic family in the place of one in a list, if it is there. */
function withGenericFamily(use: Declaration, family: string, generic: string): Edit[] {
  const list = use.value.split(',').map(unquoted);
  // In `font`, the first family follows the size.
  const before = (use.property === 'font' && /^.*?\d[a-z%]\S*\s+/is.exec(list[0])?.[0]) || '';
  list[0] = list[0].slice(before.length);
  const at = list.findIndex((each) => each.toLowerCase() === family.toLowerCase());
  if (at < 0) return [];
  const earlier = list.slice(0, at).map((each) => each.replace(/[&<]/g, ''));
  return [{ ...use, text: before.replace(/[&<]/g, '') + [...earlier, generic].join() }];
}

function sample(list: string): string {
  return svgOf(256, 64, `<text y="48" font-size="40" font-family="${list}">Rag 19 fi</text>`);
}

/** The sample is in UTF-8, whatever the file is in. */
function asUtf8(text: string): string {
  return Buffer.from(decodeText(Buffer.from(text, 'latin1'))).toString('latin1');
}

/** A family is installed if text in it looks different from text in its fallback. */
async function isInstalled(family: string): Promise<boolean> {
  const name = escaped(asUtf8(family));
  const decides = (next: string) => differ(sample(`'${name}',${next}`), sample(next));
  return (await decides('monospace')) || decides('serif');
}
