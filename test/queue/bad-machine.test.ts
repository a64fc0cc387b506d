import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { coded, collect, folderWith } from '../helpers/files.js';
import { blue, blues, job, names, PATIENTLY, producer, worker } from './helpers.js';
import { describeWithRedis, inspect } from './redis.js';

const COUNT = 40;

describeWithRedis('one bad machine', (redis) => {
  async function setUp() {
    const options = { redis: redis.url, name: randomUUID() };
    const good = folderWith(blues(COUNT));
    const work = ({ root }) => worker({ ...options, root, concurrency: 3 });
    return { options, good, work, queue: await producer(options) };
  }
  const renderAll = (queue) => collect(queue.renderAll(names(COUNT).map((name) => job(name))));
  const errorsOf = (outcomes) => outcomes.flatMap(({ error }) => error?.message ?? []);

  test.each([
    ['has nothing mounted', {}],
    ['has the wrong root', { 'other.txt': '' }],
    ['has other files in that folder', { 'in/other.png': blue }],
    ['cannot write', { ...blues(COUNT), out: 'a file in the way' }],
  ])('does not consume the batch if it %s', async (_, files) => {
    const { good, work, queue } = await setUp();
    const [bad] = [await work(folderWith(files)), await work(good)];
    expect(errorsOf(await renderAll(queue))).toEqual([]);
    expect(good.list('out')).toHaveLength(COUNT);
    expect(bad.attempts.length).toBeGreaterThan(0);
  });

  test('leaves the batch for a healthy worker that comes later', async () => {
    const { good, work, queue } = await setUp();
    const bad = await work(folderWith());
    const outcomes = renderAll(queue);
    await expect.poll(() => bad.attempts.length, PATIENTLY).toBeGreaterThan(0);
    await work(good);
    expect(errorsOf(await outcomes)).toEqual([]);
  });

  test('does not consume the batch if it loses its share after a good start', async () => {
    const { good, work, queue } = await setUp();
    const fickle = folderWith(blues(1));
    await work(fickle);
    await queue.render(job('in/0.png'));
    for (const name of ['in', 'out']) fs.rmSync(fickle.path(name), { recursive: true });
    await work(good);
    expect(errorsOf(await renderAll(queue))).toEqual([]);
  });

  test('a file that no worker has fails after one look by each, and names the host', async () => {
    const { good, work, queue } = await setUp();
    const workers = [await work(good), await work(good)];
    const outcomes = await collect(queue.renderAll([job('in/lost.png'), job('lost/a.png')]));
    const named = coded('ERR_FILE_NOT_FOUND', `(on ${hostname()})`);
    expect(outcomes).toMatchObject([{ error: named }, { error: named }]);
    expect(workers.flatMap(({ attempts }) => attempts).length).toBeLessThanOrEqual(6);
  });

  test('a file below an empty folder fails too, once a share has had time to appear', async () => {
    const { options, work, queue } = await setUp();
    const { bull } = inspect(options);
    const ending = queue.render(job('in/0.png')).catch((error) => error);
    await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(1);
    const [waiting] = await bull.getWaiting();
    await waiting.updateProgress({ firstFailure: Date.now() - 4500 });
    await work(folderWith());
    expect(await ending).toMatchObject(coded('ERR_FILE_NOT_FOUND'));
  });
});
