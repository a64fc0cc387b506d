import { expect, test } from 'vitest';
import { jsonLines, records, run } from '../cli/helpers.js';
import { BLUE, folderWith, pixelsOf, png, RED } from '../helpers/files.js';
import { describeWithS3, setUp } from './helpers.js';

const blue = png(40, 20, BLUE);
const red = png(1, 1, RED);
const cornerOf = async (bytes) => (await pixelsOf(bytes)).at(0, 0);

describeWithS3('the command line and buckets', () => {
  test('a prefix is a folder, with templates, --dry-run and --update', async () => {
    const odd = 'x/é +%#?[1].png';
    const { bucket, proxy, env, url } = await setUp({
      'logo.png': red,
      ...Object.fromEntries(
        ['a.heic', 'a.png', 'a.bmp', 'b.txt', '.c.png', odd].map((key) => [`in/${key}`, blue]),
      ),
    });
    const folder = folderWith();
    const line = `batch ${url('in')} --layer ${url('logo.png')} --text-template {year} --left 9 --out-dir ${url('in/out/')} --update --json`;
    const batch = (flags = '') => run(folder, line + flags, { env });
    expect(records((await batch(' --dry-run')).stdout).at(-1)).toMatchObject({
      planned: 3,
      failed: 0,
    });
    expect(proxy.count('PUT')).toBe(0);

    const { status, stderr } = await batch();
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/1 \.txt\n.*a\.bmp", whose output/),
    ]);
    expect(Object.keys(await bucket.list('in/out/'))).toEqual(['a.jpg', 'a.png', odd]);
    expect(await cornerOf(await bucket.read(`in/out/${odd}`))).toEqual(RED);

    proxy.requests.length = 0;
    expect(records((await batch()).stdout).at(-1)).toMatchObject({ skipped: 3, done: 0 });
    expect(
      proxy.requests.filter(({ kind, key }) => kind !== 'LIST' && key.startsWith('in/')),
    ).toEqual([]);
  });

  test('a key that would lead out of a local folder fails alone', async () => {
    const { env, url } = await setUp({ 'in/a.png': blue, 'in/x/../../b.png': blue });
    const folder = folderWith({ 'c.png': blue });
    const { stdout } = await run(
      folder,
      `batch ${url('in/')} c.png --color red --out-dir out/put --json`,
      { env },
    );
    expect(records(stdout).at(-1)).toMatchObject({ done: 2, failed: 1 });
    expect(folder.list()).toEqual(['c.png', 'out/put/a.png', 'out/put/c.png']);
  });

  test('no object is replaced in place', async () => {
    const { proxy, env, url } = await setUp({ 'in/z.png': blue, 'in/in/z.png': blue });
    const batch = (inputs, to) =>
      run(folderWith(), `batch ${url(inputs)} --color red --overwrite --out-dir ${url(to)}`, {
        env,
      });
    expect((await batch('in/', 'in')).status).toBe(2);
    expect((await batch('in/', '')).stderr).toContain('in/z.png" is an input');
    expect([proxy.count('PUT'), proxy.count('PUT', 'z.png')]).toEqual([1, 1]);
  });

  test('compose and a template allow what they name, and a jobs file needs --allow', async () => {
    const { bucket, env, url } = await setUp({ 'a.png': blue });
    const folder = folderWith({
      'red.png': red,
      jobs: jsonLines([{ input: url('a.png'), layers: [], output: 'copy.png' }]),
      'job.json': JSON.stringify({
        input: url('a.png'),
        layers: { color: '{c}' },
        output: url('out/{c}.png'),
      }),
      'rows.csv': 'c\nred\n',
    });
    const statusOf = async (line) => (await run(folder, line, { env })).status;
    expect(await statusOf(`compose ${url('a.png')} red.png -o ${url('b.png')}`)).toBe(0);
    expect(await statusOf('batch --template job.json --rows rows.csv')).toBe(0);
    for (const key of ['b.png', 'out/red.png'])
      expect(await cornerOf(await bucket.read(key))).toEqual(RED);
    expect([
      await statusOf('batch --jobs jobs'),
      await statusOf(`batch --jobs jobs --allow ${url()}`),
    ]).toEqual([1, 0]);
  });
});
