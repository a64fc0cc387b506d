// Each block at its limit and past it, in the shapes that cost the most, in a process with a small heap.
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { runNode } from '../helpers/child.js';
import { folderWith, pngOf } from '../helpers/files.js';
import { iptcOf, jpegWith, latin1, list, photo, resource, tiffOf, xmpOf } from './blocks.js';

const MIB = 1 << 20;
const HEAP_MIB = 256;
// Of the processor's time. Anything quadratic takes minutes.
const MAX_SECONDS = 10;

const filled = (unit, mib) => unit.repeat((mib * MIB) / unit.length);
const numbered = (count, each) => Array.from({ length: count }, (_, i) => each(i)).join('');
const pngWith = (chunks) =>
  pngOf({
    width: 1,
    height: 1,
    type: 0,
    depth: 8,
    rows: [[0]],
    chunks: { tEXt: 'Copyright\0Mine', ...chunks },
  });
const packed = (keyword, text) =>
  pngWith({ zTXt: Buffer.concat([latin1(`${keyword}\0\0`), deflateSync(text)]) });
const CREDIT = list('dc:rights', 'Alt', 'Also mine');
const inXmp = (elements, attributes) =>
  pngWith({ iTXt: `XML:com.adobe.xmp\0\0\0\0\0\ufeff${xmpOf(elements + CREDIT, attributes)}` });
const bag = (items) => `<own:List><rdf:Bag>${items}</rdf:Bag></own:List>`;
const ANCESTOR = '<rdf:li>xmp.did:0123456789abcdef0123456789abcdef</rdf:li>\n';

function exifWith(tag, type, bytes) {
  const head = tiffOf({ [tag]: Buffer.alloc(8) }).subarray(0, -8);
  head.writeUInt16BE(type, 12);
  head.writeUInt32BE(bytes.length, 14);
  return pngWith({ eXIf: Buffer.concat([head, bytes]) });
}

function inIptc(unit, count) {
  const block = Buffer.concat([
    iptcOf({ 116: 'Mine' }),
    ...Array.from({ length: count }, (_, i) => unit(i)),
  ]);
  return jpegWith({ resources: resource(0x404, block) });
}

async function gifWith(comments) {
  const { data } = await render({
    input: jpegWith({ comment: '© Mine' }, photo),
    layers: [],
    keepMetadata: true,
    format: 'gif',
  });
  return Buffer.concat([data.subarray(0, -1), latin1(`${comments};`)]);
}

const EMPTY = iptcOf({ 25: '' });
test.each([
  ['12 MiB of ancestors', false, () => inXmp(bag(filled(ANCESTOR, 12)))],
  ['60 MiB of ancestors', true, () => inXmp(bag(filled(ANCESTOR, 60)))],
  ['100 MiB of ancestors', true, () => inXmp(bag(filled(ANCESTOR, 100)))],
  [
    'many lists of empty elements',
    true,
    () => inXmp(numbered(50, (i) => `<own:a${i}>${filled('<a/>', 1.125)}</own:a${i}>`)),
  ],
  ['many properties', false, () => inXmp(numbered(240_000, (i) => `<own:a${i}/>`))],
  ['too many properties', true, () => inXmp(filled('<own:a/>', 60))],
  [
    'many attributes',
    false,
    () =>
      inXmp(
        '',
        numbered(240_000, (i) => ` own:a${i}=""`),
      ),
  ],
  ['many namespaces', false, () => inXmp(numbered(120_000, (i) => `<n:a xmlns:n="urn:${i}"/>`))],
  [
    'many creators',
    false,
    () =>
      inXmp(
        `<dc:creator><rdf:Seq>${numbered(200_000, (i) => `<rdf:li>A person called ${i}</rdf:li>`)}</rdf:Seq></dc:creator>`,
      ),
  ],
  ['references', true, () => inXmp(`<own:a>${filled('&lt;', 15)}</own:a>`)],
  ['quotes to escape', false, () => inXmp(`<own:a>${filled('"', 15)}</own:a>`)],
  ['lines', false, () => inXmp(`<own:a>${filled('a\n', 15)}</own:a>`)],
  ['combining marks', false, () => inXmp(list('dc:creator', 'Seq', filled('\u0301\u0316', 4)))],
  ['comments in XMP', false, () => inXmp(filled('<!---->', 60))],
  ['elements that never end', false, () => inXmp(filled('<dc:rights ', 60))],
  ['zeros in XMP', false, () => inXmp(filled(' \0', 30))],
  ['an EXIF text of zeros', false, () => exifWith(315, 2, Buffer.alloc(15 * MIB))],
  ['an EXIF text in Windows-1252', false, () => exifWith(270, 2, Buffer.alloc(15 * MIB, 0x80))],
  ['an EXIF credit to escape', false, () => exifWith(315, 2, Buffer.alloc(15 * MIB, '"'))],
  ['100 MiB of EXIF', true, () => exifWith(270, 2, Buffer.alloc(100 * MIB, 'a'))],
  ['many IPTC datasets', false, () => inIptc(() => EMPTY, 240_000)],
  ['too many IPTC datasets', true, () => inIptc(() => EMPTY, 2_000_000)],
  [
    'long IPTC names that are nearly alike',
    false,
    () => inIptc((i) => iptcOf({ 80: `${i}`.padStart(15_000, 'a') }), 1000),
  ],
  ['a compressed title', true, () => packed('Title', filled('<', 31))],
  [
    'a compressed raw profile',
    false,
    () => packed('Raw profile type iptc', `\niptc\n9\n${filled('1 ', 31)}`),
  ],
  ['many GIF comments', true, () => gifWith('!\xfe\x01a\0'.repeat(300_000))],
  ['a GIF comment in single bytes', false, () => gifWith(`!\xfe${filled('\x01a', 15)}\0`)],
])('%s', async (_, warns, make) => {
  const { path } = folderWith({ input: await make() });
  const source = `
    import { render } from 'overpaint/io';
    const found = [];
    for (const keepMetadata of ['no-location', 'copyright']) {
      const start = process.cpuUsage();
      const { data, warnings = [] } = await render({ input: process.argv[1], layers: [], format: 'png', keepMetadata });
      const seconds = process.cpuUsage(start).user / 1e6;
      found.push({ credited: Buffer.from(data.buffer).includes('Mine'), codes: warnings.map(({ code }) => code), seconds });
    }
    console.log(JSON.stringify(found));`;
  const options = [`--max-old-space-size=${HEAP_MIB}`, '--input-type=module', '--eval', source];
  const found = JSON.parse(await runNode([...options, path('input')]));
  expect(found.map(({ credited }) => credited)).toEqual([true, true]);
  expect(found[0].codes).toEqual(warns ? ['DROPPED_METADATA'] : []);
  expect(Math.max(...found.map(({ seconds }) => seconds))).toBeLessThan(MAX_SECONDS);
});
