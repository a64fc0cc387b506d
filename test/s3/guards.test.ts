// What is refused before any request, and so needs no server.
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { readImage, readInfo, render, renderAll, writeImage } from '../../lib/io/index.js';
import { BLUE, coded, collect, folderWith, png } from '../helpers/files.js';
import { listen } from '../queue/redis.js';
import { useEndpoint } from './helpers.js';

const blue = png(1, 1, BLUE);

beforeEach(async () => {
  let connections = 0;
  const server = await listen((socket) => socket.destroy(void connections++));
  useEndpoint(`http://127.0.0.1:${server.address().port}`, { AWS_MAX_ATTEMPTS: '1' });
  onTestFinished(() => {
    server.close();
    expect(connections).toBe(0);
  });
});

const everyUse = (url) => [
  { input: url, layers: [] },
  { input: blue, layers: { layers: { input: url } } },
  { input: blue, layers: { color: 'red', mask: url } },
  { input: blue, layers: { text: 'a', fontFile: url } },
  { input: blue, layers: [], output: url },
];

test('without buckets, no function touches an object, or a file of that name', async () => {
  const url = 's3://a/b.png';
  const folder = folderWith({ 's3:/a/b.png': blue });
  const image = await readImage(blue);
  for (const call of [
    ...everyUse(url).map((job) => () => render(job, { root: folder.root })),
    () => render({ input: url, layers: [] }, { buckets: [] }),
    () => readImage(url),
    () => readInfo(url),
    () => writeImage(image, url),
  ]) {
    await expect(call()).rejects.toMatchObject(coded('ERR_URL_UNSUPPORTED', '"s3:…"'));
  }
});

test.each([
  's3://a/b2/x.png',
  's3://a/b.png',
  's3://a2/b/x.png',
  's3://a/B/x.png',
  's3://a/b/../c/x.png',
  's3://a/b/..\\c/x.png',
  's3://a/b/./x.png',
  new URL('s3://a/b/%2E%2E%2Fc/x.png'),
])('s3://a/b does not allow %s', async (url) => {
  for (const buckets of [['s3://a/b/'], ['s3://a/b']]) {
    for (const job of everyUse(url)) {
      await expect(render(job, { buckets })).rejects.toMatchObject(coded('ERR_OUTSIDE_BUCKETS'));
    }
  }
});

test.each(['s3://me:hunter2@a/x.png', 's3://me:hunter2/x@a/x.png', 'https://me:hunter2@a/x.png'])(
  '%s is refused and not shown',
  async (url) => {
    for (const [input, buckets] of [
      [url, ['s3://a/']],
      [blue, [url]],
    ]) {
      const error = await render({ input, layers: [] }, { buckets }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(TypeError);
      expect(error.message).not.toContain('hunter2');
    }
  },
);

test('an object is never replaced in place, even with overwrite', async () => {
  const options = { buckets: ['s3://a/'], overwrite: true };
  const refusal = coded('ERR_OVERWRITES_INPUT', 'never replaced in place');
  for (const job of everyUse('S3://a/x.png').slice(0, -1)) {
    await expect(render({ ...job, output: 's3://a/x.png' }, options)).rejects.toMatchObject(
      refusal,
    );
  }
  const swap = (input, output) => ({ input, layers: [], output });
  const jobs = [swap('s3://a/x.png', 's3://a/y.png'), swap('s3://a/y.png', 's3://a/x.png')];
  expect(await collect(renderAll(jobs, options))).toMatchObject([
    { error: refusal },
    { error: refusal },
  ]);
});
