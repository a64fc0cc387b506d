import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { configure } from '../../../lib/index.js';
import { render } from '../../../lib/io/index.js';
import { coded, withSegment } from '../../helpers/files.js';
import { canJudge, djpeg, inserted, patched, ring, segmentAt } from './judge.js';
import { cjpeg, KINDS, scene } from './kinds.js';

const PHOTO = scene(160, 120);
const layers = [{ input: ring(24) }];
const attempt = (input: Uint8Array) => render({ input, layers, preserve: true });
const marker = (file: Buffer, code: number) => file.indexOf(Buffer.from([0xff, code]), 600);

function edited(file: Buffer, at: number, ...bytes: number[]): Buffer {
  return inserted(file, at, bytes, bytes.length);
}

describe.skipIf(!canJudge)('a sloppy JPEG is patched like the tidy one', () => {
  test.each<[string, (file: Buffer) => Buffer]>([
    ['no end marker', (file) => file.subarray(0, -2)],
    ['a video after the end', (file) => Buffer.concat([file, Buffer.from('ftypmp42\xff\xd8')])],
    ['a second picture', (file) => Buffer.concat([file, file])],
    ['fill before a restart', (file) => inserted(file, marker(file, 0xd2), [0xff, 0xff])],
    ['zeros before a restart', (file) => inserted(file, marker(file, 0xd2), Buffer.alloc(20))],
    ['zeros before the end', (file) => inserted(file, file.length - 2, Buffer.alloc(300))],
    [
      'stray bytes before the end',
      (file) => inserted(file, file.length - 2, Buffer.from('Camera 1')),
    ],
    ['a restart after the last MCU', (file) => inserted(file, file.length - 2, [0xff, 0xd7])],
    ['bytes between segments', (file) => inserted(file, segmentAt(file, 0xc0), [1, 2, 0])],
    ['zeroed scan parameters', (file) => edited(file, segmentAt(file, 0xda) + 11, 0, 0, 0)],
    ['an unknown JFIF version', (file) => edited(file, 11, 3)],
  ])('%s', async (_, spoil) => {
    const tidy = cjpeg(PHOTO, ['-restart', '1']);
    const [result, expected] = [await patched(spoil(tidy), layers), await patched(tidy, layers)];
    expect(result.subarray(segmentAt(result, 0xdb))).toEqual(
      expected.subarray(segmentAt(expected, 0xdb)),
    );
    expect(() => djpeg(result)).not.toThrow();
  });

  test('a progressive file without an end marker', async () => {
    const tidy = cjpeg(PHOTO, KINDS.progressive);
    expect(await patched(tidy.subarray(0, -2), layers)).toEqual(await patched(tidy, layers));
  });

  test('a preview of the unmarked picture does not survive, even with the metadata', async () => {
    const preview = cjpeg(scene(16, 12));
    const extension = Buffer.concat([Buffer.from('JFXX\0\x10'), preview]);
    const input = Buffer.concat([withSegment(cjpeg(PHOTO), 0xe0, extension), preview]);
    const result = await patched(input, layers, { keepMetadata: true });
    expect(result.includes(preview.subarray(-60))).toBe(false);
  });
});

describe.skipIf(!canJudge)('a damaged JPEG is refused', () => {
  const kinds = ['4:2:0', 'a restart each row', 'progressive', 'two scans with restarts'] as const;

  test.each(kinds)('%s, cut anywhere', async (kind) => {
    const file = cjpeg(PHOTO, KINDS[kind]);
    const lastScan = file.lastIndexOf(Buffer.from([0xff, 0xda]));
    const cuts = [0.2, 0.5, 0.7, 0.99].map((part) => Math.floor(part * file.length));
    for (const cut of [...cuts, lastScan, file.length - 4]) {
      await expect(attempt(file.subarray(0, cut))).rejects.toMatchObject(
        coded('ERR_DAMAGED_IMAGE', 'job.input is damaged'),
      );
    }
  });

  test.each(kinds)('%s, spoilt after the mark, if libjpeg objects', async (kind) => {
    const file = cjpeg(PHOTO, KINDS[kind]);
    let refused = 0;
    for (let i = 0; i < 24; i++) {
      const at = Math.floor(file.length * (0.5 + i / 50));
      const junk = Array.from({ length: 40 }, (_, k) => (at * (k + 3) * 89 + k * k) % 255);
      const spoilt = i % 2 ? edited(file, at, ...junk) : inserted(file, at, [], 60);
      const result = await attempt(spoilt).catch((error) => {
        expect(error).toMatchObject(coded('ERR_DAMAGED_IMAGE'));
        refused++;
      });
      if (result) expect(() => djpeg(spoilt)).not.toThrow();
    }
    expect(refused).toBeGreaterThan(4);
  });

  test.each([0, 0x55, 0xff])('a tail that was overwritten with %i', async (value) => {
    const file = cjpeg(PHOTO);
    await expect(attempt(file.fill(value, file.length - 700))).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE'),
    );
  });

  test('restart markers out of order', async () => {
    const file = cjpeg(PHOTO, ['-restart', '1']);
    await expect(attempt(edited(file, marker(file, 0xd4) + 1, 0xd5))).rejects.toMatchObject(
      coded('ERR_DAMAGED_IMAGE', 'restart markers'),
    );
  });

  test('a vast size over little data', async () => {
    const file = cjpeg(PHOTO, KINDS.progressive);
    const vast = edited(file, segmentAt(file, 0xc2) + 5, 0x27, 0x10, 0x27, 0x10);
    await expect(attempt(vast)).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
    await expect(
      render({ input: vast, layers, preserve: true }, { maxPixels: 1e6 }),
    ).rejects.toMatchObject(coded('ERR_PIXEL_LIMIT'));
  });
});

describe.skipIf(!canJudge)('what cannot be patched is encoded anew', () => {
  async function expectReason(input: Uint8Array, words: RegExp): Promise<void> {
    const { data, preserved, reason } = await attempt(input);
    expect({ preserved, reason }).toEqual({
      preserved: false,
      reason: expect.stringMatching(words),
    });
    expect(djpeg(data)).toMatchObject({ width: 160, height: 120 });
  }

  test('CMYK', async () => {
    const input = await sharp(cjpeg(PHOTO)).toColourspace('cmyk').jpeg().toBuffer();
    await expectReason(input, /CMYK|colour profile/);
  });

  test('a progression that stops early, which decoders smooth', async () => {
    await expectReason(cjpeg(PHOTO, ['-scans', '0 1 2: 0 0 0 0; 0: 1 63 0 1;']), /unfinished/);
  });

  test('without the compiled core', async () => {
    onTestFinished(() => configure({ backend: 'auto' }));
    configure({ backend: 'ts' });
    await expectReason(cjpeg(PHOTO), /compiled core/);
  });
});
