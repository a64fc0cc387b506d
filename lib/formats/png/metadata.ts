import { xmpFrom } from '../../metadata/limits.js';
import type { Metadata } from '../../metadata/metadata.js';
import { asBuffer, decodeText, startsWith } from '../../metadata/text.js';
import { type Name, node } from '../../metadata/xmp/tree.js';
import { writeXmp } from '../../metadata/xmp/write.js';
import { type Chunks, chunk, type Parts } from './chunks.js';
import { parseRawProfile, rawProfileChunk, readTexts, textChunk, unicodeChunk } from './text.js';

const XMP_KEYWORD = 'XML:com.adobe.xmp';
// Of a title, a name or another plain text.
const LONGEST_TEXT = 1024 * 1024;

// The keywords that each thing is found under, the best first.
const KEYWORDS = {
  xmp: [XMP_KEYWORD.toLowerCase()],
  rawXmp: ['raw profile type xmp'],
  rawExif: ['raw profile type exif', 'raw profile type app1'],
  rawIptc: ['raw profile type iptc', 'raw profile type 8bim'],
  creator: ['author', 'artist', 'exif:artist'],
  copyright: ['copyright', 'exif:copyright'],
  title: ['title'],
  description: ['description'],
  terms: ['license', 'licence', 'disclaimer'],
};
const WANTED = new Set(Object.values(KEYWORDS).flat());

/** Older files have it after the pixels. */
export function exifOf(chunks: Chunks): Buffer | undefined {
  const found = chunks.all.find(({ type }) => type === 'eXIf');
  return found && chunks.data(found);
}

export async function readMetadata(label: string, chunks: Chunks): Promise<Metadata> {
  const found = await readTexts(label, chunks, WANTED);
  const bytes = (name: keyof typeof KEYWORDS): Buffer | undefined =>
    KEYWORDS[name].map((keyword) => found.get(keyword)).find((each) => each?.length);
  let tooLong = false;
  const text = (name: keyof typeof KEYWORDS): string | undefined => {
    const value = bytes(name);
    // Two kinds of chunk are meant to be Latin-1, but many programs put UTF-8 in them.
    if (!value || value.length <= LONGEST_TEXT) return value && decodeText(value);
    tooLong = true;
    return undefined;
  };
  const [rawExif, rawXmp] = [parseRawProfile(bytes('rawExif')), parseRawProfile(bytes('rawXmp'))];
  // Texts that only PNG has a chunk for travel as XMP.
  const texts: [Name, string | undefined][] = [
    ['dc:title', text('title')],
    ['dc:description', text('description')],
    ['xmpRights:UsageTerms', text('terms')],
  ];
  const properties = texts.flatMap(([name, value]) => {
    if (!value) return [];
    const item = node('rdf:li', value.replace(/[^\t\n\r -\ufffd]/g, ''), [
      node('xml:lang', 'x-default'),
    ]);
    return node(name, [node('rdf:Alt', [item])]);
  });
  const { xmp = '', oversize } = xmpFrom(bytes('xmp') ?? rawXmp);
  return {
    // A JPEG's first application segment holds either EXIF or XMP.
    exif: exifOf(chunks) ?? (rawExif && !startsWith(rawExif, 'http') ? rawExif : undefined),
    xmp: (properties.length > 0 ? xmp + writeXmp(properties) : xmp) || undefined,
    iptc: parseRawProfile(bytes('rawIptc')),
    credits: { creator: text('creator'), copyright: text('copyright') },
    oversize: oversize || tooLong,
  };
}

export async function metadataChunks({ exif, xmp, iptc, credits }: Metadata): Promise<Parts> {
  return [
    ...(exif ? chunk('eXIf', exif) : []),
    ...(credits?.creator ? textChunk('Author', credits.creator) : []),
    ...(credits?.copyright ? textChunk('Copyright', credits.copyright) : []),
    ...(xmp ? unicodeChunk(XMP_KEYWORD, xmp) : []),
    ...(iptc ? await rawProfileChunk('iptc', asBuffer(iptc)) : []),
  ];
}
