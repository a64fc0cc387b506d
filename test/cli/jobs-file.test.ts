import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readJobs } from '../../lib/cli/jobs-file/read.js';
import { coded, collect } from '../helpers/files.js';
import { jsonLines } from './helpers.js';

const JOBS = [
  {
    input: 'café 写真 🎨.jpg',
    layers: [{ input: 'C:\\a "}],[{\\', opacity: 0.5 }],
    output: 'a.jpg',
  },
  { canvas: { width: 2, height: 2 }, layers: [], output: 'b.png' },
];
const [FIRST, SECOND] = JOBS.map((job) => JSON.stringify(job));

function read(content, chunkSize = 65_536) {
  const bytes = Buffer.from(content);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, i) =>
    bytes.subarray(i * chunkSize, (i + 1) * chunkSize),
  );
  return collect(readJobs('the file', chunks));
}

const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

describe.each(Object.keys(ENCODINGS))('%s', (encoding) => {
  test.each([
    ['JSON Lines', jsonLines(JOBS)],
    ['JSON Lines with blank lines and no last break', `\n${FIRST}\n \t\n\n${SECOND}`],
    ['two files joined', `${FIRST}\n\ufeff${SECOND}\n\x1a`],
    ['an array on one line', JSON.stringify(JOBS)],
    ['an indented array', JSON.stringify(JOBS, null, 4)],
    ['two arrays', `[${FIRST}]\n[${SECOND}]\n`],
    ['indented objects', JOBS.map((job) => JSON.stringify(job, null, 2)).join('\n')],
  ])('%s, with or without a BOM, any line ending, and in any chunks', async (_, text) => {
    for (const mark of ['', '\ufeff']) {
      for (const ending of ['\n', '\r\n', '\r']) {
        const bytes = ENCODINGS[encoding](mark + text.replaceAll('\n', ending));
        for (const size of [1, 7, 65_536]) {
          expect((await read(bytes, size)).map(({ job, error }) => job ?? error)).toEqual(JOBS);
        }
      }
    }
  });
});

test('any file name survives', async () => {
  const name = fc
    .string({ unit: 'binary' })
    .map((text) => `./${text.replace(/[\0\ufffd]/g, '')}.png`);
  const property = fc.asyncProperty(fc.array(name), fc.boolean(), async (names, asArray) => {
    const jobs = names.map((input) => ({ input, layers: [], output: 'a.png' }));
    const entries = await read(asArray ? JSON.stringify(jobs, null, 1) : jsonLines(jobs), 13);
    expect(entries.map(({ job }) => job)).toEqual(jobs);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  ['{"input":"a.png","layers":[', 'ERR_JOBS_SYNTAX', 'column'],
  ['{"input":"a.png', 'ERR_JOBS_SYNTAX', 'closing quote'],
  [String.raw`{"input":"C:\photos"}`, 'ERR_JOBS_SYNTAX', 'backslash'],
  ["{'input':'a.png'}", 'ERR_JOBS_SYNTAX', 'double quotes'],
  ['{"input":"a.png","input":"b.png"}', 'ERR_JOBS_SYNTAX', '"input" twice'],
  [`{"layers":${'['.repeat(50_000)}`, 'ERR_JOBS_SYNTAX', 'nested'],
  ['{"input":"a.png","layers":[]}', 'ERR_INVALID_TYPE', 'job.output'],
  ['{"__proto__":{}}', 'ERR_UNKNOWN_KEY', '__proto__'],
  [`{"input":"${'a'.repeat(1 << 20)}"}`, 'ERR_JOB_TOO_LARGE', '1048576 bytes'],
  [Buffer.from('{"input":"café.png"}', 'latin1'), 'ERR_JOBS_ENCODING', 'save the file as UTF-8'],
])('bad line %# is named, and costs no other', async (bad, code, message) => {
  const content = Buffer.concat(
    [`${FIRST}\r\n\r\n`, bad, `\r\n${SECOND}`].map((part) => Buffer.from(part)),
  );
  expect(await read(content)).toMatchObject([
    { line: 1, job: JOBS[0] },
    { line: 3, error: coded(code, message) },
    { line: 4, job: JOBS[1] },
  ]);
});

test('in an indented file, an error has the line of its field', async () => {
  const text = JSON.stringify(JOBS, null, 2).replace('0.5', '5');
  const line = text.split('\n').findIndex((each) => each.includes('opacity')) + 1;
  expect(await read(text)).toMatchObject([
    { line, error: coded('ERR_OUT_OF_RANGE', 'job.layers[0].opacity') },
    { job: JOBS[1] },
  ]);
});

test('a comment above an array is the only error', async () => {
  expect(await read(`// Monday\n${JSON.stringify(JOBS)}`)).toMatchObject([
    { line: 1, error: coded('ERR_JOBS_SYNTAX', 'no comments') },
    ...JOBS.map((job) => ({ job })),
  ]);
});

test('an array that was cut between jobs is reported', async () => {
  expect(await read(`[${FIRST},`)).toMatchObject([
    { job: JOBS[0] },
    { error: coded('ERR_JOBS_SYNTAX', 'may be missing') },
  ]);
});

test('a file that is not text is one error', async () => {
  await expect(read(Buffer.from('PK\x03\x04\0\0\0\0'))).rejects.toMatchObject(
    coded('ERR_JOBS_ENCODING'),
  );
});
