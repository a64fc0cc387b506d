// Ends threads, and then the process, while their bands are on the thread pool.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { configure, createImage } from 'overpaint';
import { encodeImage } from 'overpaint/io';

async function writeForEver() {
  configure({ backend: 'native', threads: 4 });
  const image = createImage(1200, 1000);
  for (let i = 0; i < image.data.length; i++) image.data[i] = (i * i) % 251;
  parentPort?.postMessage('started');
  for (;;) await encodeImage(image, { format: 'png' });
}

if (isMainThread) {
  for (const milliseconds of [0, 3, 10, 25]) {
    const worker = new Worker(new URL(import.meta.url));
    await once(worker, 'message');
    await sleep(milliseconds);
    await worker.terminate();
  }
  setTimeout(() => process.stdout.write('done', () => process.exit(0)), 100);
}
await writeForEver();
