import { open } from 'node:fs/promises';
import { expect, test, vi } from 'vitest';
import { createImage } from '../../lib/index.js';
import { writeImage } from '../../lib/io/index.js';
import { coded, folderWith } from '../helpers/files.js';

test('a disk that fills in mid-write leaves the old file and nothing else', async () => {
  const folder = folderWith({ 'out.png': 'old' });
  const handle = await open(folder.path('out.png'));
  await handle.close();
  vi.spyOn(Object.getPrototypeOf(handle), 'writeFile').mockImplementationOnce(
    async function (bytes) {
      await this.write(bytes.subarray(0, 20));
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    },
  );
  await expect(writeImage(createImage(8, 8), folder.path('out.png'))).rejects.toMatchObject(
    coded('ERR_DISK_FULL', 'out.png'),
  );
  expect([folder.list(), `${folder.read('out.png')}`]).toEqual([['out.png'], 'old']);
});
