// The addon called directly, as binding.d.ts describes it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadAddon } from '../../lib/backend/native/load.js';
import { Random } from '../helpers/random.js';
import { expectCode, expectSameBytes } from '../helpers/suite.js';
import { scale } from '../reference/exact.js';

const { addon } = loadAddon();
const REFUSED = 'ERR_INVALID_PLAN';

/** Source-over of one 4×4 RGBA image on another, in the order of lib/backend/native/encode.ts. */
const FIELDS = {
  steps: 1,
  surfaces: 2,
  linear: 0,
  operator: 2,
  source: 1,
  mask: -1,
  opacity: 1,
  x: 0,
  y: 0,
  width: 4,
  height: 4,
  originX: 0,
  originY: 0,
  targetFormat: 0,
  targetWidth: 4,
  targetHeight: 4,
  targetStride: 16,
  sourceFormat: 0,
  sourceWidth: 4,
  sourceHeight: 4,
  sourceStride: 16,
};
const plan = (changes) => Float64Array.from(Object.values({ ...FIELDS, ...changes }));
const white = () => new Uint8Array(64).fill(255);
const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

describe.each(['run', 'runAsync'])('%s', (name) => {
  const run = (...args) => addon[name](...args);

  test('runs the plan that the next tests spoil', async () => {
    const target = new Uint8Array(64);
    await run(0, 1, plan(), [target, white()]);
    expectSameBytes(target, white());
  });

  test('refuses a bad number in any field, and writes nothing', () => {
    const tooFar = {
      steps: 2,
      surfaces: 3,
      linear: 2,
      operator: 255,
      source: 2,
      mask: 2,
      opacity: 1.5,
      x: 1,
      y: 1,
      width: 5,
      height: 5,
      originX: 1,
      originY: 1,
      targetFormat: 16,
      targetWidth: 5,
      targetHeight: 5,
      targetStride: 17,
      sourceFormat: 48,
      sourceWidth: 5,
      sourceHeight: 5,
      sourceStride: 15,
    };
    const target = new Uint8Array(64);
    for (const field of Object.keys(FIELDS)) {
      for (const value of [
        tooFar[field],
        Number.NaN,
        Infinity,
        -(2 ** 31),
        2 ** 32 + 4,
        2 ** 64,
        1.25,
      ]) {
        expect(
          () => run(0, 1, plan({ [field]: value }), [target, white()]),
          `${field} ${value}`,
        ).toThrow(expect.objectContaining({ code: REFUSED }));
      }
    }
    expectSameBytes(target, new Uint8Array(64));
  });

  // The operator's flag, and a transform that samples every pixel where it lies.
  const ONE = 2 ** 24;
  const edges = [2 ** 40, 0, 0, 2 ** 40, 0, 0];
  const WHOLE_NUMBERS = [0, ONE, 0, 0, ...edges, 0, 0, ONE, 0, ...edges, 0, 0];
  const TRANSFORM = [...WHOLE_NUMBERS, ...Array(11).fill(0)];
  const transformed = (numbers, changes) =>
    Float64Array.of(...plan({ operator: 64 + 2, ...changes }), ...numbers);

  test('refuses a bad transform, and one that it cannot sample', async () => {
    const target = new Uint8Array(64);
    const refuses = (numbers) => expectCode(() => run(0, 1, numbers, [target, white()]), REFUSED);
    for (const field of TRANSFORM.keys()) {
      const values = field < WHOLE_NUMBERS.length ? [-(2 ** 54), 0.5] : [1e100];
      for (const value of [Number.NaN, Infinity, ...values]) {
        refuses(transformed(TRANSFORM.with(field, value)));
      }
    }
    refuses(transformed(TRANSFORM.slice(1)));
    refuses(transformed(TRANSFORM, { mask: 1 }));
    refuses(transformed(TRANSFORM, { sourceFormat: 4 }));
    expectSameBytes(target, new Uint8Array(64));
    await run(0, 1, transformed(TRANSFORM), [target, white()]);
    expectSameBytes(target, white());
  });

  test('reads only the source, whatever transform it accepts', async () => {
    const random = new Random(1);
    const signed = (...sizes) => random.pick(sizes) * random.pick([1, -1]);
    const far = () => signed(0, 1, ONE, 3 * ONE + 1, 2 ** 31, 2 ** 53 - 1, 2 ** 53);
    const near = () => signed(0, 1, 12345, ONE);
    const edge = () => [Math.abs(far()), near(), near()];
    const axis = () => [far(), far(), far(), near(), ...edge(), ...edge()];
    const real = () => signed(0, 5e-324, 1e-30, 0.01, 1, 7, 1e9, 2 ** 200);
    for (let i = 0; i < 600; i++) {
      const perspective = [+(i >= 300), ...Array.from({ length: 11 }, real)];
      const numbers = [...axis(), ...axis(), random.integer(0, 1), ...perspective];
      const sizes = { sourceWidth: random.pick([1, 2, 4]), originX: random.pick([0, -ONE]) };
      // Memory around the source would show as grey.
      const source = new Uint8Array(192).fill(128).fill(255, 64, 128).subarray(64, 128);
      const target = white();
      await run(i % addon.targets.length, 1, transformed(numbers, sizes), [target, source]);
      expectSameBytes(target, white(), `${numbers}`);
    }
  });

  test('keeps to its images, whatever filter it accepts, and refuses the rest', async () => {
    // From bytes to 16 bits, with the fields kind, start, box, radius, edge, cell and phase.
    const filtered = (numbers, changes = {}) =>
      Float64Array.of(
        ...plan({ operator: 128 + 38, targetFormat: 16, targetStride: 32, ...changes }),
        ...numbers,
      );
    const target = new Uint16Array(64);
    const refuses = (numbers) => expectCode(() => run(0, 1, numbers, [target, white()]), REFUSED);
    const fine = [1, 0, 4, 2, 0.5, 3, 2];
    for (const [field, tooFar] of [3, 2 ** 26, 2001, 1001, 1.5, 2 ** 15 + 1, 3].entries()) {
      for (const value of [tooFar, Number.NaN, -(2 ** 31)])
        refuses(filtered(fine.with(field, value)));
    }
    refuses(filtered(fine.slice(1)));
    for (const changes of [{ targetFormat: 0 }, { sourceFormat: 4 }, { originY: -1 }]) {
      refuses(filtered(fine, changes));
    }
    const random = new Random(2);
    for (let i = 0; i < 200; i++) {
      const start = random.pick([0, 3, -5, 9, 2 ** 25, -(2 ** 25)]);
      const cell = random.pick([1, 3, 2 ** 15]);
      const numbers = [
        i % 3,
        start,
        random.pick([1, 4, 2000]),
        random.pick([0, 2, 1000]),
        random.pick([0, 1]),
        cell,
        cell - 1,
      ];
      // Memory around the source would show as white.
      const source = new Uint8Array(192).fill(255).fill(0, 64, 128).subarray(64, 128);
      const changes = { originX: random.pick([0, -ONE]) };
      await run(i % addon.targets.length, 1, filtered(numbers, changes), [target.fill(1), source]);
      expectSameBytes(target, new Uint16Array(64), `${numbers}`);
    }
  });

  test('refuses a wrong value for any argument', () => {
    const values = [
      undefined,
      null,
      -1,
      0.5,
      1e9,
      Number.NaN,
      '1',
      1n,
      Symbol(),
      {},
      () => {},
      [],
      [1, 2],
      Array(2 ** 31),
      new ArrayBuffer(168),
      new Float32Array(plan()),
      plan().subarray(0, 20),
      new Float64Array(0),
      new Proxy([white(), white()], {}),
    ];
    for (const position of [0, 1, 2, 3]) {
      for (const value of values) {
        expectCode(() => run(...[0, 1, plan(), [white(), white()]].with(position, value)), REFUSED);
      }
    }
    expectCode(() => run(), REFUSED);
    expectCode(() => run(addon.targets.length, 1, plan(), [white(), white()]), REFUSED);
  });

  test('refuses buffers that are short, detached, misaligned or no typed arrays', () => {
    const gone = white();
    detach(gone);
    const liar = Object.defineProperty(new Uint8Array(8), 'byteLength', { value: 64 });
    for (const bad of [
      new Uint8Array(63),
      gone,
      liar,
      new DataView(white().buffer),
      white().buffer,
      null,
    ]) {
      expectCode(() => run(0, 1, plan(), [bad, white()]), REFUSED);
      expectCode(() => run(0, 1, plan(), [white(), bad]), REFUSED);
    }
    const deep = plan({ sourceFormat: 16, sourceStride: 32 });
    expectCode(() => run(0, 1, deep, [white(), new Uint8Array(129).subarray(1)]), REFUSED);
  });

  test('notices what a getter detaches, and passes on what it throws', () => {
    const withGetter = (first, get) => Object.defineProperty([first], 1, { get });
    const [target, numbers] = [white(), plan()];
    expectCode(
      () =>
        run(
          0,
          1,
          plan(),
          withGetter(target, () => detach(target) && white()),
        ),
      REFUSED,
    );
    expectCode(
      () =>
        run(
          0,
          1,
          numbers,
          withGetter(white(), () => detach(numbers) && white()),
        ),
      REFUSED,
    );
    const fail = () => {
      throw new Error('from a getter');
    };
    expect(() => run(0, 1, plan(), withGetter(white(), fail))).toThrow('from a getter');
  });

  test('stays inside the target, whatever plan it accepts', async () => {
    const change = fc.oneof(
      fc.tuple(fc.constantFrom(...Object.keys(FIELDS)), fc.integer({ min: -2, max: 5 })),
      fc.tuple(fc.constantFrom('operator', 'targetFormat', 'sourceFormat'), fc.nat(48)),
      fc.tuple(fc.constantFrom('targetStride', 'sourceStride'), fc.nat(70)),
      fc.tuple(fc.constantFrom('originX', 'originY'), fc.integer({ min: -(2 ** 24) - 1, max: 0 })),
      fc.tuple(fc.constantFrom('mask', 'source', 'linear'), fc.nat(1)),
    );
    const roomy = { targetStride: 64, sourceStride: 64 };
    let accepted = 0;
    await fc.assert(
      fc.asyncProperty(
        fc.nat(addon.targets.length - 1),
        fc.array(change, { maxLength: 5 }),
        async (target, changes) => {
          const memory = new Uint8Array(3 * 256).fill(90);
          const source = new Uint8Array(256).fill(200);
          const numbers = plan({ ...roomy, ...Object.fromEntries(changes) });
          try {
            await run(target, 2, numbers, [memory.subarray(256, 512), source]);
            accepted++;
          } catch (error) {
            expect(error.code).toBe(REFUSED);
          }
          expect(memory.fill(90, 256, 512).every((byte) => byte === 90)).toBe(true);
          expect(source.every((byte) => byte === 200)).toBe(true);
        },
      ),
      { seed: 1, numRuns: 3000 },
    );
    expect(accepted).toBeGreaterThan(1000);
  });
});

describe('scaleWords', () => {
  test.each(addon.targets)('%s scales the low byte alone', (name) => {
    const random = new Random(1);
    for (const factor of [0, 0.35, 1, 1.5, 255]) {
      const rows = [0, 1, 15, 16, 17, 300].map((length) =>
        Uint32Array.from({ length }, () => random.integer(0, 2 ** 32 - 1)),
      );
      const expected = rows.map((row) =>
        row.map((word) => (word & ~255) | scale(word & 255, factor)),
      );
      addon.scaleWords(addon.targets.indexOf(name), Math.round(factor * 2 ** 15), ...rows);
      expect(rows).toEqual(expected);
    }
  });

  test('refuses nonsense before it writes', () => {
    const row = Uint32Array.of(255);
    for (const args of [
      [],
      [99, 0, row],
      [0, 0, [row]],
      [0, 0, row, [1]],
      [0, 0, row, white()],
      [0, -1, row],
      [0, 2 ** 31, row],
      [0, Number.NaN, row],
    ]) {
      expectCode(() => addon.scaleWords(...args), REFUSED);
    }
    expect(row[0]).toBe(255);
  });
});

test('sameMemory knows one block under two SharedArrayBuffers, and refuses nonsense', () => {
  const shared = new Uint8Array(new SharedArrayBuffer(8));
  expect(addon.sameMemory(shared, new Uint8Array(structuredClone(shared.buffer), 4))).toBe(true);
  expect(addon.sameMemory(shared, new Uint8Array(new SharedArrayBuffer(8)))).toBe(false);
  for (const args of [[], [shared], [shared, {}], [1, shared]]) {
    expectCode(() => addon.sameMemory(...args), REFUSED);
  }
});
