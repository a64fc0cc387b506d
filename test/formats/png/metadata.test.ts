import { inflateSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { type Job, render } from '../../../lib/io/index.js';
import { coded } from '../../helpers/files.js';
import { type Chunk, chunksOf, dataOf, exifBlock, still, text } from './files.js';

const PICTURE = { type: 0, depth: 8, rows: [[1, 2]] };
const XMP_KEYWORD = 'XML:com.adobe.xmp';

const packet = (source: string) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:source>${source}</dc:source></rdf:Description></rdf:RDF></x:xmpmeta>`;

function rawProfile(name: string, bytes: Buffer): Chunk {
  const lines = bytes.toString('hex').replace(/.{1,72}/g, '$&\n');
  return text(
    'zTXt',
    `Raw profile type ${name}`,
    `\n${name}\n${String(bytes.length).padStart(8)}\n${lines}`,
  );
}

async function written(input: Buffer, options: Partial<Omit<Job, 'output'>> = {}): Promise<Buffer> {
  const job = { input, layers: { color: 'red' }, keepMetadata: true, ...options };
  return Buffer.from((await render(job)).data);
}

const textsOf = (file: Buffer) =>
  chunksOf(file).flatMap(([type, data]) =>
    type === 'tEXt' || type === 'iTXt' ? [`${type} ${data}`] : [],
  );

test.each(['tEXt', 'zTXt', 'iTXt'] as const)(
  'credits in %s are kept on request, wherever they lie',
  async (type) => {
    const credits = [text(type, 'Author', 'Ada'), text(type, 'Copyright', '© Zoë & <Co>')];
    for (const input of [still({ ...PICTURE, chunks: credits }), still(PICTURE, credits)]) {
      for (const options of [{}, { keepMetadata: 'copyright', preserve: true }] as const) {
        expect(textsOf(await written(input, options))).toEqual(
          expect.arrayContaining(['tEXt Author\0Ada', 'iTXt Copyright\0\0\0\0\0© Zoë & <Co>']),
        );
      }
      const { xmpAsString } = await sharp(await written(input, { format: 'jpeg' })).metadata();
      expect(xmpAsString).toMatch(/© Zoë &(amp|#38);/);
      const bare = await written(input, { keepMetadata: false, preserve: true });
      expect(chunksOf(bare).map(([each]) => each)).toEqual(['IHDR', 'IDAT', 'IEND']);
    }
  },
);

test('a title and licence terms travel as XMP, and only the terms count as copyright', async () => {
  const chunks = [
    text('tEXt', 'Title', 'Dawn <1>'),
    text('tEXt', 'License', 'CC BY 4.0'),
    text('iTXt', XMP_KEYWORD, packet('Scan')),
  ];
  const xmpOf = async (keepMetadata: Job['keepMetadata']) =>
    (await sharp(await written(still({ ...PICTURE, chunks }), { keepMetadata })).metadata())
      .xmpAsString;
  const all = await xmpOf(true);
  for (const part of [/Dawn &(lt|#60);1/, /CC BY 4.0/, /Scan/]) expect(all).toMatch(part);
  expect(await xmpOf('copyright')).toContain('CC BY 4.0');
  expect(await xmpOf('copyright')).not.toContain('Dawn');
});

test('eXIf and large, compressed XMP are kept', async () => {
  const source = 'ü'.repeat(200_000);
  const chunks: Chunk[] = [
    ['eXIf', exifBlock(1, 'Grace')],
    text('iTXt', XMP_KEYWORD, packet(source)),
  ];
  const file = await written(still({ ...PICTURE, chunks }));
  expect(dataOf(file, 'eXIf')?.toString('latin1')).toMatch(/^(II|MM).*Grace/s);
  expect((await sharp(file).metadata()).xmpAsString?.includes(source)).toBe(true);
});

test("ImageMagick's raw profiles are read", async () => {
  const iptc = Buffer.from('\x1c\x02\x69\0\x04News');
  const chunks = [
    rawProfile('exif', Buffer.concat([Buffer.from('Exif\0\0'), exifBlock(1, 'Grace')])),
    rawProfile('xmp', Buffer.from(packet('Scan'))),
    rawProfile('iptc', iptc),
  ];
  const file = await written(still(PICTURE, chunks));
  expect(dataOf(file, 'eXIf')?.includes('Grace')).toBe(true);
  expect((await sharp(file).metadata()).xmpAsString).toContain('Scan');
  const profile = (dataOf(file, 'zTXt') as Buffer).subarray('Raw profile type iptc\0\0'.length);
  expect(inflateSync(profile).toString().replaceAll('\n', '')).toContain(iptc.toString('hex'));
});

test('text is inflated only when wanted, and only so far', async () => {
  const spaces = Buffer.alloc(20 << 20, ' ');
  const input = still({
    ...PICTURE,
    chunks: [text('zTXt', 'Author', spaces), text('zTXt', 'Title', spaces)],
  });
  await expect(written(input)).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', 'compressed text'),
  );
  expect(textsOf(await written(input, { keepMetadata: false }))).toEqual([]);
});

test('many texts, or a damaged one, cost neither the picture nor the credits', async () => {
  const chunks: Chunk[] = [
    ...Array.from({ length: 2000 }, (_, i) => text('tEXt', `Note ${i}`, 'x')),
    ['zTXt', Buffer.from('Title\0\0not deflated')],
    text('zTXt', 'Author', 'Ada'),
  ];
  expect(textsOf(await written(still({ ...PICTURE, chunks })))).toContain('tEXt Author\0Ada');
});
