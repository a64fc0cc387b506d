import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { planLayersOn } from '../../../lib/composite/planner.js';
import { runPass, withoutPixels } from '../../../lib/formats/pixels/pass.js';
import { pngWriter } from '../../../lib/formats/png/write.js';
import { composite } from '../../../lib/index.js';
import { takeBytes } from '../../../lib/storage/content.js';
import { coded, sharedImages } from '../../helpers/files.js';
import { countResults, decode, hasPass, sourceOf } from '../pixels/passes.js';
import { type Chunk, fileOf, still } from './files.js';
import { chunksFor, KINDS } from './kinds.js';

const RGB = { type: 2, depth: 8, interlace: 0, clear: false };

const fileWith = (chunks, change = (rows: Buffer) => [deflateSync(rows)]) =>
  fileOf(
    chunks.flatMap(([type, data]): Chunk[] =>
      type === 'rows' ? change(data).map((part) => ['IDAT', part]) : [[type, data]],
    ),
  );

const bytesOf = (view: ArrayBufferView) =>
  Buffer.from(view.buffer, view.byteOffset, view.byteLength);

async function expectAsSharp(file: Buffer): Promise<void> {
  const deep = file[24] === 16;
  const expected = await sharp(file, { ignoreIcc: true })
    .toColourspace(deep ? 'rgb16' : 'srgb')
    .ensureAlpha()
    .raw({ depth: deep ? 'ushort' : 'uchar' })
    .toBuffer();
  const { data } = await decode(file, { layout: 'rgba', depth: deep ? 16 : 8 });
  expect(bytesOf(data).equals(expected)).toBe(true);
}

describe.skipIf(!hasPass)("the addon's PNG reader", () => {
  test.each(KINDS)("gives libpng's pixels for %j", async (kind) => {
    for (const [width, height] of [
      [1, 1],
      [3, 5],
      [67, 35],
    ]) {
      await expectAsSharp(fileWith(chunksFor(kind, width, height)));
    }
  });

  test('makes only the one named colour transparent', async () => {
    const chunks: Chunk[] = [['tRNS', Buffer.of(0, 1, 0, 2, 0, 3)]];
    const file = still({ type: 2, depth: 8, rows: [[1, 2, 3, 3, 2, 1, 1, 0, 3]], chunks });
    expect([...(await decode(file, { layout: 'rgba' })).data]).toEqual([
      1, 2, 3, 0, 3, 2, 1, 255, 1, 0, 3, 255,
    ]);
  });

  const suite = sharedImages('pngsuite');
  test.runIf(suite)('reads PngSuite, and refuses its corrupt files', async () => {
    for (const name of readdirSync(suite).filter((each) => each.endsWith('.png'))) {
      const file = readFileSync(join(suite, name));
      if (!name.startsWith('x')) await expectAsSharp(file);
      else await expect(decode(file), name).rejects.toThrow();
    }
  });

  test('reads long rows from chunks of any size', async () => {
    const split = (rows: Buffer) => {
      const stream = deflateSync(rows);
      const cuts = [0, 0, 1, 2, 70_000, 70_000, stream.length - 3, stream.length];
      return cuts.slice(1).map((end, i) => stream.subarray(cuts[i], end));
    };
    await expectAsSharp(fileWith(chunksFor(RGB, 30_000, 4), split));
  });

  const chunks = chunksFor(RGB, 40, 30);
  const whole = fileWith(chunks);
  test.each<[string, Buffer]>([
    ['is cut short', whole.subarray(0, -40)],
    ['has a wrong checksum', Buffer.from(whole.with(-13, ~whole.at(-13)))],
    ['lacks a byte of its rows', fileWith(chunks, (rows) => [deflateSync(rows.subarray(0, -1))])],
    ['has too many rows', fileWith(chunks, (rows) => [deflateSync(Buffer.concat([rows, rows]))])],
    ['has an unknown filter', fileWith(chunks, (rows) => [deflateSync(rows.with(0, 5))])],
    ['has an unknown critical chunk', fileWith(chunks.toSpliced(1, 0, ['NEWS', Buffer.of(1)]))],
    [
      'has a pixel beyond its palette',
      still({ type: 3, depth: 8, rows: [[0, 1]], chunks: [['PLTE', Buffer.of(1, 2, 3)]] }),
    ],
  ])('leaves a file that %s to sharp, even if that part is not shown', async (_, file) => {
    const area = { left: 0, top: 0, width: 1, height: 1 };
    await expect(decode(file, { scale: { area } })).rejects.toMatchObject(
      coded('ERR_UNSUPPORTED_IMAGE'),
    );
  });

  test('gives the same bytes on every instruction set', async () => {
    const files = KINDS.map((kind) => fileWith(chunksFor(kind, 67, 9)));
    const work = () =>
      files.map(async (file) => (await decode(file, { layout: 'rgba', depth: 16 })).data);
    expect(await countResults(work)).toBe(1);
  });

  test.each([
    [70, 50, 6],
    [1900, 1200, 1],
  ])('%i×%i is drawn on and written in the same pass', async (width, height, orientation) => {
    const file = fileWith(chunksFor({ ...RGB, type: 6 }, width, height));
    const source = sourceOf(file, orientation);
    const layers = [{ color: '#f808' }];
    const expected = await decode(file, { orientation, layout: 'rgba' });
    composite(expected, layers);
    const header = {
      width: source.width,
      height: source.height,
      hasAlpha: true,
      traits: {},
      metadata: {},
    };
    const { encoder, wrap } = await pngWriter.inPass(header as never, { fast: true } as never);
    const plan = planLayersOn(withoutPixels(source), layers, false);
    const written = await takeBytes(wrap((await runPass(source, [{ plan, encoder }]))[0]));
    expect((await sharp(written).raw().toBuffer()).equals(bytesOf(expected.data))).toBe(true);
  });
});
