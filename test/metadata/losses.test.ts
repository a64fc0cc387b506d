import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { edited, item } from '../formats/heif-files.js';
import { page, tiff } from '../formats/tiff-files.js';
import { pngOf, withSegment } from '../helpers/files.js';
import { jpegWith, latin1, photo, xmpOf } from './blocks.js';
import { adobeXmp, hdrOf, jpegOf, words } from './hdr-files.js';

const VIDEO = Buffer.concat([words(16), latin1('ftypisom'), Buffer.alloc(2000, 7)]);
const MANIFEST = latin1(
  '\0\0\0\x26jumb\0\0\0\x1ejumdc2pa\0\x11\0\x10\x80\0\0\xaa\x008\x9bq\x03c2pa\0',
);
const hdr = hdrOf(photo, await jpegOf(8, 4, 1, () => 99), { xmp: adobeXmp(0, 2) });
const joined = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? latin1(part) : part)));
const samsung = (type) =>
  joined(photo, VIDEO, `SEFHk\0\0\0\x01\0\0\0\0\0${type}`, words(0, 0, 0), 'SEFT');
const announced = jpegWith({ xmp: xmpOf('', 'GCamera:MotionPhoto="1"') });

async function codesOf(input, job) {
  const { warnings = [] } = await render({ input, layers: [], ...job });
  return warnings.map(({ code }) => code.replace('DROPPED_', ''));
}

describe.each([{ preserve: true }, {}, { format: 'png', keepMetadata: true }])(
  'a JPEG with %j',
  (job) => {
    test.each([
      ['a motion photo', joined(announced, VIDEO), ['VIDEO']],
      [
        'an older one',
        joined(jpegWith({ xmp: xmpOf('<GCamera:MicroVideo>1</GCamera:MicroVideo>') }), VIDEO),
        ['VIDEO'],
      ],
      ["Samsung's", samsung('\x30\x0a'), ['VIDEO']],
      ["Huawei's", joined(photo, VIDEO, 'LIVE_2016'.padEnd(20)), ['VIDEO']],
      [
        'credentials',
        withSegment(photo, 0xeb, joined('JP\0\x01\0\0\0\x01', MANIFEST)),
        ['CREDENTIALS'],
      ],
      ['only the XMP of a motion photo', announced, []],
      ["Samsung's other data", samsung('\x01\x0a'), []],
      ['other boxes', withSegment(photo, 0xeb, latin1('JP\0\x01\0\0\0\x01\0\0\0\x08LCHK')), []],
    ])('warns of %s as it should', async (_, input, codes) => {
      expect(await codesOf(input, job)).toEqual(codes);
    });
  },
);

test.each([{}, { format: 'webp' }, { resize: { width: 8 } }])(
  'a gain map is lost with %j',
  async (job) => {
    expect(await codesOf(hdr, job)).toEqual(['GAIN_MAP']);
  },
);

test('a gain map follows a resize with preserve', async () => {
  expect(await codesOf(hdr, { preserve: true, resize: { width: 8 } })).toEqual([]);
});

describe('other formats', async () => {
  const as = async (format) =>
    Buffer.from((await render({ input: photo, layers: [], format })).data);
  const [webp, gif, avif] = [await as('webp'), await as('gif'), await as('avif')];
  const pngWith = (chunks) =>
    pngOf({ width: 1, height: 1, type: 0, depth: 8, rows: [[0]], chunks });
  const signedWebp = joined(webp, 'C2PA', Buffer.of(MANIFEST.length, 0, 0, 0), MANIFEST);
  signedWebp.writeUInt32LE(signedWebp.length - 8, 4);
  const box = (type, body) => joined(words(8 + body.length), type, body);
  const uuid = Buffer.from('d8fec3d61b0e483c92975828877ec481', 'hex');

  test.each([
    ['PNG', pngWith({ caBX: MANIFEST }), 'CREDENTIALS'],
    ['PNG', pngWith({ gdAT: pngWith({}) }), 'GAIN_MAP'],
    ['WebP', signedWebp, 'CREDENTIALS'],
    [
      'GIF',
      joined(gif.subarray(0, -1), '!\xff\x0bC2PA_GIF\x01\0\0\x26', MANIFEST, '\0;'),
      'CREDENTIALS',
    ],
    ['TIFF', tiff([page(2, 2, () => [0], { 52545: MANIFEST })]), 'CREDENTIALS'],
    ['AVIF', joined(avif, box('uuid', joined(uuid, MANIFEST))), 'CREDENTIALS'],
    ['AVIF', joined(avif, box('mpvd', VIDEO)), 'VIDEO'],
    ['AVIF', edited(avif, (_, { items }) => items.set(9, item(9, 'tmap', [0]))), 'GAIN_MAP'],
  ])('%s warns (%#)', async (_, input, code) => {
    expect(await codesOf(input, { format: 'png' })).toEqual([code]);
  });
});
