import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { BLUE, folderWith, pixelsOf, png, RED, texture } from '../helpers/files.js';
import { adobeXmp, hdrOf, jpegOf } from '../metadata/hdr-files.js';
import { jsonLines, records, run } from './helpers.js';

const busy = png(120, 80, texture);
const photo = await sharp(busy).jpeg().toBuffer();
const blue = png(8, 4, BLUE);

describe("a job's keys as flags", async () => {
  const wide = await sharp(busy).withIccProfile('p3').jpeg().toBuffer();
  const hdr = hdrOf(photo, await jpegOf(30, 20, 1, () => 200), { xmp: adobeXmp(0, 2) });

  test.each([
    ['--crop 10,20,50%,30', { crop: { left: 10, top: 20, width: '50%', height: 30 } }, photo],
    [
      '--resize 40x40 --resize-fit cover --resize-focus 0.9,0.5',
      { resize: { width: 40, height: 40, fit: 'cover', focus: [0.9, 0.5] } },
      photo,
    ],
    ['--progressive', { progressive: true }, photo],
    ['--chroma 4:2:2', { chroma: '4:2:2' }, photo],
    ['--max-bytes 3000', { maxBytes: 3000 }, photo],
    ['--quality 50 --keep-profile', { quality: 50, keepProfile: true }, wide],
    ['--quality 50 --keep-gain-map', { quality: 50, keepGainMap: true }, hdr],
  ])('%s needs no layer, and gives the bytes of its key', async (flags, keys, input) => {
    const folder = folderWith({ 'a.jpg': input });
    await Promise.all([
      run(folder, `compose a.jpg ${flags} -o b.jpg`),
      run(folder, `batch a.jpg ${flags} --out-dir out`),
    ]);
    const { data } = await render({ input, ...keys });
    expect([folder.read('b.jpg').equals(data), folder.read('out/a.jpg').equals(data)]).toEqual([
      true,
      true,
    ]);
  });

  test('--crop is of the base before any layer, and of a picture after it', async () => {
    const folder = folderWith({ 'a.png': png(8, 8, BLUE), 'b.png': png(8, 8, RED) });
    await run(folder, 'compose a.png --crop 0,0,4,2 b.png --crop 0,0,1,8 -o c.png');
    const { width, height, at } = await pixelsOf(folder.read('c.png'));
    expect([width, height, at(0, 1), at(1, 1)]).toEqual([4, 2, RED, BLUE]);
  });

  test('compose converts with no layer, but takes a plain copy for a slip', async () => {
    const folder = folderWith({ 'a.png': blue });
    expect((await run(folder, 'compose a.png -o a.tif')).status).toBe(0);
    expect((await sharp(folder.read('a.tif')).metadata()).format).toBe('tiff');
    for (const output of ['b.png', '-']) {
      expect((await run(folder, `compose a.png -o ${output}`)).stderr).toContain('and a layer');
    }
  });

  test.each([
    ['--resize 9x9 --resize-focus 0,0', '--resize-focus needs --resize-fit cover'],
    ['--sizes 400,wide', '--sizes must be'],
    ['--sizes 400 --resize 9x9', 'cannot be used with'],
    ['--formats jpeg,jpg', '--formats must be formats that differ'],
    ['--formats webp --format png', 'cannot be used with'],
    ['--preserve', 'batch needs a layer'],
  ])('%s is wrong usage', async (flags, message) => {
    const folder = folderWith({ 'a.png': blue });
    const { status, stderr } = await run(folder, `batch a.png ${flags} --out-dir out`);
    expect([status, stderr, folder.list()]).toEqual([
      2,
      expect.stringContaining(message),
      ['a.png'],
    ]);
  });

  test('a batch in place with another crop does not pass for the unfinished one', async () => {
    const folder = folderWith({ 'in/a.png': png(8, 8, BLUE), 'in/b.png': png(1, 1, BLUE) });
    const cropping = (left) =>
      run(folder, `batch in --crop ${left},0,99,99 --overwrite --out-dir in`);
    expect((await cropping(2)).status).toBe(1);
    expect((await cropping(2)).stdout).toContain('skipped in/a.png');
    expect((await cropping(3)).stderr).toContain('is a result of an unfinished batch');
    expect((await pixelsOf(folder.read('in/a.png'))).width).toBe(6);
  });
});

describe('--sizes and --formats', () => {
  const FILES = { 'in/a.jpg': photo, 'in/day/b.v2.png': busy };
  const SET = 'batch in --sizes 40,400 --formats jpeg,webp --out-dir out';

  test.each([
    ['--sizes 40', ['a-40.jpg', 'day/b.v2-40.png']],
    ['--sizes 40 --format webp', ['a-40.webp', 'day/b.v2-40.webp']],
    ['--formats png,jpeg', ['a.jpg', 'a.png', 'day/b.v2.jpg', 'day/b.v2.png']],
  ])('%s names its files', async (flags, names) => {
    const folder = folderWith(FILES);
    await run(folder, `batch in ${flags} --out-dir out`);
    expect(folder.list('out')).toEqual(names);
  });

  test('each file is one job, whose record tells of every output', async () => {
    const folder = folderWith({ 'in/a.jpg': photo, 'in/bad.jpg': 'text' });
    const { stdout } = await run(folder, `${SET} --color red --width 10% --json -j 1`);
    const [done, failed, summary] = records(stdout);
    const made = [40, 400].flatMap((most) =>
      ['jpg', 'webp'].map((extension) => ({ most, output: `out/a-${most}.${extension}` })),
    );
    expect(done.outputs).toHaveLength(4);
    for (const [i, { most, output }] of made.entries()) {
      const { format, width, height, size } = await sharp(folder.read(output)).metadata();
      expect(width).toBe(Math.min(most, 120));
      const mediaType = `image/${format}`;
      expect(done.outputs[i]).toEqual({ output, width, height, format, mediaType, size });
      expect((await pixelsOf(folder.read(output))).at(0, 9)[0]).toBeGreaterThan(220);
    }
    expect([done.type, failed.status, failed.outputs[0]]).toEqual([
      'job',
      'failed',
      { output: 'out/bad-40.jpg' },
    ]);
    expect([summary.done, summary.failed, folder.list('out').length]).toEqual([1, 1, 4]);
  });

  test('a dry run lists every output, and finds one that cannot be written', async () => {
    const folder = folderWith({ ...FILES, 'out/day/b.v2-400.webp/file': '' });
    const { stdout, stderr } = await run(folder, `${SET} --dry-run`);
    expect(stdout).toContain(
      'would write out/a-40.jpg, out/a-40.webp, out/a-400.jpg, out/a-400.webp',
    );
    expect(stdout).toContain('1 would be written as 4 files, 0 skipped, and 1 would fail');
    expect(stderr).toContain('b.v2-400.webp": it is a folder');
    expect(folder.list('out')).toHaveLength(1);
  });

  test.each(['--skip-existing', '--update'])('%s redoes a set that lacks a file', async (flag) => {
    const folder = folderWith(FILES);
    expect((await run(folder, `${SET} ${flag}`)).stdout).toContain('2 written as 8 files');
    fs.rmSync(folder.path('out/a-400.webp'));
    const { stdout } = await run(folder, `${SET} ${flag}`);
    expect(stdout).toContain('1 written as 4 files, 1 skipped');
    expect(folder.list('out')).toHaveLength(8);
  });

  test.each([
    [{ 'in/a.jpg': photo, 'in/a.png': busy }, '--sizes 40 --formats webp', 'would both be written'],
    [{ 'in/a.jpg': photo, 'in/a-40.jpg': photo }, '--sizes 40 --overwrite', 'never replaces'],
    [{ 'in/a.jpg': photo }, '--formats webp,jpeg --overwrite', 'never replaces'],
    [{ 'in/a.jpg': photo }, '--formats jpeg,webp', 'never replaces'],
  ])('a collision stops the batch before it starts: %#', async (files, flags, message) => {
    const folder = folderWith(files);
    expect((await run(folder, `batch in ${flags} --out-dir in`)).stderr).toContain(message);
    expect(folder.list()).toEqual(Object.keys(files).sort());
    expect(folder.read('in/a.jpg')).toEqual(photo);
  });
});

describe('outputs', () => {
  const set = (input, ...names) => ({ input, outputs: names.map((output) => ({ output })) });

  test('in a jobs file take the flags as defaults, and collide one by one', async () => {
    const jobs = [
      { input: 'a.png', outputs: [{ output: '1.png' }, { output: '2.png', resize: { width: 2 } }] },
      set('a.png', '3.png', '2.png'),
      set('a.png', '4.png', 'b.png'),
      set('b.png', '5.png', undefined),
      set('b.png', '6.png'),
    ];
    const folder = folderWith({ 'a.png': blue, 'b.png': busy, 'jobs.jsonl': jsonLines(jobs) });
    const { stdout } = await run(folder, 'batch --jobs jobs.jsonl --resize 4x --overwrite --json');
    const lines = records(stdout)
      .slice(0, -1)
      .sort((a, b) => a.line - b.line);
    expect(
      lines.map(({ error, outputs }) => error?.code ?? outputs.map(({ width }) => width)),
    ).toEqual([[4, 2], 'ERR_DUPLICATE_OUTPUT', 'ERR_OVERWRITES_INPUT', 'ERR_INVALID_TYPE', [4]]);
    expect(lines[3].error.message).toContain('job.outputs[1].output');
    expect(folder.list()).toEqual(['1.png', '2.png', '6.png', 'a.png', 'b.png', 'jobs.jsonl']);
  });

  describe('in a template', () => {
    const ROWS = 'batch --template job.json --rows rows.csv';
    const withEntry = (entry, rows = 'name,width\nx,2\ny,4\n') =>
      folderWith({
        'a.png': blue,
        'rows.csv': rows,
        'job.json': JSON.stringify({
          input: 'a.png',
          outputs: [{ output: 'out/{name}.png' }, entry],
        }),
      });
    const SMALL = { output: 'small/{name}.png', resize: { width: '{width}' } };

    test('are filled in, stay in their folders, and follow the rows under --update', async () => {
      const folder = withEntry(SMALL, 'name,width\nx,2\n../y,4\n');
      expect((await run(folder, `${ROWS} --update`)).stderr).toContain(
        'job.outputs[0].output would be',
      );
      expect(folder.list()).toEqual(['a.png', 'job.json', 'out/x.png', 'rows.csv', 'small/x.png']);
      expect((await run(folder, `${ROWS} --update`)).stdout).toContain(
        'skipped out/x.png, small/x.png',
      );
      await sleep(30);
      folder.write('rows.csv', 'name,width\nx,6\n');
      await run(folder, `${ROWS} --update`);
      expect((await pixelsOf(folder.read('small/x.png'))).width).toBe(6);
    });

    test.each([
      [{ output: 'one.png' }, 'job.outputs[1].output has no {field}'],
      [{ ...SMALL, layers: { input: 'lost.png' } }, 'cannot read "lost.png"'],
    ])('are looked at before the first row is drawn: %j', async (entry, message) => {
      const folder = withEntry(entry);
      const { stdout, stderr } = await run(folder, ROWS);
      expect([stdout, stderr.split(message).length, folder.list().length]).toEqual(['', 2, 3]);
    });

    test('are all redone if the rows were saved while they were written', async () => {
      const folder = withEntry(SMALL, 'name,width\nx,2\n');
      folder.write(
        'save.cjs',
        `const fs = require('node:fs');
        const { rename } = fs.promises;
        let isSaved = false;
        fs.promises.rename = (...args) => {
          if (!isSaved) fs.writeFileSync('rows.csv', 'name,width\\nx,6\\n');
          isSaved = true;
          return rename(...args);
        };`,
      );
      const env = { NODE_OPTIONS: '--require ./save.cjs' };
      expect((await run(folder, `${ROWS} --update`, { env })).stderr).toContain(
        'was changed while',
      );
      const dates = ['out', 'small'].map(
        (each) => fs.statSync(folder.path(`${each}/x.png`)).mtimeMs,
      );
      expect(dates).toEqual([0, 0]);
      await run(folder, `${ROWS} --update`);
      expect((await pixelsOf(folder.read('small/x.png'))).width).toBe(6);
    });
  });
});
