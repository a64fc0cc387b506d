// Real peaks of resident memory, each in a process of its own, against estimates and bounds.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkJob } from '../../lib/job/check-job.js';
import { checkSettings } from '../../lib/render/options.js';
import { renderChecked } from '../../lib/render/render.js';
import { runNode } from '../helpers/child.js';
import { png } from '../helpers/files.js';
import { Random } from '../helpers/random.js';

const MIB = 2 ** 20;
const root = mkdtempSync(join(tmpdir(), 'overpaint-test-'));
const layers = [{ input: 'logo.png', width: '20%', gravity: 'southeast' }];

/** Smooth with some grain, so that it compresses about as well as a photo. */
function scene(width, height) {
  const random = new Random(27);
  const data = new Uint8Array(3 * width * height).map((_, i) => {
    const [x, y] = [(i / 3) % width, i / 3 / width];
    return 120 + 90 * Math.sin(x / 70 + (i % 3)) * Math.cos(y / 50) + random.integer(0, 15);
  });
  return sharp(data, { raw: { width, height, channels: 3 } });
}

const KINDS = {
  'photo.jpg': (image) => image.jpeg({ quality: 92 }),
  'progressive.jpg': (image) => image.jpeg({ quality: 92, progressive: true }),
  'turned.jpg': (image) => image.withMetadata({ orientation: 6 }).jpeg({ quality: 92 }),
  'clear.png': (image) => image.ensureAlpha(0.5).png({ compressionLevel: 1 }),
  'deep.png': (image) => image.toColourspace('rgb16').png({ compressionLevel: 1 }),
  'photo.webp': (image) => image.webp({ effort: 0 }),
  'photo.tif': (image) => image.tiff({ compression: 'none' }),
};

beforeAll(async () => {
  writeFileSync(join(root, 'logo.png'), png(200, 100, [255, 255, 255, 128]));
  const [large, small] = [scene(4000, 3000), scene(64, 48)];
  for (const [name, encode] of Object.entries(KINDS)) {
    await encode(large.clone()).toFile(join(root, name));
    await encode(small.clone()).toFile(join(root, `small-${name}`));
  }
});
afterAll(() => rmSync(root, { recursive: true }));

async function measure(jobs, { cacheSize = undefined, ...options } = {}) {
  const first = { ...jobs[0], input: `small-${jobs[0].input.replace(/^\d+-/, '')}` };
  const plan = { first, jobs, cacheSize, options: { root, overwrite: true, ...options } };
  writeFileSync(join(root, 'plan.json'), JSON.stringify(plan));
  const args = ['--expose-gc', 'test/engine/programs/peak.js', join(root, 'plan.json')];
  const { peak, kept } = JSON.parse(await runNode(args));
  return { peak: peak / MIB, kept: kept / MIB };
}

/** What the job asks of its budget before it decodes. */
async function estimateOf(job) {
  const budget = { run: (stages) => stages({ set: (bytes) => Promise.reject({ bytes }) }) };
  const settings = { ...checkSettings({ root, overwrite: true }), budget };
  // A base that came again would be estimated as a template.
  copyFileSync(join(root, job.input), join(root, 'copy'));
  const asking = renderChecked(checkJob({ ...job, input: 'copy' }), settings as never);
  return (await asking.catch((asked) => asked)).bytes;
}

describe.runIf(process.platform === 'linux')('peak memory', () => {
  const resize = { width: 1600 };

  test.each([
    ['photo.jpg', 'jpg', { preserve: true }],
    ['photo.jpg', 'jpg', {}],
    ['photo.jpg', 'jpg', { progressive: true }],
    ['photo.jpg', 'jpg', { resize }],
    ['photo.jpg', 'jpg', { extend: { bottom: 100 } }],
    ['photo.jpg', 'jpg', { maxBytes: 1e6 }],
    ['photo.jpg', 'png', {}],
    ['photo.jpg', 'tif', {}],
    ['photo.jpg', 'webp', {}],
    ['photo.jpg', 'webp', { resize }],
    ['photo.jpg', 'avif', { resize, fast: true }],
    ['photo.jpg', 'gif', { resize, fast: true }],
    ['progressive.jpg', 'jpg', { preserve: true }],
    ['progressive.jpg', 'jpg', { resize }],
    ['progressive.jpg', 'jpg', {}],
    ['progressive.jpg', 'png', {}],
    ['clear.png', 'jpg', { quality: 100, progressive: true }],
    ['clear.png', 'jpg', { quality: 100 }],
    ['turned.jpg', 'jpg', {}],
    ['turned.jpg', 'png', {}],
    ['turned.jpg', 'jpg', { resize }],
    ['clear.png', 'png', {}],
    ['clear.png', 'png', { preserve: true }],
    ['clear.png', 'jpg', { resize }],
    ['deep.png', 'png', {}],
    ['photo.webp', 'jpg', {}],
    ['photo.webp', 'jpg', { resize }],
    ['photo.tif', 'jpg', { resize }],
    ['photo.tif', 'tif', { preserve: true }],
  ])('from %s to %s with %j is near its estimate', async (input, extension, keys) => {
    const job = { input, layers, output: `out.${extension}`, ...keys };
    const [estimate, { peak }] = [(await estimateOf(job)) / MIB, await measure([job])];
    expect(peak).toBeLessThan(1.15 * estimate);
    // sharp may scale a picture as it decodes it, but the estimate cannot count on that.
    const slack = 'resize' in keys && /webp|tif/.test(input) ? 6 : 2;
    expect(estimate).toBeLessThan(slack * peak + 16);
  });

  describe('of 60 photos at three widths', () => {
    const names = Array.from({ length: 60 }, (_, i) => `${i}-photo.jpg`);
    const jobsFor = (extension) =>
      names.flatMap((input) =>
        [1600, 800, 400].map((width) => ({
          input,
          layers,
          resize: { width },
          output: `${width}.${input}.${extension}`,
        })),
      );
    beforeAll(() => {
      for (const name of names) copyFileSync(join(root, 'photo.jpg'), join(root, name));
    });

    test('stays within a budget of 100 MiB', async () => {
      const { peak } = await measure(jobsFor('jpg'), { memory: 100 * MIB, concurrency: 16 });
      expect(peak).toBeLessThan(100);
    });

    // Each base comes twice, and so its pixels are cached: 330 MiB of them, if none were dropped.
    const templates = jobsFor('png').flatMap((job) => {
      const keys = { ...job, output: undefined, format: 'jpeg', extend: { bottom: 1 } };
      return job.resize.width === 1600 ? [keys, keys] : [];
    });

    test.each([
      ['half of the budget', { memory: 100 * MIB }, 50],
      ['the size of the cache', { cacheSize: 30 * MIB, concurrency: 1 }, 30],
    ])('keeps no more than %s when they become templates', async (_, options, bound) => {
      const { kept } = await measure(templates, options);
      // The pools of idle buffers may have a quarter more.
      expect(kept).toBeLessThan(1.25 * bound);
      expect(kept).toBeGreaterThan(0.5 * bound);
    });
  });
});
