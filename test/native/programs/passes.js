// Worker threads and then a process end while the addon decodes, scales and writes. Every file that
// is left must be whole.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { render, writeImage } from 'overpaint/io';

const JOBS = {
  'small.jpg': { input: 'in.jpg', resize: { width: 150 } },
  'same.jpg': { input: 'in.jpg', preserve: true },
  'small.png': { input: 'in.png', resize: { width: 200 } },
  'same.png': { input: 'in.jpg', fast: true },
};

const draw = (root, name) =>
  render({ ...JOBS[name], layers: { color: '#0008' }, output: name }, { root });

/** Resolves once each job has run, and goes on running them. */
async function keepDrawing(root) {
  const repeat = (name) => draw(root, name).then(() => repeat(name));
  await Promise.all(Object.keys(JOBS).map((name) => draw(root, name)));
  Object.keys(JOBS).forEach(repeat);
}

if (!isMainThread) {
  await keepDrawing(workerData);
  parentPort.postMessage('busy');
} else if (process.argv[2]) {
  await keepDrawing(process.argv[2]);
  setTimeout(process.exit, Number(process.argv[3]), 0);
} else {
  const root = mkdtempSync(join(tmpdir(), 'overpaint-passes-'));
  process.on('exit', () => rmSync(root, { recursive: true }));
  const data = Uint8Array.from({ length: 3 * 400 * 300 }, (_, i) => Math.imul(i, i) >>> 9);
  for (const name of ['in.jpg', 'in.png']) {
    await writeImage({ data, width: 400, height: 300, layout: 'rgb' }, join(root, name));
  }
  for (const name of Object.keys(JOBS)) await draw(root, name);
  const contents = () => readdirSync(root).map((name) => [name, readFileSync(join(root, name))]);
  const expected = contents();
  for (const delay of [0, 7, 23]) {
    const worker = new Worker(new URL(import.meta.url), { workerData: root });
    await once(worker, 'message');
    await sleep(delay);
    await worker.terminate();
    assert.deepEqual(contents(), expected);
    const child = spawnSync(process.execPath, [process.argv[1], root, `${delay}`], {
      stdio: 'inherit',
    });
    assert.equal(child.status, 0);
    assert.deepEqual(contents(), expected);
  }
  console.log('done');
}
