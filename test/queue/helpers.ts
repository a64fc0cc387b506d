import { onTestFinished } from 'vitest';
import { openQueue, startWorker } from '../../lib/queue/index.js';
import { BLUE, png } from '../helpers/files.js';

export const PATIENTLY = { timeout: 20_000 };

export const blue = png(2, 2, BLUE);
export const MARK = { color: 'red', opacity: 0.6 };
/** 60% red on blue. A second coat would give 214, 0, 41. */
export const MARKED_ONCE = [153, 0, 102, 255];

export const job = (input, output = `out/${input}`) => ({ input, layers: MARK, output });

export const names = (count) => Array.from({ length: count }, (_, i) => `in/${i}.png`);
export const blues = (count) => Object.fromEntries(names(count).map((name) => [name, blue]));

export async function producer(options) {
  const queue = await openQueue(options);
  onTestFinished(() => queue.close());
  return queue;
}

export async function worker(options) {
  const [attempts, errors] = [[], []];
  const { close } = await startWorker({
    onOutcome: (outcome) => attempts.push(outcome),
    onError: (error) => errors.push(error),
    ...options,
  });
  onTestFinished(close);
  return { attempts, errors, close };
}
