// The pixels of each picture would take 286 MiB.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { render } from 'overpaint/io';

/** From another process, whose memory does not count. */
function fileOf(format) {
  const code = `require('sharp')({ create: { width: 12500, height: 8000, channels: 3, background: 'teal' } })
    .${format}.toBuffer().then((file) => process.stdout.write(file))`;
  return execFileSync(process.execPath, ['-e', code], { maxBuffer: 2 ** 26 });
}

const files = ['jpeg({ optimiseCoding: false })', 'png({ compressionLevel: 1 })'].map(fileOf);
const before = process.resourceUsage().maxRSS;
for (const input of files) {
  const { width, height } = await render({ input, layers: [], resize: { width: 500 } });
  assert.deepEqual([width, height], [500, 320]);
}
const growth = (process.resourceUsage().maxRSS - before) / 1024;
assert.ok(growth < 40, `the process grew by ${growth} MiB`);
console.log('done');
