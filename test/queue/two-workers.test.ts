import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { records, run, start } from '../cli/helpers.js';
import { folderWith, png, texture } from '../helpers/files.js';
import { describeWithRedis, PASSWORD } from './redis.js';

const COUNT = 12;
const BATCH = 'batch in --layer logo.png --width 50% --opacity 0.6 --gravity southeast --json';

// Stops a worker halfway through writing its first output, so that the kill comes at the worst time.
const HANG_IN_WRITE = `
  import { open } from 'node:fs/promises';
  const handle = await open(process.execPath);
  await handle.close();
  Object.getPrototypeOf(handle).writeFile = async function (bytes) {
    await this.write(bytes.subarray(0, bytes.length >> 1));
    console.log('half written');
    await new Promise(() => {});
  };`;

describeWithRedis('two workers', (redis) => {
  test('one is killed in mid-job, and every output equals a local run', async () => {
    const folder = folderWith({
      'logo.png': png(8, 8, [255, 0, 0, 200]),
      'hang.mjs': HANG_IN_WRITE,
    });
    for (let i = 0; i < COUNT; i++) folder.write(`in/${i % 3}/${i}.png`, png(40 + i, 30, texture));
    const options = '--stall-timeout 1 -j 1';

    const doomed = start(folder, `worker --redis ${redis.url} ${options}`, {
      env: { NODE_OPTIONS: `--import=${pathToFileURL(folder.path('hang.mjs'))}` },
    });
    const producer = start(folder, `${BATCH} --out-dir queued --redis ${redis.url}`);
    await doomed.printed('half written');
    const survivor = start(folder, `worker --redis redis://127.0.0.1:${redis.port} ${options}`, {
      env: { OVERPAINT_REDIS_PASSWORD: PASSWORD },
    });
    await survivor.printed('wrote');
    doomed.child.kill('SIGKILL');

    const [queued, local] = await Promise.all([
      producer.ended,
      run(folder, `${BATCH} --out-dir local`),
    ]);
    expect([queued.status, local.status]).toEqual([0, 0]);
    expect(records(queued.stdout).at(-1)).toMatchObject({ done: COUNT, failed: 0 });
    const files = folder.list('queued');
    expect(files.filter((name) => name.endsWith('.tmp'))).toHaveLength(1);
    expect(files.filter((name) => !name.endsWith('.tmp'))).toEqual(folder.list('in'));
    for (const name of folder.list('in')) {
      expect(folder.read(`queued/${name}`).equals(folder.read(`local/${name}`)), name).toBe(true);
    }

    survivor.child.kill('SIGTERM');
    const ends = [await survivor.ended, await doomed.ended, queued];
    if (process.platform !== 'win32') expect(ends[0].status).toBe(0);
    expect(ends.map(({ stdout, stderr }) => stdout + stderr).join('')).not.toContain('hunter2');
  });
});
