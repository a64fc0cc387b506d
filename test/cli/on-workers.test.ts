import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { heic, tile } from '../formats/heif-files.js';
import { BLUE, folderWith, png } from '../helpers/files.js';
import { describeWithRedis } from '../queue/redis.js';
import { records, run, start, withoutLibheif } from './helpers.js';

describeWithRedis('a batch on workers', (redis) => {
  test('leaves out a HEIC that they cannot read, and knows when its rows have changed', async () => {
    const folder = folderWith({
      'in/a.heic': heic(tile(1, 8)),
      'in/b.png': png(2, 2, BLUE),
      'job.json': JSON.stringify({
        input: 'in/b.png',
        layers: { color: '{c}' },
        output: '{n}.png',
      }),
      'rows.csv': 'c\nred\n',
    });
    const queue = `--redis ${redis.url} --queue ${randomUUID()} --json`;
    start(folder, `worker ${queue}`, withoutLibheif(folder));
    const { status, stdout } = await run(folder, `batch in --color red --out-dir out ${queue}`);
    expect([status, folder.list('out')]).toEqual([0, ['b.png']]);
    expect(records(stdout).find(({ input }) => input === 'in/a.heic')).toMatchObject({
      status: 'skipped',
      warnings: [{ code: 'LEFT_OUT' }],
    });

    const update = async () =>
      records(
        (await run(folder, `batch --template job.json --rows rows.csv --update ${queue}`)).stdout,
      )[0].status;
    expect([await update(), await update()]).toEqual(['done', 'skipped']);
    folder.write('rows.csv', 'c\ngreen\n');
    expect(await update()).toBe('done');
  });
});
