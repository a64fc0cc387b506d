import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { jpegReader } from '../../lib/formats/jpeg/read.js';
import { newSegments, preservedSegments } from '../../lib/formats/jpeg/segments.js';
import { numbersOf } from '../../lib/metadata/directory.js';
import { readTags, writeTags } from '../../lib/metadata/ifd.js';
import { selectMetadata } from '../../lib/metadata/metadata.js';
import {
  flatJpeg,
  iptcOf,
  jpegWith,
  list,
  mutations,
  photo,
  ROUNDS,
  resource,
  tiffOf,
  xmpOf,
} from './blocks.js';

const TAGS = {
  ...{ 274: 6, 282: [300, 1], 283: [300, 1], 315: 'Ann Artist', 33432: '(c) Ann' },
  ...{ 34665: { 40961: 1, 40962: 32, 40965: { 1: 'R98' } }, 34853: { 18: 'WGS-84' } },
};
const XMP = xmpOf(
  `${list('dc:rights', 'Alt', 'A &amp; B')}<own:a rdf:parseType="Resource"><own:b><![CDATA[<c>]]></own:b></own:a>`,
  'tiff:Orientation="6"',
).replace(/xmlns:(?!x=|rdf|dc|own|tiff)\S+ /g, '');
const RESOURCES = Buffer.concat([
  resource(1, Buffer.of(1)),
  resource(0x404, iptcOf({ 80: 'Ann', 116: 'Hers' })),
]);
const BIG_TIFF = Buffer.from(
  `49492b0008000000 1000000000000000 0200000000000000
   1201 0300 0100000000000000 0600000000000000 6987 1200 0100000000000000 1000000000000000`.replace(
    /\s/g,
    '',
  ),
  'hex',
);

test.each([
  ['exif', tiffOf(TAGS)],
  ['exif', tiffOf(TAGS, { little: true })],
  ['exif', BIG_TIFF],
  ['iptc', RESOURCES],
  ['xmp', Buffer.from(XMP)],
])('damaged %s gives blocks that are sound', async (key, original) => {
  let kept = 0;
  for (const bytes of mutations(original)) {
    for (const keep of [true, 'copyright']) {
      const found = { [key]: key === 'xmp' ? bytes.toString() : bytes };
      const chosen = await selectMetadata(found, { keep, orientation: 1, width: 4, height: 4 });
      if (chosen[key]) kept++;
      if (chosen.exif)
        expect(writeTags(readTags(chosen.exif)).length).toBeLessThanOrEqual(chosen.exif.length);
      if (chosen.xmp?.startsWith('<?xpacket')) {
        const onError = (level, message) =>
          /replacement/.test(message) || onWarningStopParsing(level);
        new DOMParser({ onError }).parseFromString(chosen.xmp, 'text/xml');
      }
      newSegments({ orientation: 1, density: { x: 7, y: 9 } }, chosen);
    }
  }
  expect(kept).toBeGreaterThan(ROUNDS / 10);
});

test('a BigTIFF directory that holds itself is read once', () => {
  const { root, little } = readTags(BIG_TIFF);
  expect([numbersOf(root.get(274), little), root.get(34665).size]).toEqual([[6], 0]);
});

test('tags that share their bytes cannot make a block grow without bound', () => {
  const tags = Object.fromEntries(Array.from({ length: 999 }, (_, i) => [i + 1, 'a']));
  const block = tiffOf(tags);
  for (let i = 0; i < 999; i++) block.set([0, 0, 0x27, 0, 0, 0, 0, 0], 14 + 12 * i);
  expect(writeTags(readTags(block)).length).toBeLessThan(3 * block.length);
});

test.each([
  ['nesting', '<a>'.repeat(200_000)],
  [
    'entities',
    `<!DOCTYPE a [<!ENTITY b "&c;&c;"><!ENTITY c "&b;&b;">]>${xmpOf('<own:a>&b;</own:a>')}`,
  ],
  ['attributes', xmpOf('', Array.from({ length: 30_000 }, (_, i) => `own:a${i}=""`).join(' '))],
  ['open elements', '<dc:rights '.repeat(100_000)],
  ['open instructions', '<?xpacket '.repeat(100_000)],
])('XMP with endless %s costs only itself', async (_, xmp) => {
  const selection = { keep: 'copyright', orientation: 1, width: 1, height: 1 };
  const { credits } = await selectMetadata({ xmp, exif: tiffOf(TAGS) }, selection);
  expect(credits).toEqual({ creator: 'Ann Artist', copyright: '(c) Ann' });
});

test.each([
  ['metadata', jpegWith({ exif: tiffOf(TAGS), xmp: XMP, extended: XMP, resources: RESOURCES }), 0],
  ['padding', flatJpeg({ padding: [0, 0] }), 1],
  ['several scans', (await sharp(photo).jpeg({ progressive: true }).toBuffer()).subarray(0, -2), 1],
])('a damaged JPEG with %s gives a result or a coded error', async (_, original, decodes) => {
  const outcomes = new Set();
  for (const bytes of mutations(original)) {
    try {
      const file = await jpegReader.open({ label: 'it', bytes });
      const selection = { keep: true, orientation: file.traits.orientation, width: 1, height: 1 };
      preservedSegments(file, await selectMetadata(await file.metadata(), selection));
      if (decodes && file.width * file.height < 1e5) await file.read({});
      outcomes.add('result');
    } catch (error) {
      outcomes.add(error.code ?? error.stack);
    }
  }
  outcomes.delete('ERR_UNSUPPORTED_IMAGE');
  expect([...outcomes].sort()).toEqual(['ERR_DAMAGED_IMAGE', 'result']);
});
