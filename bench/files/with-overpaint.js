import { join } from 'node:path';
import { renderAll } from 'overpaint/io';
import { avatars, HUGE_PHOTO, MARK, outputAt, photos, WIDTHS } from './workloads.js';

async function run(items, toJob, concurrency) {
  function* jobs() {
    for (const item of items) yield toJob(item);
  }
  const options = { concurrency, maxPixels: HUGE_PHOTO.width * HUGE_PHOTO.height };
  for await (const { error } of renderAll(jobs(), options)) if (error) throw error;
}

function mark(work, keysOf) {
  const { folder, concurrency, tile } = work;
  const { percent, margin, opacity, quality } = MARK;
  const placement = tile ? { tile } : { gravity: 'southeast', margin };
  const layers = [{ input: join(folder, 'logo.png'), width: `${percent}%`, opacity, ...placement }];
  const toJob = (photo) => ({ ...photo, layers, quality, ...keysOf(photo) });
  return run(photos(work), toJob, concurrency);
}

const within = ({ side }) => ({ resize: { width: side, height: side } });

export const watermark = (work) => mark(work, () => ({}));
export const preserve = (work) => mark(work, () => ({ preserve: true }));
export const shrink = (work) => mark(work, () => within(work));
export const shrinkPlain = (work) => mark(work, () => ({ ...within(work), layers: [] }));
export const sizes = (work) =>
  mark(work, ({ output }) => ({
    output: undefined,
    outputs: WIDTHS.map((width) => ({ resize: { width }, output: outputAt(output, width) })),
  }));

export function stack(work) {
  const { concurrency, fast } = work;
  const toJob = ({ files: [input, ...rest], output }) => ({
    input,
    layers: rest.map((file) => ({ input: file })),
    output,
    fast,
  });
  return run(avatars(work), toJob, concurrency);
}

export const stackFast = (work) => stack({ ...work, fast: true });
