// Prints how far resident memory rises while some jobs run, and what buffers outlive them.
import { readFileSync, writeFileSync } from 'node:fs';
import { renderAll, setCacheSize } from 'overpaint/io';

const { first, jobs, options, cacheSize } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const bytesOf = (name) =>
  1024 * Number(readFileSync('/proc/self/status', 'utf8').match(`${name}:\\s*(\\d+)`)[1]);

async function run(list) {
  for await (const { error } of renderAll(list, options)) if (error) throw error;
}

if (cacheSize !== undefined) setCacheSize(cacheSize);
// A small job loads the code.
await run([first]);
// Sets the peak back to the present size.
writeFileSync('/proc/self/clear_refs', '5');
const before = bytesOf('VmRSS');
await run(jobs);
const peak = bytesOf('VmHWM') - before;
// A collection frees buffers on another thread, and the next one waits for that.
globalThis.gc();
globalThis.gc();
console.log(JSON.stringify({ peak, kept: process.memoryUsage().arrayBuffers }));
