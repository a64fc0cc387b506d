// The addon's pass draws a strip at a time, and a base that repeats is cached. Neither may show.
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, test } from 'vitest';
import { BLENDS } from '../../lib/composite/operators.js';
import { render } from '../../lib/io/index.js';
import { folderWith, pixelsOf, png, texture } from '../helpers/files.js';
import { Random } from '../helpers/random.js';
import { expectSameBytes } from '../helpers/suite.js';

const faded = (x, y) => [...texture(x, y).slice(0, 3), Math.min(255, (x * 7 + y * 3) % 400)];
const opaque = png(301, 277, texture);
const FILES = {
  'rgb.png': await sharp(opaque).removeAlpha().png().toBuffer(),
  'rgba.png': png(301, 277, faded),
  'grey.png': await sharp(opaque).removeAlpha().toColourspace('b-w').png().toBuffer(),
  'p3.png': await sharp(png(301, 277, faded))
    .withIccProfile('p3')
    .png()
    .toBuffer(),
  'photo.jpg': await sharp(opaque).jpeg().toBuffer(),
  'p3.jpg': await sharp(opaque).withIccProfile('p3').jpeg().toBuffer(),
  'turned.jpg': await sharp(opaque).withMetadata({ orientation: 6 }).jpeg().toBuffer(),
  'photo.webp': await sharp(opaque).webp().toBuffer(),
};
const MARKS = {
  'logo.png': png(37, 29, faded),
  'frame.png': png(301, 277, (x, y) => (x < 40 || y > 200 ? faded(x, y) : [9, 9, 9, 0])),
  'mask.png': png(50, 50, (x, y) => [5 * x, 5 * y, 99, 5 * y]),
};
const TEXT = { text: 'Proof 27', width: '50%', height: '40%', left: '20%', top: '30%' };
const BASES = Object.keys(FILES);

/** A file is not cached while it is so new that it could change again within one clock tick. */
async function settled() {
  const folder = folderWith({ ...FILES, ...MARKS });
  await setTimeout(50);
  return { ...folder, draw: (job) => render(job, { root: folder.root }) };
}

function randomLayer(random, depth = 0) {
  const sometimes = (keys) => (random.integer(0, 3) === 0 ? keys : {});
  const size = () => ({ width: random.integer(1, 320), height: random.integer(1, 320) });
  const content = random.pick([
    () => ({ input: random.pick(['logo.png', 'frame.png']), ...sometimes(size()) }),
    () => ({ input: 'logo.png', tile: true }),
    () => ({ color: random.color(), ...size(), ...sometimes({ radius: 9 }) }),
    () => ({ color: `linear-gradient(30deg, ${random.color()}, ${random.color()})`, ...size() }),
    // A text that would be cut off is refused, so it stays near the middle, and out of groups.
    ...(depth > 0 ? [] : [() => ({ ...TEXT, color: random.color() })]),
    ...(depth > 1 ? [] : [() => ({ layers: randomLayers(random, depth + 1) })]),
  ])();
  if (content.layers && random.integer(0, 2) === 0) return { ...content, isolate: false };
  return {
    left: random.integer(-40, 200),
    top: random.integer(-40, 200),
    ...content,
    ...sometimes({ blend: random.pick([...BLENDS.keys()]) }),
    ...sometimes({ opacity: random.fraction() }),
    ...sometimes({ mask: 'mask.png', maskMode: random.pick(['alpha', 'luminance']) }),
    ...sometimes(random.pick([{ rotate: 20 }, { shadow: true }, { blur: 2 }, {}])),
  };
}

function randomLayers(random, depth = 0) {
  return Array.from({ length: random.integer(1, 4) }, (_, i) => ({
    ...randomLayer(random, depth),
    ...(i > 0 && random.integer(0, 7) === 0 && { clip: true }),
  }));
}

function randomGeometry(random) {
  return random.pick([
    {},
    {},
    { resize: { width: random.integer(20, 290) } },
    { resize: { width: 120, height: 330, fit: random.pick(['cover', 'contain', 'fill']) } },
    { crop: { left: 9, top: 13, width: 201, height: 155 } },
    { extend: { bottom: 11, background: random.color() } },
  ]);
}

test('a PNG has the pixels of a TIFF, which is drawn whole', async () => {
  const { draw } = await settled();
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 80); seed++) {
    const random = new Random(seed);
    const job = {
      input: random.pick(BASES),
      layers: randomLayers(random),
      linear: random.integer(0, 3) === 0,
      keepProfile: random.integer(0, 3) === 0,
      ...randomGeometry(random),
    };
    const pixels = async (format) =>
      pixelsOf((await draw({ ...job, format, fast: true })).data, { ignoreIcc: true });
    expectSameBytes(await pixels('png'), await pixels('tiff'), `${seed}: ${JSON.stringify(job)}`);
  }
});

describe('the same job gives the same bytes each time', () => {
  const layers = [
    { input: 'frame.png' },
    { text: 'Proof', fontSize: 12, color: '#f008' },
    { input: 'logo.png', width: '30%', gravity: 'southeast' },
  ];
  const SHAPES = [
    {},
    { preserve: true },
    { resize: { width: 60 } },
    { resize: { width: 200, height: 90, fit: 'contain' } },
    { crop: { left: 16, top: 3, width: 100, height: 99 } },
  ];

  async function expectRepeats(draw, job) {
    const files = async () => {
      const result = await draw(job);
      return Buffer.concat((result.outputs ?? [result]).map(({ data }) => data));
    };
    const first = await files();
    for (const time of [2, 3])
      expectSameBytes(await files(), first, `${time}: ${JSON.stringify(job)}`);
  }

  test.each(BASES)('from %s', async (input) => {
    for (const format of ['jpeg', 'png', 'tiff']) {
      const { draw } = await settled();
      for (const shape of SHAPES) await expectRepeats(draw, { input, layers, format, ...shape });
    }
  });

  // How much the layers cover decides how the planes are sampled, and so whether a record fits.
  test.each([1, 6, 7])('from recorded planes, in orientation %i', async (orientation) => {
    const bytes = await sharp(opaque).withMetadata({ orientation }).jpeg().toBuffer();
    const input = folderWith({ 'photo.jpg': bytes }).path('photo.jpg');
    await setTimeout(30);
    for (const height of ['10%', '10%', '10%', '90%', '10%']) {
      const job = { layers: { color: '#f008', height }, resize: { width: 123 } };
      const [cached, fresh] = [
        await render({ ...job, input }),
        await render({ ...job, input: bytes }),
      ];
      expectSameBytes(cached.data, fresh.data, height);
    }
  });

  test.each(BASES)('from %s to several outputs', async (input) => {
    const { draw } = await settled();
    const outputs = ['jpeg', 'png', 'tiff'].flatMap((format) =>
      SHAPES.map((shape) => ({ format, ...shape })),
    );
    await expectRepeats(draw, { input, layers, outputs });
  });
});
