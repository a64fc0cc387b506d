// Makes the pictures of docs/recipes.md, in the folder given or else in docs/images.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { render } from 'overpaint/io';
import * as jobs from './recipe-jobs.js';
import { writeSampleFiles } from './sample-files.js';

const out = resolve(process.argv[2] ?? fileURLToPath(new URL('../docs/images', import.meta.url)));
const folder = await mkdtemp(join(tmpdir(), 'overpaint-recipes-'));
const home = process.cwd();

/** The page shows each result small. */
async function show(name, job) {
  const { data } = await render({ ...job, format: 'png' });
  const output = join(out, `recipe-${name}.jpg`);
  await render({ input: data, resize: { width: 640 }, layers: [], quality: 80, output });
}

const FONTS = ['lato-latin', 'lato-latin-ext', 'noto-sans-jp-japanese'].flatMap((subset) => {
  const family = subset.startsWith('lato') ? 'lato' : 'noto-sans-jp';
  const file = (weight) => `@fontsource/${family}/files/${subset}-${weight}-normal.woff2`;
  return [400, 700].map((weight) => new URL(import.meta.resolve(file(weight))));
});

const TITLE = [{ text: 'Łódź', font: 'Bold' }, ' → 東京 🚀 Eleven days by rail'];

/** Both photos at one scale, so that the marks can be compared. */
async function markedPair() {
  const marked = async (input) => (await render({ input, ...jobs.WHITE_MARK, format: 'png' })).data;
  const layers = [
    { input: await marked('photo.jpg'), gravity: 'left' },
    { input: await marked('snow.jpg'), gravity: 'right' },
  ];
  return { canvas: { width: 2660, height: 1600, color: '#dde3ea' }, layers };
}

function avatar([color, hat], i) {
  const sprite = (name) => ({ input: `sprites/${name}`, width: '100%', filter: 'nearest' });
  const layers = [{ color }, sprite('face.png'), sprite(hat)];
  layers.push({ ...sprite('sparkle.gif'), animate: true });
  return { layers, width: 128, height: 128, left: 128 * i };
}

try {
  await writeSampleFiles(folder);
  process.chdir(folder);
  await show('upload', { input: 'photo.jpg', ...jobs.UPLOAD });
  await show('card', {
    input: 'photo.jpg',
    ...jobs.card('Ten quiet lakes to see before the summer ends'),
  });
  await show('any-script', { input: 'photo.jpg', ...jobs.anyScriptCard(TITLE, FONTS) });
  await show('mark', await markedPair());
  await show('product', jobs.PRODUCT);
  await show('proof', { input: 'photo.jpg', ...jobs.PROOF });
  await show('caption', { input: 'photo.jpg', ...jobs.CAPTION });
  await show('timecode', { input: 'photo.jpg', ...jobs.VIDEO_FRAME });
  await show('faces', { input: 'people.jpg', ...jobs.FACES });
  await show('frosted', { input: 'photo.jpg', ...jobs.FROSTED });
  await show('fill', jobs.BLURRED_FILL);
  await show('screen', { input: 'laptop.jpg', ...jobs.SCREEN });
  await show('shirt', { input: 'shirt.jpg', ...jobs.SHIRT });
  const traits = [
    ['teal', 'cap.png'],
    ['tomato', 'crown.png'],
    ['slateblue', 'cap.png'],
    ['seagreen', 'crown.png'],
  ];
  const output = join(out, 'recipe-avatars.gif');
  await render({ canvas: { width: 512, height: 128 }, layers: traits.map(avatar), output });
} finally {
  process.chdir(home);
  await rm(folder, { recursive: true });
}
