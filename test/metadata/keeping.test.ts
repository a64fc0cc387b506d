import { execFileSync, spawnSync } from 'node:child_process';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { pngOf, withSegment } from '../helpers/files.js';
import {
  iptcOf,
  jpegWith,
  latin1,
  list,
  photo,
  resource,
  segmentsOf,
  tiffOf,
  xmpOf,
} from './blocks.js';

const FORMATS = ['jpeg', 'png', 'webp', 'avif', 'tiff'];
const MODES = [{}, { preserve: true }];
const hasExiftool = spawnSync('exiftool', ['-ver']).status === 0;

async function marked(input, job) {
  const layers = { color: 'red', width: 1, height: 1 };
  return Buffer.from((await render({ input, layers, keepMetadata: true, ...job })).data);
}

const present = (file, parts) => parts.filter((part) => file.includes(part));

function exiftool(file, ...tags) {
  const output = execFileSync('exiftool', ['-j', '-G1', '-a', '-n', ...tags, '-'], { input: file });
  const [{ SourceFile: _, ...found }] = JSON.parse(output);
  return found;
}

const [CREATOR, NOTICE] = ['Zoë Ångström', '© 2024 写真'];
const pngWith = (chunks) =>
  pngOf({ width: 2, height: 1, type: 0, depth: 8, rows: [[0, 9]], chunks });
const HISTORY = `<photoshop:History>${'a step; '.repeat(20_000)}</photoshop:History>`;
const RIGHTS = list('dc:creator', 'Seq', CREATOR) + list('dc:rights', 'Alt', NOTICE);

const SOURCES = {
  EXIF: jpegWith({ exif: tiffOf({ 315: CREATOR, 33432: NOTICE }, { little: true }) }),
  'the tags of Windows and a comment': jpegWith({
    exif: tiffOf({ 40093: Buffer.from(`${CREATOR}\0`, 'utf16le') }),
    comment: NOTICE,
  }),
  IPTC: jpegWith({ resources: resource(0x404, iptcOf({ 80: latin1(CREATOR), 116: NOTICE })) }),
  XMP: jpegWith({ xmp: xmpOf(RIGHTS) }),
  'extended XMP': jpegWith({ xmp: xmpOf(''), extended: xmpOf(HISTORY + RIGHTS) }),
  'XMP that is cut short': jpegWith({ xmp: xmpOf(`${RIGHTS}<own:a>b</own:a>`).slice(0, -45) }),
  'PNG text': pngWith({
    tEXt: latin1(`Author\0${CREATOR}`),
    iTXt: `Copyright\0\0\0\0\0${NOTICE}`,
  }),
  'a large packet in a PNG': pngWith({
    iTXt: `XML:com.adobe.xmp\0\0\0\0\0${xmpOf(HISTORY + RIGHTS)}`,
  }),
  'TIFF tags': tiffOf({
    ...{ 256: 2, 257: 1, 258: 8, 259: 1, 262: 1, 273: 2, 277: 1, 279: 2 },
    ...{ 315: CREATOR, 33432: NOTICE },
  }),
};

describe.each([true, 'copyright'])('keepMetadata: %s', (keepMetadata) => {
  test.each(Object.keys(SOURCES))('carries credits from %s to every format', async (source) => {
    for (const format of FORMATS) {
      const there = await marked(SOURCES[source], { keepMetadata, format });
      const back = await marked(there, { keepMetadata, format: 'jpeg' });
      for (const file of [there, back]) {
        const xmp = (await sharp(file).metadata()).xmpAsString;
        expect([format, present(xmp, [CREATOR, NOTICE])]).toEqual([format, [CREATOR, NOTICE]]);
      }
    }
  });

  test.each(FORMATS)(
    'loses none of the people that its blocks disagree on, as %s',
    async (format) => {
      const people = ['Ann', 'Anna', 'Annabel'];
      const input = jpegWith({
        exif: tiffOf({ 315: 'Exif Person' }),
        xmp: xmpOf(list('dc:creator', 'Seq', 'Anna')),
        resources: resource(0x404, Buffer.concat(people.map((name) => iptcOf({ 80: name })))),
      });
      const file = await marked(input, { keepMetadata, format });
      const wanted = ['Exif Person', ...people.map((name) => `>${name}<`)];
      expect(present(file, wanted)).toEqual(wanted);
    },
  );
});

const KEPT = [
  'Ann Artist',
  '(c) Ann',
  'The Agency',
  'No resale',
  'example.com/licence',
  'example.com/buy',
];
const PRIVATE = [
  'SERIAL123',
  '2024:05:06',
  '2024-05-06',
  'WGS-84',
  'Oslo',
  'At the lake',
  '555-0100',
];
const described = jpegWith({
  exif: tiffOf({
    ...{ 274: 6, 306: '2024:05:06 07:08:09', 315: 'Ann Artist', 33432: '(c) Ann' },
    ...{ 34665: { 42033: 'SERIAL123' }, 34853: { 18: 'WGS-84' } },
  }),
  xmp: xmpOf(
    `${list('xmpRights:UsageTerms', 'Alt', 'No resale')}<plus:Licensor><rdf:Seq>
      <rdf:li plus:LicensorURL="example.com/buy" plus:LicensorTelephone1="555-0100"/>
    </rdf:Seq></plus:Licensor>`,
    'xmpRights:WebStatement="example.com/licence" xmp:CreateDate="2024-05-06"',
  ),
  resources: resource(0x404, iptcOf({ 90: 'Oslo', 110: 'The Agency' })),
  comment: 'At the lake',
});

describe.each(MODES)('with %j', (mode) => {
  test.each([
    [true, [...KEPT, ...PRIVATE]],
    ['copyright', KEPT],
    [false, []],
  ])('keepMetadata: %s keeps just what it should', async (keepMetadata, wanted) => {
    const file = await marked(described, { keepMetadata, ...mode });
    expect(present(file, [...KEPT, ...PRIVATE])).toEqual(wanted);
    expect((await sharp(file).metadata()).autoOrient).toEqual({ width: 16, height: 32 });
  });

  test('no preview and no stale flag survives', async () => {
    const base64 = photo.toString('base64');
    let input = jpegWith({
      jfif: Buffer.concat([Buffer.of(1, 1, 44, 1, 44, 3, 1), latin1('JFIFTHUMB')]),
      exif: Buffer.concat([
        tiffOf({ 315: 'Ann', 50000: photo, 34665: { 37500: latin1('MAKERNOTE'), 37510: photo } }),
        photo,
      ]),
      xmp: xmpOf(
        `<xmp:Thumbnails><rdf:Alt><rdf:li img:image="${base64}"/></rdf:Alt></xmp:Thumbnails>
        <own:Stash>${base64.replace(/.{6}/g, '$&&#xA;')}</own:Stash><own:Note>Kept</own:Note>
        <Container:Directory><rdf:Seq><rdf:li>video/mp4</rdf:li></rdf:Seq></Container:Directory>`,
        'GCamera:MotionPhoto="1" hdrgm:Version="1.0" photoshop:ICCProfile="ProPhoto"',
      ),
      extended: xmpOf('', 'GDepth:Data="DEPTHMAP"'),
      resources: Buffer.concat([
        resource(0x40c, photo),
        resource(0x404, iptcOf({ 120: 'Caption', 202: 'IPTCPREVIEW' })),
      ]),
    });
    input = withSegment(input, 0xe2, latin1('MPF\0MM\0*'));
    input = withSegment(input, 0xe0, Buffer.concat([latin1('JFXX\0\x10'), photo]));
    const file = await marked(Buffer.concat([input, photo, latin1('ftypmp42')]), mode);
    const traces = [
      ...['JFIFTHUMB', 'JFXX', 'MPF', 'MAKERNOTE', 'IPTCPREVIEW', 'DEPTHMAP', '/9j/', 'mp4'],
      ...['MotionPhoto', 'gain-map', 'ProPhoto', 'HasExtendedXMP', latin1('\xff\xd8\xff')],
    ];
    const wanted = ['Ann', 'Kept', 'Caption'];
    expect(present(file.subarray(2), [...traces, ...wanted])).toEqual(wanted);
  });

  test('blocks of any size are written in segments, and read back', async () => {
    const captions = Array.from({ length: 5 }, (_, i) => iptcOf({ 25: `${i}`.repeat(20_000) }));
    const input = jpegWith({
      exif: tiffOf({ 270: 'long '.repeat(20_000), 274: 3, 305: 'An editor' }),
      xmp: xmpOf(RIGHTS),
      extended: xmpOf(HISTORY),
      resources: resource(0x404, Buffer.concat(captions)),
    });
    const file = await marked(await marked(input, mode), mode);
    const joined = (prefix, skip) =>
      Buffer.concat(
        segmentsOf(file).flatMap(([, body]) =>
          body.indexOf(prefix) === 0 ? [body.subarray(prefix.length + skip)] : [],
        ),
      );
    expect(joined('http://ns.adobe.com/xmp/extension/\0', 40).includes(HISTORY)).toBe(true);
    expect(joined('Photoshop 3.0\0', 0).includes(Buffer.concat(captions))).toBe(true);
    expect(present(joined('Exif\0\0', 0), ['An editor', CREATOR])).toHaveLength(2);
  });
});

describe.skipIf(!hasExiftool)('as ExifTool reads it', () => {
  test("a user's text stays text", async () => {
    const text = `</rdf:li><a b="c"> &amp; ]]> $& 'é' 😀`;
    const file = await marked(jpegWith({ exif: tiffOf({ 315: text, 33432: `${text}\x01.` }) }));
    expect(exiftool(file, '-XMP:all', '-Warning')).toEqual({
      'XMP-dc:Creator': text,
      'XMP-dc:Rights': `${text} .`,
    });
  });

  test('size, orientation, resolution and colour space are those of the output', async () => {
    const input = jpegWith({
      exif: tiffOf({
        ...{ 274: 6, 282: [204, 1], 283: [98, 1], 296: 2 },
        34665: { 40961: 0xffff, 40962: 32, 40963: 16, 40965: { 1: 'R03' } },
      }),
      xmp: xmpOf(
        '<tiff:Orientation>6</tiff:Orientation>',
        'exif:PixelXDimension="32" exif:ColorSpace="65535"',
      ),
    });
    expect(
      exiftool(await marked(input, { resize: { width: 8 } }), '-EXIF:all', '-XMP:all'),
    ).toEqual({
      'IFD0:Orientation': 1,
      'IFD0:XResolution': 98,
      'IFD0:YResolution': 204,
      'IFD0:ResolutionUnit': 2,
      'ExifIFD:ExifImageWidth': 8,
      'ExifIFD:ExifImageHeight': 16,
      'XMP-tiff:Orientation': 1,
      'XMP-exif:ExifImageWidth': 8,
    });
  });

  test('a GIF holds the credits, and gives them back', async () => {
    const gif = await marked(SOURCES.EXIF, { format: 'gif' });
    for (const file of [gif, await marked(gif, { format: 'jpeg' })]) {
      expect(exiftool(file, '-XMP:all', '-Warning')).toEqual({
        'XMP-dc:Creator': CREATOR,
        'XMP-dc:Rights': NOTICE,
      });
    }
  });

  test('extended XMP is whole', async () => {
    const file = await marked(SOURCES['a large packet in a PNG'], { format: 'jpeg' });
    expect(exiftool(file, '-History', '-Rights', '-Warning')).toEqual({
      'XMP-photoshop:History': 'a step; '.repeat(20_000),
      'XMP-dc:Rights': NOTICE,
    });
  });
});

test.each([
  ['Grüße 写真', false, false],
  ['写真', false, false],
  ['Привет', false, false],
  ['Grüße 写真', true, true],
  ['As Windows writes it', false, true],
])(
  "the comment %j is in a TIFF's byte order (block little: %s, text: %s)",
  async (text, little, textLittle) => {
    const utf16 = Buffer.from(text, 'utf16le');
    const coded = Buffer.concat([
      latin1('UNICODE\0'),
      textLittle ? utf16 : Buffer.from(utf16).swap16(),
    ]);
    const pattern = Buffer.of(...(little ? [2, 0, 2, 0] : [0, 2, 0, 2]), 0, 1, 1, 2);
    const exif = tiffOf(
      { 34665: { 37510: coded, 41730: pattern }, 34853: { 28: coded } },
      { little },
    );
    const file = await marked(jpegWith({ exif }), { format: 'tiff' });
    const wanted = Buffer.concat([latin1('UNICODE\0'), utf16]).toString('latin1');
    expect(file.toString('latin1').split(wanted)).toHaveLength(3);
    expect(file.includes(Buffer.of(2, 0, 2, 0, 0, 1, 1, 2))).toBe(true);
  },
);
