import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { coded, folderWith, GREEN, pixelsOf, png, svg } from '../helpers/files.js';
import { blue, PATIENTLY, producer, worker } from './helpers.js';
import { describeWithRedis, inspect, ownRedis } from './redis.js';

const OVERWRITE = { overwrite: true };

// Translucent, so that both their order and their number show in the result.
const COATS = ['red', 'lime', 'white', 'black'].map((color) => ({ color, opacity: 0.4 }));
const coat = (layers) => ({ input: 'a.png', layers, output: 'a.png' });

async function expectCoats(folder, layers) {
  const expected = await pixelsOf((await render({ input: blue, layers })).data);
  expect((await pixelsOf(folder.read('a.png'))).at(0, 0)).toEqual(expected.at(0, 0));
}

describeWithRedis('jobs that one producer queues for one file', (redis) => {
  async function setUp(sees = true, url = redis.url, folder = folderWith()) {
    folder.write('a.png', blue);
    const options = { redis: url, name: randomUUID() };
    const here = { ...options, root: folder.root };
    const queue = await producer(sees ? here : options);
    const addAll = (coats) => Promise.all(coats.map((each) => queue.add(coat(each), OVERWRITE)));
    const { bull, client } = inspect(options);
    const ended = (count) =>
      expect.poll(() => bull.getJobCountByTypes('completed', 'failed'), PATIENTLY).toBe(count);
    return { folder, here, queue, bull, client, addAll, ended };
  }

  describe.each([true, false])('if it sees the file: %s', (sees) => {
    test('take effect in order, once each, on two workers', async () => {
      const { folder, here, queue } = await setUp(sees);
      await Promise.all([worker(here), worker(here)]);
      await Promise.all(COATS.map((each) => queue.render(coat(each), OVERWRITE)));
      await expectCoats(folder, COATS);
    });

    test.each([0, 1])('go on after job %i has failed', async (i) => {
      const { folder, here, bull, addAll, ended } = await setUp(sees);
      await addAll(COATS.with(i, { input: 'lost.png' }));
      await worker(here);
      await ended(4);
      expect(await bull.getFailedCount()).toBe(1);
      await expectCoats(folder, COATS.toSpliced(i, 1));
    });

    test("leave a stranger's change between them alone", async () => {
      const { folder, here, bull, addAll, ended } = await setUp(sees);
      await addAll(COATS.slice(0, 2));
      const onOutcome = ({ result }) => result && folder.write('a.png', png(2, 2, GREEN));
      await worker({ ...here, onOutcome });
      await ended(2);
      expect((await bull.getFailed())[0].failedReason).toMatch(/^ERR_INPUT_CHANGED/);
      expect(folder.read('a.png')).toEqual(png(2, 2, GREEN));
    });
  });

  test('wait for a job that is delayed, and survive a restored snapshot', async () => {
    const folder = folderWith();
    const first = await ownRedis({ folder: folder.root });
    const { here, queue, bull, client, addAll, ended } = await setUp(true, first.url, folder);
    const [id] = await addAll(COATS);
    await client.save();
    await client.lmove(bull.toKey('wait'), bull.toKey('wait'), 'RIGHT', 'LEFT');
    const before = await worker({ ...here, concurrency: 1 });
    await ended(4);
    expect(before.attempts[0].id).toBe(id);
    await Promise.all([before.close(), queue.close()]);
    first.server.kill('SIGKILL');
    await once(first.server, 'exit');

    const restored = await ownRedis({ folder: folder.root });
    const { attempts } = await worker({ ...here, redis: restored.url });
    await expect.poll(() => attempts.length, PATIENTLY).toBe(4);
    expect(attempts[3].result.skipped).toBe(true);
    await expectCoats(folder, COATS);
  });

  test('run from stored messages, though Redis has dropped the earlier job', async () => {
    const { folder, here, bull, ended } = await setUp();
    folder.write(
      'blue.svg',
      svg('width="2" height="2"', '<rect width="2" height="2" fill="blue"/>'),
    );
    await worker(here);
    // Users' queues hold messages like these. Add to stored/, but never edit what is there.
    for (const [i, name] of ['in-place', 'after'].entries()) {
      const path = new URL(`stored/message-v1-${name}.json`, import.meta.url);
      await bull.add('render', JSON.parse(fs.readFileSync(path, 'utf8')));
      await ended(i + 1);
    }
    // Two coats of 60% red on blue.
    expect((await pixelsOf(folder.read('blue.svg'))).at(0, 0)).toEqual([214, 0, 41, 255]);
  });

  test('take effect once if the same job is queued twice', async () => {
    const { folder, here, addAll, ended } = await setUp();
    await addAll([COATS[0], COATS[1], COATS[1], COATS[2]]);
    const { attempts } = await worker({ ...here, concurrency: 1 });
    await ended(4);
    expect(attempts[2].error).toMatchObject(coded('ERR_INPUT_CHANGED'));
    await expectCoats(folder, COATS.slice(0, 3));
  });

  test('keep the second of the original date under keepDates', async () => {
    const { folder, here, queue } = await setUp();
    fs.utimesSync(folder.path('a.png'), 1557126489, 1557126489);
    const dated = (layer) => queue.render({ ...coat(layer), keepDates: true }, OVERWRITE);
    const endings = Promise.all(COATS.map(dated));
    await worker(here);
    await endings;
    await expectCoats(folder, COATS);
    expect(Math.floor(fs.statSync(folder.path('a.png')).mtimeMs / 1000)).toBe(1557126489);
  });
});
