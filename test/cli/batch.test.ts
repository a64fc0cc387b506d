import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { progressLine } from '../../lib/cli/batch/progress-bar.js';
import { BLUE, folderWith, pixelsOf, png, RED, svg, texture } from '../helpers/files.js';
import {
  jsonLines,
  LAUNCHER,
  records,
  run,
  start,
  startProgram,
  withoutLibheif,
} from './helpers.js';

const blue = png(4, 4, BLUE);
const logo = { 'logo.png': png(1, 1, RED) };
const MARK = '--layer logo.png --out-dir out';
const onWindows = process.platform === 'win32';

function many(count) {
  const file = png(256, 256, texture);
  const names = Array.from({ length: count }, (_, i) => [`in/${i}.png`, file]);
  return folderWith({ ...logo, ...Object.fromEntries(names) });
}

test('keeps the folder structure, goes on after a bad file, and sums up', async () => {
  const folder = folderWith({
    ...logo,
    'in/a.png': blue,
    'in/été 写真/B.PNG': blue,
    'in/c.svg': svg('width="4" height="4"', ''),
    'in/bad.jpg': 'text',
    'in/notes.txt': '',
    'in/._a.png': 'a resource fork',
  });
  const { status, stdout, stderr } = await run(folder, `batch in ${MARK}`);
  expect([status, folder.list('out')]).toEqual([1, ['a.png', 'c.png', 'été 写真/B.PNG']]);
  expect(stdout).toMatch(/^(\[\d\/4\] wrote .*\n){3}3 written, 1 failed in .* s\n$/);
  expect(stderr).toMatch(/1 \.txt\n.*bad\.jpg" is not a JPEG/);
  const out = await pixelsOf(folder.read('out/été 写真/B.PNG'));
  expect([out.at(0, 0), out.at(1, 0)]).toEqual([RED, BLUE]);
});

test('takes a glob, changes the format, and prints JSON', async () => {
  const folder = folderWith({ ...logo, 'in/x/a.PNG': blue, 'in/b.gif': blue });
  const { status, stdout } = await run(
    folder,
    `batch in/**/*.png none/*.png ${MARK} --format webp --json`,
  );
  expect([status, folder.list('out')]).toEqual([1, ['in/x/a.webp']]);
  expect(records(stdout)).toMatchObject([
    { type: 'job', status: 'failed', error: { code: 'ERR_FILE_NOT_FOUND' } },
    { type: 'job', status: 'done', width: 4, height: 4 },
    { type: 'summary', done: 1, failed: 1, skipped: 0, remaining: 0, stopped: false },
  ]);
});

test('marks neither its layer nor its earlier outputs, and survives a link loop', async () => {
  const folder = folderWith({ ...logo, 'a.png': blue, 'out/old.png': blue });
  fs.symlinkSync(folder.root, folder.path('loop'), 'junction');
  expect((await run(folder, `batch . ${MARK}`)).status).toBe(0);
  expect(folder.list('out')).toEqual(['a.png', 'old.png']);
});

test('writes HEIC as JPEG and BMP as PNG, unless that name is taken', async () => {
  // A file is read by its content, so only the names matter here.
  const folder = folderWith({ ...logo, 'in/a.HEIC': blue, 'in/b.bmp': blue });
  expect((await run(folder, `batch in ${MARK}`)).status).toBe(0);
  expect([folder.list('out'), folder.read('out/a.jpg')[1]]).toEqual([['a.jpg', 'b.png'], 0xd8]);
  folder.write('in/a.jpg', blue);
  folder.write('in/b.PNG', blue);
  fs.rmSync(folder.path('out'), { recursive: true });
  const { status, stderr } = await run(folder, `batch in ${MARK}`);
  expect([status, folder.list('out')]).toEqual([0, ['a.jpg', 'b.PNG']]);
  expect(stderr).toContain('leaving out "in/a.HEIC" and 1 more, whose output would take');
  const named = await run(folder, `batch in/a.HEIC in/a.jpg ${MARK}`);
  expect([named.status, named.stderr]).toEqual([2, expect.stringContaining('would both be')]);
});

test('without libheif-js, a HEIC that a folder holds is left out', async () => {
  const folder = folderWith({
    ...logo,
    'in/a.heic': 'never opened',
    'in/b.png': blue,
  });
  const { status, stderr } = await run(folder, `batch in ${MARK}`, withoutLibheif(folder));
  expect([status, folder.list('out')]).toEqual([0, ['b.png']]);
  expect(stderr).toContain('leaving out "in/a.heic", for lack of libheif-js');
});

test('--preserve is a default for jobs, and what it cannot keep is reported', async () => {
  const job = (output, more) => ({ input: 'logo.png', layers: [], output, ...more });
  const jobs = [job('a.png'), job('b.jpg'), job('c.jpg', { preserve: false })];
  const folder = folderWith({ ...logo, 'jobs.jsonl': jsonLines(jobs) });
  const line = 'batch --jobs jobs.jsonl --preserve -j 1 --memory 1';
  const [text, json] = [await run(folder, line), await run(folder, `${line} --json`)];
  expect(text.stderr).toMatch(/^overpaint: "b.jpg" was encoded anew, because .*png.*\n$/);
  expect(text.stdout).toContain('3 written, 1 of them encoded anew in');
  expect(
    records(json.stdout)
      .slice(0, 3)
      .map(({ preserved, reason }) => [preserved, reason]),
  ).toEqual([
    [true, undefined],
    [false, expect.stringContaining('png')],
    [undefined, undefined],
  ]);
});

test('--overwrite marks in place', async () => {
  const folder = folderWith({ ...logo, 'out/a.png': blue });
  expect((await run(folder, `batch out ${MARK} --overwrite`)).status).toBe(0);
  expect((await pixelsOf(folder.read('out/a.png'))).at(0, 0)).toEqual(RED);
});

test.each([
  [`in ${MARK} --format jpeg`, 2, 'would both be written to'],
  ['in --layer logo.png --out-dir in', 2, '--overwrite'],
  ['in --layer logo.png --out-dir logo.png', 2, '--out-dir must be a folder'],
  ['in --layer lost.png --out-dir out', 1, 'cannot read "lost.png"'],
  ['in --layer logo.png -o out', 2, '--out-dir'],
  ['in --text a --font-file lost.ttf --out-dir out', 1, 'cannot read "lost.ttf"'],
  ['in --text a --font-file logo.png --out-dir out', 1, 'logo.png'],
  ['--jobs empty.jsonl', 2, 'found no job'],
  ['--jobs lost.jsonl', 1, 'cannot read "lost.jsonl"'],
  [
    `in ${MARK}`,
    2,
    'OVERPAINT_THREADS',
    { OVERPAINT_BACKEND: 'native', OVERPAINT_THREADS: 'many' },
  ],
])('batch %s is refused before it starts', async (args, status, message, env) => {
  const folder = folderWith({ ...logo, 'in/a.png': blue, 'in/a.gif': blue, 'empty.jsonl': '' });
  expect(await run(folder, `batch ${args}`, { env })).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect([folder.list().length, folder.read('in/a.png')]).toEqual([4, blue]);
});

test.each(['jobs.jsonl', '-'])(
  '--jobs %s runs the good lines and names the bad ones',
  async (name) => {
    const job = (output, opacity) => ({
      input: 'logo.png',
      layers: { color: 'blue', opacity },
      output,
    });
    const text = jsonLines([
      job('out/1.png'),
      job('out/2.png', 2),
      job('out/1.png'),
      job('out/4.png'),
    ]);
    const folder = folderWith({ ...logo, 'jobs.jsonl': text });
    const { status, stderr } = await run(folder, `batch --jobs ${name}`, {
      input: name === '-' && text,
    });
    expect([status, folder.list('out')]).toEqual([1, ['1.png', '4.png']]);
    expect(stderr).toMatch(/(jobs\.jsonl|stdin):2: job\.layers\.opacity must be/);
    expect(stderr).toMatch(/(jobs\.jsonl|stdin):3: "out\/1\.png" is already the output/);
  },
);

describe.skipIf(onWindows)('leaves no partial output', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGKILL', null],
  ])('after %s, and --skip-existing resumes', async (signal, status) => {
    const folder = many(60);
    const batch = start(folder, `batch in ${MARK} -j 2`);
    await batch.printed('[2/60]');
    batch.child.kill(signal);
    expect((await batch.ended).status).toBe(status);
    const outputs = () => folder.list('out');
    const skipped = outputs().filter(
      (name) => signal === 'SIGINT' || !name.endsWith('.tmp'),
    ).length;
    expect(skipped).toBeLessThan(60);

    const { stdout } = await run(folder, `batch in ${MARK} --skip-existing --json`);
    expect(records(stdout).at(-1)).toMatchObject({ skipped, done: 60 - skipped });
    expect(outputs()).toEqual(folder.list('in'));
    const whole = folder.read('out/9.png');
    expect(outputs().filter((name) => !folder.read(`out/${name}`).equals(whole))).toEqual([]);
  });

  test('when the system cuts a write short', async () => {
    const folder = many(1);
    folder.write('in/small.png', blue);
    const args = [
      '-c',
      'ulimit -f 2; exec "$@"',
      'sh',
      process.execPath,
      LAUNCHER,
      ...`batch in ${MARK}`.split(' '),
    ];
    const { status, stderr } = await startProgram('sh', args, { cwd: folder.root }).ended;
    expect([status, folder.list('out')]).toEqual([1, ['small.png']]);
    expect(stderr).toContain('cannot write "out/0.png"');
  });
});

const hasScript = spawnSync('script', ['--version']).stdout?.includes('util-linux');

test.runIf(hasScript)('a terminal gets a bar in place of lines', async () => {
  const folder = many(4);
  // AVIF is slow enough for the bar to be drawn between jobs.
  const command = `"$NODE" "$LAUNCHER" batch in ${MARK} -j 1 --format avif`;
  const env = { NODE: process.execPath, LAUNCHER, TERM: 'xterm' };
  const { stdout } = await startProgram('script', ['-qec', command, '/dev/null'], {
    cwd: folder.root,
    env,
  }).ended;
  expect(stdout).toMatch(/[█░]+ {2}\d+\/4 {2}[\d.]+\/s {2}\d+ s left/);
  expect(stdout).toContain('\r\x1b[K4 written');
  expect(stdout).not.toContain('wrote');
});

test.runIf(hasScript)('only a terminal hears of --preserve, after JPEGs without it', async () => {
  const folder = folderWith({ ...logo, 'in/a.jpg': blue });
  const onTerminal = async (flags) => {
    const command = `"$NODE" "$LAUNCHER" batch in ${MARK} ${flags}`;
    const options = { cwd: folder.root, env: { NODE: process.execPath, LAUNCHER } };
    return (await startProgram('script', ['-qec', command, '/dev/null'], options).ended).stdout;
  };
  expect((await onTerminal('')).match(/--preserve/g)).toHaveLength(1);
  expect(await onTerminal('--format png')).toMatch(/1 written in .* s\s*$/);
  expect((await run(folder, `batch in ${MARK}`)).stderr).toBe('');
});

test('the bar leaves skipped jobs out of its rate, and never wraps', () => {
  const progress = { ended: 500, skipped: 400, failed: 1, total: 1000, seconds: 20 };
  expect(progressLine(progress, 80)).toBe(
    `${'█'.repeat(15)}${'░'.repeat(15)}  500/1000  5.0/s  1 min 40 s left  1 failed`,
  );
  for (let columns = 1; columns < 80; columns++)
    expect(progressLine(progress, columns).length).toBeLessThan(columns);
});
