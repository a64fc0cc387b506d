import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { resolveDependency } from '../../lib/backend/installed.js';
import { render, renderAll } from '../../lib/io/index.js';
import { openStorage } from '../../lib/storage/open-storage.js';
import {
  BLUE,
  coded,
  collect,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  RED,
  texture,
} from '../helpers/files.js';
import { describeWithS3, setUp, useEndpoint } from './helpers.js';

const [blue, green, red] = [png(2, 2, BLUE), png(2, 2, GREEN), png(1, 1, RED)];
const numbered = (count, bytes = blue) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`in/${1000 + i}.png`, bytes]));
const jobsFor = (url, objects, layer) =>
  Object.keys(objects).map((key) => ({
    input: url(key),
    layers: { input: url('logo.png'), gravity: 'northwest', ...layer?.(key) },
    output: url(key.replace('in/', 'out/')),
  }));
const endings = async (jobs, options) =>
  (await collect(renderAll(jobs, options))).map(
    ({ result, error }) => error?.message ?? (result.skipped ? 'skipped' : 'done'),
  );

describeWithS3('jobs on objects', () => {
  test('a base, layer, mask and font give the bytes that files give', async () => {
    const font = resolveDependency('@expo-google-fonts/inter/700Bold/Inter_700Bold.ttf');
    const photo = { input: png(64, 48, texture), layers: [], format: 'jpeg' };
    const files = {
      'a.jpg': (await render(photo)).data,
      'logo.png': png(20, 20, texture),
      'mask.png': png(4, 4, (x) => [0, 0, 0, 60 * x]),
      'font.ttf': fs.readFileSync(font),
    };
    const { bucket, url, options } = await setUp(files);
    const folder = folderWith(files);
    const job = (input, layer, output) => ({
      input: input('a.jpg'),
      layers: [
        { input: layer('logo.png'), mask: layer('mask.png') },
        { text: 'S3', fontFile: layer('font.ttf'), fontSize: 20 },
      ],
      preserve: true,
      output,
    });
    const expected = Buffer.from((await render(job(folder.path, folder.path))).data);
    for (const layer of [url, folder.path, url]) {
      const result = await render(job(url, layer, url('out.jpg')), options);
      expect(result).toEqual({
        output: url('out.jpg'),
        format: 'jpeg',
        type: 'image/jpeg',
        size: expected.length,
        width: 64,
        height: 48,
        preserved: true,
      });
      expect(await bucket.read('out.jpg')).toEqual(expected);
    }
    await render(job(url, url, 'out.jpg'), { ...options, root: folder.root });
    expect(folder.read('out.jpg')).toEqual(expected);
  });

  test('a large object goes up and comes down whole', async () => {
    const { bucket, url, options } = await setUp();
    const data = randomBytes(3 * 1000 * 1000);
    const input = { data, width: 1000, height: 1000, layout: 'rgb' };
    await render({ input, layers: [], output: url('a.png'), fast: true }, options);
    const back = await render({ input: url('a.png'), layers: [], fast: true }, options);
    for (const file of [await bucket.read('a.png'), back.data]) {
      expect((await sharp(file).raw().toBuffer()).equals(data)).toBe(true);
    }
  });

  test('an output gets the type of its format, whatever its name', async () => {
    const { bucket, url, options } = await setUp();
    for (const [key, format, type] of [
      ['a.webp', undefined, 'image/webp'],
      ['no-extension', undefined, 'image/png'],
      ['a.png', 'jpg', 'image/jpeg'],
    ]) {
      await render({ input: blue, layers: [], output: url(key), format }, options);
      expect((await bucket.head(key)).ContentType).toBe(type);
    }
  });

  test('keys are literal, whether read, written or listed', async () => {
    const names = ['a b+c', '100%', '%41%2F', '#1?x=1', 'é é', '😀', '～', "<&'>", 'a//b', '\x01'];
    const objects = Object.fromEntries(names.map((name) => [`in/${name}.png`, blue]));
    const { bucket, url, options } = await setUp({ ...objects, 'logo.png': red });
    const listed = await collect(openStorage(options).list(url('in')));
    expect(listed.map(({ path }) => path).sort()).toEqual(Object.keys(objects).sort().map(url));
    const jobs = jobsFor(url, objects);
    expect(new Set(await endings(jobs, options))).toEqual(new Set(['done']));
    for (const name of names) {
      expect((await pixelsOf(await bucket.read(`out/${name}.png`))).at(0, 0), name).toEqual(RED);
    }
    const again = await endings(jobs, { ...options, skipExisting: true });
    expect(new Set(again)).toEqual(new Set(['skipped']));
    await render({ input: new URL(url('in/a%20b+c.png')), layers: [] }, options);
  });

  test('a server that has a host name is asked by path, with no region set', async () => {
    const { proxy, url, options } = await setUp({ 'a.png': blue });
    const host = new URL(proxy.endpoint).host.replace('127.0.0.1', 'localhost');
    useEndpoint(`http://${host}`, { AWS_REGION: undefined });
    await render({ input: url('a.png'), layers: [] }, options);
    expect(proxy.requests).toMatchObject([{ key: 'a.png', headers: { host } }]);
  });

  test('a listing comes page by page, and answers for the outputs too', async () => {
    const objects = numbered(1010);
    const others = {
      'in/.hidden/a.png': blue,
      'in/sub/': Buffer.alloc(0),
      'in/out/a.png': blue,
      'in2/a.png': blue,
    };
    const { proxy, url, options } = await setUp({ ...objects, ...others });
    const storage = openStorage({ ...options, batch: true });
    const paths = [];
    for await (const { path } of storage.list(url('in'), { except: url('in/out') })) {
      if (paths.push(path) === 1) expect(proxy.count('LIST')).toBe(1);
      expect((await storage.stat(storage.locate(path))).size).toBe(blue.length);
    }
    expect(paths).toEqual(Object.keys(objects).map(url));
    expect(proxy.requests.map(({ kind }) => kind)).toEqual(['LIST', 'LIST']);

    const outputs = [...paths, url('in/3000.png')];
    const jobs = outputs.map((output) => ({ input: blue, layers: [], output }));
    const ends = await endings(jobs, { ...options, skipExisting: true });
    expect(ends.filter((each) => each !== 'skipped')).toEqual(['done']);
    expect([proxy.count('LIST'), proxy.count('HEAD'), proxy.count('PUT')]).toEqual([4, 0, 1]);
  });

  test('a batch fetches a layer once, at any size, and the next batch sees it change', async () => {
    const objects = numbered(40, png(50, 50, BLUE));
    const { bucket, proxy, url, options } = await setUp({ ...objects, 'logo.png': red });
    const jobs = jobsFor(url, objects, (key) => ({ width: 1 + Number(key.slice(5, 7)) }));
    await endings(jobs, options);
    expect([proxy.count('GET', 'logo.png'), proxy.count('GET')]).toEqual([1, 41]);
    await bucket.put('logo.png', green);
    await endings(jobs, options);
    expect(proxy.count('GET', 'logo.png')).toBe(2);
    expect((await pixelsOf(await bucket.read('out/1039.png'))).at(0, 0)).toEqual(GREEN);
    await bucket.remove('logo.png');
    await expect(render(jobs[0], options)).rejects.toMatchObject(coded('ERR_FILE_NOT_FOUND'));
  });

  test.each([false, true])('update, with keepDates %s, redoes what changed', async (keepDates) => {
    const objects = numbered(12);
    const { bucket, proxy, url, options } = await setUp({ ...objects, 'logo.png': red });
    const jobs = jobsFor(url, objects).map((job) => ({ ...job, keepDates }));
    const update = { ...options, update: true };
    const redone = async () => (await endings(jobs, update)).filter((end) => end !== 'skipped');
    expect([(await redone()).length, await redone()]).toEqual([12, []]);
    expect((await render(jobs[0], update)).skipped).toBe(true);
    await bucket.put('in/1003.png', green);
    proxy.requests.length = 0;
    expect([await redone(), await redone()]).toEqual([['done'], []]);
    expect(proxy.requests.length).toBeLessThan(12);
    await bucket.put('logo.png', green);
    expect(await redone()).toHaveLength(12);
  });

  test('keepDates carries a date from a file to an object and back', async () => {
    const { bucket, url, options } = await setUp();
    const folder = folderWith({ 'a.png': blue });
    const date = new Date('2019-05-06T07:08:09.250Z');
    fs.utimesSync(folder.path('a.png'), date, date);
    const copy = (input, output) =>
      render({ input, layers: [], output, keepDates: true }, { ...options, update: true });
    const there = () => copy(folder.path('a.png'), url('a.png'));
    const back = () => copy(url('a.png'), folder.path('b.png'));
    for (const way of [there, back]) {
      expect([(await way()).skipped, (await way()).skipped]).toEqual([undefined, true]);
    }
    expect((await bucket.head('a.png')).Metadata).toEqual({ mtime: '1557126489.250000' });
    expect(fs.statSync(folder.path('b.png')).mtime).toEqual(date);
  });

  test('no body is read while the memory budget has no room for it', async () => {
    const padded = Buffer.concat([blue, Buffer.alloc(24 << 20)]);
    const objects = numbered(4, padded);
    let [sent, uploading, finishUploads] = [0, 0];
    const uploads = new Promise((resolve) => (finishUploads = resolve));
    const faultFor = ({ kind }) => {
      if (kind === 'PUT') uploading++;
      return async ({ response, pass }) => {
        if (kind === 'PUT') await uploads;
        else response.on('finish', () => sent++);
        await pass();
      };
    };
    const { url, options } = await setUp(objects, { faultFor });
    const jobs = jobsFor(url, objects).map((job) => ({ ...job, layers: [] }));
    // The first upload is held up, and leaves less room than one more object needs.
    const ending = endings(jobs, { ...options, memory: padded.length });
    await expect.poll(() => uploading, { timeout: 20_000 }).toBe(1);
    await sleep(500);
    expect(sent).toBe(1);
    finishUploads();
    expect(await ending).toEqual(Array(4).fill('done'));
  });

  test('jobs whose objects are larger than the budget run in turn', async () => {
    const objects = numbered(8);
    const { url, options } = await setUp({ ...objects, 'logo.png': red });
    const jobs = jobsFor(url, objects, (key) => ({ mask: url(key.replace(/\d\./, '0.')) }));
    const canvas = { canvas: { width: 2, height: 2 }, layers: jobs[3].layers };
    const ends = await endings([canvas, ...jobs, canvas], { ...options, memory: 1 });
    expect(ends).toEqual(Array(10).fill('done'));
  });
});
