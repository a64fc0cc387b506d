import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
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

function restore(root) {
  rmSync(root, { recursive: true, force: true });
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  mkdirSync(`${root}/in`, { recursive: true });
  for (const [name, { text, base64, microseconds = 0 }] of Object.entries(KILLED.files)) {
    writeFileSync(`${root}/${name}`, text ?? Buffer.from(base64, 'base64'));
    utimesSync(`${root}/${name}`, 0, (microseconds + 0.5) / 1e6);
  }
  return async () => {
    const pictures = [0, 1, 2, 3, 4].map((i) => pixelsOf(readFileSync(`${root}/in/${i}.png`)));
    return (await Promise.all(pictures)).map(({ at }) => at(0, 0));
  };
}

const MARKED_ONCE = [153, 0, 102, 255];

test.runIf(process.platform === 'linux')('a journal of the first format resumes', async () => {
  const colors = restore(KILLED.root);
  const { stdout } = await run(KILLED, KILLED.command);
  expect(records(stdout).at(-1)).toMatchObject({ done: 3, skipped: 2, failed: 0 });
  expect(await colors()).toEqual(Array(5).fill(MARKED_ONCE));
  expect(readdirSync(`${KILLED.root}/in`).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('a journal of the first format stops the batch once its folder has moved', async () => {
  const folder = folderWith();
  const colors = restore(folder.root);
  const { status, stderr } = await run(folder, KILLED.command);
  expect([status, stderr]).toEqual([2, expect.stringContaining('of an earlier release')]);
  expect(await colors()).toEqual([MARKED_ONCE, MARKED_ONCE, MARKED_ONCE, BLUE, BLUE]);
});
