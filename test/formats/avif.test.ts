import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { box, uint } from '../../lib/formats/heif/boxes.js';
import { readImage, readInfo, render } from '../../lib/io/index.js';
import { coded, expectNear, png, texture } from '../helpers/files.js';
import { expectPatches, P3, PATCHES, PATCHES_AS_P3, patches, pixelAt } from './colors.js';
import { edited, nclx, property, xmpOf } from './heif-files.js';
import { expectSurvivesMutation } from './mutate.js';

const OPTIONS = { quality: 100, effort: 0 };
const plain = await sharp(patches).removeAlpha().avif(OPTIONS).toBuffer();
const withProperties = (file, ...more) =>
  edited(file, ({ properties }) => properties.push(...more));

test('colours named by nclx are converted, and unknown ones refused', async () => {
  expectPatches(await readImage(withProperties(plain, nclx(12, 13))), PATCHES_AS_P3);
  expectPatches(await readImage(withProperties(plain, nclx(1, 13))));
  await expect(readImage(withProperties(plain, nclx(10, 13)))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', 'primaries number 10'),
  );
});

describe('HDR', () => {
  async function greys(transfer, signals) {
    const samples = Uint16Array.from({ length: 64 * 16 * 3 }, (_, i) =>
      Math.round(65535 * signals[(Math.floor(i / 3) % 64) >> 4]),
    );
    const file = await sharp(samples, { raw: { width: 64, height: 16, channels: 3 } })
      .toColourspace('rgb16')
      .avif({ ...OPTIONS, bitdepth: 10 })
      .toBuffer();
    const image = await readImage(withProperties(file, nclx(9, transfer)));
    return signals.map((_, i) => pixelAt(image, 16 * i + 8, 8)[1]);
  }

  // ITU-R BT.2408 gives these signals for 26, 162 and 203 cd/m².
  test.each([
    ['PQ', 16, [0, 0.38, 0.557, 0.58]],
    ['HLG', 18, [0, 0.38, 0.714, 0.75]],
  ])('%s has 203 cd/m² as white', async (_, transfer, signals) => {
    expectNear(await greys(transfer, signals), [0, 100, 231, 255], 2);
  });

  test('highlights are rolled off, and the tones below stay', async () => {
    const [grey, white, brighter, brightest] = await greys(16, [0.38, 0.58, 0.62, 0.75]);
    expectNear([grey, brightest], [100, 255], 1);
    expect([white > 235, white < brighter, brighter < brightest]).toEqual([true, true, true]);
  });
});

test('10 bits reach full white and full opacity', async () => {
  const raw = { width: 2, height: 1, channels: 4 };
  const file = await sharp(new Uint16Array(8).fill(65535), { raw })
    .toColourspace('rgb16')
    .avif({ lossless: true, bitdepth: 10 })
    .toBuffer();
  expect(new Set((await readImage(file)).data)).toEqual(new Set([65535]));
});

test('premultiplied colours are divided by their alpha', async () => {
  const file = await sharp(png(8, 8, [100, 30, 25, 128]))
    .avif(OPTIONS)
    .toBuffer();
  const marked = edited(file, ({ references }) => references.push({ type: 'prem', to: [2] }));
  expectNear(pixelAt(await readImage(marked), 4, 4), [200, 60, 50, 128], 3);
});

test('irot and imir are obeyed, and not repeated in the output', async () => {
  const turned = withProperties(plain, property('irot', [1]));
  expect(await readInfo(turned)).toMatchObject({ width: 16, height: 64 });
  const { data } = await render({ input: turned, layers: [], preserve: true, fast: true });
  expectNear(pixelAt(await readImage(data), 8, 56), PATCHES[0], 6);
  const mirrored = withProperties(plain, property('imir', [1]));
  expectPatches(await readImage(mirrored), PATCHES.toReversed());
});

test.each([
  ['irot', [1]],
  ['irot', [2]],
  ['imir', [0]],
  ['imir', [1]],
])('alpha follows %s %j, whether or not it has the property too', async (type, body) => {
  const corner = png(32, 16, (x, y) => (x < 8 && y < 8 ? [255, 0, 0, 255] : [0, 0, 255, 0]));
  const file = await sharp(corner).avif(OPTIONS).toBuffer();
  for (const ids of [[1], [1, 2]]) {
    const turned = edited(file, (_, { items }) => {
      for (const id of ids) items.get(id).properties.push(property(type, body));
    });
    const { data } = await readImage(turned);
    expect(data.filter((red, i) => i % 4 === 0 && red > 200 && data[i + 3] > 200)).toHaveLength(64);
  }
});

describe.each([8, 10])('a plane of %i bits in limited range', (bitdepth) => {
  const levels = Uint16Array.from({ length: 64 * 16 * 4 }, (_, i) =>
    i % 4 < 3 ? 0 : 256 * [16, 235, 126, 0][(i >> 6) % 4],
  );
  // sharp writes grey only as alpha.
  const made = sharp(levels, { raw: { width: 64, height: 16, channels: 4 } })
    .toColourspace('rgb16')
    .avif({ lossless: true, effort: 0, bitdepth })
    .toBuffer();
  // The header ends with the flag of full range, one more flag, and a 1.
  const limit = ({ extents: [stream] }) => {
    const start = stream.indexOf(0x0a) + 2;
    const length = stream[start - 1];
    const header = BigInt(`0x${stream.toString('hex', start, start + length)}`);
    const cleared = header & ~((header & -header) << 2n);
    stream.write(cleared.toString(16).padStart(2 * length, '0'), start, 'hex');
  };
  const valuesIn = async (file, channel) => {
    const image = await readImage(file);
    return [8, 24, 40, 56].map((x) => pixelAt(image, x, 8)[channel]);
  };
  const asGrey = async (change) =>
    edited(Buffer.from(await made), (_, container) => {
      const plane = container.items.get(2);
      const properties = plane.properties.filter(({ type }) => !/auxC|colr/.test(type));
      container.items = new Map([[1, { ...plane, id: 1, properties, references: [] }]]);
      change(container.items.get(1));
    });

  test('is widened as grey, by its nclx box or else by its stream', async () => {
    const named = (range) => (item) => item.properties.push(nclx(1, 13, range));
    expectNear(await valuesIn(await asGrey(named(0)), 0), [0, 255, 128, 0], 1);
    expectNear(await valuesIn(await asGrey(limit), 0), [0, 255, 128, 0], 1);
    expectNear(await valuesIn(await asGrey(named(0x80)), 0), [16, 235, 126, 0], 1);
    expectNear(await valuesIn(await asGrey(() => {}), 0), [16, 235, 126, 0], 1);
  });

  test('is widened as alpha', async () => {
    const file = edited(Buffer.from(await made), (_, { items }) => limit(items.get(2)));
    expectNear(await valuesIn(file, 3), [0, 255, 128, 0], 1);
  });
});

test.each(['4:2:0', '4:4:4'])('sampling of %s is kept', async (chromaSubsampling) => {
  const input = await sharp(png(32, 32, texture))
    .removeAlpha()
    .avif({ chromaSubsampling, effort: 0 })
    .toBuffer();
  const data = Buffer.from((await render({ input, layers: [], fast: true })).data);
  const flags = (file) => file[file.indexOf('av1C') + 6] & 0x0c;
  expect([flags(input), flags(data)]).toEqual(
    Array(2).fill(chromaSubsampling === '4:2:0' ? 12 : 0),
  );
});

const XMP = xmpOf('Zoë');
const described = await sharp(patches)
  .withIccProfile('p3')
  .withExif({ IFD0: { Artist: 'Ann Example' } })
  .withXmp(XMP)
  .avif(OPTIONS)
  .toBuffer();

test('the profile and the metadata are kept when asked for, and only then', async () => {
  const job = { input: described, layers: [], quality: 100, fast: true };
  const kept = await render({ ...job, preserve: true, keepMetadata: true });
  const { icc, exif, xmpAsString, hasAlpha } = await sharp(kept.data).metadata();
  expect([kept.preserved, icc.equals(P3), hasAlpha]).toEqual([false, true, true]);
  expect([exif.includes('Ann Example'), xmpAsString.includes('Zoë')]).toEqual([true, true]);
  expectPatches(await readImage(kept.data));

  const { data } = await render(job);
  const bare = await sharp(data).metadata();
  expect([bare.icc, bare.exif, bare.xmp]).toEqual([undefined, undefined, undefined]);
  expectPatches(await readImage(data));
});

describe('a sequence', () => {
  const sizes = box('stsz', uint(4, 0), uint(4, 1), uint(4, 4));
  const track = ['stbl', 'minf', 'mdia', 'trak', 'moov'].reduce(
    (all, type) => box(type, all),
    sizes,
  );
  const input = Buffer.concat([plain, track]);
  input.write('avis', 8);

  test('gives its first frame to a still format', async () => {
    expect((await readInfo(input)).frames).toBe(4);
    expectPatches(await readImage((await render({ input, layers: [], format: 'tiff' })).data));
  });

  test.each(['gif', 'webp', 'apng', 'avif'])('is refused as %s', async (format) => {
    await expect(render({ input, layers: [], format })).rejects.toMatchObject(
      coded('ERR_UNSUPPORTED_IMAGE', 'animated AVIF'),
    );
  });
});

test('spoilt files give a picture or a coded error', () =>
  expectSurvivesMutation(withProperties(described, nclx(1, 13)), { format: 'tiff' }));
