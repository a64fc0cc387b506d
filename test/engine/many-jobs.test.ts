import { expect, onTestFinished, test } from 'vitest';
import { render, renderAll } from '../../lib/io/index.js';
import { collect, folderWith } from '../helpers/files.js';

const canvas = { width: 2, height: 2 };

test('the event loop turns while an array of 50,000 jobs is checked', async () => {
  let [checked, most] = [0, 0];
  const jobs = Array.from({ length: 50_000 }, (_, i) => ({
    output: `${i}.png`,
    get canvas() {
      most = Math.max(most, ++checked);
      return canvas;
    },
  }));
  const ticks = setInterval(() => {
    checked = 0;
  });
  onTestFinished(() => clearInterval(ticks));
  for await (const { error } of renderAll(jobs, { root: folderWith().root })) {
    expect(error).toBeUndefined();
    break;
  }
  expect(most).toBeLessThan(jobs.length / 4);
});

test.each([
  ['a batch', (jobs, signal) => collect(renderAll(jobs, { signal, concurrency: 40, memory: 1 }))],
  [
    'a job with many outputs',
    (jobs, signal) => render({ canvas, outputs: jobs.map(() => ({ format: 'png' })) }, { signal }),
  ],
  ['calls side by side', (jobs, signal) => Promise.all(jobs.map((job) => render(job, { signal })))],
])('the signal of %s gets few listeners', async (_, run) => {
  const warnings = [];
  const onWarning = ({ name }) => warnings.push(name);
  process.on('warning', onWarning);
  onTestFinished(() => process.off('warning', onWarning));
  await run(Array(30).fill({ canvas }), new AbortController().signal);
  await new Promise(setImmediate);
  expect(warnings).toEqual([]);
});
