import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { BLACK, folderWith, png } from '../helpers/files.js';
import { jsonLines, LAUNCHER, records, run, startProgram } from './helpers.js';

const FAULTS = fileURLToPath(new URL('in-place-faults.cjs', import.meta.url));

// Each mark adds 16 to its own channel of a black picture, so a pixel counts the marks.
const COLORS = { A: '#100000', B: '#001000' };
const lineOf = (mark, folder = 'in') =>
  `batch ${folder} --color ${COLORS[mark]} --blend lighter --out-dir ${folder} --overwrite --json`;
const [A, B] = [lineOf('A'), lineOf('B')];

const pictures = (folder) => folder.list().filter((name) => /(?:^|\/)\w+\.png$/.test(name));
const journals = (folder) => folder.list().filter((name) => name.endsWith('.journal'));
const hidden = (folder) => folder.list().filter((name) => name.includes('.overpaint'));
const summary = ({ stdout }) => records(stdout).at(-1);
const move = (folder, from, to) => fs.renameSync(folder.path(from), folder.path(to));

/** Such as 'AB', or 'AA' for a file that was marked twice. */
function marksOf(folder, name) {
  const { data } = PNG.sync.read(folder.read(name));
  return 'A'.repeat(data[0] / 16) + 'B'.repeat(data[1] / 16);
}
const allMarks = (folder) =>
  pictures(folder).flatMap((name) => (folder.read(name).length > 0 ? marksOf(folder, name) : []));

function shoot(more = {}) {
  const names = ['in/a.png', 'in/b.png', 'in/s/c.png', 'in/s/d.png'];
  const files = names.map((name, i) => [name, png(i + 1, 1, BLACK)]);
  return folderWith({ ...Object.fromEntries(files), ...more });
}

function faulty({ root }, line, fault) {
  const args = ['-r', FAULTS, LAUNCHER, ...line.split(' '), '-j', '1'];
  return startProgram(process.execPath, args, { cwd: root, env: { FAULT: fault } });
}

/** Runs a script after the process has begun, and before the command does. */
function delayed(folder, line, script) {
  folder.write('first.cjs', script);
  const args = ['-r', './first.cjs', LAUNCHER, ...line.split(' ')];
  return startProgram(process.execPath, args, { cwd: folder.root }).ended;
}

/** Leaves a, b and s/c marked, and s/d not. */
async function killed(folder = shoot(), line = A) {
  folder.write('in/s/d.png', '');
  await run(folder, line);
  folder.write('in/s/d.png', png(4, 1, BLACK));
  await faulty(folder, line, 'kill rename').ended;
  return folder;
}

/** Gives the function that wakes the run. Its locks look old, so that no rival has to wait long. */
async function paused(folder, line, when) {
  const batch = faulty(folder, line, `pause ${when}`);
  await batch.printed('paused').catch(() => {});
  for (const name of hidden(folder).filter((each) => each.includes('locks/'))) {
    const text = `${folder.read(name)}`.replace(/"pulse":\d+/, '"pulse":10');
    folder.write(name, text);
  }
  return async () => {
    folder.write('wake', '');
    const ending = await batch.ended;
    fs.rmSync(folder.path('wake'));
    return ending;
  };
}

describe.runIf(process.platform === 'linux')('marking in place', () => {
  test('knows a result by its bytes, whatever became of its name and date', async () => {
    const folder = await killed();
    move(folder, 'in/a.png', 'in/s/z.png');
    move(folder, 'in/s/d.png', 'in/a.png');
    move(folder, 'in/s', 'in/t');
    folder.write('in/u/copy.png', folder.read('in/b.png'));
    const resumed = await run(folder, A);
    expect([resumed.status, summary(resumed)]).toMatchObject([0, { done: 1, skipped: 4 }]);
    expect([allMarks(folder), hidden(folder)]).toEqual([Array(5).fill('A'), []]);
  });

  test('knows a converted file under another name', async () => {
    const folder = await killed(shoot({ 'in/e.bmp': png(9, 1, BLACK) }));
    move(folder, 'in/e.png', 'in/f.png');
    expect((await run(folder, A)).status).toBe(0);
    expect(allMarks(folder)).toEqual(Array(6).fill('A'));
  });

  test('can be repeated if it is killed just before its end', async () => {
    const folder = shoot();
    await faulty(folder, A, 'kill rm:.*journal').ended;
    expect(summary(await run(folder, A))).toMatchObject({ done: 0, skipped: 4 });
    expect([allMarks(folder), hidden(folder)]).toEqual([Array(4).fill('A'), []]);
  });

  test.each(['writeFile:.*journal', 'rename'])(
    'writes nothing after a pause at %s',
    async (when) => {
      const folder = shoot();
      const wake = await paused(folder, A, when);
      expect([(await run(folder, A)).status, (await run(folder, B)).status]).toEqual([0, 0]);
      expect(await wake()).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('lock is gone'),
      });
      expect([allMarks(folder), hidden(folder)]).toEqual([Array(4).fill('AB'), []]);
    },
  );

  test('stops another batch only over files that are still its results', async () => {
    const folder = await killed();
    expect((await run(folder, B)).status).toBe(2);
    for (const name of ['in/a.png', 'in/b.png', 'in/s/c.png']) folder.write(name, png(7, 1, BLACK));
    expect([(await run(folder, B)).status, allMarks(folder)]).toEqual([0, Array(4).fill('B')]);
  });

  test('stops nobody after an unreadable input, and still resumes after the next pass', async () => {
    const folder = shoot({ 'in/empty.png': '' });
    await run(folder, A);
    expect(summary(await run(folder, B))).toMatchObject({ done: 4, failed: 1 });
    folder.write('in/empty.png', png(9, 1, BLACK));
    for (const line of [A, B])
      expect(summary(await run(folder, line))).toMatchObject({ done: 1, failed: 0 });
    expect([allMarks(folder), hidden(folder)]).toEqual([Array(5).fill('AB'), []]);
  });

  test('pays no heed to a journal for other files in the working folder', async () => {
    const layers = { color: COLORS.A, blend: 'lighter' };
    const jobs = ['x.png', 'y.png'].map((input) => ({ input, layers, output: input }));
    const folder = shoot({ 'x.png': png(8, 1, BLACK), 'y.png': '', jobs: jsonLines(jobs) });
    await run(folder, 'batch --jobs jobs --overwrite');
    const left = journals(folder);
    expect([(await run(folder, A)).status, (await run(folder, B)).status]).toEqual([0, 0]);
    expect([left.length, hidden(folder)]).toEqual([1, left]);
  });

  test('takes a file that arrives while it starts, and a link to a sibling folder', async () => {
    const folder = shoot({ upload: png(9, 1, BLACK) });
    fs.symlinkSync('s', folder.path('in/latest'));
    const upload = `const fs = require('node:fs');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
      for (const name of ['a', 'new']) fs.copyFileSync('upload', 'in/' + name + '.png');`;
    const { status } = await delayed(folder, A, upload);
    fs.unlinkSync(folder.path('in/latest'));
    expect([status, allMarks(folder)]).toEqual([0, Array(5).fill('A')]);
  });

  test.each([A, `${A} --keep-dates`])(
    'does not follow a run that ends while it starts: %s',
    async (line) => {
      const folder = await killed(shoot(), line);
      const rival =
        "require('node:child_process').execFileSync(process.execPath, process.argv.slice(1))";
      const { status } = await delayed(folder, line, rival);
      expect([status, allMarks(folder)]).toEqual([1, Array(4).fill('A')]);
    },
  );

  const [mark, pick] = [fc.constantFrom('A', 'B'), fc.nat(99)];
  // A whole run changes the disk about 40 times.
  const step = fc.integer({ min: 1, max: 45 });
  const action = (kind, values) => fc.record({ kind: fc.constant(kind), ...values });
  const steps = fc.array(
    fc.oneof(
      action('run', { mark, part: fc.boolean() }),
      { weight: 3, arbitrary: action('kill', { mark, part: fc.boolean(), step }) },
      action('pause', { mark, step }),
      ...['rename', 'swap', 'move', 'copy', 'add', 'add empty', 'rename folder'].map((kind) =>
        action(kind, { pick }),
      ),
    ),
    { minLength: 8, maxLength: 8 },
  );
  const count = Number(process.env.OVERPAINT_TEST_SEQUENCES ?? 6);
  const sequences = fc.sample(steps, { seed: 28, numRuns: count, unbiased: true });

  test.each(sequences.map((each, i) => [i, each]))(
    'marks each file once in sequence %i',
    async (_, sequence) => {
      const folder = shoot();
      let [sub, serial] = ['in/s', 10];
      // A batch that has ended is not run again, as that would be a new one.
      const ended = new Set();
      const journalOf = (mark, where) =>
        journals(folder).some(
          (name) => dirname(name) === where && `${folder.read(name)}`.includes(COLORS[mark]),
        );
      const once = (name) => /^A?B?$/.test(marksOf(folder, name));
      const sound = () => pictures(folder).filter((name) => folder.read(name).length > 0);
      const hasMark = (mark) => sound().some((name) => marksOf(folder, name).includes(mark));
      const noteEnds = () => {
        for (const mark of 'AB') if (hasMark(mark) && !journalOf(mark, 'in')) ended.add(mark);
      };
      // By width, the marks that ended before a file was added.
      const late = new Map();

      for (const { kind, mark, part, step, pick } of sequence) {
        const file = sound()[pick % sound().length];
        const fresh = (where) => `${where}/n${serial++}.png`;
        // A part of a batch is run only while the whole is unfinished.
        const line = mark && lineOf(mark, part && journalOf(mark, 'in') ? sub : 'in');
        if (ended.has(mark)) continue;
        if (kind === 'run') await run(folder, line);
        if (kind === 'kill') await faulty(folder, line, `kill ${step}`).ended;
        if (kind === 'pause') {
          const wake = await paused(folder, line, step);
          noteEnds();
          if (!ended.has(mark)) await run(folder, line);
          await wake();
        }
        if (kind === 'rename') move(folder, file, fresh(dirname(file)));
        if (kind === 'move') move(folder, file, fresh(dirname(file) === 'in' ? sub : 'in'));
        if (kind === 'swap') {
          const other = sound()[(pick + 1) % sound().length];
          for (const [from, to] of [
            [file, 'aside'],
            [other, file],
            ['aside', other],
          ])
            move(folder, from, to);
        }
        if (kind === 'copy') folder.write(fresh(sub), folder.read(file));
        if (kind === 'add' || kind === 'add empty') {
          late.set(serial + 1, [...ended]);
          folder.write(fresh(pick % 2 ? sub : 'in'), kind === 'add' ? png(serial, 1, BLACK) : '');
        }
        if (kind === 'rename folder') {
          move(folder, sub, `in/s${serial}`);
          sub = `in/s${serial++}`;
        }
        noteEnds();
        expect(
          sound().filter((name) => !once(name)),
          JSON.stringify(sequence),
        ).toEqual([]);
      }

      for (const name of pictures(folder))
        if (folder.read(name).length === 0) fs.rmSync(folder.path(name));
      for (const mark of 'ABA') {
        if (!ended.has(mark) && (await run(folder, lineOf(mark))).status === 0) ended.add(mark);
      }
      const widthOf = (name) => PNG.sync.read(folder.read(name)).width;
      const expected = sound().map((name) => [
        basename(name),
        ['A', 'B'].filter((mark) => !late.get(widthOf(name))?.includes(mark)).join(''),
      ]);
      expect(
        sound().map((name) => [basename(name), marksOf(folder, name)]),
        JSON.stringify(sequence),
      ).toEqual(expected);
      expect(journals(folder), JSON.stringify(sequence)).toEqual([]);
    },
  );
});
