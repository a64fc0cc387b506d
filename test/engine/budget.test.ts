import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { memoryLimit } from '../../lib/backend/cgroup.js';
import { ulimitRoom } from '../../lib/engine/memory-room.js';
import { Semaphore } from '../../lib/engine/semaphore.js';
import { render, renderAll } from '../../lib/io/index.js';
import { collect } from '../helpers/files.js';

const MIB = 1024 * 1024;
const encoding = vi.hoisted(() => ({ now: 0, most: 0, room: 0 }));

// An encoder that counts the jobs inside it, and has memory for only so many.
vi.mock('../../lib/formats/encode.js', async (original) => {
  const real = await original<typeof import('../../lib/formats/encode.js')>();
  const encode: typeof real.encode = async (...args) => {
    encoding.most = Math.max(encoding.most, ++encoding.now);
    const full = encoding.now > encoding.room;
    await new Promise((resolve) => setTimeout(resolve, 40));
    encoding.now--;
    if (full) throw Object.assign(new Error('no memory'), { code: 'ERR_OUT_OF_MEMORY' });
    return real.encode(...args);
  };
  return { ...real, encode };
});
beforeEach(() => void Object.assign(encoding, { most: 0, room: 100 }));

const jobs = Array(4).fill({ canvas: { width: 8, height: 8 }, layers: [], format: 'tiff' });
const codesOf = async (options) =>
  (await collect(renderAll(jobs, { concurrency: 4, ...options }))).map(({ error }) => error?.code);

test.each([
  [1, 1],
  [1024 * MIB, 4],
  [undefined, 4],
])('a budget of %s bytes runs every job, %s at a time', async (memory, most) => {
  expect([await codesOf({ memory }), encoding.most]).toEqual([Array(4).fill(undefined), most]);
});

test('a job that runs out of memory beside others is tried again alone', async () => {
  encoding.room = 1;
  expect(await codesOf()).toEqual(Array(4).fill(undefined));
  encoding.room = 0;
  expect(await codesOf()).toEqual(Array(4).fill('ERR_OUT_OF_MEMORY'));
});

test('calls on their own share one budget, and so are tried again alone too', async () => {
  encoding.room = 1;
  const results = await Promise.all(jobs.map((job) => render(job)));
  expect(results.map(({ width }) => width)).toEqual([8, 8, 8, 8]);
});

test.each([0, 1.5, '1'])('a budget of %j is refused', (memory) => {
  const refusal = 'options.memory must be';
  expect(() => renderAll([], { memory: memory as number })).toThrow(refusal);
});

const roomIn = (semaphore) => [...Array(99).keys()].findLast((amount) => semaphore.hasRoom(amount));

test('requests pass in order, and exceed the limit only alone', async () => {
  const requests = fc.array(fc.tuple(fc.integer({ min: 0, max: 14 }), fc.nat(3)), {
    maxLength: 20,
  });
  const property = fc.asyncProperty(requests, async (list) => {
    const semaphore = new Semaphore(10);
    const [order, inside] = [[], new Map()];
    const visit = async ([amount, turns], i) => {
      const leave = await semaphore.acquire(amount);
      order.push(i);
      inside.set(i, amount);
      const sum = [...inside.values()].reduce((a, b) => a + b);
      expect(sum <= 10 || inside.size === 1).toBe(true);
      for (let n = 0; n < turns; n++) await turn();
      inside.delete(i);
      leave();
      leave();
    };
    await Promise.all(list.map(visit));
    expect([order, roomIn(semaphore)]).toEqual([[...list.keys()], 10]);
  });
  await fc.assert(property, { seed: 14 });
});

test('a request that is aborted lets those behind it pass', async () => {
  const semaphore = new Semaphore(10);
  const stop = new AbortController();
  await semaphore.acquire(5);
  const [large, small] = [semaphore.acquire(9, stop.signal), semaphore.acquire(1)];
  expect(roomIn(semaphore)).toBe(5);
  stop.abort();
  await expect(large).rejects.toMatchObject({ name: 'AbortError' });
  await small;
  expect(roomIn(semaphore)).toBe(4);
});

test.each([
  ['no group', {}, Number.POSITIVE_INFINITY],
  [
    'an enclosing group of version 2',
    {
      '/proc/self/cgroup': '0::/pod/app\n',
      '/sys/fs/cgroup/pod/memory.max': '4096\n',
      '/sys/fs/cgroup/pod/app/memory.max': 'max\n',
    },
    4096,
  ],
  [
    'a container of version 1',
    {
      '/proc/self/cgroup': '5:cpu:/docker/x\n4:memory:/docker/x\n',
      '/sys/fs/cgroup/memory/memory.limit_in_bytes': '8192\n',
    },
    8192,
  ],
])('finds the memory limit of %s', (_, files, limit) => {
  expect(memoryLimit((path) => files[path] ?? '')).toBe(limit);
});

test('ulimit -v leaves what is not yet reserved', () => {
  const files = {
    '/proc/self/limits':
      'Max data size             unlimited            unlimited            bytes\nMax address space         4194304              unlimited            bytes\n',
    '/proc/self/status': 'VmSize:\t    1024 kB\nVmData:\t     512 kB\n',
  };
  expect(ulimitRoom((path) => files[path])).toBe(3 * MIB);
});
