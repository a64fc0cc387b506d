import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { folderWith, pixelsOf, png, texture } from '../helpers/files.js';
import { run } from './helpers.js';

const files = { 'a.png': png(60, 40, texture) };
const layers = [
  {
    input: 'a.png',
    crop: { left: 5, top: 0, width: '50%', height: 20 },
    transform: [-1, 0, 0.2, 1, 50, 3],
    blur: 1,
  },
  {
    input: 'a.png',
    width: 9,
    height: 9,
    fit: 'cover',
    focus: [1, 0],
    corners: [
      [2, 2],
      [30, 0],
      ['50%', 30],
      [0, 20],
    ],
  },
  { backdrop: { pixelate: 5 }, left: 30.4, height: 20 },
  { backdrop: { blur: '5%' }, top: 25, radius: 6 },
];

async function expectAsJob(folder) {
  const { data } = await render({ input: 'a.png', layers }, { root: folder.root });
  expect((await pixelsOf(folder.read('out.png'))).data).toEqual((await pixelsOf(data)).data);
}

test('the flags that crop, warp and filter a layer give its keys', async () => {
  const folder = folderWith(files);
  const flags = [
    'a.png --crop 5,0,50%,20 --transform -1,0,0.2,1,50,3 --blur 1',
    'a.png --width 9 --height 9 --fit cover --focus 1,0 --corners 2,2,30,0,50%,30,0,20',
    '--pixelate 5 --left 30.4 --height 20 --backdrop-blur 5% --top 25 --radius 6',
  ];
  expect(await run(folder, `compose a.png ${flags.join(' ')} -o out.png`)).toMatchObject({
    status: 0,
    stderr: '',
  });
  await expectAsJob(folder);
});

test("a template's cells fill them", async () => {
  const template = JSON.stringify({ input: 'a.png', layers, output: '{name}.png' })
    .replace('30.4', '"{left}"')
    .replace('"pixelate":5', '"pixelate":"{cell}"')
    .replace('"50%",30', '"{x}",30');
  const folder = folderWith({
    ...files,
    't.json': template,
    'r.csv': 'name,left,cell,x\nout,30.4,5,50%\n',
  });
  expect((await run(folder, 'batch --template t.json --rows r.csv')).status).toBe(0);
  await expectAsJob(folder);
});

test.each([
  ['a.png --corners 1,2,3', '--corners must be eight lengths'],
  ['a.png --crop 1,2', '--crop must be four lengths'],
  ['--pixelate 0', '--pixelate must be'],
  ['a.png --left 1 --transform 1,0,0,1,0,0', '--left applies only without --transform'],
])('%s is refused', async (flags, message) => {
  const { status, stderr } = await run(folderWith(files), `compose a.png ${flags} -o out.png`);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
