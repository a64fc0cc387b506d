// Each program checks itself in a process of its own, so that a crash or a hang fails one test.
import { expect, test } from 'vitest';
import { runNode } from '../helpers/child.js';

// V8 would otherwise grow its young heap by tens of megabytes, which looks like a leak.
const FLAGS = ['--expose-gc', '--max-semi-space-size=1'];

const run = async (name, ...args) =>
  expect(await runNode([...FLAGS, `test/native/programs/${name}.js`, ...args])).toBe('done');

test.concurrent('threads give the same bytes while calls compete for the pool', () => run('pool'));

test.concurrent.runIf(process.platform === 'linux')(
  'the pool starts only for a large job, and lets the process end',
  () => run('lazy-pool'),
);

test.concurrent('worker threads composite at once, and can be ended in mid-call', () =>
  run('workers'));

test.concurrent.each(['native', 'ts'])(
  '%s survives buffers that are dropped, transferred or resized while work is pending',
  (backend) => run('lost-buffers', backend),
);

test.concurrent('a worker or the process can end during a pass, and leaves no part of a file', () =>
  run('passes'));

test.concurrent('100 megapixels shrink in flat memory', () => run('shrink'));

test.concurrent('process.exit is clean while work is pending', () => run('exit'));

test.concurrent('memory is flat over 100,000 calls, and no call copies an image', () =>
  run('memory'));

test.concurrent('jobs that share spare memory give the bytes that each gives alone', () =>
  run('jobs'));
