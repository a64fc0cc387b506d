import { getEventListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { composite, compositeAsync, configure, createImage, view } from '../../lib/index.js';
import { blank, clone, embed, wallpaper } from '../helpers/images.js';
import { Random } from '../helpers/random.js';
import { BACKENDS, describeBackends, expectSameBytes } from '../helpers/suite.js';

const ABORTED = { name: 'AbortError', code: 'ABORT_ERR' };
const wordsOf = ({ data }) => new Uint32Array(data.buffer);

describeBackends(() => {
  test.each([false, true])(
    'gives the bytes of composite, with shared memory %s',
    async (shared) => {
      configure({ threads: 3 });
      const random = new Random(1);
      const backdrop = wallpaper(random, 900, 650);
      const image = wallpaper(random, 700, 500, { alpha: 'premultiplied' });
      const layers = [
        { image: embed(image, { shared }), gravity: 'southeast', left: 9 },
        { color: '#08f', mask: wallpaper(random, 33, 21, { layout: 'gray' }), tile: true, top: 5 },
      ];
      const storage = { before: 3, padding: 5, after: 7, shared };
      const dst = embed(backdrop, storage);
      expect(await compositeAsync(dst, layers)).toBe(dst);
      expectSameBytes(dst.whole, embed(composite(backdrop, layers), storage).whole);
    },
  );
});

// What follows is the same code for every instruction set.
describeBackends(
  (backend) => {
    // Several slices of work.
    const [width, height] = backend === 'ts' ? [500, 600] : [2000, 1500];
    const large = (fill) => createImage(width, height, { fill });

    test('the event loop turns while the work goes on', async () => {
      const dst = large();
      const words = wordsOf(dst);
      const pending = compositeAsync(dst, { color: 'white' });
      const states = new Set();
      while (words.at(-1) === 0) {
        states.add(words[0] === 0 ? 'not begun' : 'part done');
        await nextTurn();
      }
      await pending;
      expect([...states]).toEqual(['not begun', 'part done']);
    });

    test('it turns too when each call is done before this thread is free again', async () => {
      let turns = 0;
      const count = () => {
        turns++;
        counter = setImmediate(count);
      };
      let counter = setImmediate(count);
      for (let call = 0; call < 40; call++) {
        const pending = compositeAsync(blank(2, 2), { color: 'red' });
        // The call reaches its thread within a few microtasks.
        for (let i = 0; i < 20; i++) await undefined;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
        await pending;
      }
      clearImmediate(counter);
      expect(turns).toBeGreaterThan(15);
    });

    test('pending calls on one destination apply in call order, through any view', async () => {
      const corner = { left: width - 9, top: height - 9, width: 9, height: 9 };
      const calls = (dst) => [
        [dst, { color: '#f008' }],
        [view(dst, corner), { color: '#0f08' }],
        [{ ...dst }, { color: '#00f8' }],
        [view(dst, corner), { color: '#fff8' }],
      ];
      const [actual, expected] = [large(), large()];
      for (const call of calls(expected)) composite(...call);
      await Promise.all(calls(actual).map((call) => compositeAsync(...call)));
      expectSameBytes(actual, expected);
    });

    test('so do calls through two SharedArrayBuffers that are one block of memory', async () => {
      // A worker gets a new SharedArrayBuffer object with every message.
      const dst = embed(large(), { shared: true });
      const alias = { ...dst, data: new Uint8Array(structuredClone(dst.data.buffer)) };
      const corner = view(alias, { left: width - 1, top: height - 1, width: 1, height: 1 });
      await Promise.all([
        compositeAsync(dst, { color: 'red' }, { linear: true }),
        compositeAsync(corner, { color: 'blue' }),
      ]);
      expect([...corner.data]).toEqual([0, 0, 255, 255]);
    });

    test('a call reads what earlier calls wrote, and not what later ones write', async () => {
      const [first, second] = [large(), large()];
      await Promise.all([
        compositeAsync(first, { color: 'red' }),
        compositeAsync(second, { image: first }),
        compositeAsync(first, { color: 'blue' }),
      ]);
      expectSameBytes(second, large('red'));
      expectSameBytes(first, large('blue'));
    });

    test('layers are read when the call is made', async () => {
      const layers = [{ color: 'red' }];
      const pending = compositeAsync(blank(2, 2), layers);
      layers[0].color = 'blue';
      layers.push({ color: 'green' });
      expectSameBytes(await pending, createImage(2, 2, { fill: 'red' }));
    });

    test('pixels outside the layers may be written while a call is pending', async () => {
      const dst = large();
      const image = createImage(9, height, { fill: 'red' });
      const layers = [{ image }, { image, gravity: 'east' }];
      const expected = composite(large(), layers);
      let done = false;
      const pending = compositeAsync(dst, layers).then(() => {
        done = true;
      });
      for (let turn = 0; !done; turn++) {
        for (const each of [dst, expected]) wordsOf(each)[(turn % height) * width + 100]++;
        await nextTurn();
      }
      await pending;
      expectSameBytes(dst, expected);
    });

    test('a signal that is already aborted changes nothing, and its reason is the cause', async () => {
      const dst = blank(2, 2);
      const pending = compositeAsync(dst, { color: 'red' }, { signal: AbortSignal.abort('late') });
      await expect(pending).rejects.toMatchObject({ ...ABORTED, cause: 'late' });
      expectSameBytes(dst, blank(2, 2));
    });

    test('after an abort each pixel holds the first few layers, and nothing more is written', async () => {
      const layers = ['#f008', '#0f08', '#00f8'].map((color) => ({ color }));
      const prefixes = [0, 1, 2, 3].map(
        (n) => wordsOf(composite(blank(1, 1), layers.slice(0, n)))[0],
      );
      const dst = large();
      const controller = new AbortController();
      const pending = compositeAsync(dst, layers, { signal: controller.signal });
      while (dst.data[3] === 0) await nextTurn();
      controller.abort();
      await expect(pending).rejects.toMatchObject(ABORTED);
      const stopped = clone(dst);
      expect(wordsOf(dst).every((word) => prefixes.includes(word))).toBe(true);
      expect(wordsOf(dst).at(-1)).toBe(0);
      await compositeAsync(large(), layers);
      expectSameBytes(dst, stopped);
    });

    test('a waiting call aborts at once, and the calls around it keep their order', async () => {
      const dst = large();
      const controller = new AbortController();
      const first = compositeAsync(dst, { color: 'red' });
      const second = compositeAsync(dst, { color: 'lime' }, { signal: controller.signal });
      const third = compositeAsync(dst, { color: '#00f8' });
      controller.abort();
      await expect(second).rejects.toMatchObject(ABORTED);
      expect(wordsOf(dst).at(-1)).toBe(0);
      await Promise.all([first, third]);
      expectSameBytes(dst, composite(large('red'), { color: '#00f8' }));
    });

    test('a signal keeps no listener', async () => {
      const { signal } = new AbortController();
      await compositeAsync(blank(2, 2), { color: 'red' }, { signal });
      expect(getEventListeners(signal, 'abort')).toEqual([]);
    });
  },
  [BACKENDS[0], 'ts'],
);
