// Runs inside each runtime, and writes what it finds to a file, since Wine has no working pipes:
//   probe.js REPORT [BACKEND…]
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import process from 'node:process';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import * as library from 'overpaint';
import { loadAddon } from '../../dist/backend/native/load.js';
import { locateAddon } from '../../dist/backend/native/locate.js';
import { digest, largeImage } from './digest.js';
import { jobsDigest } from './jobs.js';

/** A refusal is a C++ exception, so it tries the unwinder that was linked in. */
function refusal() {
  try {
    loadAddon().addon.run(0, 1, new Float64Array(0), []);
  } catch (error) {
    return error.code;
  }
}

function inWorker() {
  return new Promise((resolve, reject) => {
    const worker = new Worker(new URL(import.meta.url));
    worker.once('error', reject);
    worker.once('message', (value) => worker.terminate().then(() => resolve(value)));
  });
}

library.configure({ backend: 'native', threads: 3 });
if (isMainThread) {
  const [file, ...backends] = process.argv.slice(2);
  const report = {
    system: `${process.platform}-${process.arch}`,
    addon: locateAddon(process),
    available: library.info().available,
    refusal: refusal(),
    worker: await inWorker(),
    digests: {},
    jobs: {},
  };
  for (const backend of backends.length > 0 ? backends : report.available) {
    library.configure({ backend });
    report.digests[backend] = await digest(library);
    if (!['wasm', 'ts'].includes(backend)) report.jobs[backend] = await jobsDigest(dirname(file));
  }
  writeFileSync(file, JSON.stringify(report));
} else {
  parentPort.postMessage(await largeImage(library));
}
