import fs from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { Color } from '../../lib/index.js';
import { render } from '../../lib/io/index.js';
import {
  BLACK,
  BLUE,
  CLEAR,
  coded,
  expectNear,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  pngOf,
  RED,
  WHITE,
} from '../helpers/files.js';

const draw = async (job) => pixelsOf((await render(job)).data);
const red = png(4, 2, RED);

/** The first and last column and row that are pure red. */
function redBounds({ width, height, at }) {
  const cells = Array.from({ length: width * height }, (_, i) => [
    i % width,
    Math.floor(i / width),
  ]);
  const marked = cells.filter(([x, y]) => `${at(x, y)}` === `${RED}`);
  return [...marked[0], ...marked.at(-1)];
}

describe('layers', () => {
  test.each([
    [{}, [0, 0, 3, 1]],
    [{ gravity: 'southeast', margin: 1 }, [35, 17, 38, 18]],
    [{ gravity: 'southeast', margin: '10%' }, [34, 16, 37, 17]],
    [{ width: '50%' }, [0, 0, 19, 9]],
    [{ height: '25%', left: 3, top: -1 }, [3, 0, 12, 3]],
    [{ width: 6, height: 12, gravity: 'center' }, [17, 4, 22, 15]],
    [{ width: '300%' }, [0, 0, 39, 19]],
    [{ tile: true, opacity: null }, [0, 0, 39, 19]],
    [{ input: undefined, color: Color.RED, height: 3, gravity: 'south' }, [0, 17, 39, 19]],
  ])('%o covers %j', async (layer, bounds) => {
    expect(
      redBounds(await draw({ input: png(40, 20, BLUE), layers: { input: red, ...layer } })),
    ).toEqual(bounds);
  });

  test('stack in order, past the number that is loaded ahead', async () => {
    const layers = Array.from({ length: 20 }, (_, i) => ({
      input: png(20 - i, 1, [i, 0, 0, 255]),
    }));
    const out = await draw({ canvas: { width: 20, height: 1 }, layers });
    expect(layers.map((_, x) => out.at(x, 0)[0])).toEqual(layers.map((_, x) => 19 - x));
  });

  test('take opacity, blend and linear', async () => {
    const on = async (color, layers, linear) =>
      (await draw({ input: png(1, 1, color), layers, linear })).at(0, 0);
    expect(await on(BLACK, { color: 'white', opacity: 0.35 })).toEqual([89, 89, 89, 255]);
    expect(await on([64, 128, 192, 255], { color: '#ffffff99', blend: 'soft-light' })).toEqual([
      102, 160, 210, 255,
    ]);
    expectNear(await on(WHITE, { color: 'black', opacity: 0.5 }, true), [188, 188, 188, 255], 1);
  });

  test('take a grey file as a mask', async () => {
    const mask = pngOf({ width: 3, height: 1, type: 0, depth: 8, rows: [[0, 128, 255]] });
    for (const source of [{ color: 'red' }, { input: png(3, 1, RED) }]) {
      const out = await draw({ canvas: { width: 3, height: 1 }, layers: { ...source, mask } });
      expect([out.at(0, 0), out.at(1, 0), out.at(2, 0)]).toEqual([CLEAR, [255, 0, 0, 128], RED]);
    }
  });

  test('can cut through a base that has no alpha', async () => {
    const input = await sharp(png(8, 2, GREEN))
      .removeAlpha()
      .toBuffer();
    const out = await draw({
      input,
      layers: { input: red, blend: 'destination-in', unbounded: true },
    });
    expect([out.at(0, 0), out.at(7, 0)]).toEqual([GREEN, CLEAR]);
  });
});

test.each([
  [null, 'ERR_INVALID_TYPE', 'job'],
  [{ input: red, layers: 'logo.png' }, 'ERR_INVALID_TYPE', 'job.layers'],
  [{ layers: [] }, 'ERR_JOB_SOURCE', 'neither'],
  [{ input: red, canvas: { width: 1, height: 1 }, layers: [] }, 'ERR_JOB_SOURCE', 'both'],
  [{ input: red, layers: [{}] }, 'ERR_LAYER_SOURCE', 'job.layers[0]'],
  [{ input: red, layers: [{ input: red, opacty: 1 }] }, 'ERR_UNKNOWN_KEY', '"opacity"'],
  [
    { input: red, layers: [{ input: red, opacity: 60 }] },
    'ERR_OUT_OF_RANGE',
    'job.layers[0].opacity',
  ],
  [{ input: red, layers: [{ input: red, width: '0%' }] }, 'ERR_OUT_OF_RANGE', 'width'],
  [{ input: red, layers: [{ input: red, blend: 'mutliply' }] }, 'ERR_UNKNOWN_NAME', '"multiply"'],
  [{ input: red, layers: Array(10_001) }, 'ERR_JOB_TOO_LARGE', '10000'],
  [
    { input: 'https://me:secret@host.invalid/a.png', layers: [] },
    'ERR_URL_UNSUPPORTED',
    '"https:…"',
  ],
  [{ input: red, layers: [], output: 'a.bmp' }, 'ERR_UNKNOWN_FORMAT', 'a.bmp'],
  [{ input: red, layers: [], output: 'folder/' }, 'ERR_INVALID_TYPE', 'job.output'],
  [{ version: 2, novelty: true }, 'ERR_JOB_VERSION', 'upgrade'],
])('bad job %# is refused', async (job, code, message) => {
  await expect(render(job)).rejects.toMatchObject(coded(code, message));
});

describe('outputs', () => {
  test('replace an input only with overwrite, under any spelling', async () => {
    const folder = folderWith({ 'a.png': red, 'logo.png': png(1, 1, GREEN) });
    fs.symlinkSync(folder.root, folder.path('link'), 'junction');
    const job = { input: 'a.png', layers: { input: 'logo.png' } };
    const { root } = folder;
    for (const output of ['a.png', 'x/../a.png', 'link/a.png', 'logo.png']) {
      await expect(render({ ...job, output }, { root })).rejects.toMatchObject(
        coded('ERR_OVERWRITES_INPUT'),
      );
    }
    expect(folder.read('a.png')).toEqual(red);
    await render({ ...job, output: 'a.png' }, { root, overwrite: true });
    expect((await pixelsOf(folder.read('a.png'))).at(0, 0)).toEqual(GREEN);
  });

  test('are skipped if they exist and are not empty', async () => {
    const folder = folderWith({ 'done.png': 'kept', 'empty.png': '' });
    const to = (output) =>
      render({ input: red, layers: [], output }, { root: folder.root, skipExisting: true });
    expect([(await to('done.png')).skipped, `${folder.read('done.png')}`]).toEqual([true, 'kept']);
    expect(await to('empty.png')).toEqual({
      output: 'empty.png',
      width: 4,
      height: 2,
      format: 'png',
      type: 'image/png',
      size: folder.read('empty.png').length,
    });
  });

  test.skipIf(process.platform === 'win32')(
    'are swapped in whole, with their permissions',
    async () => {
      const folder = folderWith({ 'out.png': 'old' });
      fs.chmodSync(folder.path('out.png'), 0o600);
      // A second name for the old file would show any write in place.
      fs.linkSync(folder.path('out.png'), folder.path('witness'));
      await render({ input: red, layers: [], output: folder.path('out.png') });
      expect([`${folder.read('witness')}`, folder.list()]).toEqual(['old', ['out.png', 'witness']]);
      expect(fs.statSync(folder.path('out.png')).mode & 0o777).toBe(0o600);
    },
  );

  test('are not written after an abort', async () => {
    const folder = folderWith();
    const stop = new AbortController();
    const pending = render(
      { input: red, layers: [], output: folder.path('a.png') },
      { signal: stop.signal },
    );
    stop.abort();
    await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
    expect(folder.list()).toEqual([]);
  });
});

test('nothing outside the root is read or written', async () => {
  const folder = folderWith({ 'root/a.png': red, 'root-2/b.png': red });
  const root = folder.path('root');
  fs.symlinkSync(folder.path('root-2'), folder.path('root/out'), 'junction');
  fs.symlinkSync(folder.path('root-2/b.png'), folder.path('root/b.png'));
  for (const path of [
    '../root-2/b.png',
    folder.path('root-2/b.png'),
    'out/b.png',
    'out/new/c.png',
    'b.png',
  ]) {
    for (const change of [
      { input: path },
      { output: path },
      { layers: { input: path } },
      { layers: { color: 'red', mask: path } },
    ]) {
      const job = { input: 'a.png', layers: { color: 'blue' }, ...change };
      await expect(render(job, { root })).rejects.toMatchObject(coded('ERR_OUTSIDE_ROOT'));
    }
  }
  // A link to what does not exist yet is replaced, not followed.
  fs.symlinkSync(folder.path('root-2/new.png'), folder.path('root/dangling.png'));
  await render({ input: 'a.png', layers: [], output: 'dangling.png' }, { root });
  expect([folder.list('root-2'), folder.read('root-2/b.png')]).toEqual([['b.png'], red]);
});
