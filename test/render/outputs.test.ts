import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { readerFor } from '../../lib/formats/registry.js';
import { readImage, render, renderAll } from '../../lib/io/index.js';
import { coded, collect, folderWith, pixelsOf, png, svg, texture } from '../helpers/files.js';

const busy = png(240, 160, texture);
const photo = await sharp(busy).jpeg().toBuffer();
const frames = sharp(
  ['teal', 'gold'].map((fill) =>
    svg('width="120" height="80"', `<circle cx="50" cy="40" r="30" fill="${fill}"/>`),
  ),
  { join: { animated: true } },
);
const layers = { color: '#f008', width: '25%', height: '25%', gravity: 'center' };
const ENTRIES = [
  { format: 'jpeg', resize: { width: 200 } },
  { format: 'jpeg', resize: { width: 30 }, progressive: true, keepProfile: true },
  { format: 'jpeg', extend: { top: 9, background: 'teal' } },
  { format: 'jpeg', resize: { width: 100 }, maxBytes: 2500 },
  { preserve: true },
  { format: 'png', crop: { left: 33, top: 7, width: 50 }, layers: [] },
  { format: 'webp', resize: { width: 64, height: 64, fit: 'cover', focus: [0.2, 0.5] } },
  { format: 'tiff', resize: { width: 120 }, layers: { backdrop: { blur: 2 } } },
];

/** Replaces a method for one test. */
function wrap(owner, key, wrapper) {
  const original = owner[key];
  owner[key] = (...args) => wrapper(() => original.apply(owner, args), args);
  onTestFinished(() => {
    owner[key] = original;
  });
}

describe('each output has the bytes of the same job alone', () => {
  // sharp shrinks a JPEG as it decodes, so without the addon a lone output differs a little.
  test.skipIf(!jobAddon()).each([
    ['a JPEG', photo],
    ['a JPEG on its side', sharp(photo).withMetadata({ orientation: 6 }).toBuffer()],
    ['a JPEG in Display P3', sharp(photo).withIccProfile('p3').toBuffer()],
    ['a translucent PNG', png(240, 160, (x, y) => texture(x, y).with(3, x))],
    ['a 16-bit PNG', sharp(busy).toColourspace('rgb16').png().toBuffer()],
    ['an animation', frames.clone().gif({ effort: 1 }).toBuffer()],
    ['a document', frames.clone().tiff({ compression: 'lzw' }).toBuffer()],
    ['an SVG', svg('width="240" height="160"', '<circle cx="99" cy="80" r="70" fill="teal"/>')],
    ['pixels', readImage(busy)],
    ['a TIFF', sharp(busy).tiff({ compression: 'lzw' }).toBuffer()],
  ])('from %s', async (_, bytes) => {
    const input = await bytes;
    const alone = await Promise.all(ENTRIES.map((each) => render({ input, layers, ...each })));
    const { outputs } = await render({ input, layers, outputs: ENTRIES });
    expect(outputs.map(({ data }, i) => data.equals(alone[i].data))).toEqual(alone.map(() => true));
    expect(outputs.map((each) => ({ ...each, data: 0 }))).toEqual(
      alone.map((each) => ({ ...each, data: 0 })),
    );
  });

  test.each([
    ['a WebP', (image) => image.webp()],
    ['a CMYK JPEG', (image) => image.withIccProfile('cmyk').toColourspace('cmyk').jpeg()],
  ])('or nearly, from %s, which alone is shrunk as it is decoded', async (_, encoded) => {
    const input = await encoded(sharp(busy).blur(6)).toBuffer();
    const entries = [40, 200].map((width) => ({ format: 'png', resize: { width } }));
    for (const [i, { data }] of (await render({ input, outputs: entries })).outputs.entries()) {
      const alone = await render({ input, ...entries[i] });
      const [made, wanted] = [await pixelsOf(data), await pixelsOf(alone.data)];
      const errors = made.data.reduce(
        (sum, level, at) => sum + Math.abs(level - wanted.data[at]),
        0,
      );
      expect(errors / made.data.length).toBeLessThan(2);
    }
  });

  test('from a base that repeats, and so is cached', { timeout: 20_000 }, async () => {
    const folder = folderWith({ 'a.jpg': photo });
    const job = { input: folder.path('a.jpg'), layers, outputs: ENTRIES };
    // A file that is brand new is not cached.
    await sleep(50);
    const made = async () => (await render(job)).outputs.map(({ data }) => data.toString('hex'));
    const first = await made();
    expect([await made(), await made()]).toEqual([first, first]);
  });
});

describe('the base is decoded once', () => {
  const outputs = ENTRIES.filter(({ preserve, keepProfile }) => !preserve && !keepProfile);

  test.skipIf(!jobAddon()).each([photo, busy])('by the addon: %#', async (input) => {
    let decodings = 0;
    wrap(jobAddon(), 'runPass', (call, [, , source]) => {
      if (source.file) decodings++;
      return call();
    });
    await render({ input, layers, outputs });
    expect(decodings).toBe(1);
  });

  test('by sharp', async () => {
    const input = await sharp(busy).webp().toBuffer();
    let decodings = 0;
    wrap(await readerFor(input), 'open', async (call) => {
      const file = await call();
      return { ...file, read: (request) => ++decodings && file.read(request) };
    });
    await render({ input, layers, outputs: ENTRIES });
    expect(decodings).toBe(1);
  });
});

describe('all are written or none', () => {
  test.each([
    ['is too large', { maxBytes: 10 }, 'ERR_OUTPUT_TOO_LARGE'],
    ['lacks a layer', { layers: { input: 'lost.png' } }, 'ERR_FILE_NOT_FOUND'],
    ['crops nothing', { crop: { left: 999 } }, 'ERR_OUT_OF_RANGE'],
    [
      'is too wide for its format',
      { format: 'webp', extend: { left: 17_000 } },
      'ERR_ENCODE_FAILED',
    ],
    ['is a folder', { output: 'folder.jpg' }, 'ERR_NOT_A_FILE'],
    ['lies below a file', { output: 'folder.jpg/file/a.jpg' }, 'ERR_FILE_WRITE'],
    ['lies below another', { output: 'new.png/a.jpg' }, 'ERR_NOT_A_FILE'],
    ['is there twice', { output: 'folder.jpg/../old.jpg' }, 'ERR_DUPLICATE_OUTPUT'],
    ['is the base', { output: 'a.jpg' }, 'ERR_OVERWRITES_INPUT'],
    ["is another entry's layer", { layers: { input: 'old.jpg' } }, 'ERR_OVERWRITES_INPUT'],
    ['leaves the root', { output: '../a.jpg' }, 'ERR_OUTSIDE_ROOT'],
  ])('if one %s', async (_, entry, code) => {
    const files = { 'a.jpg': photo, 'folder.jpg/file': 'old', 'old.jpg': 'old' };
    const folder = folderWith(files);
    const outputs = [{ output: 'old.jpg' }, { output: 'new.png' }, { output: 'z.jpg', ...entry }];
    const job = { input: 'a.jpg', layers, outputs };
    await expect(render(job, { root: folder.root, overwrite: true })).rejects.toMatchObject(
      coded(code),
    );
    expect(folder.list()).toEqual(Object.keys(files));
    expect([folder.read('a.jpg').equals(photo), `${folder.read('old.jpg')}`]).toEqual([
      true,
      'old',
    ]);
  });
});

test.each([photo, busy])('a damaged base fails the whole set: %#', async (file) => {
  const input = file.subarray(0, file.length >> 1);
  await expect(render({ input, layers, outputs: ENTRIES })).rejects.toMatchObject(
    coded('ERR_DAMAGED_IMAGE'),
  );
});

test('a result tells of each output in order, be it a file or bytes', async () => {
  const folder = folderWith();
  const outputs = [{ output: folder.path('a.avif'), resize: { width: 30 } }, { format: 'gif' }];
  const result = await render({ input: photo, outputs });
  const [file, bytes] = [folder.read('a.avif'), result.outputs[1].data];
  expect(result).toEqual({
    width: 30,
    height: 20,
    outputs: [
      {
        output: outputs[0].output,
        width: 30,
        height: 20,
        format: 'avif',
        type: 'image/avif',
        size: file.length,
      },
      {
        data: bytes,
        width: 240,
        height: 160,
        format: 'gif',
        type: 'image/gif',
        size: bytes.length,
      },
    ],
  });
  expect(bytes.toString('latin1', 0, 3)).toBe('GIF');
});

test('a job is skipped only if all its outputs would be', async () => {
  const folder = folderWith({ 'a.jpg': photo, 'b.png': busy });
  const outputs = [{ output: '1.jpg' }, { output: '2.jpg', layers: { input: 'b.png' } }];
  const skips = async (policy, more = []) => {
    const job = { input: 'a.jpg', outputs: [...outputs, ...more] };
    const result = await render(job, { root: folder.root, ...policy });
    return [result, ...result.outputs].map(({ skipped }) => (skipped ? 'y' : 'n')).join('');
  };
  expect(await skips({ update: true })).toBe('nnn');
  expect(await skips({ update: true })).toBe('yyy');
  folder.write('b.png', photo);
  expect(await skips({ skipExisting: true })).toBe('yyy');
  expect(await skips({ update: true })).toBe('nnn');
  expect(await skips({ skipExisting: true }, [{ format: 'png' }])).toBe('nnnn');
});

test('sets that each need more than the whole budget all end', async () => {
  const jobs = Array.from({ length: 4 }, () => ({ input: photo, layers, outputs: ENTRIES }));
  const ends = await collect(renderAll(jobs, { memory: 1 }));
  expect(ends.map(({ result }) => result.outputs.length)).toEqual([8, 8, 8, 8]);
});

test.each([
  [{ output: 'a.jpg', outputs: [{}] }, 'ERR_KEY_COMBINATION', 'either output or outputs'],
  [{ outputs: [] }, 'ERR_INVALID_TYPE', 'entries, but has 0'],
  [{ outputs: [{}, { input: photo }] }, 'ERR_UNKNOWN_KEY', 'job.outputs[1]'],
  [{ outputs: [{ output: 'a.xyz' }] }, 'ERR_UNKNOWN_FORMAT', 'job.outputs[0].output'],
  [{ outputs: [{}, { maxBytes: 1 }] }, 'ERR_OUTPUT_TOO_LARGE', 'job.outputs[1]'],
  [{ outputs: [{}, { crop: { top: 999 } }] }, 'ERR_OUT_OF_RANGE', 'job.outputs[1].crop'],
])('a bad set is refused by name: %#', async (keys, code, message) => {
  await expect(render({ input: photo, ...keys })).rejects.toMatchObject(coded(code, message));
});
