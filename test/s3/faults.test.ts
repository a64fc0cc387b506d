import { inspect } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { render, renderAll } from '../../lib/io/index.js';
import { openStorage } from '../../lib/storage/open-storage.js';
import { coded, collect, pixelsOf, png, texture } from '../helpers/files.js';
import { describeWithS3, inTurn, setUp, useEndpoint } from './helpers.js';
import { cutShort, endEarly, fallSilent, hangUp, refuse } from './proxy.js';
import { freePorts } from './server.js';

const photo = png(200, 200, texture);
const copy = (url, input = 'a.png') => ({ input: url(input), layers: [], output: url('out.png') });
const failureOf = (job, options) => render(job, options).catch((error) => error);

describeWithS3('faults of S3', () => {
  test.each([
    ['a download is throttled', 'GET', [refuse(503, 'SlowDown'), refuse(429, 'TooManyRequests')]],
    ['a download loses its connection', 'GET', [hangUp, cutShort]],
    ['a download ends early, with no length to show it', 'GET', [endEarly]],
    ['a download falls silent', 'GET', [fallSilent]],
    ['an upload fails', 'PUT', [hangUp, refuse(500, 'InternalError')]],
    ['an upload times out', 'PUT', [refuse(400, 'RequestTimeout')]],
  ])('the picture is whole if %s', async (_, kind, faults) => {
    const faultFor = inTurn(kind, [...faults]);
    const { bucket, proxy, url, options } = await setUp({ 'a.png': photo }, { faultFor });
    await render(copy(url), options);
    expect(proxy.count(kind)).toBe(faults.length + 1);
    const [made, given] = [await pixelsOf(await bucket.read('out.png')), await pixelsOf(photo)];
    expect(made.data.equals(given.data)).toBe(true);
  });

  test('a listing that breaks off is asked for again', async () => {
    const faultFor = inTurn('LIST', [cutShort, refuse(503, 'SlowDown')]);
    const { url, options } = await setUp({ 'a.png': photo }, { faultFor });
    expect(await collect(openStorage(options).list(url()))).toEqual([{ path: url('a.png') }]);
  });

  test('a download that always stops short fails, and nothing is written', async () => {
    const env = { AWS_MAX_ATTEMPTS: '2' };
    const faultFor = () => cutShort;
    const { bucket, proxy, url, options } = await setUp({ 'a.png': photo }, { faultFor, env });
    expect(await failureOf(copy(url), options)).toMatchObject(
      coded('ERR_S3_UNREACHABLE', 'in 2 attempts'),
    );
    expect([proxy.requests.length, Object.keys(await bucket.list())]).toEqual([2, ['a.png']]);
  });

  test('a server that is down, a missing object and a missing bucket are told apart', async () => {
    const { proxy, url, options } = await setUp();
    expect(await failureOf(copy(url), options)).toMatchObject(
      coded('ERR_FILE_NOT_FOUND', `"${url('a.png')}": there is no such object`),
    );
    const nowhere = { input: photo, layers: [], output: 's3://no-such-bucket/a.png' };
    expect(await failureOf(nowhere, { buckets: ['s3://no-such-bucket'] })).toMatchObject(
      coded('ERR_FILE_NOT_FOUND', 'no such bucket'),
    );
    expect(proxy.requests).toHaveLength(2);
    useEndpoint(`http://127.0.0.1:${await freePorts(1)}`, { AWS_MAX_ATTEMPTS: '2' });
    expect(await failureOf(copy(url), options)).toMatchObject(
      coded('ERR_S3_UNREACHABLE', 'ECONNREFUSED'),
    );
  });

  test.each([
    ['a wrong secret', 'test', 'hunter2', 'ERR_S3_AUTH', 'SignatureDoesNotMatch'],
    ['an unknown key', 'hunter2', 'hunter2', 'ERR_S3_AUTH', 'InvalidAccessKeyId'],
    ['no credentials', '', '', 'ERR_S3_AUTH', 'AWS_ACCESS_KEY_ID'],
    ["another user's credentials", 'stranger', 'strangersecret', 'ERR_S3_REFUSED', 'AccessDenied'],
  ])('%s gives a code of its own, and shows no secret', async (_, key, secret, code, words) => {
    const env = { AWS_ACCESS_KEY_ID: key, AWS_SECRET_ACCESS_KEY: secret };
    const { url, options } = await setUp({ 'a.png': photo }, { env });
    for (const error of [
      await failureOf(copy(url), options),
      await failureOf(copy(url), { ...options, skipExisting: true }),
      await failureOf({ ...copy(url), input: photo }, options),
      (await collect(openStorage(options).list(url())))[0].error,
    ]) {
      expect(error).toMatchObject(coded(code, words));
      expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/hunter2|strangersecret/);
    }
  });

  test("a server's words, which may repeat a token, are left out", async () => {
    const faultFor = () => refuse(400, 'ExpiredToken', { message: 'hunter2 has expired' });
    const env = { AWS_SESSION_TOKEN: 'hunter2' };
    const { url, options } = await setUp({}, { faultFor, env });
    const error = await failureOf(copy(url), options);
    expect(error).toMatchObject(coded('ERR_S3_AUTH', 'ExpiredToken'));
    expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('hunter2');
  });

  test('a bucket in another region is asked there from then on', async () => {
    const moved = refuse(301, 'PermanentRedirect', {
      headers: { 'x-amz-bucket-region': 'us-east-1' },
    });
    const faultFor = ({ headers }) => (/eu-west-1/.test(headers.authorization) ? moved : undefined);
    const env = { AWS_REGION: 'eu-west-1' };
    const { proxy, url, options } = await setUp({ 'a.png': photo }, { faultFor, env });
    await render(copy(url), options);
    expect(proxy.requests.map(({ kind }) => kind)).toEqual(['GET', 'GET', 'PUT']);
  });

  test('a clock that is an hour slow is corrected', async () => {
    const env = { AWS_MAX_ATTEMPTS: '1' };
    const { proxy, url, options } = await setUp({ 'a.png': photo }, { env });
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 3_600_000 });
    onTestFinished(() => void vi.useRealTimers());
    await render(copy(url), options);
    expect(proxy.requests.map(({ kind }) => kind)).toEqual(['GET', 'GET', 'PUT']);
  });

  test('a batch that may not list asks for each output instead', async () => {
    const faultFor = ({ kind }) => (kind === 'LIST' ? refuse(403, 'AccessDenied') : undefined);
    const { proxy, url, options } = await setUp({ 'a.png': photo }, { faultFor });
    const jobs = ['a.png', 'b.png'].map((key) => ({ input: photo, layers: [], output: url(key) }));
    const outcomes = await collect(renderAll(jobs, { ...options, skipExisting: true }));
    expect(outcomes.map(({ result }) => result.skipped).sort()).toEqual([true, undefined]);
    expect([proxy.count('LIST'), proxy.count('HEAD')]).toEqual([1, 2]);
  });

  test("an abort ends a download at once, and not another job's", async () => {
    const faultFor = inTurn('GET', [fallSilent]);
    const { proxy, url, options } = await setUp({ 'a.png': photo }, { faultFor });
    const job = { input: photo, layers: { input: url('a.png') } };
    const stop = new AbortController();
    const stopped = failureOf(job, { ...options, signal: stop.signal });
    await expect.poll(() => proxy.count('GET'), { timeout: 20_000 }).toBe(1);
    const other = render(job, options);
    await expect.poll(() => proxy.count('HEAD'), { timeout: 20_000 }).toBe(2);
    stop.abort();
    expect((await stopped).name).toBe('AbortError');
    expect([(await other).width, proxy.count('GET')]).toEqual([200, 2]);
  });
});
