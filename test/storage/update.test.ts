import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { BLUE, coded, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';

const SHOT = new Date('2019-05-06T07:08:09.123Z');
const EARLIER = new Date('2001-01-01T00:00:00Z');

function setUp(keepDates) {
  const folder = folderWith({ 'a.png': png(2, 2, BLUE), 'logo.png': png(1, 1, RED) });
  const date = (name, time) => fs.utimesSync(folder.path(name), time, time);
  date('a.png', SHOT);
  const layers = { input: 'logo.png', gravity: 'northwest' };
  const job = { input: 'a.png', layers, output: 'out.png', keepDates };
  const options = { root: folder.root, update: true };
  const redoes = async (changes) => !(await render({ ...job, ...changes }, options)).skipped;
  return { folder, date, job, options, redoes };
}

test('keepDates gives the output the modification time of the base', async () => {
  const { folder, job } = setUp(true);
  await render(job, { root: folder.root });
  const [input, output] = ['a.png', 'out.png'].map((name) => fs.statSync(folder.path(name)));
  expect(output.mtimeMs).toBeCloseTo(input.mtimeMs, 2);
  expect(output.mtime).toEqual(SHOT);
});

describe.each([false, true])('update, with keepDates %s,', (keepDates) => {
  test.each([
    ['photo', 'a.png', 2, new Date(), [1, 1]],
    ['photo, whose editor kept its date', 'a.png', 2, SHOT, [1, 1]],
    ['photo, whose date is in the future', 'a.png', 2, new Date(Date.now() + 1e8), [1, 1]],
    ['logo', 'logo.png', 1, new Date(), [0, 0]],
    ['logo, for an older file', 'logo.png', 1, EARLIER, [0, 0]],
  ])('redoes a job once after a change of the %s', async (_, name, side, time, [x, y]) => {
    const { folder, date, redoes } = setUp(keepDates);
    expect([await redoes(), await redoes()]).toEqual([true, false]);
    folder.write(name, png(side, side, GREEN));
    date(name, time);
    expect([await redoes(), await redoes()]).toEqual([true, false]);
    expect((await pixelsOf(folder.read('out.png'))).at(x, y)).toEqual(GREEN);
  });

  test.runIf(process.platform === 'linux')('is not misled by a chmod of the output', async () => {
    const { folder, redoes } = setUp(keepDates);
    await redoes();
    folder.write('logo.png', png(1, 1, GREEN));
    await sleep(20);
    fs.chmodSync(folder.path('out.png'), 0o600);
    expect(await redoes()).toBe(true);
  });

  test.skipIf(process.platform === 'win32').each([
    ['the file', 'link.png', 'link.png', 'v1/logo.png', 'v2/logo.png'],
    ['its folder', 'brand/logo.png', 'brand', 'v1', 'v2'],
    ['the folder that another link leads to', 'fixed.png', 'brand', 'v1', 'v2'],
  ])('redoes a job once if a link to %s is pointed elsewhere', async (_, input, link, from, to) => {
    const folder = folderWith({
      'a.png': png(1, 1, BLUE),
      'v1/logo.png': png(1, 1, RED),
      'v2/logo.png': png(1, 1, GREEN),
    });
    const job = { input: 'a.png', layers: { input }, output: 'out.png', keepDates };
    const redoes = async () => !(await render(job, { root: folder.root, update: true })).skipped;
    fs.symlinkSync('brand/logo.png', folder.path('fixed.png'));
    fs.symlinkSync(from, folder.path(link));
    expect([await redoes(), await redoes()]).toEqual([true, false]);
    fs.unlinkSync(folder.path(link));
    fs.symlinkSync(to, folder.path(link));
    expect([await redoes(), await redoes()]).toEqual([true, false]);
    expect((await pixelsOf(folder.read('out.png'))).at(0, 0)).toEqual(GREEN);
  });

  test('redoes an output that is empty or has the other kind of date', async () => {
    const { folder, redoes } = setUp(keepDates);
    await redoes({ keepDates: !keepDates });
    expect(await redoes()).toBe(true);
    folder.write('out.png', '');
    expect(await redoes()).toBe(true);
  });
});

test('update overrules skipExisting, and never skips a job with an input in memory', async () => {
  const { folder, job, options, redoes } = setUp();
  await redoes();
  expect(await redoes({ layers: { input: png(1, 1, RED) } })).toBe(true);
  folder.write('a.png', png(2, 2, GREEN));
  expect((await render(job, { ...options, skipExisting: true })).skipped).toBeUndefined();
});

test('update reports a lost input, and refuses to work in place', async () => {
  const { folder, job, options, redoes } = setUp();
  await redoes();
  await expect(
    render({ ...job, output: 'a.png' }, { ...options, overwrite: true }),
  ).rejects.toMatchObject(coded('ERR_CANNOT_RESUME', '--update'));
  fs.rmSync(folder.path('logo.png'));
  await expect(redoes()).rejects.toMatchObject(coded('ERR_FILE_NOT_FOUND', 'logo.png'));
});

test('update writes nothing from a photo that is saved again while its job runs', async () => {
  const { folder, redoes } = setUp();
  await sleep(20);
  const logo = new Blob([png(1, 1, RED)]);
  logo.arrayBuffer = () => {
    folder.write('a.png', png(2, 2, GREEN));
    return Blob.prototype.arrayBuffer.call(logo);
  };
  await expect(redoes({ layers: { input: logo } })).rejects.toMatchObject(
    coded('ERR_INPUT_CHANGED', '"a.png" changed'),
  );
  expect(folder.list()).toEqual(['a.png', 'logo.png']);
});
