import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { render, renderAll } from '../../lib/io/index.js';
import { run, start } from '../cli/helpers.js';
import { BLUE, coded, folderWith, pixelsOf, png } from '../helpers/files.js';
import { describeWithRedis } from '../queue/redis.js';
import { describeWithS3, setUp } from './helpers.js';
import { refuse } from './proxy.js';

const blue = png(8, 4, BLUE);
const NAMES = ['a-2.jpg', 'a-2.png', 'a-4.jpg', 'a-4.png'];
const setOf = (url) =>
  `batch ${url('in/')} --sizes 2,4 --formats png,jpeg --out-dir ${url('out/')}`;

describeWithS3('several outputs in a bucket', () => {
  test('come from one download, each with its type, and are skipped together', async () => {
    const { bucket, proxy, env, url } = await setUp({ 'in/a.png': blue });
    const line = `${setOf(url)} --skip-existing`;
    await run(folderWith(), line, { env });
    expect([Object.keys(await bucket.list('out/')), proxy.count('GET')]).toEqual([NAMES, 1]);
    expect((await bucket.head('out/a-2.jpg')).ContentType).toBe('image/jpeg');
    expect((await pixelsOf(await bucket.read('out/a-4.png'))).width).toBe(4);
    expect((await run(folderWith(), line, { env })).stdout).toContain('0 written, 1 skipped');
    await bucket.remove('out/a-4.jpg');
    await run(folderWith(), line, { env });
    expect([Object.keys(await bucket.list('out/')), proxy.count('PUT')]).toEqual([NAMES, 8]);
  });

  test('a refused upload leaves no new object and no file, and removes no old one', async () => {
    const faultFor = ({ kind, key }) =>
      kind === 'PUT' && key === 'bad.png' ? refuse(403, 'AccessDenied') : undefined;
    const { bucket, url, options } = await setUp({ 'old.png': blue }, { faultFor });
    const folder = folderWith({ 'old.png': 'old' });
    const places = [
      ...['new', 'old', 'bad'].map((name) => url(`${name}.png`)),
      folder.path('old.png'),
      folder.path('new.png'),
    ];
    const job = { input: blue, outputs: places.map((output) => ({ output })) };
    await expect(render(job, options)).rejects.toMatchObject(coded('ERR_S3_REFUSED', 'bad.png'));
    expect([Object.keys(await bucket.list()), folder.list(), `${folder.read('old.png')}`]).toEqual([
      ['old.png'],
      ['old.png'],
      'old',
    ]);
  });

  test('an object that came after the batch listed the bucket counts as an old one', async () => {
    const faultFor = ({ kind, key }) => {
      if (kind === 'PUT' && key === 'bad.png') return refuse(403, 'AccessDenied');
      if (kind !== 'GET') return undefined;
      return ({ pass }) => bucket.put('late.png', blue).then(pass);
    };
    const { bucket, proxy, url, options } = await setUp({ 'in.png': blue }, { faultFor });
    const outputs = ['late.png', 'bad.png'].map((name) => ({ output: url(name) }));
    const jobs = [{ input: url('in.png'), outputs }];
    const errors = [];
    for await (const { error } of renderAll(jobs, { ...options, skipExisting: true })) {
      errors.push(error);
    }
    expect(errors).toMatchObject([coded('ERR_S3_REFUSED', 'bad.png')]);
    expect(proxy.count('LIST')).toBeGreaterThan(0);
    expect(Object.keys(await bucket.list())).toEqual(['in.png', 'late.png']);
  });

  test('a file that cannot be written is found before any upload', async () => {
    const { proxy, url, options } = await setUp();
    const folder = folderWith({ 'a.png/file': '' });
    const job = {
      input: blue,
      outputs: [{ output: url('a.png') }, { output: folder.path('a.png') }],
    };
    await expect(render(job, options)).rejects.toMatchObject(coded('ERR_NOT_A_FILE'));
    expect(proxy.count('PUT')).toBe(0);
  });

  test('an abort between the uploads takes back those that were stored', async () => {
    const stop = new AbortController();
    let stored = [];
    // The abort must follow the first upload's answer. Its object is listed a little sooner.
    const answerThenAbort = async ({ pass, response }) => {
      await Promise.all([pass(), once(response, 'finish')]);
      stored = Object.keys(await bucket.list());
      stop.abort();
    };
    const faultFor = ({ kind, key }) =>
      kind === 'PUT' ? (key === 'quick.png' ? answerThenAbort : () => {}) : undefined;
    const { bucket, url, options } = await setUp({}, { faultFor });
    const job = {
      input: blue,
      outputs: [{ output: url('quick.png') }, { output: url('slow.png') }],
    };
    await expect(render(job, { ...options, signal: stop.signal })).rejects.toMatchObject(
      coded('ABORT_ERR'),
    );
    expect([stored, await bucket.list()]).toEqual([['quick.png'], {}]);
  });

  describeWithRedis('through a queue', (redis) => {
    test('are written by a worker, with their Cache-Control', async () => {
      const { bucket, env, url } = await setUp({ 'in/a.png': blue });
      const queue = `--redis ${redis.url} --queue ${randomUUID()}`;
      start(folderWith(), `worker ${queue} --allow ${url()}`, { env });
      await run(folderWith(), `${setOf(url)} ${queue} --cache-control immutable`, { env });
      expect(Object.keys(await bucket.list('out/'))).toEqual(NAMES);
      expect((await bucket.head('out/a-4.png')).CacheControl).toBe('immutable');
    });
  });
});
