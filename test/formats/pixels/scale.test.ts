import { describe, expect, test } from 'vitest';
import { type Scale, scaledSize } from '../../../lib/formats/pixels/geometry.js';
import { convert, type Image } from '../../../lib/index.js';
import { scene } from '../../render/preserve-jpeg/kinds.js';
import { seeded } from '../png/files.js';
import { countResults, decode, hasPass, largestError, ORIENTATIONS, turned } from './passes.js';

const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** The weight of each of `from` samples in sample `i` of `to`. */
function weightsOf(i: number, from: number, to: number): number[] {
  const lobe = Math.max(from / to, 1);
  const weights = Array.from({ length: from }, (_, j) => {
    const x = (j + 0.5 - ((i + 0.5) * from) / to) / lobe;
    return Math.abs(x) < 3 ? sinc(x) * sinc(x / 3) : 0;
  });
  const sum = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / sum);
}

/** Lanczos 3 by its definition, in doubles and unrounded, with colours weighted by alpha. */
function lanczos(image: Image, scale: Scale): number[][] {
  const { left = 0, top = 0, width, height } = { ...image, ...scale.area };
  const scaled = scaledSize(image, scale);
  const crop = scale.crop ?? { left: 0, top: 0, ...scaled };
  return Array.from({ length: crop.width * crop.height }, (_, i) => {
    const across = weightsOf(crop.left + (i % crop.width), width, scaled.width);
    const down = weightsOf(crop.top + Math.floor(i / crop.width), height, scaled.height);
    const sums = [0, 0, 0, 0];
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width && down[y] !== 0; x++) {
        const at = 4 * ((top + y) * image.width + left + x);
        const weight = across[x] * down[y] * image.data[at + 3];
        for (let c = 0; c < 4; c++) sums[c] += weight * (c < 3 ? image.data[at + c] : 1);
      }
    }
    return sums.map((sum, c) => (c < 3 ? sum / sums[3] : sum));
  });
}

function randomCase(seed: number) {
  const random = seeded(seed * 7919);
  const within = (size) => {
    const [left, top] = [random(size.width), random(size.height)];
    return {
      left,
      top,
      width: 1 + random(size.width - left),
      height: 1 + random(size.height - top),
    };
  };
  const depth = seed % 3 === 0 ? 16 : 8;
  const [width, height] = [1 + random(90), 1 + random(50)];
  const data = (depth === 8 ? Uint8Array : Uint16Array).from({ length: 4 * width * height }, () =>
    random(2 ** depth),
  );
  const image: Image = { data, width, height };
  const size = { width: 1 + random(70), height: 1 + random(40) };
  const scale = {
    ...size,
    area: seed % 2 ? within(image) : undefined,
    crop: seed % 5 < 2 ? within(size) : undefined,
  };
  return { image, choices: { scale, depth, layout: 'rgba' } as const };
}

describe.skipIf(!hasPass)('the scaler', () => {
  const seeds = Array.from({ length: 40 }, (_, i) => i + 1);

  test.each(seeds)('rounds the exact Lanczos 3 in case %i', async (seed) => {
    const { image, choices } = randomCase(seed);
    const { data } = await decode(image, choices);
    const most = 2 ** choices.depth - 1;
    let worst = 0;
    for (const [i, pixel] of lanczos(image, choices.scale).entries()) {
      // Where the lobes cancel nearly all alpha, the colour is a quotient of two small differences.
      for (let c = pixel[3] < most / 16 ? 3 : 0; c < 4; c++) {
        worst = Math.max(worst, Math.abs(data[4 * i + c] - Math.min(Math.max(pixel[c], 0), most)));
      }
    }
    expect(worst).toBeLessThan(choices.depth === 8 ? 0.51 : 1);
  });

  test.each([7, 100])('keeps a colour of alpha 1 beside nothing, at %i pixels', async (width) => {
    const pixel = (i: number) => (i % 40 < 20 ? [201, 99, 7, 1] : [0, 255, 0, 0]);
    const data = Uint8Array.from(Array.from({ length: 40 * 40 }, (_, i) => pixel(i)).flat());
    const scaled = await decode(
      { data, width: 40, height: 40 },
      { scale: { width }, layout: 'rgba' },
    );
    const found = Array.from({ length: width ** 2 }, (_, i) =>
      scaled.data.subarray(4 * i, 4 * i + 4).join(),
    );
    expect(new Set(found)).toEqual(new Set(['201,99,7,1', '0,0,0,0']));
  });

  test('picks the pixel under each centre', async () => {
    const data = Uint8Array.of(1, 1, 1, 0, 2, 2, 2, 9, 3, 3, 3, 0);
    const scale = { width: 7, height: 1, filter: 'nearest' } as const;
    const picked = await decode({ data, width: 3, height: 1 }, { scale, layout: 'rgba' });
    expect([...picked.data.filter((_, i) => i % 4 === 0)]).toEqual([1, 1, 2, 2, 2, 3, 3]);
  });

  test.each(ORIENTATIONS)(
    'scales the picture as it is viewed at orientation %i',
    async (orientation) => {
      const stored = convert(scene(75, 50), { layout: 'rgb' });
      const area = { left: 3, top: 9, width: 40, height: 37 };
      const crop = { left: 2, top: 5, width: 11, height: 41 };
      for (const scale of [undefined, { area, width: 17, height: 60, crop }]) {
        const expected = await decode(turned(stored, orientation), { scale });
        const found = await decode(stored, { scale, orientation });
        expect(largestError(found, expected)).toBeLessThanOrEqual(scale ? 1 : 0);
      }
    },
  );

  test('gives the same bytes on every instruction set', async () => {
    const cases = seeds.map(randomCase);
    const work = () => cases.map(async ({ image, choices }) => (await decode(image, choices)).data);
    expect(await countResults(work)).toBe(1);
  });
});
