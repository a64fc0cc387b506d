import { Readable } from 'node:stream';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Uploads } from '../../lib/storage/s3/uploads.js';

const PHOTO = 3_800_000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

beforeEach(
  () =>
    void vi.useFakeTimers({
      toFake: ['setTimeout', 'setInterval', 'clearInterval', 'performance'],
    }),
);
afterEach(() => void vi.useRealTimers());

/** Uploads photos over a link that they share equally, and whose buffers hide all progress. */
async function overLink(count, bytesPerMs) {
  const [uploads, body, flows] = [new Uploads(), new Uint8Array(PHOTO), new Set()];
  let most = 0;
  const handle = (request, { abortSignal }) =>
    new Promise((resolve, reject) => {
      request.body.resume();
      abortSignal.onabort = () => reject(new Error('aborted'));
      flows.add({
        left: PHOTO,
        end: () => resolve({ response: { body: Readable.from([]).resume() } }),
      });
      most = Math.max(most, flows.size);
    });
  const link = setInterval(() => {
    const share = (100 * bytesPerMs) / flows.size;
    for (const flow of flows) {
      flow.left -= share;
      if (flow.left <= 0 && flows.delete(flow)) flow.end();
    }
  }, 100);
  const send = () => uploads.send({ handle }, { method: 'PUT', body });
  const ending = Promise.allSettled(
    Array.from({ length: count }, () => uploads.inTurn(PHOTO, send)),
  );
  await vi.advanceTimersByTimeAsync((count * PHOTO) / bytesPerMs + 2000);
  clearInterval(link);
  return { most, failed: (await ending).filter(({ status }) => status === 'rejected').length };
}

test.each([
  [1, 8, 2, 3],
  [20, 48, 4, 12],
  [1000, 200, 64, 200],
])('at %i Mbit/s, %i photos arrive, %i to %i at a time', async (speed, count, least, highest) => {
  const { most, failed } = await overLink(count, 125 * speed);
  expect(failed).toBe(0);
  expect(most).toBeGreaterThanOrEqual(least);
  expect(most).toBeLessThanOrEqual(highest);
});

test('an upload that gets no answer is given up', async () => {
  const handle = (_, { abortSignal }) =>
    new Promise((_, reject) => abortSignal.addEventListener('abort', reject));
  const sending = new Uploads().send({ handle }, { method: 'PUT', body: new Uint8Array(10) });
  const ending = Promise.race([sending.catch(({ name }) => name), pause(12_000)]);
  await vi.advanceTimersByTimeAsync(12_000);
  expect(await ending).toBe('TimeoutError');
});

test('an upload can be aborted while it waits for its turn', async () => {
  const [uploads, stop, upload] = [new Uploads(), new AbortController(), vi.fn()];
  uploads.inTurn(1e9, () => pause(1000));
  const waiting = uploads.inTurn(1, upload, stop.signal);
  stop.abort();
  await expect(waiting).rejects.toMatchObject({ name: 'AbortError' });
  await vi.advanceTimersByTimeAsync(2000);
  expect(upload).not.toHaveBeenCalled();
});
