// OVERPAINT_TEST_OBJECTS=2000 runs this at full size.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { records, start } from '../cli/helpers.js';
import { folderWith, png, texture } from '../helpers/files.js';
import { describeWithRedis, inspect } from '../queue/redis.js';
import { describeWithS3, setUp } from './helpers.js';

const COUNT = Number(process.env.OVERPAINT_TEST_OBJECTS ?? 120);
const KINDS = 7;
const PATIENTLY = { timeout: 600_000 };

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');

describeWithS3('two workers with no folder in common', () =>
  describeWithRedis('and Redis', (redis) => {
    test(`finish ${COUNT} objects while one is killed`, PATIENTLY, async () => {
      const logo = png(32, 32, [255, 0, 0, 200]);
      const [objects, expected] = [{ 'logo.png': logo }, {}];
      for (let kind = 0; kind < KINDS; kind++) {
        const plain = { input: png(320 + kind, 240, texture), layers: [], format: 'jpeg' };
        const { data: input } = await render(plain);
        const layers = { input: logo, gravity: 'southeast' };
        const marked = md5((await render({ input, layers, preserve: true })).data);
        for (let i = kind; i < COUNT; i += KINDS) {
          objects[`uploads/${i}.jpg`] = input;
          expected[`${i}.jpg`] = marked;
        }
      }
      const { bucket, url, env } = await setUp(objects, { delay: 10 });

      const allowed = ['uploads/', 'public/', 'logo.png'].map((key) => `--allow ${url(key)}`);
      const command = `worker --redis ${redis.url} --stall-timeout 5 ${allowed.join(' ')}`;
      const folders = [folderWith(), folderWith(), folderWith()];
      const [doomed, survivor] = [0, 1].map((i) => start(folders[i], command, { env }));
      await Promise.all([doomed, survivor].map((each) => each.printed('taking jobs')));
      let written = 0;
      doomed.child.stdout.on('data', (text) => {
        written += String(text).split('wrote').length - 1;
        if (written >= COUNT / 20) doomed.child.kill('SIGKILL');
      });
      const marking = `--layer ${url('logo.png')} --gravity southeast --preserve`;
      const line = `batch ${url('uploads/')} ${marking} --out-dir ${url('public/')} --json --redis ${redis.url}`;
      const batch = await start(folders[2], line, { env }).ended;

      expect(batch.status, batch.stderr).toBe(0);
      expect(records(batch.stdout).at(-1)).toMatchObject({ done: COUNT, failed: 0 });
      expect(doomed.child.signalCode).toBe('SIGKILL');
      expect(await bucket.list('public/')).toEqual(expected);
      expect(folders.flatMap((folder) => folder.list())).toEqual([]);
      const { bull } = inspect({ redis: redis.url });
      const stalled = (await bull.getCompleted()).filter(({ stalledCounter }) => stalledCounter);
      expect(stalled.length).toBeGreaterThan(0);
      console.log(`Killed after ${written} objects; ${stalled.length} stalled jobs ran again.`);
    });
  }),
);
