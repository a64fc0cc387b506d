import { expect } from 'vitest';
import { render } from '../../lib/io/index.js';
import { Random } from '../helpers/random.js';

const CODES = ['ERR_DAMAGED_IMAGE', 'ERR_UNSUPPORTED_IMAGE', 'ERR_PIXEL_LIMIT'];
const ROUNDS = Number(process.env.OVERPAINT_MUTATIONS ?? 60);

export function mutated(file, seed) {
  const random = new Random(seed);
  const copy = Buffer.from(file);
  for (let left = random.integer(1, 3); left > 0; left--) {
    const at = random.integer(0, copy.length - 1);
    copy[at] = random.pick([0, 1, 0x7f, 0xff, copy[at] + 1, copy[at] - 1, random.integer(0, 255)]);
  }
  return seed % 10 ? copy : copy.subarray(0, random.integer(1, copy.length));
}

/** Every spoilt copy of a file gives a picture or a coded error, and some give each. */
export async function expectSurvivesMutation(file, job = {}) {
  const outcomes = new Set();
  for (let seed = 0; seed < ROUNDS; seed++) {
    const layers = { color: 'black', width: 1, height: 1 };
    const input = mutated(file, seed);
    const error = await render(
      { input, layers, keepMetadata: true, preserve: true, fast: true, ...job },
      { maxPixels: 50_000 },
    ).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (error) expect(CODES, `seed ${seed}: ${error.stack} ${error.cause}`).toContain(error.code);
    // A slip of ours must not pass for damage.
    expect(error?.cause?.name, `seed ${seed}: ${error?.cause?.stack}`).not.toBe('TypeError');
    outcomes.add(!error);
  }
  expect(outcomes.size).toBe(2);
}
