import fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { drawingTurns } from '../../lib/engine/addon.js';
import { readImage, readInfo, render, renderAll, renderLayer } from '../../lib/io/index.js';
import { runNode } from '../helpers/child.js';
import { BLUE, coded, collect, folderWith, pixelsOf, png, RED, texture } from '../helpers/files.js';

const [blue, red] = [png(4, 4, BLUE), png(2, 2, RED)];
// Over a megabyte, so that the room for it has to grow.
const large = await sharp(png(700, 600, texture))
  .tiff({ compression: 'none' })
  .toBuffer();

function* chunksOf(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
const nodeStream = (bytes, size = 50_001) => Readable.from(chunksOf(bytes, size));
const webStream = (bytes) => new Blob([bytes]).stream();
const closed = (stream) => stream.closed || new Promise((done) => stream.on('close', done));

describe.each([
  ['Node', nodeStream],
  ['web', webStream],
])('a %s stream', (_, streamOf) => {
  test('gives what its bytes give, up to the last that the limit allows', async () => {
    const { data } = await render({ input: streamOf(large) }, { maxInputBytes: large.length });
    expect(data.equals((await render({ input: large })).data)).toBe(true);
    await expect(
      render({ input: streamOf(large) }, { maxInputBytes: large.length - 1 }),
    ).rejects.toMatchObject(coded('ERR_INPUT_TOO_LARGE', `at most ${large.length - 1} bytes`));
  });

  test('may be a layer, a mask and the base of several outputs', async () => {
    const layers = { layers: { input: streamOf(red), mask: streamOf(blue) } };
    const { outputs } = await render({
      input: streamOf(blue),
      layers,
      outputs: [{}, { crop: { width: 3 } }],
    });
    for (const { data } of outputs) {
      const { at } = await pixelsOf(data);
      expect([at(1, 1), at(2, 2)]).toEqual([RED, BLUE]);
    }
  });

  test('is read by readImage, readInfo and renderLayer', async () => {
    expect(await readImage(streamOf(red))).toEqual(await readImage(red));
    expect(await readInfo(streamOf(large))).toEqual(await readInfo(large));
    expect([
      ...(await renderLayer({ input: streamOf(red) }, { width: 9, height: 9 })).data.subarray(0, 4),
    ]).toEqual(RED);
    await expect(readImage(streamOf(red), { maxInputBytes: 9 })).rejects.toMatchObject(
      coded('ERR_INPUT_TOO_LARGE'),
    );
  });

  test('serves one job, even if another starts at the same moment', async () => {
    const job = { input: blue, layers: { input: streamOf(red) } };
    const ends = await collect(renderAll([job, { ...job }]));
    const used = coded('ERR_FILE_READ', "a layer's stream: the stream has been read already");
    expect(ends.filter(({ result }) => result)).toHaveLength(1);
    expect(ends.find(({ error }) => error).error).toMatchObject(used);
    await expect(render(job)).rejects.toMatchObject(used);
  });
});

test.each([
  ['names no file', () => fs.createReadStream('lost.png'), 'ERR_FILE_READ', 'ENOENT'],
  ['has failed already', () => new PassThrough().destroy(new Error('cut')), 'ERR_FILE_READ', 'cut'],
  ['was destroyed', () => new PassThrough().destroy(), 'ERR_FILE_READ', 'job.input'],
  [
    'fails in the web',
    () => new ReadableStream({ pull: (c) => c.error(new Error('cut')) }),
    'ERR_FILE_READ',
    'cut',
  ],
  ['is empty', () => Readable.from([]), 'ERR_DAMAGED_IMAGE', 'job.input is empty'],
  ['holds objects', () => Readable.from([{}]), 'ERR_INVALID_TYPE', 'a chunk of job.input'],
])('a stream that %s gives a coded error', { timeout: 10_000 }, async (_, make, code, message) => {
  await expect(render({ input: make() })).rejects.toMatchObject(coded(code, message));
});

test('a stream that its owner has read is refused', async () => {
  const [node, web] = [nodeStream(blue), webStream(blue)];
  await node.toArray();
  web.getReader();
  for (const input of [node, web]) {
    await expect(render({ input })).rejects.toMatchObject(coded('ERR_FILE_READ', 'job.input'));
  }
});

test('an endless stream is cut off at the limit', async () => {
  let isCancelled = false;
  const input = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(1000)),
    cancel: () => {
      isCancelled = true;
    },
  });
  await expect(render({ input }, { maxInputBytes: 5000 })).rejects.toMatchObject(
    coded('ERR_INPUT_TOO_LARGE'),
  );
  await expect.poll(() => isCancelled).toBe(true);
});

test.each([
  ['a bad key', (input) => render({ input, qualty: 1 })],
  ['a bad key before it', (input) => render({ version: 2, outputs: [{ layers: [{ input }] }] })],
  ['a bad option', (input) => render({ input }, { maxInputBytes: 0 })],
  ['an earlier abort', (input) => render({ input }, { signal: AbortSignal.abort() })],
  ['its limit', (input) => render({ input }, { maxInputBytes: 10 })],
  ['a missing base', (input) => render({ input: 'lost.png', layers: { input } })],
  ['a base that fails', (input) => render({ input: Readable.from([1]), layers: { input } })],
  ['a hidden layer', (input) => render({ input: blue, layers: { input, visible: false } })],
  ['a job that is done', (input, output) => render({ input, output }, { skipExisting: true })],
  ['a bad job of a batch', (input) => collect(renderAll([{ input, qualty: 1 }]))],
  ['a collision', (input, output) => collect(renderAll([{ input: output }, { input, output }]))],
  ['a bad option of readImage', (input) => readImage(input, { width: 0 })],
  ['a bad key of renderLayer', (input) => renderLayer({ input, qualty: 1 }, {})],
])("a stream's file is closed after %s", { timeout: 10_000 }, async (_, call) => {
  const folder = folderWith({ 'a.tif': large, 'b.png': blue });
  const stream = fs.createReadStream(folder.path('a.tif'));
  await call(stream, folder.path('b.png')).catch(() => {});
  await closed(stream);
  expect(stream.fd).toBeNull();
});

test('a stream that stalls stops at an abort, and takes its fellows with it', async () => {
  const [input, logo, stop] = [new PassThrough(), new PassThrough(), new AbortController()];
  const stalled = render({ input, layers: { input: logo } }, { signal: stop.signal });
  await sleep(10);
  stop.abort();
  await expect(stalled).rejects.toMatchObject(coded('ABORT_ERR'));
  expect([input.destroyed, logo.destroyed]).toEqual([true, true]);
});

test("a stream that fails takes its job's other streams with it", { timeout: 10_000 }, async () => {
  const [input, logo] = [new PassThrough(), new PassThrough()];
  const failing = render({ input, layers: { input: logo } });
  await sleep(10);
  input.destroy(new Error('cut'));
  await expect(failing).rejects.toMatchObject(coded('ERR_FILE_READ', 'cut'));
  await closed(logo);
});

/** Starts jobs that keep their turns until `open` is called. */
function holdTurns(count) {
  let open = () => {};
  const gate = new Promise((resolve) => {
    open = resolve;
  });
  const held = new (class extends Blob {
    reads = 0;
    arrayBuffer = () => ++this.reads && gate.then(() => super.arrayBuffer());
  })([blue]);
  return { open, held, running: Array.from({ length: count }, () => render({ input: held })) };
}

test('no further stream is read while slow ones have arrived and wait for a turn', async () => {
  const { open, running } = holdTurns(drawingTurns());
  const slow = Array.from({ length: drawingTurns() + 1 }, () => new PassThrough());
  running.push(...slow.map((input) => render({ input })));
  // The last is read only once the others have been found slow.
  await expect.poll(() => slow.at(-1).readableFlowing, { timeout: 20_000 }).toBe(true);
  for (const each of slow) each.end(blue);
  await Promise.all(slow.map(closed));
  await sleep(20);
  const late = nodeStream(blue);
  running.push(render({ input: late }));
  await sleep(50);
  const wasRead = late.readableDidRead;
  open();
  await Promise.all(running);
  expect([wasRead, late.readableDidRead]).toEqual([false, true]);
});

test('calls wait their turn, and can be aborted or fail while they do', async () => {
  const { open, held, running } = holdTurns(drawingTurns() + 3);
  const [waiting, failing, stop] = [nodeStream(blue), new PassThrough(), new AbortController()];
  const aborted = [blue, waiting].map((input) =>
    render({ input }, { signal: stop.signal }).catch((error) => error.code),
  );
  const failed = render({ input: failing }).catch((error) => error.code);
  failing.destroy(new Error('cut'));
  await sleep(20);
  stop.abort();
  expect(await Promise.all([...aborted, failed])).toEqual([
    'ABORT_ERR',
    'ABORT_ERR',
    'ERR_FILE_READ',
  ]);
  expect(held.reads).toBe(drawingTurns());
  open();
  expect((await Promise.all(running)).map(({ width }) => width)).toEqual(running.map(() => 4));
});

test('200 uploads at once take about the memory of a batch', async () => {
  // Each takes 1.3 MB to receive and as much to decode, so all at once would take 500 MB.
  const folder = folderWith({
    'a.png': await sharp(large).removeAlpha().png({ compressionLevel: 0 }).toBuffer(),
  });
  const peakOf = async (all) => {
    const source = `
      import { createReadStream } from 'node:fs';
      import { render, renderAll } from 'overpaint/io';
      const jobs = Array.from({ length: 200 }, () => ({
        input: createReadStream(process.env.UPLOAD), format: 'jpeg', resize: { width: 50 } }));
      ${all}
      console.log(process.resourceUsage().maxRSS / 1024);`;
    const env = { UPLOAD: folder.path('a.png') };
    return Number(await runNode(['--input-type=module', '--eval', source], env));
  };
  const batch = await peakOf(
    'for await (const { error } of renderAll(jobs)) if (error) throw error;',
  );
  const lone = await peakOf('await Promise.all(jobs.map((job) => render(job)));');
  expect(lone).toBeLessThan(batch + 100);
});
