// With the addon, JPEG and PNG need neither sharp nor libuv's threads. Each case has its own process.
import { execFileSync } from 'node:child_process';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { jobAddon } from '../../lib/engine/addon.js';
import { runNode } from '../helpers/child.js';
import { folderWith, png, texture } from '../helpers/files.js';

const picture = png(200, 150, texture);
const FILES = {
  'a.jpg': await sharp(picture).jpeg().toBuffer(),
  'p3.jpg': await sharp(picture)
    .withIccProfile('p3')
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer(),
  'a.png': picture,
  'logo.png': png(20, 20, [0, 0, 255, 128]),
};
const PRELUDE = `
  const { render } = await import('overpaint/io');
  const layers = [{ input: 'logo.png', width: '20%', shadow: true }, { text: 'Proof', fontSize: 14 }];
  const draw = (job) => render({ layers, ...job }, { root: process.env.ROOT, overwrite: true });
  const jobs = ['a.jpg', 'p3.jpg', 'a.png'].flatMap((input) =>
    [{ output: 'b.jpg' }, { output: 'b.png' }, { resize: { width: 90 } }, { preserve: true }].map(
      (keys) => ({ input, ...keys }),
    ),
  );`;
const run = (source, env) => runNode(['--input-type=module', '--eval', source], env);

describe.runIf(jobAddon())('a job on JPEG and PNG', () => {
  test('never asks for sharp, and a job that needs it says that it is missing', async () => {
    const hooks = `export function resolve(name, context, next) {
      if (name !== 'sharp') return next(name, context);
      throw Object.assign(new Error('no sharp'), { code: 'ERR_MODULE_NOT_FOUND' });
    }`;
    const source = `
      (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)});
      ${PRELUDE}
      for (const job of [...jobs, ...jobs]) await draw(job);
      console.log(await draw({ input: 'a.jpg', format: 'webp' }).catch(({ code }) => code));`;
    expect(await run(source, { ROOT: folderWith(FILES).root })).toBe('ERR_SHARP_MISSING');
  });

  test.skipIf(process.platform === 'win32')("runs while libuv's only thread is stuck", async () => {
    const { root, path } = folderWith(FILES);
    execFileSync('mkfifo', [path('pipe')]);
    // Modules, fonts and layers load through libuv, once. Opening a pipe waits for its writer.
    const source = `${PRELUDE}
      const fs = await import('node:fs');
      await new Promise((resolve) => setTimeout(resolve, 50));
      for (const job of jobs) await draw(job);
      const pipe = process.env.ROOT + '/pipe';
      const others = jobs.map((job, i) => ({ ...job, input: process.env.ROOT + '/' + i }));
      jobs.forEach(({ input }, i) => fs.copyFileSync(process.env.ROOT + '/' + input, others[i].input));
      const stuck = fs.promises.open(pipe, 'r');
      let timer;
      const patience = new Promise((resolve) => { timer = setTimeout(resolve, 20_000, 'stuck'); });
      console.log(await Promise.race([Promise.all(others.map(draw)).then(() => 'done'), patience]));
      clearTimeout(timer);
      fs.openSync(pipe, 'w');
      await (await stuck).close();`;
    expect(await run(source, { ROOT: root, UV_THREADPOOL_SIZE: '1' })).toBe('done');
  });
});
