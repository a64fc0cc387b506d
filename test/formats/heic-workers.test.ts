import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeInWorker } from '../../lib/formats/heif/heic/workers.js';
import { writeFiles } from '../bundlers/app.js';
import { temporaryFolder } from '../bundlers/bundle.js';

test('a decoder that exits without a word fails its file, and frees its place in the pool', async () => {
  const folder = writeFiles(temporaryFolder(), {
    'decoder.cjs': 'exports.heif_context_alloc = () => process.exit(0);',
  });
  const order = { bytes: new Uint8Array(1), bits: 8, hasAlpha: false };
  // More than the pool ever holds at once.
  const decodes = Array.from({ length: 9 }, () =>
    expect(decodeInWorker(join(folder, 'decoder.cjs'), order)).rejects.toThrow('stopped with code'),
  );
  await Promise.all(decodes);
});
