import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { records, run, start } from '../cli/helpers.js';
import { coded, folderWith, GREEN, pixelsOf, png, svg } from '../helpers/files.js';
import { blue, blues, job, MARKED_ONCE, names, PATIENTLY, producer, worker } from './helpers.js';
import { describeWithRedis, inspect, ownRedis } from './redis.js';

// Users' queues hold messages like this. Add to stored/, but never edit what is there.
const STORED = JSON.parse(
  fs.readFileSync(new URL('stored/message-v1-in-place.json', import.meta.url), 'utf8'),
);
const STORED_FILE = svg('width="2" height="2"', '<rect width="2" height="2" fill="blue"/>');
const OVERWRITE = { overwrite: true };

async function expectMarkedOnce(folder, files) {
  for (const name of files) {
    expect((await pixelsOf(folder.read(name))).at(0, 0), name).toEqual(MARKED_ONCE);
  }
}

describeWithRedis('a job that replaces its input', (redis) => {
  const setUp = (files) => {
    const folder = folderWith(files);
    const options = { redis: redis.url, name: randomUUID() };
    return { folder, options, here: { ...options, root: folder.root }, ...inspect(options) };
  };

  test('names its version, and takes effect once though delivered six times at once', async () => {
    const { folder, here, bull } = setUp({ 'blue.svg': STORED_FILE });
    const id = await (await producer(here)).add(STORED.job, OVERWRITE);
    const inPlace = { ...STORED.inPlace, id: expect.any(String) };
    expect((await bull.getJob(id)).data).toEqual({ ...STORED, inPlace });
    await bull.remove(id);

    for (let i = 0; i < 6; i++) await bull.add('render', STORED);
    const { attempts } = await worker({ ...here, concurrency: 3 });
    await expect.poll(() => bull.getCompletedCount(), PATIENTLY).toBe(6);
    expect(attempts.at(-1).result.skipped).toBe(true);
    await expectMarkedOnce(folder, ['blue.svg']);
    expect(folder.list()).toEqual(['blue.svg']);
  });

  test.each([
    ['sees the files', true],
    ['does not see them', false],
  ])('survives a snapshot being restored, if the producer %s', async (_, sees) => {
    const folder = folderWith(blues(12));
    const first = await ownRedis({ folder: folder.root });
    const options = { redis: first.url, root: folder.root };
    const queue = await producer(sees ? options : { redis: first.url });
    for (const name of names(12)) await queue.add(job(name, name), OVERWRITE);
    await inspect(options).client.save();
    const before = await worker(options);
    await expect.poll(() => before.attempts.length, PATIENTLY).toBe(12);
    await Promise.all([before.close(), queue.close()]);
    first.server.kill('SIGKILL');
    await once(first.server, 'exit');

    const restored = await ownRedis({ folder: folder.root });
    const { attempts } = await worker({ ...options, redis: restored.url });
    await expect.poll(() => attempts.length, PATIENTLY).toBe(12);
    await expectMarkedOnce(folder, names(12));
    const endings = attempts.map(({ result, error }) => result?.skipped ?? error?.code);
    expect(new Set(endings)).toEqual(new Set([sees || 'ERR_INPUT_CHANGED']));
  });

  test('runs from a message that names no version, and once if that is redelivered', async () => {
    const { folder, here, bull } = setUp({ 'a.png': blue });
    const { attempts } = await worker(here);
    const added = await bull.add('render', {
      version: 1,
      job: job('a.png', 'a.png'),
      ...OVERWRITE,
    });
    await expect.poll(() => bull.getCompletedCount(), PATIENTLY).toBe(1);
    await added.retry('completed');
    await expect.poll(() => attempts.length, PATIENTLY).toBe(2);
    expect(attempts.map(({ result }) => result.skipped)).toEqual([undefined, true]);
    await expectMarkedOnce(folder, ['a.png']);
  });

  test('fails, and leaves the file alone, if someone else has changed it', async () => {
    const { folder, here, bull } = setUp({ 'a.png': blue });
    const ending = (await producer(here)).render(job('a.png', 'a.png'), OVERWRITE).catch((e) => e);
    await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(1);
    folder.write('a.png', png(2, 2, GREEN));
    await worker(here);
    expect(await ending).toMatchObject(coded('ERR_INPUT_CHANGED', '"a.png" has changed'));
    expect(folder.read('a.png')).toEqual(png(2, 2, GREEN));
  });

  test('is refused with skipExisting, or with a malformed version', async () => {
    const { here, bull } = setUp({ 'a.png': blue });
    const adding = (await producer(here)).add(job('a.png', 'a.png'), {
      ...OVERWRITE,
      skipExisting: true,
    });
    await expect(adding).rejects.toMatchObject(coded('ERR_CANNOT_RESUME'));
    for (const inPlace of ['x', {}, { id: 'x', sha256: 'abc' }]) {
      await bull.add('render', { ...STORED, inPlace });
    }
    const { attempts } = await worker(here);
    await expect.poll(() => attempts.length, PATIENTLY).toBe(3);
    for (const { error } of attempts) {
      expect(error).toMatchObject(coded('ERR_INVALID_TYPE', 'message.inPlace'));
    }
  });

  test('takes effect once if its producer is killed and run again', async () => {
    const { folder, here, bull } = setUp(blues(8));
    const line = `batch in --color red --opacity 0.6 --out-dir in --overwrite --json --redis ${redis.url} --queue ${here.name}`;
    const killed = start(folder, line);
    await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(8);
    killed.child.kill('SIGKILL');
    await worker(here);
    await expect.poll(() => bull.getCompletedCount(), PATIENTLY).toBe(8);
    const { status, stdout } = await run(folder, line);
    expect([status, records(stdout).at(-1).skipped, folder.list()]).toEqual([0, 8, names(8)]);
    await expectMarkedOnce(folder, names(8));
  });
});
