import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { inspect } from 'node:util';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createImage } from '../../lib/index.js';
import { render } from '../../lib/io/index.js';
import { openQueue, startWorker } from '../../lib/queue/index.js';
import { BLUE, coded, collect, folderWith, pixelsOf, png, RED } from '../helpers/files.js';
import { describeWithRedis, freePort, listen, urlOf } from './redis.js';

// Users' queues hold messages like this. Add to stored/, but never edit what is there.
const STORED = JSON.parse(
  fs.readFileSync(new URL('stored/message-v1.json', import.meta.url), 'utf8'),
);
const PATIENTLY = { timeout: 20_000 };
const job = (input, output = 'out/a.png') => ({ input, layers: { color: 'red' }, output });

async function expectRefusal(redis, code) {
  const error = await openQueue({ redis }).catch((thrown) => thrown);
  expect(error).toMatchObject(coded(code));
  expect(inspect(error, { depth: null, showHidden: true })).not.toContain('hunter2');
}

test('a closed port is a clear error', async () => {
  await expectRefusal(urlOf(await freePort()), 'ERR_REDIS_UNREACHABLE');
});

test('a server that never answers is an error, not a hang', async () => {
  const server = await listen((socket) => socket.once('data', () => vi.advanceTimersByTime(5000)));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => {
    vi.useRealTimers();
    server.close();
  });
  await expectRefusal(urlOf(server.address().port), 'ERR_REDIS_UNREACHABLE');
});

test.each([
  'hunter2',
  'http://:hunter2@host.invalid',
  'redis://:hunter2/x@host.invalid',
  'redis://:hunter2%@127.0.0.1:1',
  'redis://a%zz:hunter2@127.0.0.1:1',
])('the malformed URL %s is not repeated', (url) => expectRefusal(url, 'ERR_REDIS_URL'));

describeWithRedis('a queue', (redis) => {
  async function setUp() {
    const folder = folderWith({
      'root/blue.png': png(2, 2, BLUE),
      'root/red.png': png(1, 1, RED),
      'root/bad.png': 'text',
      'secret.png': png(1, 1, RED),
    });
    const options = { redis: redis.url, name: randomUUID() };
    const queue = await openQueue(options);
    const connection = new Redis(redis.url);
    const bull = new Queue(options.name, { connection });
    onTestFinished(async () => {
      await Promise.all([queue.close(), bull.close()]);
      connection.disconnect();
    });
    const attempts = [];
    const work = async (onOutcome = (outcome) => attempts.push(outcome)) => {
      const worker = await startWorker({ ...options, root: folder.path('root'), onOutcome });
      onTestFinished(() => worker.close());
    };
    return { folder, queue, bull, attempts, work };
  }

  test('says that a password is wrong, without saying it', async () => {
    await expectRefusal(urlOf(redis.port, 'hunter2-not'), 'ERR_REDIS_AUTH');
  });

  test('stores the message of version 1, and a worker draws it', async () => {
    const { folder, queue, bull, attempts, work } = await setUp();
    const id = await queue.add(STORED.job, { skipExisting: true });
    expect((await bull.getJob(id)).data).toEqual(STORED);
    await bull.remove(id);
    await bull.add('render', STORED);
    await work();
    await expect.poll(() => attempts.length, PATIENTLY).toBe(1);
    const out = await pixelsOf(folder.read('root/out/stored.png'));
    expect([out.at(0, 0), out.at(1, 1)]).toEqual([BLUE, [153, 0, 102, 255]]);
  });

  test('reports each job, tries bad input once, and stays under its root', async () => {
    const { folder, queue, attempts, work } = await setUp();
    fs.symlinkSync(folder.root, folder.path('root/up'), 'junction');
    await work();
    const jobs = new Map([
      [job('blue.png'), undefined],
      [job('bad.png', 'b.png'), 'ERR_UNSUPPORTED_IMAGE'],
      [job('lost.png', 'c.png'), 'ERR_FILE_NOT_FOUND'],
      [job('../secret.png', 'd.png'), 'ERR_OUTSIDE_ROOT'],
      [job('up/secret.png', 'e.png'), 'ERR_OUTSIDE_ROOT'],
      [job('blue.png', 'up/f.png'), 'ERR_OUTSIDE_ROOT'],
      [
        {
          ...job('blue.png', 'g.png'),
          layers: { layers: { text: 'a', fontFile: '../secret.png' } },
        },
        'ERR_OUTSIDE_ROOT',
      ],
    ]);
    const outcomes = await collect(queue.renderAll(jobs.keys()));
    expect(new Map(outcomes.map((each) => [each.job, each.error?.code]))).toEqual(jobs);
    expect(outcomes.find(({ result }) => result).result).toEqual({
      output: 'out/a.png',
      format: 'png',
      type: 'image/png',
      size: expect.any(Number),
      width: 2,
      height: 2,
    });
    expect([attempts.length, fs.existsSync(folder.path('f.png'))]).toEqual([7, false]);
  });

  test('checks again what others put on it, and fetches no URL', async () => {
    const { bull, attempts, work } = await setUp();
    const onConnection = vi.fn();
    const server = await listen(onConnection);
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${server.address().port}/a.png`;
    for (const data of [
      { version: 1, job: job(url) },
      { version: 2 },
      { ...STORED, root: '/' },
      'text',
    ]) {
      await bull.add('render', data, { attempts: 3 });
    }
    await work();
    await expect.poll(() => bull.getFailedCount(), PATIENTLY).toBe(4);
    expect(attempts.map(({ error }) => error.code).sort()).toEqual([
      'ERR_INVALID_TYPE',
      'ERR_JOB_VERSION',
      'ERR_UNKNOWN_KEY',
      'ERR_URL_UNSUPPORTED',
    ]);
    expect(onConnection).not.toHaveBeenCalled();
  });

  test('tries again after a fault of the machine', async () => {
    const { folder, queue, work } = await setUp();
    folder.write('root/out', 'a file in the way');
    const codes = [];
    await work(({ error }) => {
      codes.push(error?.code);
      if (error) fs.rmSync(folder.path('root/out'));
    });
    expect((await queue.render(job('blue.png'))).width).toBe(2);
    expect(codes).toEqual(['ERR_FILE_WRITE', undefined]);
  });

  test('brings back whether a picture was preserved, and why not', async () => {
    const { queue, work } = await setUp();
    await work();
    const preserve = (output) => queue.render({ ...job('blue.png', output), preserve: true });
    expect(await preserve('a.png')).toMatchObject({ preserved: true });
    expect(await preserve('a.jpg')).toMatchObject({
      preserved: false,
      reason: expect.stringContaining('png'),
    });
  });

  test('brings back warnings', async () => {
    const { queue, work } = await setUp();
    await work();
    const masked = { ...job('blue.png'), layers: { input: 'red.png', mask: 'blue.png' } };
    expect((await queue.render(masked)).warnings).toEqual([coded('OPAQUE_MASK', '"blue.png"')]);
  });

  test.each([
    { font: 'Inter 600' },
    { fontFeatures: ['calt'] },
    { text: '\u015F', lang: 'ro' },
    { blur: '2%' },
    { backdrop: { pixelate: 9 } },
    { transform: [1, 0.1, 0, 1, 0.5, 0] },
    {
      corners: [
        [5, 0],
        ['90%', 4],
        ['90%', '80%'],
        [5, '90%'],
      ],
    },
  ])('carries a layer with %j', async (keys) => {
    const { folder, queue, work } = await setUp();
    await work();
    const canvas = { width: 96, height: 48, color: 'linear-gradient(red, blue)' };
    const plain = { text: keys.text ?? '7x4', fontSize: 30 };
    const drawn = async (layers) => (await render({ canvas, layers, format: 'png' })).data;
    await queue.render({ canvas, layers: { ...plain, ...keys }, output: 'card.png' });
    const queued = folder.read('root/card.png');
    expect(queued.equals(await drawn({ ...plain, ...keys }))).toBe(true);
    expect(queued.equals(await drawn(plain))).toBe(false);
  });

  test('carries update and keepDates', async () => {
    const { folder, queue, work } = await setUp();
    await work();
    fs.utimesSync(folder.path('root/blue.png'), 1e9, 1e9);
    const dated = { ...job('blue.png'), layers: { input: 'red.png' }, keepDates: true };
    const skips = async () => (await queue.render(dated, { update: true })).skipped;
    expect([await skips(), await skips()]).toEqual([undefined, true]);
    folder.write('root/red.png', png(2, 2, RED));
    expect([await skips(), await skips()]).toEqual([undefined, true]);
    expect(fs.statSync(folder.path('root/out/a.png')).mtime).toEqual(new Date(1e12));
    const inPlace = queue.add({ ...dated, output: 'blue.png' }, { update: true, overwrite: true });
    await expect(inPlace).rejects.toMatchObject(coded('ERR_CANNOT_RESUME'));
  });

  test('withdraws a job on abort, and refuses what it cannot carry', async () => {
    const { queue, bull } = await setUp();
    const stop = new AbortController();
    const pending = queue.render(job('blue.png'), { signal: stop.signal });
    await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(1);
    stop.abort();
    await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
    const bytes = png(1, 1, RED);
    for (const input of [bytes, new ArrayBuffer(8), new Blob([bytes]), createImage(1, 1)]) {
      const layers = [{ color: 'red', mask: input }, { layers: [{ layers: { input } }] }];
      const carriers = layers.map((each) => ({ ...job('blue.png'), layers: each }));
      for (const carrier of [job(input), ...carriers]) {
        await expect(queue.add(carrier)).rejects.toMatchObject(coded('ERR_INVALID_TYPE', 'a path'));
      }
    }
    const lettered = { ...job('blue.png'), layers: { text: 'a', fontFile: bytes } };
    await expect(queue.add(lettered)).rejects.toMatchObject(coded('ERR_INVALID_TYPE', 'a path'));
    await expect(queue.add(job('a'.repeat(1 << 20)))).rejects.toMatchObject(
      coded('ERR_JOB_TOO_LARGE'),
    );
    expect(await bull.getWaitingCount()).toBe(0);
    await queue.close();
    await expect(queue.add(job('blue.png'))).rejects.toMatchObject(coded('ERR_QUEUE_CLOSED'));
  });
});
