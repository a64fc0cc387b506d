import { expect, test } from 'vitest';
import { renderOnce } from '../../lib/batch/in-place/render-once.js';
import { Budget } from '../../lib/engine/budget.js';
import { render } from '../../lib/io/index.js';
import { checkJob } from '../../lib/job/check-job.js';
import { checkSettings } from '../../lib/render/options.js';
import { BLUE, coded, folderWith, GREEN, pixelsOf, png } from '../helpers/files.js';

const job = checkJob({ input: 'a.png', layers: { color: 'red', opacity: 0.6 }, output: 'a.png' });

/** `meanwhile` happens after the file's version is read, and before the file is. */
function markOnce({ root }, meanwhile: () => unknown = () => {}) {
  const ticket = { id: 'ticket', pin: async () => void (await meanwhile()) };
  return renderOnce(
    job,
    { ...checkSettings({ root, overwrite: true }), budget: new Budget(1) },
    ticket,
  );
}

test('a run that another overtakes does not write a second coat', async () => {
  const folder = folderWith({ 'a.png': png(2, 2, BLUE) });
  expect(await markOnce(folder, () => markOnce(folder))).toMatchObject({ skipped: true });
  expect((await pixelsOf(folder.read('a.png'))).at(0, 0)).toEqual([153, 0, 102, 255]);
  expect(folder.list()).toEqual(['a.png']);
});

test('an edit that comes while the job runs is kept', async () => {
  const folder = folderWith({ 'a.png': png(2, 2, BLUE) });
  const marking = markOnce(folder, () => folder.write('a.png', png(3, 3, GREEN)));
  await expect(marking).rejects.toMatchObject(coded('ERR_INPUT_CHANGED'));
  expect([folder.list(), folder.read('a.png')]).toEqual([['a.png'], png(3, 3, GREEN)]);
});

test('skipExisting does not pass over a job that replaces its input', async () => {
  const { root } = folderWith({ 'a.png': png(2, 2, BLUE) });
  const rendering = render(job, { root, overwrite: true, skipExisting: true });
  await expect(rendering).rejects.toMatchObject(coded('ERR_CANNOT_RESUME'));
});
