// culori has the CSS definitions of these spaces, and sharp has Little CMS.
import { converter } from 'culori';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { converterFor } from '../../lib/formats/color/convert.js';
import { lcmsFromSrgb, lcmsToSrgb } from '../../lib/formats/color/lcms.js';
import { adobeRgbProfile, cicpProfile } from '../../lib/metadata/icc/named.js';
import { expectNear, png, RED } from '../helpers/files.js';

const embedded = (
  await sharp(
    await sharp(png(1, 1, RED))
      .withIccProfile('p3')
      .toBuffer(),
  ).metadata()
).icc;
const SPACES = [
  ['an embedded Display P3', 'p3', embedded],
  ['Display P3 named by code points', 'p3', cicpProfile(12, 13).profile],
  ['linear sRGB named by code points', 'lrgb', cicpProfile(1, 8).profile],
  ['Adobe RGB', 'a98', adobeRgbProfile()],
];
const COLORS = fc.sample(fc.uint8Array({ minLength: 3, maxLength: 3 }), { seed: 1, numRuns: 200 });
const MILD = COLORS.map((color) => color.map((level) => 100 + level / 4));

const imageOf = (colors, Samples = Uint8Array, by = 1) => ({
  data: Samples.from(colors.flatMap((color) => [...color].map((level) => level * by))),
  width: colors.length,
  height: 1,
  layout: 'rgb',
});
const byCulori = (colors, mode, to) =>
  colors.flatMap(([r, g, b]) => {
    const color = converter(to)({ mode, r: r / 255, g: g / 255, b: b / 255 });
    return [color.r, color.g, color.b].map((value) => 255 * Math.min(Math.max(value, 0), 1));
  });

test.each(SPACES)('%s converts both ways', async (_, mode, icc) => {
  const { fromSrgb, toSrgb } = converterFor(icc);
  // That profile's own numbers are rounded.
  const slack = icc === embedded ? 0.8 : 0;
  expectNear(
    [...(await fromSrgb(imageOf(COLORS))).data],
    byCulori(COLORS, 'rgb', mode),
    0.6 + slack,
  );
  expectNear([...(await toSrgb(imageOf(MILD))).data], byCulori(MILD, mode, 'rgb'), 0.6 + slack);
  const deep = await toSrgb(imageOf(MILD, Uint16Array, 257));
  expectNear(
    [...deep.data].map((value) => value / 257),
    byCulori(MILD, mode, 'rgb'),
    0.1 + slack,
  );
});

test.each(SPACES)('the colour engine reads %s alike', async (_, mode, icc) => {
  for (const [Samples, by] of [
    [Uint8Array, 1],
    [Uint16Array, 257],
  ]) {
    const levels = async (run) =>
      [...(await run(imageOf(MILD, Samples, by), icc)).data].map((value) => value / by);
    expectNear(await levels(lcmsFromSrgb), byCulori(MILD, 'rgb', mode), 1.5);
    expectNear(await levels(lcmsToSrgb), byCulori(MILD, mode, 'rgb'), 1.5);
  }
});

test('a damaged profile gives no converter, or one that gives a picture', async () => {
  const damage = fc.array(fc.tuple(fc.nat(embedded.length - 1), fc.nat(255)), { maxLength: 6 });
  const property = fc.asyncProperty(damage, async (changes) => {
    const icc = Uint8Array.from(embedded);
    for (const [at, value] of changes) icc[at] = value;
    const image = imageOf(MILD);
    expect(((await converterFor(icc)?.fromSrgb(image)) ?? image).data).toHaveLength(600);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
