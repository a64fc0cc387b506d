import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { readImage, render } from '../../../lib/io/index.js';
import { coded } from '../../helpers/files.js';
import { describeBackends } from '../../helpers/suite.js';
import { canJudge, inserted } from '../../render/preserve-jpeg/judge.js';
import { cjpeg, scene } from '../../render/preserve-jpeg/kinds.js';

const JOBS = [
  {},
  { preserve: true },
  { resize: { width: 40 } },
  { format: 'png' },
  { format: 'webp' },
] as const;

const readsOf = (input: Buffer) => [
  () => readImage(input),
  ...JOBS.map((job) => () => render({ input, layers: [], ...job })),
];

/**
 * Zeros in a scan decode as blocks of their own, and so the picture ends before its data does. In
 * some such files the codes happen to stop at a byte's end, just as they do before padding.
 */
function zeroedCopies(whole: Buffer): Buffer[] {
  const copies = Array.from({ length: 12 }, (_, i) =>
    inserted(whole, 900 + 37 * i, Buffer.alloc(200), 24),
  );
  const warningOf = (input: Buffer) => `${spawnSync('djpeg', { input }).stderr}`;
  return copies.filter((copy) => /extraneous bytes before marker 0xd9/.test(warningOf(copy)));
}

describe.skipIf(!canJudge)('bytes before the end marker', () => {
  const whole = canJudge && cjpeg(scene(200, 128), ['-quality', '60']);
  const copies = canJudge && zeroedCopies(whole);

  describeBackends(() => {
    test('are damage if they are the last blocks', async () => {
      expect(copies.length).toBeGreaterThan(8);
      for (const read of copies.flatMap(readsOf)) {
        await expect(read().then(() => 'read')).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
      }
    });

    test.each(['\0\0\0\0\0', '        ', 'Camera 1'])(
      'are padding if they are %j',
      async (padding) => {
        const padded = inserted(whole, whole.length - 2, Buffer.from(padding));
        for (const [i, read] of readsOf(padded).entries()) {
          expect(
            Buffer.compare(
              (await read()).data as Buffer,
              (await readsOf(whole)[i]()).data as Buffer,
            ),
          ).toBe(0);
        }
      },
    );
  }, ['auto', 'ts']);
});
