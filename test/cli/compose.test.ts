import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { info } from '../../lib/index.js';
import {
  BLACK,
  BLUE,
  expectNear,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  RED,
  WHITE,
} from '../helpers/files.js';
import { run } from './helpers.js';

test('marks a photo', async () => {
  const photo = await sharp(png(96, 64, BLACK))
    .jpeg()
    .toBuffer();
  const folder = folderWith({ 'photo.jpg': photo, 'logo.png': png(16, 16, WHITE) });
  const line =
    'compose photo.jpg logo.png --gravity southeast --margin 24 --opacity 0.6 -o out.jpg';
  expect(await run(folder, line)).toMatchObject({ status: 0, stdout: '', stderr: '' });
  const out = await pixelsOf(folder.read('out.jpg'));
  expectNear([out.at(56, 24), out.at(71, 39)].flat(), [153, 153, 153, 255, 153, 153, 153, 255], 1);
  expectNear([out.at(55, 24), out.at(71, 40)].flat(), [...BLACK, ...BLACK], 1);
});

test('a flag applies to the layer before it, from standard input to standard output', async () => {
  const folder = folderWith({ 'r.png': png(2, 1, RED), 'g.png': png(1, 1, GREEN) });
  const line =
    'compose - r.png --left -1 --color white --width 25% --gravity east g.png --left 2 -o -';
  const out = await pixelsOf((await run(folder, line, { input: png(4, 1, BLUE) })).bytes);
  expect([...out.data]).toEqual([RED, BLUE, GREEN, WHITE].flat());
});

test.each([
  ['a.png b.png', 2, '--output'],
  ['a.png b.png --opacity 60 -o o.png', 2, '--opacity must be a number from 0 to 1'],
  ['a.png --tile b.png -o o.png', 2, '--tile applies to the layer before it'],
  ['a.png --text hi --color red -o o.png', 2, '--text-color'],
  ['a.png b.png -o a.png', 2, '--overwrite'],
  ['a.png b.png --resize 20 -o o.png', 2, 'a size such as'],
  ['a.png b.png --enlarge -o o.png', 2, '--enlarge needs --resize'],
  ['a.png b.png -o o.png --max-pixels 3', 1, '"a.png" must have at most 3 pixels'],
  ['a.png \x1b[2J\x9b.png -o o.png', 1, String.raw`cannot read "\u001b[2J\u009b.png"`],
])('compose %j exits with %i', async (args, status, message) => {
  const folder = folderWith({ 'a.png': png(2, 2, RED), 'b.png': png(1, 1, GREEN) });
  expect(await run(folder, `compose ${args}`)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
  expect(folder.list()).toEqual(['a.png', 'b.png']);
});

test('the examples in the help run', async () => {
  const folder = folderWith({ 'photo.jpg': png(8, 8, RED), 'logo.png': png(2, 2, GREEN) });
  const { stdout } = await run(folder, 'compose --help');
  const lines = stdout.match(/(?<=^ {4}overpaint ).*/gm);
  const results = await Promise.all(lines.map((line) => run(folder, line)));
  expect(results.map(({ status }) => status)).toEqual([0, 0, 0, 0, 0]);
});

test('info names the back end and the codecs', async () => {
  const { stdout } = await run(folderWith(), 'info --json');
  expect(JSON.parse(stdout)).toMatchObject({
    backend: info().backend,
    sharp: sharp.versions.sharp,
  });
});

test('without sharp, the error says how to get it', async () => {
  const folder = folderWith({
    'hooks.mjs':
      "export const resolve = (name, context, next) => next(name === 'sharp' ? 'no-sharp' : name, context);",
    'register.mjs':
      "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
  });
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(folder.path('register.mjs'))}` };
  const { status, stderr } = await run(folder, 'compose --canvas 1x1 --color red -o o.webp', {
    env,
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining('run "npm install sharp"')]);
});

test.each([
  ['--resize 20x20', [20, 10]],
  ['--resize x5', [10, 5]],
  ['--resize 80x --enlarge', [80, 40]],
  ['--resize 8X8 --resize-fit Cover', [8, 8]],
])('compose %s gives %j', async (flags, size) => {
  const folder = folderWith({ 'a.png': png(40, 20, RED) });
  const { width, height } = await pixelsOf(
    (await run(folder, `compose a.png ${flags} -o -`)).bytes,
  );
  expect([width, height]).toEqual(size);
});

test.each([
  ['--format png -o o.jpg', '"o.jpg" is named like a jpeg file, but --format makes it png'],
  ['--preserve -o o.jpg', 'encoded anew, because the input is png and the output is jpeg'],
])('compose %s succeeds with a notice', async (flags, notice) => {
  const folder = folderWith({ 'a.png': png(2, 2, RED) });
  expect(await run(folder, `compose a.png --color teal ${flags}`)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(notice),
  });
});
