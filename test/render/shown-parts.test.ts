import fc from 'fast-check';
import { test } from 'vitest';
import { BLENDS } from '../../lib/composite/operators.js';
import { composite, createImage } from '../../lib/index.js';
import { paint } from '../../lib/render/draw/paint.js';
import { expectSameBytes } from '../helpers/suite.js';

const SIDE = 300;

test('a layer that comes again gives the bytes of one plain call', async () => {
  const dots = fc.array(fc.tuple(fc.nat(SIDE * SIDE - 1), fc.integer({ min: 1, max: 255 })));
  const offset = fc.integer({ min: -30, max: 30 });
  const keys = fc.record({
    blend: fc.constantFrom(...BLENDS.keys()),
    left: offset,
    top: offset,
    tile: fc.constantFrom(false, false, true),
    unbounded: fc.constantFrom(false, false, true),
  });
  const ground = new Uint8Array(4 * SIDE * SIDE).map((_, i) => (i * i) % 251);
  const property = fc.asyncProperty(dots, keys, async (shown, rest) => {
    const image = createImage(SIDE, SIDE, { fill: 'rgb(9 99 199 / 0)' });
    for (const [at, alpha] of shown) image.data.set([200, 100, 50, alpha], 4 * at);
    const base = () => ({
      width: SIDE,
      height: SIDE,
      data: ground.slice(),
    });
    const right = composite(base(), { image, ...rest });
    for (let round = 0; round < 3; round++) {
      const frame = base();
      await paint(frame, { image, ...rest }, false, undefined);
      expectSameBytes(frame, right);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
