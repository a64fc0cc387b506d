import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { run, start } from '../cli/helpers.js';
import { coded, collect, folderWith, pixelsOf, png, RED } from '../helpers/files.js';
import { blue, blues, names, PATIENTLY, producer, worker } from '../queue/helpers.js';
import { describeWithRedis, inspect } from '../queue/redis.js';
import { describeWithS3, setUp } from './helpers.js';
import { refuse } from './proxy.js';

const COUNT = 20;
const errorsOf = (outcomes) => outcomes.flatMap(({ error }) => error?.message ?? []);

describeWithS3('workers with buckets', () =>
  describeWithRedis('and Redis', (redis) => {
    async function setUpQueue(proxyOptions) {
      const s3 = await setUp({ ...blues(COUNT), 'logo.png': png(2, 2, RED) }, proxyOptions);
      const meeting = { redis: redis.url, name: randomUUID() };
      const options = { ...meeting, ...s3.options };
      const jobs = names(COUNT).map((name) => ({
        input: s3.url(name),
        layers: { input: s3.url('logo.png') },
        output: s3.url(`out/${name}`),
      }));
      const command = `worker --redis ${redis.url} --queue ${meeting.name} --allow ${s3.url()}`;
      return { ...s3, meeting, options, jobs, command, queue: await producer(options) };
    }

    test('fetch a layer once for a batch, skip by listing, and see a new layer', async () => {
      const { bucket, proxy, options, jobs, queue, meeting } = await setUpQueue();
      await worker(options);
      expect(errorsOf(await collect(queue.renderAll(jobs)))).toEqual([]);
      expect(proxy.count('GET', 'logo.png')).toBe(1);
      expect((await pixelsOf(await bucket.read('out/in/7.png'))).at(0, 0)).toEqual(RED);

      proxy.requests.length = 0;
      const again = await collect(queue.renderAll(jobs, { skipExisting: true }));
      expect(again.filter(({ result }) => result.skipped)).toHaveLength(COUNT);
      expect(proxy.requests.length).toBeLessThan(4);

      await bucket.put('logo.png', blue);
      await queue.render(jobs[7], { update: true });
      expect((await pixelsOf(await bucket.read('out/in/7.png'))).at(0, 0)).not.toEqual(RED);
      const stored = await inspect(meeting).bull.getCompleted();
      expect(JSON.stringify(stored)).not.toContain('testsecret');
    });

    test('touch only what they allow, as a producer names only what it does', async () => {
      const { proxy, url, options, meeting, jobs, queue } = await setUpQueue();
      await worker({ ...options, buckets: [url('in'), url('logo.png')] });
      proxy.requests.length = 0;
      const failures = [
        [queue.render(jobs[0]), 'ERR_OUTSIDE_BUCKETS'],
        [queue.render({ ...jobs[0], output: 'a.png' }), 'ERR_OUTSIDE_ROOT'],
        [
          queue.render({ ...jobs[0], output: jobs[0].input }, { overwrite: true }),
          'ERR_OVERWRITES_INPUT',
        ],
        [queue.add(jobs[0], { buckets: [url('in')] }), 'ERR_OUTSIDE_BUCKETS'],
        [producer(meeting).then((plain) => plain.add(jobs[0])), 'ERR_URL_UNSUPPORTED'],
      ];
      await Promise.all(
        failures.map(([ending, code]) => expect(ending).rejects.toMatchObject(coded(code))),
      );
      expect(proxy.requests).toEqual([]);
    });

    test('one with a wrong secret does not start', async () => {
      const { env, command } = await setUpQueue({ env: { AWS_SECRET_ACCESS_KEY: 'swordfish' } });
      const { status, stderr } = await run(folderWith(), command, { env });
      expect([status, stderr]).toEqual([1, expect.stringContaining('refused the credentials')]);
      expect(stderr).not.toContain('swordfish');
    });

    test('one whose credentials expire fails no job, though it is alone', async () => {
      let expired = false;
      const faultFor = () => (expired ? refuse(400, 'ExpiredToken') : undefined);
      const { options, jobs, queue } = await setUpQueue({ faultFor });
      const { attempts } = await worker(options);
      expired = true;
      const outcomes = collect(queue.renderAll(jobs.slice(0, 2)));
      // More than the three attempts that each job has.
      await expect.poll(() => attempts.length, PATIENTLY).toBeGreaterThan(6);
      expired = false;
      expect(errorsOf(await outcomes)).toEqual([]);
    });

    test('those with no right or no --allow leave the batch to one that has', async () => {
      const { bucket, env, options, meeting, command, jobs, queue } = await setUpQueue();
      const stranger = start(folderWith(), command, {
        env: { ...env, AWS_ACCESS_KEY_ID: 'stranger', AWS_SECRET_ACCESS_KEY: 'strangersecret' },
      });
      const outcomes = collect(queue.renderAll(jobs));
      await stranger.printed('AccessDenied');
      await worker(options);
      await worker({ ...meeting, root: folderWith().root });
      expect(errorsOf(await outcomes)).toEqual([]);
      expect(Object.keys(await bucket.list('out/'))).toHaveLength(COUNT);
    });
  }),
);
