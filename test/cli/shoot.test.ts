import fs from 'node:fs';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { addEncodingFlags, encodingOf } from '../../lib/cli/job-flags.js';
import { addLayerFlags } from '../../lib/cli/layer-flags.js';
import { LayeredCommand } from '../../lib/cli/layered-command.js';
import { Warnings } from '../../lib/cli/warnings.js';
import { render } from '../../lib/io/index.js';
import { BLUE, folderWith, png, RED } from '../helpers/files.js';
import { jsonLines, records, run } from './helpers.js';

function noticesOf(action) {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  try {
    return { ...action(), notices: write.mock.calls.join('') };
  } finally {
    write.mockRestore();
  }
}

function parse(line) {
  const command = new LayeredCommand().argument('[input...]').exitOverride();
  addEncodingFlags(command);
  const { layers } = addLayerFlags(command.watchFlags());
  return noticesOf(() => {
    command.action(() => {}).parse(line.split(' '), { from: 'user' });
    return { layers, inputs: command.args, ...encodingOf(command.opts()) };
  });
}

test.each([
  [
    '--layer a --shadow photos --trim --width 20vmin',
    { layers: [{ shadow: {}, trim: true, width: '20vmin' }], inputs: ['photos'] },
  ],
  [
    '--layer a --shadow navy --shadow-blur 1% --shadow-top -2',
    { layers: [{ shadow: { color: 'navy', blur: '1%', top: -2 } }], inputs: [] },
  ],
  ['--text --shadow red', { layers: [{ text: '--shadow' }], inputs: ['red'] }],
  [
    '--text a --tile-rotated --tile --gap 4 --color red --clip',
    { layers: [{ tile: 'rotated', gap: 4 }, { clip: true }] },
  ],
  [
    '--text a --color linear-gradient(red,#0000) --mask m --mask-mode Luminance',
    { layers: [{}, { maskMode: 'luminance' }] },
  ],
  [
    '--text a --font-file a.ttf --font-file b.woff2 --padding 2,50% --background red --max-lines 2',
    {
      layers: [
        { fontFile: ['a.ttf', 'b.woff2'], padding: [2, '50%'], background: 'red', maxLines: 2 },
      ],
    },
  ],
  [
    '--text a --outline red --outline-width 1.5 --line-height 1.2 --letter-spacing -2%',
    { layers: [{ outlineWidth: 1.5, lineHeight: 1.2, letterSpacing: '-2%' }] },
  ],
  [
    '--extend 1,2,10% --extend-color red',
    { extend: { top: 1, right: 2, bottom: '10%', left: 2, background: 'red' } },
  ],
  [
    '--keep-metadata --strip-location --keep-dates',
    { keepMetadata: 'no-location', keepDates: true },
  ],
  ['--layer a --width 1 --layer b --width 2', {}],
  [
    '--resize 2x --resize 3x',
    { resize: { width: 3 }, notices: expect.stringContaining('--resize is given twice') },
  ],
  [
    '--layer a --top 1 --top 2',
    { notices: expect.stringContaining('--top is given twice for one layer') },
  ],
])('%s', (line, expected) => expect(parse(line)).toMatchObject({ notices: '', ...expected }));

test.each([
  ['--text a --size 4', '--font-size sets the size of text'],
  ['--text-template {nmae}', 'the nearest is {name}'],
  ['--text-template {filename}', 'the nearest is {file}'],
  ['--text-template {lens}', 'the fields are {name}'],
  ['--extend 1,2,3,4,5', 'one to four lengths'],
  ['--extend-color red', 'needs --extend'],
  ['--layer a --shadow-blur x', '--shadow-blur must be'],
])('%s is refused', (line, message) => expect(() => parse(line)).toThrow(message));

test('each kind of warning is printed once, with the number of its files', () => {
  const warnings = new Warnings();
  const of = (...codes) => codes.map((code, i) => ({ code, message: `text ${i}` }));
  warnings.add(of('A', 'A', 'B'), 'a.jpg');
  warnings.add(of('A'), 'b.jpg');
  expect(noticesOf(() => warnings.print()).notices).toMatch(
    /^.*a\.jpg: text 0 \(A, 2 files.*\n.*a\.jpg: text 2 \(B, 1 file\)\n$/,
  );
});

test('a template is filled in from the capture time, or else the local modification time', async () => {
  const taken = await sharp(png(400, 16, BLUE))
    .withExif({ IFD2: { DateTimeOriginal: '2024:05:06 07:08:09' } })
    .jpeg()
    .toBuffer();
  const folder = folderWith({ 'in/a.b.jpg': taken, 'in/x/{n}.png': png(400, 16, BLUE) });
  fs.utimesSync(folder.path('in/x/{n}.png'), 0, new Date('2019-12-31T23:30:00Z'));
  const template = '{{{n}}} {name} {FILE} {folder} {date} {year} {time}';
  const line = [
    'batch',
    'in',
    '--text-template',
    template,
    ...'--font-size 12 --format png --out-dir out'.split(' '),
  ];
  expect((await run(folder, line, { env: { TZ: 'Asia/Tokyo' } })).status).toBe(0);
  for (const [input, output, text] of [
    ['in/a.b.jpg', 'out/a.b.png', '{1} a.b a.b.jpg in 2024-05-06 2024 07:08:09'],
    ['in/x/{n}.png', 'out/x/{n}.png', '{2} {n} {n}.png x 2020-01-01 2020 08:30:00'],
  ]) {
    const { data } = await render(
      { input, layers: { text, fontSize: 12 }, format: 'png' },
      { root: folder.root },
    );
    expect(folder.read(output)).toEqual(Buffer.from(data));
  }
});

test('--update with --keep-dates redoes an edited photo, and all for a new logo', async () => {
  const folder = folderWith({
    'in/a.png': png(2, 2, BLUE),
    'in/b.png': png(2, 2, BLUE),
    'logo.png': png(1, 1, RED),
  });
  fs.utimesSync(folder.path('in/a.png'), 1e9, 1e9);
  const line = 'batch in --layer logo.png --keep-dates --update --out-dir out';
  const linesOf = async (flags = '') =>
    (await run(folder, line + flags)).stdout.replaceAll('\\', '/');
  expect(await linesOf()).toContain('2 written');
  expect(fs.statSync(folder.path('out/a.png')).mtimeMs).toBe(1e12);
  folder.write('in/b.png', png(3, 3, BLUE));
  expect(await linesOf(' --dry-run')).toBe(
    '[1/2] would skip out/a.png\n[2/2] would write out/b.png\n1 would be written, 1 skipped, and 0 would fail; nothing was changed\n',
  );
  expect(await linesOf()).toContain('1 written, 1 skipped');
  folder.write('logo.png', png(2, 2, RED));
  expect(await linesOf()).toContain('2 written');
});

test('a dry run of jobs finds their faults, and writes nothing', async () => {
  const job = (input, output) => ({ input, layers: [], output });
  const jobs = [job('a.png', 'out/a.png'), job('lost.png', 'out/b.png'), job('b.png', 'b.png')];
  const folder = folderWith({
    'a.png': png(1, 1, RED),
    'b.png': png(1, 1, RED),
    jobs: jsonLines(jobs),
  });
  const { status, stdout } = await run(folder, 'batch --jobs jobs --overwrite --dry-run --json');
  expect([status, records(stdout).map((each) => each.error?.code ?? each.status)]).toEqual([
    1,
    ['planned', 'ERR_FILE_NOT_FOUND', 'planned', undefined],
  ]);
  expect(fs.readdirSync(folder.root).sort()).toEqual(['a.png', 'b.png', 'jobs']);
});

test.skipIf(process.platform === 'win32')(
  '--dry-run finds outputs that cannot be written',
  async () => {
    const canvas = { width: 1, height: 1 };
    const jobs = ['new/deep/a.png', 'folder.png', 'file/a.png'].map((output) =>
      JSON.stringify({ canvas, layers: [], output }),
    );
    const folder = folderWith({ 'jobs.jsonl': jobs.join('\n'), 'folder.png/x': '', file: '' });
    const codes = async (flags) =>
      records((await run(folder, `batch --jobs jobs.jsonl -j 1 --json${flags}`)).stdout)
        .slice(0, -1)
        .map(({ error }) => error?.code);
    const foreseen = await codes(' --dry-run');
    expect(foreseen).toEqual([undefined, 'ERR_NOT_A_FILE', 'ERR_FILE_WRITE']);
    expect(await codes('')).toEqual(foreseen);
  },
);
