import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { jsonLines, records, run, start } from '../cli/helpers.js';
import { BLUE, coded, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';

const blue = png(2, 2, BLUE);
const summary = ({ stdout }) => records(stdout).at(-1);
const colorOf = async (folder, name) => (await pixelsOf(folder.read(name))).at(0, 0);

test.skipIf(process.platform === 'win32')('a folder that becomes a link is followed', async () => {
  const folder = folderWith({ 'root/shoot/a.png': blue });
  const [old, moved] = [folder.path('root/shoot/a.png'), folder.path('elsewhere/a.png')];
  const [job, root] = [{ input: old, layers: { color: 'red' } }, folder.path('root')];
  await render(job, { root });
  fs.renameSync(folder.path('root/shoot'), folder.path('elsewhere'));
  fs.symlinkSync('../elsewhere', folder.path('root/shoot'));
  await expect(render(job, { root })).rejects.toMatchObject(coded('ERR_OUTSIDE_ROOT'));
  await expect(render({ ...job, output: moved })).rejects.toMatchObject(
    coded('ERR_OVERWRITES_INPUT'),
  );
  expect(fs.readFileSync(moved)).toEqual(blue);
});

describe('a file that jobs come from, if it is saved during the batch,', () => {
  const COUNT = 300;
  const numbers = Array.from({ length: COUNT }, (_, i) => i + 1);
  const job = (color, n) => ({ input: 'a.png', layers: { color }, output: `out/${n}.png` });
  const rows = (color) => `c\n${`${color}\n`.repeat(COUNT)}`;
  const template = (color) => JSON.stringify(job(color, '{n}'));
  const jobs = (color) => jsonLines(numbers.map((n) => job(color, n)));
  const ROWS = 'batch --template job.json --rows rows.csv --json';

  async function saving(line, files, name, content) {
    const folder = folderWith({ 'a.png': blue, ...files });
    const batch = start(folder, line);
    await batch.printed('"done"');
    folder.write(name, content);
    return { folder, ...(await batch.ended) };
  }

  test.each([
    ['rows.csv', ROWS, rows, { 'job.json': template('{c}') }],
    ['job.json', `${ROWS} --update`, template, { 'rows.csv': rows('x') }],
    ['jobs.jsonl', 'batch --jobs jobs.jsonl --keep-dates --json', jobs, {}],
  ])('stops it, and --update then redoes all: %s', async (name, line, content, others) => {
    const files = { ...others, [name]: content('red') };
    const { folder, status, stderr } = await saving(line, files, name, content('lime'));
    expect([status, stderr]).toEqual([1, expect.stringContaining(`"${name}" was changed`)]);
    expect(summary(await run(folder, `${line} --update`))).toMatchObject({ done: COUNT });
    expect(await colorOf(folder, `out/${COUNT}.png`)).toEqual(GREEN);
  });

  test('lets it go on if the content is the same', async () => {
    const files = { 'job.json': template('{c}'), 'rows.csv': rows('red') };
    const { folder, status } = await saving(ROWS, files, 'job.json', template('{c}'));
    expect([status, folder.list('out').length]).toEqual([0, COUNT]);
  });
});

// Only outputs that are copied last seem newer than their inputs.
test.runIf(process.platform === 'linux').each([
  ['their folder, which was then looked at', 'cp -a old/out new && cat new/out/*'],
  ['the files alone', 'mkdir new/out && cp -a old/out/* new/out'],
])('--keep-dates --update redoes stale outputs after a copy of %s', async (_, copy) => {
  const folder = folderWith({
    'old/in/a.png': blue,
    'old/in/b.png': blue,
    'old/logo.png': png(2, 2, RED),
  });
  const line = 'batch in --layer logo.png --keep-dates --update --out-dir out --json -j 1';
  await run({ root: folder.path('old') }, line);
  folder.write('old/logo.png', png(2, 2, GREEN));
  const script = `mkdir new && cp -a old/in old/logo.png new && sleep 0.05 && ${copy}`;
  execFileSync('sh', ['-c', script], { cwd: folder.root });
  const update = async () => summary(await run({ root: folder.path('new') }, line));
  expect([await update(), await update()]).toMatchObject([{ done: 2 }, { skipped: 2 }]);
  expect(await colorOf(folder, 'new/out/b.png')).toEqual(GREEN);
});

test('--update redoes {folder} after a rename, and not after a new photo', async () => {
  const photo = png(60, 16, BLUE);
  const folder = folderWith({ 'shoots/one/a.png': photo });
  const update = async (name) =>
    summary(
      await run(
        folder,
        `batch shoots/${name} --text-template {folder} --update --out-dir out --json`,
      ),
    );
  await update('one');
  folder.write('shoots/one/b.png', photo);
  expect(await update('one')).toMatchObject({ done: 1, skipped: 1 });
  fs.renameSync(folder.path('shoots/one'), folder.path('shoots/two'));
  folder.write('shoots/two/c.png', photo);
  expect([await update('two'), await update('two')]).toMatchObject([{ done: 3 }, { skipped: 3 }]);
});
