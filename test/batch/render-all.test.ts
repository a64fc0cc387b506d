import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { render, renderAll } from '../../lib/io/index.js';
import { coded, collect, folderWith, png, RED } from '../helpers/files.js';

const red = png(2, 2, RED);
const job = (input, output) => ({ input, layers: { color: 'blue' }, output });

async function codesOf(jobs, options, wrap = (list) => list) {
  const outcomes = await collect(renderAll(wrap(jobs), options));
  return jobs.map((each) => outcomes.find((outcome) => outcome.job === each).error?.code ?? 'ok');
}

test('a bad job never stops the rest', async () => {
  const { root, list } = folderWith({ 'a.png': red, 'bad.png': 'text' });
  const jobs = [
    job('a.png', '1.png'),
    null,
    job('bad.png', '2.png'),
    job('no.png', '3.png'),
    job('a.png', '4.png'),
  ];
  expect(await codesOf(jobs, { root })).toEqual([
    'ok',
    'ERR_INVALID_TYPE',
    'ERR_UNSUPPORTED_IMAGE',
    'ERR_FILE_NOT_FOUND',
    'ok',
  ]);
  expect(list()).toEqual(['1.png', '4.png', 'a.png', 'bad.png']);
});

test.each([
  [
    'one output twice',
    [job('a.png', 'c.png'), job('b.png', './c.png')],
    {},
    ['ok', 'ERR_DUPLICATE_OUTPUT'],
  ],
  [
    "a later job's input",
    [job('a.png', 'b.png'), job('b.png', 'c.png')],
    {},
    ['ERR_OVERWRITES_INPUT', 'ok'],
  ],
  [
    "an earlier job's input",
    [job('b.png', 'c.png'), job('a.png', 'b.png')],
    { overwrite: true },
    ['ok', 'ERR_READS_OUTPUT'],
  ],
])('writing %s is refused', async (_, jobs, options, codes) => {
  const { root, read } = folderWith({ 'a.png': red, 'b.png': red });
  expect(await codesOf(jobs, { root, ...options })).toEqual(codes);
  expect(read('b.png')).toEqual(red);
});

test("in a stream, reading an earlier job's output is refused", async () => {
  const { root } = folderWith({ 'a.png': red });
  const jobs = [job('a.png', 'b.png'), job('b.png', 'c.png')];
  expect(await codesOf(jobs, { root }, (list) => list.values())).toEqual([
    'ok',
    'ERR_READS_OUTPUT',
  ]);
});

test('an endless source is pulled only as outcomes are taken, and is closed on break', async () => {
  let [pulled, taken, closed] = [0, 0, false];
  async function* endless() {
    try {
      while (++pulled) yield job(red);
    } finally {
      closed = true;
    }
  }
  for await (const { result } of renderAll(endless(), { concurrency: 3 })) {
    expect(result.width).toBe(2);
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(pulled - ++taken).toBeLessThanOrEqual(4);
    if (taken === 20) break;
  }
  await expect.poll(() => closed).toBe(true);
});

test("a source's error comes after the outcomes of the jobs it gave", async () => {
  function* failing() {
    yield job(red);
    throw new Error('no more');
  }
  const outcomes = renderAll(failing());
  expect((await outcomes.next()).value.result.width).toBe(2);
  await expect(outcomes.next()).rejects.toThrow('no more');
});

test('an abort ends the loop, even while the source is silent', async () => {
  async function* stuck() {
    yield job(red);
    await new Promise(() => {});
  }
  const stop = new AbortController();
  const outcomes = renderAll(stuck(), { signal: stop.signal });
  await outcomes.next();
  stop.abort();
  await expect(outcomes.next()).rejects.toMatchObject({ name: 'AbortError' });
});

test.each([
  [job(red), {}, 'ERR_INVALID_TYPE'],
  [[], { concurrency: 0 }, 'ERR_OUT_OF_RANGE'],
  [[], { concurency: 1 }, 'ERR_UNKNOWN_KEY'],
])('bad arguments %# throw at once', (jobs, options, code) => {
  expect(() => renderAll(jobs, options)).toThrow(expect.objectContaining(coded(code)));
});

test('a signal has one listener, however many jobs wait, and none afterwards', async () => {
  const { signal } = new AbortController();
  const jobs = Array.from({ length: 30 }, () => job(red));
  const counts = new Set();
  for await (const _ of renderAll(jobs, { signal, concurrency: 30, memory: 1 })) {
    counts.add(getEventListeners(signal, 'abort').length);
  }
  expect([[...counts], getEventListeners(signal, 'abort')]).toEqual([[1], []]);
});

test("the event loop turns while an array's jobs are checked, and each is checked once", async () => {
  let [checks, checksAtTurn] = [0, 0];
  const jobs = Array.from({ length: 5000 }, () => ({
    input: red,
    get quality() {
      checks++;
      return 90;
    },
  }));
  await collect(renderAll(jobs.slice(0, 1)));
  const perJob = checks;
  await render(jobs[0]);
  expect(checks).toBe(2 * perJob);
  checks = 0;
  setImmediate(() => (checksAtTurn = checks));
  for await (const _ of renderAll(jobs)) break;
  expect(checksAtTurn).toBeLessThan(checks / 2);
  expect(checks).toBe(jobs.length * perJob);
});
