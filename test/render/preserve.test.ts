import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { expectNear, pixelsOf, png, texture, withSegment } from '../helpers/files.js';

const ORANGE = [200, 100, 50, 255];
const busy = png(48, 32, texture);
const corner = { input: png(8, 8, ORANGE), gravity: 'southeast' };
const LOSSLESS = { png: {}, tiff: { compression: 'lzw' }, webp: { lossless: true } };

const stored = (file) => pixelsOf(file, { ignoreIcc: true });
const viewed = async (file) => pixelsOf(await sharp(file).autoOrient().png().toBuffer());

const cases = Object.keys(LOSSLESS).flatMap((format) =>
  [1, 2, 3, 4, 5, 6, 7, 8].map((orientation) => [format, orientation]),
);

test.each(cases)(
  'a Display P3 %s of orientation %i changes only under the mark',
  async (format, orientation) => {
    const tagged = sharp(busy).withMetadata({ orientation }).withIccProfile('p3');
    const input = await tagged.toFormat(format, LOSSLESS[format]).toBuffer();
    const { data, preserved } = await render({ input, layers: corner, preserve: true });
    expect(preserved).toBe(true);
    const [before, after] = await Promise.all([input, data].map((file) => sharp(file).metadata()));
    expect([after.orientation ?? 1, after.icc]).toEqual([orientation, before.icc]);
    const [old, marked] = await Promise.all([input, data].map(stored));
    const pixels = (image) => [...new Uint32Array(Uint8Array.from(image.data).buffer)];
    const untouched = pixels(old);
    expect(pixels(marked).filter((pixel, i) => pixel !== untouched[i])).toHaveLength(64);
    const seen = await viewed(data);
    expectNear(seen.at(seen.width - 8, seen.height - 8), ORANGE, 2);
  },
);

test.each([
  [{ format: 'webp', quality: 100 }, 'the input is png and the output is webp'],
  [{ resize: { width: 60, height: 60, fit: 'contain', background: 'rgb(200 100 50)' } }, 'resized'],
])('with %j the picture is encoded anew in its own profile', async (keys, reason) => {
  const input = await sharp(busy).withIccProfile('p3').png().toBuffer();
  const layers = { color: 'rgb(200 100 50)', width: 4, height: 4 };
  const result = await render({ input, layers, preserve: true, ...keys });
  expect(result).toMatchObject({ preserved: false, reason: expect.stringContaining(reason) });
  expect((await sharp(result.data).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
  const seen = await viewed(result.data);
  expectNear(seen.at(0, 0), ORANGE, 2);
  if (keys.resize) expectNear(seen.at(59, 59), ORANGE, 2);
});

test('a resize that changes nothing is no obstacle', async () => {
  const job = { input: busy, layers: corner, resize: { width: 1600 } };
  expect(await render({ ...job, preserve: true })).toMatchObject({ preserved: true });
  expect(await render(job)).not.toHaveProperty('preserved');
});

test('a grey JPEG that gains colour keeps the look that its profile gives it', async () => {
  // Linear light, so that a stored 55 shows as 128.
  const icc = Buffer.alloc(156);
  icc.writeUInt32BE(icc.length);
  icc.write('\x02\0\0\0mntrGRAYXYZ ', 8, 'latin1');
  icc.write('acsp', 36);
  icc.write('\0\0\0\x01kTRC\0\0\0\x90\0\0\0\x0ccurv', 128, 'latin1');
  const plain = await sharp(png(48, 32, [55, 55, 55, 255]))
    .toColourspace('b-w')
    .jpeg({ quality: 100 })
    .toBuffer();
  const input = withSegment(
    plain,
    0xe2,
    Buffer.concat([Buffer.from('ICC_PROFILE\0\x01\x01'), icc]),
  );
  const seen = await viewed((await render({ input, layers: corner, preserve: true })).data);
  expectNear([seen.at(0, 0), seen.at(44, 28)].flat(), [128, 128, 128, 255, ...ORANGE], 4);
});
