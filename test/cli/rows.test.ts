import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { openTable } from '../../lib/cli/rows/table.js';
import { JobTemplate } from '../../lib/cli/templates/job-template.js';
import { render } from '../../lib/io/index.js';
import { BLUE, coded, collect, folderWith, png } from '../helpers/files.js';
import { records, run } from './helpers.js';

async function read(content, fields = ['name', 'price'], encoding = undefined) {
  const folder = folderWith({ 'rows.csv': content });
  const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const opening = openTable(folder.path('rows.csv'), new Set(fields), encoding);
  const rows = await collect((await opening.finally(() => quiet.mockRestore())).rows());
  return rows.map((row) => (row.error ? row : fields.map(row.cell)));
}

const ROWS = [
  ['Zoë, "Z"; Müller', '5 €'],
  ['two\nlines', '1,50'],
];
const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const sheet = (delimiter, rows = ROWS, header = ['name', 'price']) =>
  [header, ...rows.map((row) => row.map(quoted))].map((row) => `${row.join(delimiter)}\n`).join('');

describe('a sheet gives the same rows', () => {
  test.each([
    ['a byte-order mark', `\ufeff${sheet(',')}`],
    ['UTF-16', Buffer.from(`\ufeff${sheet('\t')}`, 'utf16le')],
    ['UTF-16 without a mark', Buffer.from(sheet(','), 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(sheet(';').replace('€', '\x80'), 'latin1')],
    ['CRLF', sheet(',').replaceAll('\n', '\r\n')],
    ['CR', sheet(',').replaceAll('\n', '\r')],
    ['sep=', `sep=:\n${sheet(':')}`],
    ['empty rows', `\n;\n${sheet(';').replace('price\n', 'price\n;\n\n')};;\n\x1a`],
    ['a title', `Prices, spring;\nName;\n\n${sheet(';')}`],
    ['another case and stray spaces', sheet(', ', ROWS, ['\u00a0NAME ', 'Price  '])],
    ['two files joined', `${sheet(',', [ROWS[0]])}\ufeff${sheet(',', [ROWS[1]])}`],
  ])('with %s', async (_, content) => expect(await read(content)).toEqual(ROWS));

  test('whatever its cells hold, and wherever a chunk ends', async () => {
    const unit = fc.constantFrom(...'a,;\t"\n {é😀');
    const cell = fc.string({ unit }).map((text) => text.trim() || 'x');
    const property = fc.asyncProperty(
      fc.array(fc.tuple(cell, cell)),
      fc.constantFrom(...',;\t'),
      fc.integer({ min: 16_300, max: 16_384 }),
      async (some, delimiter, padding) => {
        const rows = [['a'.repeat(padding), 'b'], ...some];
        expect(await read(sheet(delimiter, rows).replaceAll('\n', '\r\n'))).toEqual(rows);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });
});

test('in a single column, a comma is text, and a title may be its name', async () => {
  expect(await read('Name\nSmith, Ann\n"Li, Bo"\n', ['name'])).toEqual([
    ['Smith, Ann'],
    ['Li, Bo'],
  ]);
  expect(await read('Name\nname,age\nAnn,3\n', ['name', 'n'])).toEqual([['Ann', '1']]);
});

test.each([
  ['Ann,1,50', 'has 3 cells'],
  ['1,"Big" Joe', 'starts with a quote'],
  ['"Ann,1', 'starts with a quote'],
])('the row %j fails alone, with its number', async (bad, message) => {
  for (const next of ['Cy,3', '"Cy",3']) {
    expect(await read(`name,price\n"5"" a\nb",5" c\n\n${bad}\n${next}\nDi,4`)).toEqual([
      ['5" a\nb', '5" c'],
      { line: 5, row: 4, error: expect.objectContaining(coded('ERR_BAD_ROW', message)) },
      ['Cy', '3'],
      ['Di', '4'],
    ]);
  }
});

const CYRILLIC = Buffer.from('name,price\n\xc8\xe2\xe0\xed,1\n', 'latin1');

test.each([
  ['name,prize\na,1', 'no such column; the nearest is "prize"'],
  ['Name,price,NAME\na,1,b', 'could be column 1 or 3'],
  ['\n\n', 'is empty'],
  ['PK\x03\x04', 'is a workbook'],
  [CYRILLIC, '--rows-encoding'],
  [Buffer.from('name,price\nJos\x8e,1\n', 'latin1'), 'line 2 has "JosŽ"'],
])('unclear sheet %# is refused with the cause', async (content, message) => {
  await expect(read(content)).rejects.toMatchObject(coded('ERR_BAD_ROWS', message));
});

test('another encoding can be named', async () => {
  expect(await read(CYRILLIC, ['name'], 'windows-1251')).toEqual([['Иван']]);
});

describe('a cell', () => {
  const jobFor = async (template, cell) => {
    const job = { input: 'a.png', layers: [], output: 'a.jpg', ...template };
    const folder = folderWith({ 'job.json': JSON.stringify(job) });
    return (await JobTemplate.read(folder.path('job.json'))).jobFor(() => cell);
  };

  test('stays text, except where only a number will do', async () => {
    const cell = '{x} $& "},\\n';
    const text = ['{{x}} {x}', { text: '{x}' }];
    expect((await jobFor({ layers: { text } }, cell)).layers[0].text).toEqual([
      `{x} ${cell}`,
      { text: cell },
    ]);
    const { layers } = await jobFor({ layers: { text: '{x}', left: '{x}', top: '{x}%' } }, '007');
    expect(layers).toEqual([{ text: '007', left: 7, top: '007%' }]);
  });

  test.each([
    ['out/{x}.png', '../a'],
    ['out/card-{x}.png', '/../../a'],
    ['out/{x}/a.png', '..'],
    ['out/.{x}/a.png', '.'],
    ['out/{x}.png', '..\\a'],
    ['{x}.png', '/tmp/a'],
    ['{x}.png', 'C:a'],
    ['{x}.png', 'file:///tmp/a'],
    ['{x}.png', 's3://bucket/a'],
    ['file:///out/{x}.png', '%2E./a'],
  ])('does not lead %s out with %s', async (path, cell) => {
    for (const template of [
      { output: path },
      { layers: { text: 'a', fontFile: ['a.ttf', path] } },
    ]) {
      await expect(jobFor(template, cell)).rejects.toMatchObject(coded('ERR_OUTSIDE_ROOT'));
    }
  });
});

describe('batch --template --rows', () => {
  const LINE = 'batch --template job.json --rows rows.csv';
  const card = (text, output) => ({ input: 'card.png', layers: [{ text, fontSize: 12 }], output });
  const setUp = (rows, template = card('{n}. {Name}', 'out/{name}.png')) =>
    folderWith({
      'card.png': png(64, 16, BLUE),
      'job.json': JSON.stringify(template),
      'rows.csv': rows,
    });

  test('draws each row, and redoes them when the template or the rows change', async () => {
    const folder = setUp('name\nAnn\n../Bo\nAnn\nCy\n');
    const { status, stderr } = await run(folder, LINE);
    expect([status, folder.list('out')]).toEqual([1, ['Ann.png', 'Cy.png']]);
    expect(stderr).toMatch(/rows\.csv:3: row 3: job\.output would be "out\/\.\.\/Bo\.png"/);
    expect(stderr).toMatch(/rows\.csv:4: row 4: "out\/Ann\.png" is already the output/);
    const { data } = await render(card('4. Cy'), { root: folder.root });
    expect(folder.read('out/Cy.png')).toEqual(Buffer.from(data));

    const update = async (flags = '') =>
      records((await run(folder, `${LINE} --update --json${flags}`)).stdout).at(-1);
    expect(await update(' --dry-run')).toMatchObject({ skipped: 2, planned: 0 });
    for (const name of ['job.json', 'rows.csv']) {
      fs.appendFileSync(folder.path(name), '\n');
      expect(await update()).toMatchObject({ skipped: 0, done: 2 });
    }
  });

  test.each([
    [card('{nmae}', 'out/{n}.png'), 2, 'the nearest is "name"'],
    [card('{name', 'out/{n}.png'), 2, 'job.json: job.layers[0].text has a {'],
    [card('{name}', 'out.png'), 2, 'every row would be written to one file'],
    [{ ...card('{name}', 'out/{n}.png'), qualty: 1 }, 2, 'job.json: job has the unknown key'],
    [{ ...card('{name}', 'out/{n}.png'), input: 'lost.png' }, 1, 'cannot read "lost.png"'],
  ])('refuses template %# in one line', async (template, code, message) => {
    const folder = setUp('name\nAnn\nBo\n', template);
    const { status, stdout, stderr } = await run(folder, LINE);
    expect([status, stdout, stderr.trim().split('\n')]).toEqual([
      code,
      '',
      [expect.stringContaining(message)],
    ]);
  });

  test('is what --jobs points to when it is given rows', async () => {
    const { status, stderr } = await run(setUp(''), 'batch --jobs -', { input: sheet(';') });
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^.*--template JOB.json --rows.*\n$/),
    ]);
  });
});

test('a first row fails alone, also where its cell spoils another key', async () => {
  const layers = [{ color: 'red', width: 1, height: 1, tile: '{tiled}', gap: 1 }];
  const folder = folderWith({
    'job.json': JSON.stringify({ canvas: { width: 4, height: 4 }, layers, output: '{n}.png' }),
    'rows.csv': 'tiled\nFALSE\nTRUE\n',
  });
  const { status, stdout } = await run(folder, 'batch --template job.json --rows rows.csv --json');
  expect([status, records(stdout).at(-1)]).toMatchObject([1, { done: 1, failed: 1 }]);
});

test('missing last cells are empty, and a cell that has lost a character fails', async () => {
  expect(await read('name,price\nAnn\n"Bo"\nCy,3')).toEqual([
    ['Ann', ''],
    ['Bo', ''],
    ['Cy', '3'],
  ]);
  await expect(read('name,price\nA\ufffdn,1')).rejects.toMatchObject(
    coded('ERR_BAD_ROW', 'lost a character'),
  );
});

// Each of these would take minutes if the work grew with the square of its size.
test.each([
  ['spaces in a cell', `a${' '.repeat(500_000)}b,1\n`, 0, 3],
  ['a row of commas', `${','.repeat(5_000_000)}x\n`, 1, 3],
  ['blank lines', '\n'.repeat(100_000), 0, 100_002],
  ['text after quotes', '1,"Big" Joe\n'.repeat(3000), 3000, 3002],
  ['a quote that is never closed', `"a\n${`${'b'.repeat(999)}\n`.repeat(2500)}`, 1, 2503],
])('the row after %s is read', async (_, middle, failures, line) => {
  const folder = folderWith({ 'rows.csv': `name,price\n${middle}Di,4\n` });
  const rows = await collect((await openTable(folder.path('rows.csv'), new Set(['name']))).rows());
  const last = rows.at(-1);
  expect([rows.filter(({ error }) => error).length, last.line, last.cell('name')]).toEqual([
    failures,
    line,
    'Di',
  ]);
});

describe('the layers of a row', () => {
  async function layersFor(layers, content) {
    const job = JSON.stringify({ input: 'a.png', layers, output: 'a.jpg' });
    const folder = folderWith({ 'job.json': job, 'rows.csv': content });
    const template = await JobTemplate.read(folder.path('job.json'));
    const [{ cell }] = await collect(
      (await openTable(folder.path('rows.csv'), template.columns)).rows(),
    );
    return template.jobFor(cell).layers;
  }

  test('take a decimal comma, where the delimiter is not a comma', async () => {
    const layer = { text: '{a}', opacity: '{a}', left: '{b}' };
    for (const content of ['a;b\n0,75;12,5%', 'a\tb\n0,75\t12,5%']) {
      expect(await layersFor(layer, content)).toEqual([
        { text: '0,75', opacity: 0.75, left: '12.5%' },
      ]);
    }
    await expect(layersFor(layer, 'a\tb\n1\t1,250')).rejects.toThrow('write 1250 or 1.250');
    await expect(layersFor(layer, 'a,b\n"0,75",1')).rejects.toThrow('opacity');
  });

  test('need no cells while they are hidden, or clipped to a hidden one', async () => {
    const badge = { input: '{badge}', opacity: '{badge}', visible: '{shown}' };
    const layers = [badge, { color: '{badge}', clip: true }, { layers: badge }];
    const hidden = { layers: [], visible: false };
    for (const cell of ['', '\ufffd']) {
      expect(await layersFor(layers, `shown,badge\nFALSE,${cell}`)).toEqual([
        hidden,
        { ...hidden, clip: true },
        { layers: [hidden] },
      ]);
    }
    await expect(layersFor(layers, 'shown,badge\nTRUE,')).rejects.toThrow('its cell is empty');
  });
});
