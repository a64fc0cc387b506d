import { chmodSync, mkdirSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { configure } from '../../lib/index.js';
import { encodeImage, readImage, render } from '../../lib/io/index.js';
import { locate } from '../../lib/storage/locate.js';
import { readBorrowed } from '../../lib/storage/read-file.js';
import { LAUNCHER, startProgram } from '../cli/helpers.js';
import { coded, folderWith, png, texture } from '../helpers/files.js';

const addon = jobAddon();
const picture = png(400, 300, texture);
const photo = await sharp(picture).jpeg({ quality: 98 }).toBuffer();
const layers = [{ color: '#f008', width: 30, height: 30 }];
const onPosix = test.skipIf(process.platform === 'win32');

test.each([
  { format: 'tiff' },
  { format: 'jpeg', fast: true },
  { format: 'jpeg', preserve: true },
  { format: 'png' },
  { format: 'gif' },
  { format: 'webp' },
])('a result of %j fills its buffer, and later jobs leave it alone', async (keys) => {
  for (const base of [{ input: photo }, { canvas: { width: 2, height: 2 } }]) {
    const { data } = await render({ ...base, layers, ...keys });
    const copy = Buffer.from(data);
    await render({ ...base, layers: { color: 'blue' }, ...keys });
    expect([data.byteOffset, data.buffer.byteLength]).toEqual([0, copy.length]);
    expect(copy.equals(data)).toBe(true);
  }
});

test("no job frees or changes a user's memory", async () => {
  const [file, image] = [new Uint8Array(photo), await readImage(picture)];
  const pixels = Buffer.from(image.data);
  for (const format of ['jpeg', 'png']) {
    await render({ input: file, layers: { input: image }, format, preserve: true });
    await render({ input: image, layers, format });
    await encodeImage(image, { format });
  }
  expect([photo.equals(file), pixels.equals(image.data)]).toEqual([true, true]);
});

test('a file that has grown or shrunk since it was measured is read whole', async () => {
  const folder = folderWith({ photo });
  for (const size of [0, 70_000, photo.length - 1, photo.length, 2 * photo.length]) {
    expect(photo.equals(await readBorrowed(folder.path('photo'), size))).toBe(true);
  }
});

describe('a file that the addon holds', () => {
  const job = { input: photo, layers, preserve: true };

  onPosix('takes the place of another, with its permissions', async () => {
    const folder = folderWith({ 'out.jpg': 'old' });
    chmodSync(folder.path('out.jpg'), 0o640);
    await render({ ...job, output: folder.path('out.jpg') });
    expect([folder.list(), statSync(folder.path('out.jpg')).mode & 0o777]).toEqual([
      ['out.jpg'],
      0o640,
    ]);
    expect(folder.read('out.jpg').equals((await render(job)).data)).toBe(true);
  });

  test('gets its folder made, and does not replace a folder', async () => {
    const folder = folderWith();
    await render({ ...job, output: folder.path('a.jpg/é 東.jpg') });
    await expect(render({ ...job, output: folder.path('a.jpg') })).rejects.toMatchObject(
      coded('ERR_NOT_A_FILE', 'a folder'),
    );
    expect(folder.list()).toEqual(['a.jpg/é 東.jpg']);
  });

  onPosix('leaves the old file and nothing else when the write stops short', async () => {
    const folder = folderWith({ 'in.jpg': photo, 'out.jpg': 'old' });
    const script =
      'trap "" XFSZ; ulimit -f 20; exec "$@" compose in.jpg --color red --width 9 -o out.jpg';
    const args = ['-c', script, 'sh', process.execPath, LAUNCHER];
    const { status, stderr } = await startProgram('sh', args, { cwd: folder.root }).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining('cannot write "out.jpg"')]);
    expect([folder.list(), `${folder.read('out.jpg')}`]).toEqual([['in.jpg', 'out.jpg'], 'old']);
  });
});

onPosix('a path that becomes a link is followed anew', () => {
  const folder = folderWith({ 'root/a': 'inside', b: 'outside' });
  const root = folder.path('root');
  expect(locate('a', root).real).toBe(folder.path('root/a'));
  unlinkSync(folder.path('root/a'));
  symlinkSync(folder.path('b'), folder.path('root/a'));
  expect(() => locate('a', root)).toThrow(/outside the root/);
  mkdirSync(folder.path('c'));
  symlinkSync(folder.path('c'), folder.path('root/d'));
  for (const missing of ['d/x', 'd/x/y'])
    expect(() => locate(missing, root)).toThrow(/outside the root/);
});

describe.skipIf(!addon)('the addon', () => {
  test.each([8, 16])(
    'converts colours of %i bits to the bytes that TypeScript does',
    async (bits) => {
      const space = bits === 8 ? 'srgb' : 'rgb16';
      const input = await sharp(picture).toColourspace(space).withIccProfile('p3').png().toBuffer();
      const mark = await readImage(
        await sharp(picture).flop().toColourspace(space).png().toBuffer(),
      );
      const pixels = async () => {
        const { data } = await render({ input, layers: { input: mark }, preserve: true });
        return sharp(data, { ignoreIcc: true })
          .toColourspace('rgb16')
          .raw({ depth: 'ushort' })
          .toBuffer();
      };
      const native = await pixels();
      configure({ backend: 'ts' });
      const plain = await pixels().finally(() => configure({ backend: 'auto' }));
      expect(native.equals(plain)).toBe(true);
    },
  );

  test('refuses parts that are not its own, or that do not fill the whole', () => {
    const refusal = expect.objectContaining({ code: 'ERR_INVALID_PLAN' });
    for (const parts of [
      [{ length: 4 }],
      [null],
      'abcd',
      [new Uint8Array(3)],
      [new Uint8Array(5)],
    ]) {
      expect(() => addon.gather(parts, new Uint8Array(4))).toThrow(refusal);
    }
    expect(() =>
      addon.convertColors(new Uint8Array(3), 3, Array(7).fill(new Float64Array(9))),
    ).toThrow(refusal);
  });
});
