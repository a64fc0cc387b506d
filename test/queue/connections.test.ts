import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { Worker } from 'bullmq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { checkAddress } from '../../lib/queue/address.js';
import { records, run, start } from '../cli/helpers.js';
import { coded, folderWith, png, texture } from '../helpers/files.js';
import { blues, job, names, PATIENTLY, producer, worker } from './helpers.js';
import { describeWithRedis, forward, inspect, ownRedis, proxy, urlOf } from './redis.js';

const BATCH = 'batch in --color red --opacity 0.6 --out-dir out --json';
const hasOpenssl = !spawnSync('openssl', ['version']).error;

test.each([
  ['rediss://cache.example.com.:6380', 'cache.example.com'],
  ['rediss://127.0.0.1', undefined],
  ['rediss://[::1]', undefined],
  ['redis://cache.example.com', undefined],
])('the TLS server name of %s is %s', (url, name) => {
  expect(checkAddress('url', url).serverName).toBe(name);
});

describeWithRedis('connections', (redis) => {
  test('a worker recovers from a second connection that is refused once', async () => {
    const { root } = folderWith(blues(1));
    const name = randomUUID();
    const { url } = await proxy((count) => count !== 2 && redis.port);
    await worker({ redis: url, name, root });
    const queue = await producer({ redis: redis.url, name });
    expect(await queue.render(job('in/0.png'))).toMatchObject({ width: 2 });
  });

  test('a worker exits, and never says that it takes jobs, while Redis is at maxclients', async () => {
    const full = await ownRedis({ args: ['--maxclients', '1'] });
    const { status, stderr } = await run(folderWith(), `worker --redis ${full.url}`);
    expect([status, stderr.includes('taking jobs')]).toEqual([1, false]);
    expect(stderr).toMatch(/max number of clients|maxclients/);
  });

  test('workers and producers follow a failover that leaves connections open', async () => {
    const { root } = folderWith(blues(2));
    const old = await ownRedis();
    let primary = old.port;
    const { url } = await proxy(() => primary);
    const name = randomUUID();
    const { errors } = await worker({ redis: url, name, root });
    const queue = await producer({ redis: url, name });
    await queue.render(job('in/0.png'));
    primary = redis.port;
    await inspect({ redis: old.url }).client.replicaof('127.0.0.1', redis.port);
    expect(await queue.render(job('in/1.png'))).toMatchObject({ width: 2 });
    expect(errors).toContainEqual(expect.objectContaining(coded('ERR_REDIS_REFUSED', 'READONLY')));
  });

  test('a producer exits though Redis was away as its first job was sent', async () => {
    const folder = folderWith(blues(2));
    const name = randomUUID();
    await worker({ redis: redis.url, name, root: folder.root });
    const away = await proxy((count) => {
      if (count === 2) setImmediate(away.cut);
      return count !== 2 && redis.port;
    });
    const { status, stdout } = await run(folder, `${BATCH} --redis ${away.url} --queue ${name}`);
    expect([status, records(stdout).at(-1).done]).toEqual([0, 2]);
  });

  test('a worker on another database is not counted', async () => {
    const name = randomUUID();
    await worker({ redis: `${redis.url}/1`, name, root: folderWith().root });
    const count = async (db) => (await producer({ redis: redis.url + db, name })).countWorkers();
    expect([await count(''), await count('/1'), await count('/2')]).toEqual([0, 1, 0]);
  });

  test.runIf(hasOpenssl)(
    'rediss:// names the server on every connection, and checks it',
    async () => {
      const folder = folderWith(blues(1));
      const request =
        'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost';
      expect(spawnSync('openssl', request.split(' '), { cwd: folder.root }).status).toBe(0);
      const asked = [];
      const identity = { key: folder.read('key.pem'), cert: folder.read('cert.pem') };
      const server = createServer(identity, (socket) => {
        asked.push(socket.servername);
        forward(socket, redis.port);
      }).listen(0, '127.0.0.1');
      await once(server, 'listening');
      onTestFinished(() => void server.close());
      const url = urlOf(server.address().port)
        .replace('redis:', 'rediss:')
        .replace('127.0.0.1', 'localhost');
      await expect(producer({ redis: url })).rejects.toMatchObject(
        coded('ERR_REDIS_UNREACHABLE', 'self-signed'),
      );

      const env = { NODE_EXTRA_CA_CERTS: folder.path('cert.pem') };
      const flags = `--redis ${url} --queue ${randomUUID()}`;
      start(folder, `worker ${flags}`, { env });
      expect((await run(folder, `${BATCH} ${flags}`, { env })).status).toBe(0);
      expect(new Set(asked)).toEqual(new Set(['localhost']));
      expect(asked.length).toBeGreaterThanOrEqual(3);
    },
  );

  test('an abort does not wait for ever for a silent worker, and says so', async () => {
    const options = { redis: redis.url, name: randomUUID() };
    const { client, bull } = inspect(options);
    const stop = new AbortController();
    const jobs = [job('a.png'), job('b.png')];
    const outcomes = (await producer(options)).renderAll(jobs, { signal: stop.signal });
    const first = outcomes.next();
    await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(2);
    const silent = new Worker(options.name, null, { connection: client });
    onTestFinished(() => silent.close(true));
    await silent.getNextJob('token');
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    stop.abort();
    vi.advanceTimersByTime(20_001);
    expect((await first).value).toMatchObject({ job: jobs[0], error: coded('ERR_JOB_RUNNING') });
    await expect(outcomes.next()).rejects.toMatchObject({ name: 'AbortError' });
    expect(await bull.getWaitingCount()).toBe(0);
  });

  describe.skipIf(process.platform === 'win32')('an interrupted batch', () => {
    test('counts what was written, and leaves nothing to be written later', async () => {
      const file = png(128, 128, texture);
      const folder = folderWith(Object.fromEntries(names(300).map((name) => [name, file])));
      const options = { redis: redis.url, name: randomUUID() };
      const batch = start(folder, `${BATCH} --redis ${redis.url} --queue ${options.name}`);
      const { bull } = inspect(options);
      await expect.poll(() => bull.getWaitingCount(), PATIENTLY).toBe(300);
      // While the producer stands still, jobs end that it has not heard of.
      batch.child.kill('SIGSTOP');
      let ended = 0;
      const onOutcome = () => {
        if (++ended !== 20) return;
        batch.child.kill('SIGINT');
        batch.child.kill('SIGCONT');
      };
      const { close } = await worker({ ...options, root: folder.root, onOutcome });
      const { status, stdout } = await batch.ended;
      expect(await bull.getJobCountByTypes('waiting', 'active', 'delayed')).toBe(0);
      await close();
      const done = folder.list('out').length;
      expect([status, done < 300]).toEqual([130, true]);
      expect(records(stdout).at(-1)).toMatchObject({ done, failed: 0, remaining: 300 - done });
    });
  });
});
