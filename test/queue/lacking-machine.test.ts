import { randomUUID } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { failure, machineFailure } from '../../lib/engine/errors.js';
import { Triage } from '../../lib/queue/triage.js';
import { start } from '../cli/helpers.js';
import { heic, tile } from '../formats/heif-files.js';
import { collect, folderWith, png, RED } from '../helpers/files.js';
import { job, producer, worker } from './helpers.js';
import { describeWithRedis } from './redis.js';

const WITHOUT_PACKAGES = `
  import Module from 'node:module';
  const resolve = Module._resolveFilename;
  Module._resolveFilename = function (name, ...rest) {
    return resolve.call(this, name.replace(/^(libheif-js|harfbuzzjs)/, 'absent-$1'), ...rest);
  };`;

test.each([
  [machineFailure('ERR_UNSUPPORTED_IMAGE', ''), { passOnAfter: 0 }],
  [failure('ERR_UNSUPPORTED_IMAGE', ''), 'fail'],
  [failure('ERR_SOMETHING_MISSING', ''), 'fail'],
])('an error, and not its code, says whose fault it is: %#', async (error, verdict) => {
  const entry = { updateProgress: async (progress) => Object.assign(entry, { progress }) };
  const triage = new Triage('this', {}, async () => ['this', 'other']);
  triage.succeeded();
  expect(await triage.after(entry, { layers: [] }, error)).toEqual(verdict);
});

describeWithRedis('a worker that lacks packages', (redis) => {
  test('leaves text and HEIC to one that has them, though it does other jobs well', async () => {
    const folder = folderWith({
      'a.heic': heic(tile(1, 8)),
      'a.png': png(64, 64, RED),
      'without.mjs': WITHOUT_PACKAGES,
    });
    const options = { redis: redis.url, name: randomUUID(), root: folder.root };
    const lacking = start(folder, `worker --redis ${redis.url} --queue ${options.name}`, {
      env: { NODE_OPTIONS: `--import=${pathToFileURL(folder.path('without.mjs'))}` },
    });
    const queue = await producer(options);
    await queue.render(job('a.png'));
    await worker({ ...options, concurrency: 1 });
    const jobs = Array.from({ length: 8 }, (_, i) => [
      job('a.heic', `out/${i}.jpg`),
      { ...job('a.png', `out/${i}.png`), layers: { text: 'a', fontSize: 20 } },
    ]).flat();
    const outcomes = await collect(queue.renderAll(jobs));
    expect(outcomes.flatMap(({ error }) => error?.message ?? [])).toEqual([]);
    await Promise.all(['libheif-js', 'harfbuzzjs'].map(lacking.printed));
  });
});
