import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { folderWith } from '../helpers/files.js';
import { iptcOf, jpegWith, latin1, list, resource, tiffOf, xmpOf } from './blocks.js';

const hasExiftool = spawnSync('exiftool', ['-ver']).status === 0;
const written = async (input, job) =>
  Buffer.from((await render({ input, layers: [], keepMetadata: 'no-location', ...job })).data);

// Every value that has to go has SECRET or 59.9 in it.
const HIDDEN = /SECRET|59\.9/;
const tagged = (names, value = 'SECRET') => names.split(' ').map((name) => `-${name}=${value}`);
const PRIVATE = [
  ...tagged('GPS:GPSLatitude GPS:GPSDestLongitude GPS:GPSAltitude XMP-exif:GPSLatitude', 59.9),
  ...tagged(
    'XMP-drone-dji:GpsLatitude XMP-drone-dji:GpsLongtitude XMP-drone-dji:AbsoluteAltitude',
    59.9,
  ),
  ...tagged('XMP-iptcExt:LocationCreatedGPSLatitude XMP-dwc:DCDecimalLatitude', 59.9),
  ...tagged('GPS:GPSAreaInformation EXIF:SerialNumber EXIF:LensSerialNumber CameraSerialNumber'),
  ...tagged('IPTC:City IPTC:Sub-location IPTC:Province-State IPTC:Country-PrimaryLocationName'),
  ...tagged(
    'IPTC:ContentLocationName XMP-photoshop:City XMP-photoshop:State XMP-photoshop:Country',
  ),
  ...tagged('XMP-iptcCore:Location XMP-iptcCore:CountryCode XMP-iptcCore:CreatorAddress'),
  ...tagged('XMP-iptcExt:LocationShownCity XMP-iptcExt:LocationCreatedSublocation XMP-dc:Coverage'),
  ...tagged('XMP-aux:SerialNumber XMP-aux:LensSerialNumber XMP-exifEX:SerialNumber'),
  ...tagged('XMP-exifEX:LensSerialNumber XMP-microsoft:CameraSerialNumber XMP-xmpDM:ShotLocation'),
  ...tagged('XMP-mediapro:Location XMP-cell:CellTowerID XMP-plus:LicensorCity'),
  ...tagged('XMP-dc:Subject IPTC:Keywords Comment', 'geo:lat=59.9'),
];
const PUBLIC = [
  ...tagged('EXIF:Artist EXIF:Copyright EXIF:Model EXIF:LensModel EXIF:UserComment', 'Kept'),
  ...tagged('IPTC:Caption-Abstract IPTC:Keywords XMP-dc:Subject XMP-dc:Title XMP-aux:Lens', 'Kept'),
  ...tagged('XMP-iptcCore:CreatorWorkEmail XMP-plus:LicensorName XMP-iptcExt:Event', 'Kept'),
  '-EXIF:DateTimeOriginal=2024:05:06 07:08:09',
  '-XMP-crs:GrainAmount=20',
];

test.skipIf(!hasExiftool)(
  "'no-location' is true less the place and the serial numbers, to ExifTool",
  async () => {
    const { path, write } = folderWith();
    const run = (args, input) => execFileSync('exiftool', args, { input, stdio: 'pipe' });
    const input = run([...PRIVATE, ...PUBLIC, '-'], jpegWith({}));
    const jobs = ['jpeg', 'png', 'webp', 'avif', 'tiff', 'gif'].map((format) => ({ format }));
    const names = [];
    for (const [i, job] of [...jobs, { preserve: true }].entries()) {
      for (const keepMetadata of [true, 'no-location']) {
        names.push(`${i}-${keepMetadata}`);
        write(names.at(-1), await written(input, { ...job, keepMetadata }));
      }
    }
    const groups = ['-EXIF:all', '-XMP:all', '-IPTC:all', '-Comment', '-Warning'];
    const found = JSON.parse(
      run(['-j', '-G1', '-a', '-n', '-u', '-sep', '|', ...groups, ...names.map(path)]),
    );
    const valuesOf = (tags) =>
      Object.entries(tags)
        .filter(([name]) => !/SourceFile|StripOffsets/.test(name))
        .flatMap(([name, value]) => `${value}`.split('|').map((each) => `${name}=${each}`));
    expect(valuesOf(found[0]).filter((each) => HIDDEN.test(each))).toHaveLength(PRIVATE.length);
    for (let i = 0; i < found.length; i += 2) {
      const wanted = valuesOf(found[i]).filter(
        (each) => !HIDDEN.test(each) && !each.startsWith('GPS:'),
      );
      expect([names[i], valuesOf(found[i + 1])]).toEqual([names[i], wanted]);
      expect(wanted).toContain('XMP-dc:Subject=Kept');
    }
  },
);

describe('it is found wherever it hides', () => {
  const unicode = (text) =>
    Buffer.concat([latin1('UNICODE\0'), Buffer.from(text, 'utf16le').swap16()]);
  const inXmp = (elements, attributes) => ({
    xmp: xmpOf(list('dc:title', 'Alt', 'Kept') + elements, attributes),
  });
  test.each([
    [
      "a maker's note",
      { exif: tiffOf({ 272: 'Kept', 34665: { 37500: latin1('Nikon\0SECRET') } }) },
    ],
    [
      'XMP inside EXIF',
      { exif: tiffOf({ 272: 'Kept', 700: xmpOf('', 'photoshop:City="SECRET"') }) },
    ],
    [
      'a description that an app wrote',
      { exif: tiffOf({ 270: '{"MAPLatitude": 59.9}', 272: 'Kept' }) },
    ],
    [
      'a comment in UTF-16',
      { exif: tiffOf({ 272: 'Kept', 34665: { 37510: unicode('Lat: 59.9') } }) },
    ],
    ["a camera's comment", { exif: tiffOf({ 272: 'Kept' }), comment: 'Serial No: SECRET' }],
    ['a private property', inXmp('', 'own:GPSXYAccuracy="59.9" own:sensor_serial="SECRET"')],
    [
      'an ingredient',
      inXmp(
        '<own:Pantry><rdf:Bag><rdf:li photoshop:City="SECRET" own:a="b"/></rdf:Bag></own:Pantry>',
      ),
    ],
    ['another prefix', inXmp('', 'xmlns:p="http://ns.adobe.com/photoshop/1.0/" p:State="SECRET"')],
    ['extended XMP', { ...inXmp(''), extended: xmpOf('', 'exif:GPSLatitude="59.9"') }],
    [
      'XMP that is not well formed',
      { exif: tiffOf({ 272: 'Kept' }), xmp: '<a exif:GPSLatitude="59.9">' },
    ],
    [
      "Photoshop's copy of EXIF",
      {
        resources: Buffer.concat([
          resource(0x422, tiffOf({ 34853: { 18: 'SECRET' } })),
          resource(0x404, iptcOf({ 120: 'Kept' })),
        ]),
      },
    ],
  ])('in %s', async (_, blocks) => {
    const text = (await written(jpegWith(blocks))).toString('latin1').replaceAll('\0', '');
    expect([HIDDEN.test(text), text.includes('Kept')]).toEqual([false, true]);
  });
});

test('names and words that only look like a place stay', async () => {
  const names = ['Opacity', 'ColorPlacement', 'Translation', 'ProcessState', 'EmailAddress'];
  const caption = 'Flat 3: latitude for error, and a serial number of 4';
  const input = jpegWith({
    xmp: xmpOf(names.map((name) => `<own:${name}>${caption}</own:${name}>`).join('')),
  });
  expect(await written(input)).toEqual(await written(input, { keepMetadata: true }));
});

describe('in free text', () => {
  const utf8 = (text) => Buffer.from(`${text}\0`);
  const everywhere = (text) =>
    jpegWith({
      exif: tiffOf({ 270: text, 272: 'Kept' }),
      xmp: xmpOf(
        list('dc:title', 'Alt', 'Kept') +
          list('dc:description', 'Alt', text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')),
      ),
      resources: resource(0x404, iptcOf({ 120: utf8(text) })),
      comment: utf8(text).toString('latin1'),
    });

  test.each([
    `GPS 59°54'50.0"N 10°45'07.9"E`,
    '59° 54′ 50″ S, 10° 45′ 8″ W',
    `59 deg 54' 50.04" N, 10 deg 45' 7.92" E`,
    `-59°54.8', -10°45.1'`,
    'N59 54.834 E010 45.132',
    '59.91 North, 10.75 East',
    '59,9139° N 10,7522° O',
    '595450N0104508E',
    'https://maps.example/?q=59.9139,10.7522',
    'https://example.org/?ll=59.91%2C10.75',
    'https://www.openstreetmap.org/#map=15/59.9139/10.7522',
    'https://maps.app.goo.gl/aBc',
    '+59.9139+010.7522/',
    '-595450-0104508/',
    '$GPRMC,101500,A,5954.834,N,01045.132,E,0.0,0.0,010126,,*00',
    'Lat 59.9139 Long 10.7522',
    'Location: 59.9139, 10.7522',
    'Position (59.91, -10.75)',
    'Seen in 2024, at -33.856784 151.215297.',
    '59.9139, 10.7522, 23.5',
    '<Latitude>59.9139</Latitude>',
    '32V 597980 6643119',
    '9FFGWQ7Q+HV',
  ])('%s is left out', async (text) => {
    const input = everywhere(`BEFORE ${text}`);
    const count = (file, word) => file.toString('latin1').split(word).length - 1;
    expect(count(await written(input, { keepMetadata: true }), 'BEFORE')).toBe(4);
    const file = await written(input);
    expect([count(file, 'BEFORE'), count(file, 'Kept')]).toEqual([0, 2]);
  });

  test.each([
    '24.0-70.0 mm f/2.8, 1/250 s, ISO 100, +0.33 EV',
    '0.412345, 0.287654',
    '0.412345, 0.287654, 0.101234, 0.151234',
    '1.250000 12.500000 3.000000',
    '2024-05-06T07:08:09.123+02:00',
    'A 360° view at -5°C, 10.75 km long, for 12.50, 13.75 or 1,250.00',
    'Call +47 555-0123, 221 N 5th St E',
    'Photoshop 25.11.0 (20240702.m.2683), xmp.did:59E10752-4E75-11E2-9139-107522E59139',
  ])('%s stays', async (text) => {
    const input = everywhere(text);
    expect(await written(input)).toEqual(await written(input, { keepMetadata: true }));
  });
});
