import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import sharp from 'sharp';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { jobAddon } from '../../../lib/engine/addon.js';
import { patchJpeg } from '../../../lib/formats/jpeg/patch-blocks.js';
import { render } from '../../../lib/io/index.js';
import { scene } from './kinds.js';

const core = jobAddon();
const [WIDTH, HEIGHT] = [1200, 900];
let photo: Buffer;

/** A translucent pixel over the whole picture, as lib/backend/native/encode.ts would write it. */
function request(source = 1, stop?: Uint8Array) {
  const step = [2, source, -1, 1, 0, 0, WIDTH, HEIGHT, 0, 0];
  const numbers = Float64Array.of(1, 2, 0, ...step, 0, WIDTH, HEIGHT, 4 * WIDTH, 0, 1, 1, 4);
  const buffers = [new Uint8Array(0), Uint8Array.of(200, 0, 0, 99)];
  const segments = [Uint8Array.of(0xff, 0xfe, 0, 3, 33)];
  const whole = [0, 0, WIDTH, HEIGHT];
  const settings = Int32Array.of(...whole, WIDTH, HEIGHT, ...whole, 0, 1, 90, 3, 0);
  const picture = { file: photo, settings: Int32Array.of(WIDTH, HEIGHT, 1, 1) };
  return [0, stop, picture, { settings, numbers, buffers, segments }] as const;
}

const CALLS = ['patchJpeg', 'runPass'];
const call = (name: string, given: readonly unknown[]) => core[name](...given);

describe.skipIf(!core)("the addon's JPEG patcher", () => {
  beforeAll(async () => {
    const raw = { width: WIDTH, height: HEIGHT, channels: 3 } as const;
    photo = await sharp(scene(WIDTH, HEIGHT).data, { raw }).jpeg().toBuffer();
  });

  test.each(CALLS)('%s refuses a bad value in any argument', (name) => {
    const values = [null, -1, 99, Number.NaN, 'x', 1n, Symbol(), {}, [1], () => {}];
    const expectRefused = (index: number, value: unknown) =>
      expect(() => call(name, request().with(index, value as never))).toThrow(
        expect.objectContaining({ code: 'ERR_INVALID_PLAN' }),
      );
    for (const [index, good] of request().entries()) {
      for (const value of values) expectRefused(index, value);
      if (typeof good !== 'object' || !('settings' in good)) continue;
      for (const key of Object.keys(good)) {
        for (const value of values) expectRefused(index, { ...good, [key]: value });
      }
      for (const at of good.settings.keys()) {
        expectRefused(index, { ...good, settings: good.settings.with(at, -1) });
        expectRefused(index, { ...good, settings: good.settings.subarray(0, at) });
      }
    }
  });

  test.each(CALLS)('%s refuses a plan that reads the picture itself', (name) => {
    expect(() => call(name, request(0))).toThrow(/reads the picture/);
  });

  test('never works on memory that a user can free', async () => {
    const job = () => {
      const mark = {
        data: new Uint8Array(4 * WIDTH * HEIGHT).fill(99),
        width: WIDTH,
        height: HEIGHT,
      };
      return { input: new Uint8Array(photo), layers: [{ input: mark }], preserve: true };
    };
    const given = job();
    const spy = vi.spyOn(core, 'patchJpeg');
    await render(given);
    const [[, , { file }, { buffers }]] = spy.mock.calls;
    spy.mockRestore();
    const used = [file, ...buffers].map(({ buffer }) => buffer);
    expect(used).toHaveLength(3);
    expect(
      used.includes(given.input.buffer) || used.includes(given.layers[0].input.data.buffer),
    ).toBe(false);
  });

  test.each(CALLS)('%s stops when it is cancelled', async (name) => {
    const stop = new Uint8Array(1);
    const works = Array.from({ length: 16 }, () => call(name, request(1, stop)));
    stop[0] = 1;
    const outcomes = await Promise.allSettled(works);
    expect(outcomes.at(-1)).toMatchObject({ reason: { code: 'ABORT_ERR' } });
  });

  test('an abort rejects as it does elsewhere', async () => {
    const controller = new AbortController();
    const picture = { label: 'photo', bytes: photo, width: WIDTH, height: HEIGHT, orientation: 1 };
    const work = { layers: [{ color: '#0008' }], linear: false, segments: [] };
    const pending = patchJpeg({ ...picture, ...work, signal: controller.signal });
    controller.abort('enough');
    await expect(pending).rejects.toMatchObject({ name: 'AbortError', cause: 'enough' });
  });

  test('outlives a worker that is terminated while it runs', async () => {
    const code = `
      const { parentPort, workerData: { entry, input } } = require('node:worker_threads');
      import(entry).then(async ({ render }) => {
        const job = () => render({ input, layers: [{ color: '#0008' }], preserve: true });
        const repeat = () => job().then(repeat);
        const { preserved } = await job();
        for (let i = 0; i < 6; i++) repeat();
        setTimeout(() => parentPort.postMessage(preserved), 20);
      });`;
    const entry = new URL('../../../dist/io/index.js', import.meta.url).href;
    for (let i = 0; i < 2; i++) {
      const worker = new Worker(code, { eval: true, workerData: { entry, input: photo } });
      expect(await once(worker, 'message')).toEqual([true]);
      await worker.terminate();
    }
    expect((await call('patchJpeg', request()))[0].length).toBeGreaterThan(1000);
  });
});
