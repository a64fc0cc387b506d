import { expect, test } from 'vitest';
import { coded, folderWith } from '../helpers/files.js';
import { blues, job, PATIENTLY, producer, worker } from './helpers.js';
import { describeWithRedis, freePort, inspect, ownRedis } from './redis.js';

describeWithRedis('Redis in cluster mode', () => {
  test('is refused at the start, and works with the name that the error gives', async () => {
    const { root } = folderWith(blues(1));
    const args = ['--cluster-enabled', 'yes', '--cluster-port', await freePort()];
    const { url: redis } = await ownRedis({ folder: root, args });
    const { client } = inspect({ redis });
    await client.call('cluster', 'addslotsrange', 0, 16383);
    await expect.poll(() => client.cluster('INFO'), PATIENTLY).toContain('cluster_state:ok');
    for (const start of [worker, producer]) {
      await expect(start({ redis, root })).rejects.toMatchObject(
        coded('ERR_REDIS_REFUSED', '"{overpaint}"'),
      );
    }
    const meeting = { redis, root, name: '{overpaint}' };
    const { errors } = await worker(meeting);
    const result = await (await producer(meeting)).render(job('in/0.png'));
    expect([result.output, errors]).toEqual(['out/in/0.png', []]);
  });
});
