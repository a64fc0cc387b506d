// Whole jobs, which try the codecs, the scaler and the addon's own threads and files.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { render } from 'overpaint/io';

const [WIDTH, HEIGHT] = [403, 211];

// Flat, smooth and noisy parts, so that blocks have all lengths of runs and sizes of values.
const data = new Uint8Array(4 * WIDTH * HEIGHT).map((_, i) => {
  const [channel, x, y] = [i % 4, (i >> 2) % WIDTH, Math.floor((i >> 2) / WIDTH)];
  const noise = ((Math.imul(i * i, 0x9e3779b1) >>> 24) * y) >> 8;
  return channel === 3 ? 255 - (x >> 1) : x < 40 ? 200 : (x * (channel + 1) + noise) & 255;
});

const layers = { color: '#f008', width: '30%', height: '30%', gravity: 'center' };
const OUTPUTS = [
  ...[500, 300, 100, 20].flatMap((width) =>
    ['jpeg', 'png'].map((format) => ({ format, resize: { width, enlarge: true } })),
  ),
  { format: 'jpeg', quality: 100 },
  { format: 'jpeg', progressive: true, chroma: '4:2:2' },
];

/** A digest of all that some jobs write in `folder`. It needs a native back end. */
export async function jobsDigest(folder) {
  const hash = createHash('sha256');
  const pixels = { data, width: WIDTH, height: HEIGHT };
  for (const name of ['base.jpg', 'base.png']) {
    const input = join(folder, name);
    await render({ input: pixels, output: input });
    const outputs = name === 'base.jpg' ? [...OUTPUTS, { preserve: true }] : OUTPUTS;
    hash.update(readFileSync(input));
    for (const each of (await render({ input, layers, outputs })).outputs) hash.update(each.data);
  }
  return hash.digest('hex');
}
