import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BLUE, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';
import { jsonLines, LAUNCHER, records, run, start, startProgram } from './helpers.js';

const blue = png(2, 2, BLUE);
const BATCH = 'batch in --color red --opacity 0.6 --out-dir in --overwrite --json';
// 60% red on blue. A second coat would give 214, 0, 41.
const MARKED_ONCE = [153, 0, 102, 255];

const names = (count) => Array.from({ length: count }, (_, i) => `in/${i}.png`);
const blues = (count) => Object.fromEntries(names(count).map((name) => [name, blue]));
const journals = (folder) => folder.list().filter((name) => name.endsWith('.journal'));
const hidden = ({ root }) =>
  fs.readdirSync(root, { recursive: true }).filter((name) => name.includes('.overpaint'));
const summary = ({ stdout }) => records(stdout).at(-1);

async function colorsOf(folder, files) {
  const pictures = await Promise.all(files.map((name) => pixelsOf(folder.read(name))));
  return pictures.map((picture) => picture.at(0, 0));
}

describe.skipIf(process.platform === 'win32')('marks every file once', () => {
  const jobs = names(80).map((input) => ({
    input,
    layers: { color: 'red', opacity: 0.6 },
    output: input,
  }));
  test.each([
    ['SIGINT', BATCH, `${BATCH} --skip-existing`],
    ['SIGKILL', BATCH, BATCH.replace('batch in', 'batch ./in/')],
    [
      'SIGKILL',
      'batch --jobs jobs.jsonl --overwrite --json',
      'batch --jobs jobs.jsonl --overwrite --json',
    ],
  ])('if %s stops "%s", and "%s" follows', async (signal, first, second) => {
    const folder = folderWith({ ...blues(80), 'jobs.jsonl': jsonLines(jobs) });
    const batch = start(folder, first);
    await batch.printed('"done"');
    batch.child.kill(signal);
    await batch.ended;
    const skipped = names(80).filter((name) => !folder.read(name).equals(blue)).length;
    expect(skipped).toBeLessThan(80);

    const resumed = await run(folder, second);
    expect(summary(resumed)).toMatchObject({ skipped, done: 80 - skipped, failed: 0 });
    expect(await colorsOf(folder, names(80))).toEqual(Array(80).fill(MARKED_ONCE));
    expect([resumed.status, hidden(folder)]).toEqual([0, []]);
  });
});

test('--skip-existing is refused when there is nothing to resume', async () => {
  const folder = folderWith(blues(1));
  const { status, stderr } = await run(folder, `${BATCH} --skip-existing`);
  expect([status, folder.list(), folder.read('in/0.png')]).toEqual([2, names(1), blue]);
  expect(stderr).toContain('cannot tell which files');

  const input = jsonLines([{ input: 'in/0.png', layers: [], output: 'in/0.png' }]);
  const piped = await run(folder, 'batch --jobs - --overwrite --skip-existing --json', { input });
  expect([piped.status, records(piped.stdout)[0].error.code]).toEqual([1, 'ERR_CANNOT_RESUME']);
});

test('a second run takes a mended file, and neither marks nor passes over a changed one', async () => {
  const folder = folderWith({ ...blues(3), 'in/2.png': 'text' });
  expect(summary(await run(folder, BATCH))).toMatchObject({ done: 2, failed: 1 });
  folder.write('in/1.png', png(2, 2, GREEN));
  folder.write('in/2.png', blue);
  fs.appendFileSync(folder.path(journals(folder)[0]), '\n{"job":"cut sho');

  const jobs = records((await run(folder, BATCH)).stdout).slice(0, -1);
  const endings = jobs.map(({ input, status, error }) => [input, error?.code ?? status]);
  expect(Object.fromEntries(endings)).toEqual({
    'in/0.png': 'skipped',
    'in/1.png': 'ERR_INPUT_CHANGED',
    'in/2.png': 'done',
  });
  expect(await colorsOf(folder, names(3))).toEqual([MARKED_ONCE, GREEN, MARKED_ONCE]);
});

test('a second run on other arguments, as a shell gives them, marks no file twice', async () => {
  const folder = folderWith({ ...blues(2), 'in/bad.png': 'text' });
  const batchOf = (files) => run(folder, BATCH.replace('batch in', `batch ${files.join(' ')}`));
  await batchOf([...names(2), 'in/bad.png']);
  expect(summary(await batchOf(names(2)))).toMatchObject({ skipped: 2, done: 0, failed: 0 });
  expect([await colorsOf(folder, names(2)), journals(folder)]).toEqual([
    [MARKED_ONCE, MARKED_ONCE],
    [],
  ]);
});

test('a second run does not take a converted file for a new input', async () => {
  const folder = folderWith({ ...blues(1), 'in/a.bmp': blue, 'in/bad.png': 'text' });
  await run(folder, BATCH);
  expect(summary(await run(folder, BATCH))).toMatchObject({ done: 1, skipped: 1, failed: 1 });
  expect(await colorsOf(folder, ['in/0.png', 'in/a.png'])).toEqual([MARKED_ONCE, MARKED_ONCE]);
});

/** A batch that has marked a file, and then waits for ever, just before it renames the next. */
const STALL = `const promises = require('node:fs/promises');
  const { rename } = promises;
  let count = 0;
  promises.rename = (...paths) => count++ === 0 ? rename(...paths) : new Promise(() => {
    console.log('stalled');
    setInterval(() => {}, 1000);
  });`;

async function stalled(folder, line = BATCH, wrapper = []) {
  folder.write('stall.cjs', STALL);
  const words = [process.execPath, '-r', './stall.cjs', LAUNCHER, ...line.split(' '), '-j', '1'];
  const [command, ...args] = [...wrapper, ...words];
  const batch = startProgram(command, args, { cwd: folder.root });
  await batch.printed('stalled');
  const kill = () => batch.child.kill('SIGKILL') && batch.ended;
  return { ...batch, kill };
}

describe.runIf(process.platform === 'linux')('one run at a time has a file', () => {
  test('whatever its command and folder, and other files stay free', async () => {
    const folder = folderWith({ ...blues(2), 'in/sub/a.png': blue, 'x/keep': '' });
    const job = { input: '../in/1.png', layers: { color: 'green' }, output: '../in/1.png' };
    folder.write('x/jobs.jsonl', jsonLines([job]));
    fs.symlinkSync('in', folder.path('link'));
    const first = await stalled(folder);
    folder.write('in/new.png', blue);
    const elsewhere = { root: folder.path('x') };
    const rivals = await Promise.all([
      run(folder, BATCH),
      run(folder, 'batch link/sub --color red --out-dir link/sub --overwrite --dry-run'),
      run(folder, 'compose in/1.png --color red -o in/1.png --overwrite'),
      run(elsewhere, 'batch --jobs jobs.jsonl --overwrite'),
      run(elsewhere, 'batch --jobs - --overwrite', { input: jsonLines([job]) }),
    ]);
    for (const { status, stderr } of rivals) {
      expect([status, stderr]).toEqual([1, expect.stringContaining(`process ${first.child.pid} `)]);
      expect(stderr).toContain(`"overpaint ${BATCH} -j 1"`);
    }
    expect((await run(folder, BATCH.replace('batch in', 'batch in/new.png'))).status).toBe(0);
    const files = [...names(2), 'in/sub/a.png', 'in/new.png'];
    expect(await colorsOf(folder, files)).toEqual([MARKED_ONCE, BLUE, BLUE, MARKED_ONCE]);
  });

  test('a killed run stops nobody, even if its process id is in use again', async () => {
    const folder = folderWith(blues(3));
    const first = await stalled(folder);
    await first.kill();
    expect(hidden(folder).filter((name) => name.endsWith('.tmp'))).toHaveLength(1);
    const lock = folder.path(hidden(folder).find((name) => name.includes('locks/')));
    fs.renameSync(lock, lock.replace(`_${first.child.pid}_`, `_${process.pid}_`));
    expect(summary(await run(folder, BATCH))).toMatchObject({ skipped: 1, done: 2 });
    expect(await colorsOf(folder, names(3))).toEqual(Array(3).fill(MARKED_ONCE));
    expect(hidden(folder)).toEqual([]);
  });

  const CONTAINER = ['unshare', '--pid', '--mount-proc', '--kill-child'];
  const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), 'true']).status === 0;

  test('a run in a container counts while it shows signs of life', async () => {
    const folder = folderWith(blues(3));
    // Without /proc, a run cannot say where it is, which to others is the same.
    folder.write('lost.cjs', "require('node:fs').readlinkSync = () => '';");
    const wrapper = hasContainers ? CONTAINER : ['env', 'NODE_OPTIONS=-r ./lost.cjs'];
    const first = await stalled(folder, BATCH, wrapper);
    expect((await run(folder, BATCH)).stderr).toContain('is being changed by another run');
    await first.kill();
    fs.utimesSync(folder.path(hidden(folder).find((name) => name.includes('locks/'))), 0, 0);
    // Of two that wait for its signs together, one goes on.
    const both = await Promise.all([run(folder, BATCH), run(folder, BATCH)]);
    expect(both.map(({ status }) => status).sort()).toEqual([0, 1]);
    expect(await colorsOf(folder, names(3))).toEqual(Array(3).fill(MARKED_ONCE));
    expect(hidden(folder)).toEqual([]);
  });

  test('a run that starts before another ends does not follow it, however slowly it starts', async () => {
    const folder = folderWith(blues(2));
    const first = `require('node:child_process').execFileSync(process.execPath, process.argv.slice(1))`;
    folder.write('slow.cjs', first);
    const args = ['-r', './slow.cjs', LAUNCHER, ...BATCH.split(' ')];
    const { status } = await startProgram(process.execPath, args, { cwd: folder.root }).ended;
    expect([status, await colorsOf(folder, names(2))]).toEqual([1, [MARKED_ONCE, MARKED_ONCE]]);
    expect(hidden(folder)).toEqual([]);
  });

  test('a run whose lock was taken from it goes no further', async () => {
    const folder = folderWith(blues(2));
    const lines = names(2).map((input) =>
      jsonLines([{ input, layers: { color: 'red' }, output: input }]),
    );
    const batch = start(folder, 'batch --jobs - --overwrite');
    batch.child.stdin.write(lines[0]);
    await batch.printed('wrote');
    fs.rmSync(folder.path('in/.overpaint-locks'), { recursive: true });
    batch.child.stdin.end(lines[1]);
    expect((await batch.ended).status).toBe(1);
    expect(await colorsOf(folder, names(2))).toEqual([RED, BLUE]);
  });
});

describe('an unfinished batch', () => {
  const LINE = 'batch in --layer logo.png --opacity 0.6 --out-dir in --overwrite --json';
  const FILES = ['in/0.png', 'in/1.png', 'in/sub/a.png'];
  const ALL_ONCE = Array(3).fill(MARKED_ONCE);
  async function unfinished(line = LINE) {
    const folder = folderWith({ ...blues(2), 'in/sub/a.png': blue, 'logo.png': png(2, 2, RED) });
    await (await stalled(folder, line)).kill();
    return folder;
  }

  test('resumes from a copy elsewhere, without its file times, and with the logo left behind', async () => {
    const folder = await unfinished();
    fs.cpSync(folder.path('in'), folder.path('disk/2/photos'), { recursive: true });
    const moved = (text) => text.replace(/\bin\b/g, 'disk/2/photos');
    expect(summary(await run(folder, moved(LINE)))).toMatchObject({ skipped: 1, done: 2 });
    expect(await colorsOf(folder, FILES.map(moved))).toEqual(ALL_ONCE);
    expect(hidden({ root: folder.path('disk') })).toEqual([]);
  });

  test('stops another command, and says how to go on', async () => {
    const folder = await unfinished();
    const { status, stderr } = await run(folder, LINE.replace('0.6', '0.5'));
    expect([status, await colorsOf(folder, FILES)]).toEqual([2, [MARKED_ONCE, BLUE, BLUE]]);
    expect(stderr).toContain(`finish that one first ("overpaint ${LINE} -j 1")`);
    for (const name of journals(folder)) fs.rmSync(folder.path(name));
    expect(summary(await run(folder, LINE.replace('0.6', '0.5'))).done).toBe(3);
  });

  test('remembers what commands for a part of it have done, as a dry run shows', async () => {
    const folder = await unfinished();
    expect(summary(await run(folder, LINE.replace(/\bin\b/g, 'in/sub'))).done).toBe(1);
    const before = folder.list().map(folder.read);
    expect(summary(await run(folder, `${LINE} --dry-run`))).toMatchObject({
      skipped: 2,
      planned: 1,
    });
    expect(folder.list().map(folder.read)).toEqual(before);
    expect(summary(await run(folder, `${LINE} --keep-metadata`))).toMatchObject({
      skipped: 2,
      done: 1,
    });
    expect([await colorsOf(folder, FILES), hidden(folder)]).toEqual([ALL_ONCE, []]);
  });

  test('resumes though its text came from a date that marking has changed', async () => {
    const line = `${LINE} --text-template {time} --tile --opacity 0`;
    const folder = await unfinished(line);
    fs.utimesSync(folder.path('in/0.png'), 1e9, 1e9);
    expect(summary(await run(folder, line))).toMatchObject({ skipped: 1, done: 2 });
  });
});

test.each([
  ['its folder', 'in/1.png'],
  ['another folder', 'other/1.png'],
])('a jobs file that is cut short does not end a batch with work left in %s', async (_, last) => {
  const files = ['in/0.png', last];
  const layers = { color: 'red', opacity: 0.6 };
  const jobs = files.map((input) => ({ input, layers, output: input }));
  const folder = folderWith({ 'in/0.png': blue, [last]: blue, 'jobs.jsonl': jsonLines(jobs) });
  const line = 'batch --jobs jobs.jsonl --overwrite --json';
  await (await stalled(folder, line)).kill();

  folder.write('jobs.jsonl', jsonLines(jobs.slice(0, 1)));
  expect(summary(await run(folder, line))).toMatchObject({ skipped: 1, done: 0 });
  folder.write('jobs.jsonl', jsonLines(jobs));
  expect(summary(await run(folder, line))).toMatchObject({ skipped: 1, done: 1 });
  expect([await colorsOf(folder, files), hidden(folder)]).toEqual([[MARKED_ONCE, MARKED_ONCE], []]);
});

test('originals keep their exact dates if asked, and the loss of metadata is announced', async () => {
  const folder = folderWith(blues(1));
  fs.utimesSync(folder.path('in/0.png'), 1e9, 1e9 + 0.25);
  expect((await run(folder, `${BATCH} --keep-dates`)).stderr).toMatch(
    /lose their metadata.*--keep-metadata/,
  );
  expect(fs.statSync(folder.path('in/0.png')).mtimeMs).toBe(1e12 + 250);
  expect((await run(folder, `${BATCH} --strip-location`)).stderr).toBe('');
});

test.runIf(process.getuid?.() === 0)('a file keeps its owner, group and mode', async () => {
  const folder = folderWith(blues(1));
  fs.chownSync(folder.path('in/0.png'), 1234, 5678);
  fs.chmodSync(folder.path('in/0.png'), 0o640);
  expect(summary(await run(folder, BATCH)).done).toBe(1);
  const { uid, gid, mode } = fs.statSync(folder.path('in/0.png'));
  expect([uid, gid, mode & 0o777]).toEqual([1234, 5678, 0o640]);
});
