import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { records, run, start } from '../cli/helpers.js';
import { coded, folderWith, png, texture } from '../helpers/files.js';
import { MARK, producer, worker } from './helpers.js';
import { describeWithRedis } from './redis.js';

const photo = await sharp(png(120, 80, texture))
  .withIccProfile('p3')
  .jpeg()
  .toBuffer();

describeWithRedis('outputs on a queue', (redis) => {
  async function setUp() {
    const folder = folderWith({ 'a.jpg': photo });
    const place = { redis: redis.url, name: randomUUID(), root: folder.root };
    return { folder, queue: await producer(place), ...(await worker(place)) };
  }

  test('give the files and the result of a local job', async () => {
    const { folder, queue } = await setUp();
    const outputs = [
      { output: 'out/a.jpg', progressive: true, chroma: '4:4:4', keepGainMap: true },
      { output: 'out/b.webp', maxBytes: 2000, keepProfile: true, layers: MARK },
      { output: 'out/c.png', resize: { width: 9, height: 9, fit: 'cover', focus: [0, 1] } },
    ];
    const job = { input: 'a.jpg', crop: { left: '10%' }, outputs };
    const local = folderWith({ 'a.jpg': photo });
    expect(await queue.render(job)).toEqual(await render(job, { root: local.root }));
    for (const { output } of outputs) expect(folder.read(output)).toEqual(local.read(output));
    expect((await queue.render(job, { update: true })).skipped).toBe(true);
  });

  test('that a worker cannot make fail at once, and write nothing', async () => {
    const { folder, queue, attempts } = await setUp();
    for (const [entry, code] of [
      [{ output: 'c.jpg', maxBytes: 1 }, 'ERR_OUTPUT_TOO_LARGE'],
      [{ output: 'a.jpg' }, 'ERR_OVERWRITES_INPUT'],
      [{ output: '../a.jpg' }, 'ERR_OUTSIDE_ROOT'],
    ]) {
      const job = { input: 'a.jpg', outputs: [{ output: 'b.jpg' }, entry] };
      await expect(queue.render(job, { overwrite: true })).rejects.toMatchObject(coded(code));
    }
    expect([folder.list(), attempts.length]).toEqual([['a.jpg'], 3]);
  });

  test.each([
    [{ input: Readable.from([photo]) }, 'ERR_INVALID_TYPE', 'a stream cannot reach a worker'],
    [{ outputs: [{ output: 'b.jpg', layers: { input: photo } }] }, 'ERR_INVALID_TYPE', 'a path'],
    [{ outputs: [{ output: 'b.jpg' }, {}] }, 'ERR_INVALID_TYPE', 'job.outputs[1].output'],
    [
      { outputs: [{ output: 'b.jpg' }, { output: 's3://b/a.jpg' }] },
      'ERR_URL_UNSUPPORTED',
      'a local file',
    ],
  ])('that could never be made are not sent: %#', async (keys, code, message) => {
    const { queue } = await setUp();
    const job = { input: 'a.jpg', outputs: [{ output: 'b.jpg' }], ...keys };
    await expect(queue.add(job)).rejects.toMatchObject(coded(code, message));
  });

  test('are each named by the batch and by the worker', async () => {
    const folder = folderWith({ 'in/a.jpg': photo });
    const queue = `--redis ${redis.url} --queue ${randomUUID()}`;
    const working = start(folder, `worker ${queue}`);
    const { stdout } = await run(folder, `batch in --sizes 20,40 --out-dir out --json ${queue}`);
    expect(
      records(stdout)[0].outputs.map(({ output, width, size }) => [
        width,
        size - folder.read(output).length,
      ]),
    ).toEqual([
      [20, 0],
      [40, 0],
    ]);
    await working.printed('wrote out/a-20.jpg\nwrote out/a-40.jpg\n');
  });
});
