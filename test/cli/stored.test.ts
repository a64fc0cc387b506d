import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BLUE, CLEAR, expectNear, folderWith, pixelsOf, png, RED } from '../helpers/files.js';
import { records, run } from './helpers.js';

// Users hold files like these. Add to stored/, but never edit what is there.
test('a jobs file of version 1 draws what it always did', async () => {
  const folder = folderWith({
    'jobs.jsonl': readFileSync(new URL('stored/jobs-v1.jsonl', import.meta.url)),
    'blue.png': png(4, 4, BLUE),
    'red.png': png(1, 1, RED),
  });
  expect(await run(folder, 'batch --jobs jobs.jsonl')).toMatchObject({ status: 0, stderr: '' });
  const row = async (name) => {
    const { at } = await pixelsOf(folder.read(`out/${name}`));
    return [0, 1, 2, 3].map((x) => at(x, 2));
  };
  expect(await row('mark.png')).toEqual([BLUE, BLUE, [153, 0, 102, 255], BLUE]);
  expectNear((await row('linear.png'))[0], [188, 188, 188, 255], 1);
  expect(await row('scaled')).toEqual([BLUE, BLUE, RED, RED]);
  expect(await row('cut.png')).toEqual([CLEAR, CLEAR, [255, 0, 255, 255], CLEAR]);
});

// A batch that was killed just after it had replaced in/2.png. This format knows absolute paths.
const KILLED = JSON.parse(readFileSync(new URL('stored/journal-v1.json', import.meta.url), 'utf8'));

function restore(root, { files } = KILLED) {
  rmSync(root, { recursive: true, force: true });
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const [name, { text, base64, microseconds = 0 }] of Object.entries(files)) {
    mkdirSync(dirname(`${root}/${name}`), { recursive: true });
    writeFileSync(`${root}/${name}`, text ?? Buffer.from(base64, 'base64'));
    utimesSync(`${root}/${name}`, 0, (microseconds + 0.5) / 1e6);
  }
  return async () => {
    const names = readdirSync(`${root}/in`, { recursive: true }).filter((name) =>
      name.endsWith('.png'),
    );
    const pictures = names.sort().map((name) => pixelsOf(readFileSync(`${root}/in/${name}`)));
    return (await Promise.all(pictures)).map(({ at }) => at(0, 0));
  };
}

const MARKED_ONCE = [153, 0, 102, 255];

test.runIf(process.platform === 'linux').each([[[]], [[1, 2]]])(
  'a journal of the first format resumes, with the files %j renamed',
  async (renamed) => {
    const colors = restore(KILLED.root);
    for (const i of renamed)
      renameSync(`${KILLED.root}/in/${i}.png`, `${KILLED.root}/in/x${i}.png`);
    const { stdout } = await run(KILLED, KILLED.command);
    expect(records(stdout).at(-1)).toMatchObject({ done: 3, skipped: 2, failed: 0 });
    expect(await colors()).toEqual(Array(5).fill(MARKED_ONCE));
    expect(readdirSync(`${KILLED.root}/in`).filter((name) => name.startsWith('.'))).toEqual([]);
  },
);

test('a journal of the first format stops the batch once its folder has moved', async () => {
  const folder = folderWith();
  const colors = restore(folder.root);
  const { status, stderr } = await run(folder, KILLED.command);
  expect([status, stderr]).toEqual([2, expect.stringContaining('of an earlier release')]);
  expect(await colors()).toEqual([MARKED_ONCE, MARKED_ONCE, MARKED_ONCE, BLUE, BLUE]);
});

// Killed just after it had replaced in/a/3.png. This format has a journal in each folder.
const SECOND = JSON.parse(readFileSync(new URL('stored/journal-v2.json', import.meta.url), 'utf8'));

test.each([
  ['as they are', {}],
  ['after moves', { 'in/a/3.png': 'in/x.png', 'in/1.png': 'in/b/y.png', 'in/a': 'in/c' }],
])('journals of the second format resume %s', async (_, moves) => {
  const folder = folderWith();
  const colors = restore(folder.root, SECOND);
  for (const [from, to] of Object.entries(moves)) renameSync(folder.path(from), folder.path(to));
  expect((await run(folder, SECOND.command.replace('0.6', '0.5'))).status).toBe(2);
  const { stdout } = await run(folder, SECOND.command);
  expect(records(stdout).at(-1)).toMatchObject({ done: 3, skipped: 3, failed: 0 });
  expect(await colors()).toEqual(Array(6).fill(MARKED_ONCE));
  expect(folder.list().filter((name) => name.includes('.overpaint'))).toEqual([]);
});

test('journals of the second format remember a run on one of their folders', async () => {
  const folder = folderWith();
  const colors = restore(folder.root, SECOND);
  for (const line of [SECOND.command.replace(/\bin\b/g, 'in/b'), SECOND.command]) {
    expect((await run(folder, line)).status).toBe(0);
  }
  expect(await colors()).toEqual(Array(6).fill(MARKED_ONCE));
});
