// What overpaint makes of a server's answers. These tests need no Ceph.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { crc32 } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_CACHE_BYTES } from '../../lib/engine/cache.js';
import { render, renderAll, setCacheSize } from '../../lib/io/index.js';
import { openStorage } from '../../lib/storage/open-storage.js';
import { BLUE, coded, collect, folderWith, GREEN, pixelsOf, png, RED } from '../helpers/files.js';
import { producer, worker } from '../queue/helpers.js';
import { describeWithRedis } from '../queue/redis.js';
import { inTurn, useEndpoint } from './helpers.js';
import { listenOnLoopback, mockS3 } from './mock.js';
import { refuse } from './proxy.js';

const [blue, green, red] = [BLUE, GREEN, RED].map((color) => png(2, 2, color));
const options = { buckets: ['s3://b/'] };
const copy = { input: 's3://b/a.png', layers: [], output: 's3://b/out.png' };
const failureOf = (job, more) => render(job, { ...options, ...more }).catch((error) => error);
const loginPage = ({ request, response }) =>
  request
    .resume()
    .on('end', () => response.writeHead(200, { 'content-length': 9 }).end('<p>Hi</p>'));

async function setUp(faultFor, env) {
  const s3 = await mockS3({ 'a.png': blue, 'logo.png': red }, faultFor);
  useEndpoint(s3.endpoint, { AWS_MAX_ATTEMPTS: '2', ...env });
  return s3;
}

test('an answer of 200 that is not from S3 writes, skips and lists nothing', async () => {
  const s3 = await setUp(({ kind }) => (kind === 'GET' ? undefined : loginPage));
  expect(await failureOf(copy)).toMatchObject(coded('ERR_S3_UNREACHABLE', 'cannot write'));
  expect(s3.sent('PUT')).toHaveLength(2);
  expect(await failureOf(copy, { skipExisting: true })).toMatchObject(
    coded('ERR_S3_UNREACHABLE', 'MissingETag'),
  );
  expect(await collect(openStorage(options).list('s3://b/'))).toMatchObject([
    { error: coded('ERR_S3_UNREACHABLE', 'NotAListing') },
  ]);
});

test('an upload of many slices is sent whole again after a refusal, with no warning', async () => {
  const warn = vi.spyOn(console, 'warn');
  onTestFinished(() => warn.mockRestore());
  const refuseEarly = ({ response }) => response.writeHead(503).end();
  const s3 = await setUp(inTurn('PUT', [refuseEarly]));
  const [storage, bytes] = [openStorage(options), randomBytes(9_000_001)];
  await storage.write(storage.locate('s3://b/big'), bytes);
  expect(s3.objects.get('big').equals(bytes)).toBe(true);
  expect([s3.sent('PUT').length, warn.mock.calls]).toEqual([2, []]);
});

test('an abort ends an upload that gets no answer', async () => {
  const stop = new AbortController();
  await setUp(inTurn('PUT', [() => stop.abort()]));
  expect((await failureOf(copy, { signal: stop.signal })).name).toBe('AbortError');
});

test.each([
  ['sha256', (bytes) => createHash('sha256').update(bytes).digest('base64')],
  [
    'crc32',
    (bytes) => Buffer.from(crc32(bytes).toString(16).padStart(8, '0'), 'hex').toString('base64'),
  ],
])('a download is checked against its %s', async (name, digest) => {
  const summed = (bytes) => (fault) => fault.pass({ [`x-amz-checksum-${name}`]: digest(bytes) });
  const s3 = await setUp(inTurn('GET', [red, red, red, blue].map(summed)));
  expect(await failureOf(copy)).toMatchObject(coded('ERR_S3_UNREACHABLE', 'WrongChecksum'));
  expect(s3.sent('PUT')).toEqual([]);
  expect(s3.requests[0].headers['x-amz-checksum-mode']).toBe('ENABLED');
  await render(copy, options);
  expect([s3.sent('GET').length, s3.sent('PUT').length]).toEqual([4, 1]);
});

test("the checksum of an object's parts is not taken for one of its bytes", async () => {
  await setUp(() => (fault) => fault.pass({ 'x-amz-checksum-crc32': 'AAAAAA==-3' }));
  expect((await render(copy, options)).width).toBe(2);
});

test('an archived object is no fault of the machine', async () => {
  await setUp(() => refuse(403, 'InvalidObjectState'));
  const error = await failureOf(copy);
  expect(error).toMatchObject(coded('ERR_S3_REFUSED', 'archived'));
  expect(error.fault).toBeUndefined();
});

test('a refusal names the right that is needed', async () => {
  await setUp(() => refuse(403, 'AccessDenied'));
  const [{ error }] = await collect(openStorage(options).list('s3://b/'));
  for (const each of [error, await failureOf(copy, { skipExisting: true })]) {
    expect(each).toMatchObject(coded('ERR_S3_REFUSED', 's3:ListBucket'));
  }
  expect((await failureOf({ ...copy, input: blue })).message).toContain('s3:PutObject');
});

test.each([
  ['us-east-1', '', {}],
  ['us-east-1', '', { AWS_DEFAULTS_MODE: 'auto' }],
  ['eu-north-1', '[default]\nregion = eu-north-1\n', {}],
  ['sa-east-1', '[default]\nregion = eu-north-1\n', { AWS_REGION: 'sa-east-1' }],
])('the region is %s, and the metadata service is not asked', async (region, config, env) => {
  const asked = [];
  const service = createServer(({ url }, response) =>
    response.end(asked.push(url) && 'ap-south-1'),
  );
  const s3 = await setUp(undefined, {
    AWS_EC2_METADATA_SERVICE_ENDPOINT: `http://127.0.0.1:${await listenOnLoopback(service)}`,
    AWS_EC2_METADATA_DISABLED: undefined,
    AWS_REGION: undefined,
    AWS_CONFIG_FILE: folderWith({ config }).path('config'),
    ...env,
  });
  await render(copy, options);
  expect(asked).toEqual([]);
  expect(s3.sent('PUT')[0].headers.authorization).toContain(`/${region}/s3/`);
});

test('a layer is kept and a base is not, within the size of the cache', async () => {
  onTestFinished(() => setCacheSize(DEFAULT_CACHE_BYTES));
  const s3 = await setUp();
  const job = { input: 's3://b/a.png', layers: { input: 's3://b/logo.png' } };
  const downloads = async () => {
    s3.requests.length = 0;
    await collect(renderAll([job, job, job], { ...options, concurrency: 1 }));
    return [s3.sent('GET', 'a.png').length, s3.sent('GET', 'logo.png').length];
  };
  setCacheSize(DEFAULT_CACHE_BYTES);
  expect([await downloads(), await downloads()]).toEqual([
    [3, 1],
    [3, 0],
  ]);
  s3.objects.set('logo.png', green);
  expect((await pixelsOf((await render(job, options)).data)).at(0, 0)).toEqual(GREEN);
  setCacheSize(0);
  expect(await downloads()).toEqual([3, 3]);
});

test('a base that was opened as a shared one is not downloaded again', async () => {
  const s3 = await setUp();
  const storage = openStorage(options);
  for (const shared of [true, false]) await storage.open(storage.locate(copy.input), { shared });
  expect(s3.sent('GET')).toHaveLength(1);
});

describeWithRedis('cacheControl on a queue', (redis) => {
  test("a job's header overrules the worker's", async () => {
    const s3 = await setUp();
    const meeting = { redis: redis.url, name: randomUUID(), ...options };
    await worker({ ...meeting, cacheControl: 'no-cache' });
    const queue = await producer(meeting);
    await queue.render(copy);
    await queue.render(copy, { cacheControl: 'public, max-age=60' });
    const headers = s3.sent('PUT').map((request) => request.headers['cache-control']);
    expect(headers).toEqual(['no-cache', 'public, max-age=60']);
    await expect(queue.add(copy, { cacheControl: 'a\r\nb: c' })).rejects.toMatchObject(
      coded('ERR_INVALID_TYPE', 'options.cacheControl'),
    );
  });
});
