import { expect, test } from 'vitest';
import { render } from '../../../lib/io/index.js';
import {
  animated,
  type Chunk,
  chunksOf,
  exifBlock,
  fileOf,
  rowsOf,
  seeded,
  still,
  text,
  words,
} from './files.js';

const RUNS = 250;
const CODES = /^ERR_(DAMAGED_IMAGE|UNSUPPORTED_IMAGE|PIXEL_LIMIT)$/;

const exif = exifBlock(6);
const DESCRIPTIONS: Chunk[] = [
  ['gAMA', words(60000)],
  ['cHRM', words(31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000)],
  ['pHYs', Buffer.concat([words(3000, 4000), Buffer.of(1)])],
  ['eXIf', exif],
];
const TEXTS = [
  text('tEXt', 'Author', 'Ada'),
  text('zTXt', 'Copyright', '© Ada'),
  text('iTXt', 'XML:com.adobe.xmp', '<x:xmpmeta xmlns:x="adobe:ns:meta/"></x:xmpmeta>'),
  text('tEXt', 'Raw profile type exif', `\nexif\n${exif.length}\n${exif.toString('hex')}\n`),
  text('tEXt', 'Raw profile type iptc', '\niptc\n       8\n1c02500003416461\n'),
];
const PALETTE: Chunk[] = [
  ['PLTE', Buffer.of(1, 2, 3, 4, 5, 6, 7, 8, 9)],
  ['tRNS', Buffer.of(0, 128)],
  ['bKGD', Buffer.of(1)],
];
const rows = rowsOf(5, 4, (x, y) => [(x + y) % 3]);
const part = rowsOf(2, 2, (x) => [x]);

const FILES = {
  'colours and resolution': still({
    type: 3,
    depth: 2,
    rows,
    chunks: [...DESCRIPTIONS, ...PALETTE],
  }),
  'cICP and a transparent grey': still({
    type: 0,
    depth: 4,
    rows,
    chunks: [
      ['cICP', Buffer.of(1, 4, 0, 1)],
      ['tRNS', Buffer.of(0, 1)],
    ],
  }),
  texts: still({ type: 0, depth: 8, rows }, TEXTS),
  frames: animated({ type: 3, depth: 4, rows, chunks: PALETTE }, [
    { rows: part, left: 1, top: 2, dispose: 2, blend: 1 },
    { rows: part, left: 3, dispose: 1 },
  ]),
};

/** Most changes get a right checksum, or the parsers would never see them. */
function mutated(file: Buffer, random: (below: number) => number): Buffer {
  const chunks = chunksOf(file);
  for (let changes = 1 + random(2); changes > 0; changes--) {
    const index = random(chunks.length);
    const [type, data] = chunks[index];
    const kind = random(8);
    if (kind === 0) chunks.splice(index, 1);
    else if (kind === 1) chunks.splice(random(chunks.length), 0, [type, data]);
    else if (kind === 2) chunks[index] = [type, data.subarray(0, random(data.length))];
    else data[random(data.length)] = [0, 1, 255, random(256)][random(4)];
  }
  const bytes = fileOf(chunks);
  if (random(8) === 0) bytes[random(bytes.length)] = random(256);
  return random(16) === 0 ? bytes.subarray(0, 1 + random(bytes.length)) : bytes;
}

test.each(Object.entries(FILES))(
  'mutations of %s give a readable file or a coded error',
  async (_, file) => {
    const random = seeded(7);
    const mark = (input: Uint8Array, preserve: boolean) =>
      render(
        { input, layers: { color: 'black', width: 1, height: 1 }, keepMetadata: true, preserve },
        { maxPixels: 100_000 },
      );
    let written = 0;
    for (let run = 0; run < RUNS; run++) {
      const result = await mark(mutated(file, random), run % 2 === 0).catch((error) => {
        expect(error.code, `run ${run}: ${error.stack}`).toMatch(CODES);
        // The library's own slips must not pass for a decoder's verdict.
        expect(String(error.cause), `run ${run}: ${error.stack}`).not.toMatch(/^(Type|Range)Error/);
      });
      if (!result) continue;
      expect((await mark(result.data, false)).width).toBe(result.width);
      written++;
    }
    expect(written).toBeGreaterThan(RUNS / 20);
    expect(written).toBeLessThan(RUNS);
  },
);
