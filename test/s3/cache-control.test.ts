import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { render, renderAll } from '../../lib/io/index.js';
import { run, start } from '../cli/helpers.js';
import { BLUE, coded, collect, folderWith, png } from '../helpers/files.js';
import { describeWithRedis } from '../queue/redis.js';
import { useEndpoint } from './helpers.js';
import { mockS3 } from './mock.js';

const blue = png(2, 2, BLUE);
const BATCH = 'batch in --color red --out-dir s3://b/out';

async function setUp() {
  const s3 = await mockS3();
  const sent = () => s3.sent('PUT').map(({ headers }) => headers['cache-control']);
  return { sent, env: useEndpoint(s3.endpoint), folder: folderWith({ 'in/a.png': blue }) };
}

test('the functions and the command give an object its Cache-Control', async () => {
  const { sent, env, folder } = await setUp();
  const [job, buckets] = [{ input: blue, layers: [], output: 's3://b/a.png' }, ['s3://b/']];
  await render(job, { buckets });
  await render(job, { buckets, cacheControl: 'public, max-age=1' });
  await collect(renderAll([job], { buckets, cacheControl: 'max-age=2' }));
  await run(folder, 'compose in/a.png --color red -o s3://b/a.png --cache-control max-age=3', {
    env,
  });
  await run(folder, `${BATCH} --cache-control max-age=4`, { env });
  expect(sent()).toEqual([undefined, 'public, max-age=1', 'max-age=2', 'max-age=3', 'max-age=4']);
  await expect(render(job, { buckets, cacheControl: 60 })).rejects.toMatchObject(
    coded('ERR_INVALID_TYPE', 'options.cacheControl'),
  );
});

describeWithRedis('--cache-control on a queue', (redis) => {
  test("is the batch's, or else the worker's", async () => {
    const { sent, env, folder } = await setUp();
    const queue = `--redis ${redis.url} --queue ${randomUUID()}`;
    start(folder, `worker ${queue} --allow s3://b/ --cache-control no-cache`, { env });
    await run(folder, `${BATCH} ${queue}`, { env });
    await run(folder, `${BATCH} ${queue} --cache-control immutable`, { env });
    expect(sent()).toEqual(['no-cache', 'immutable']);
  });
});
