// limits.slow.ts tries the real limits, under a cap on heap and time.
import { expect, test, vi } from 'vitest';
import { LIMITS } from '../../lib/formats/codec/limits.js';
import { readImage } from '../../lib/io/index.js';
import { coded } from '../helpers/files.js';
import { CASES } from './crowded-files.js';

const LOWERED = 4096;

test.each(CASES)('$format has a limit on $limit', async ({ limit, make }) => {
  const spy = vi.spyOn(LIMITS, limit, 'get').mockReturnValue(LOWERED);
  try {
    expect((await readImage(await make(LOWERED / 8))).width).toBeGreaterThan(0);
    await expect(readImage(await make(LOWERED + 4))).rejects.toMatchObject(
      coded('ERR_UNSUPPORTED_IMAGE', `more than ${LOWERED} ${limit}`),
    );
  } finally {
    spy.mockRestore();
  }
});
