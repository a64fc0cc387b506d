import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writePsd } from 'ag-psd';
import { describe, expect, test } from 'vitest';
import { layersOf } from '../../examples/psd/layers.js';
import { read } from '../../examples/psd/read.js';
import { composite, createImage } from '../../lib/index.js';
import { describeBackends } from '../helpers/suite.js';

const sets = process.env.OVERPAINT_TEST_IMAGES;

describe.skipIf(!sets)("Photoshop's own composite", () => {
  describeBackends(() => {
    test('is matched within 3 levels', () => {
      const folder = join(sets, 'psd');
      const names = readdirSync(folder).filter((name) => name.endsWith('.psd'));
      expect(names.length).toBeGreaterThan(0);
      for (const name of names) {
        const psd = read(readFileSync(join(folder, name)));
        const { data } = composite(createImage(psd.width, psd.height), layersOf(psd));
        // The colour of a transparent pixel means nothing.
        const gapAt = (i) => (i % 4 === 3 || data[i | 3] > 0 ? data[i] - psd.imageData.data[i] : 0);
        const gap = data.reduce((most, _, i) => Math.max(most, Math.abs(gapAt(i))), 0);
        expect(gap, name).toBeLessThanOrEqual(3);
      }
    });
  });
});

/** A row of opaque greys. */
const grays = (...levels) => ({
  data: Uint8ClampedArray.from(levels.flatMap((level) => [level, level, level, 255])),
  width: levels.length,
  height: 1,
});
const flat = (level) => ({ imageData: grays(level, level, level, level) });

/** Writes a file of four pixels with these layers over a grey of 100, and flattens it. */
function flatten(layers, warn) {
  const psd = read(writePsd({ width: 4, height: 1, children: [flat(100), ...layers] }));
  return [...composite(createImage(4, 1, { layout: 'gray' }), layersOf(psd, warn)).data];
}

const mask = { left: 2, top: 0, imageData: grays(51) };
const multiply = { ...flat(51), blendMode: 'multiply' };

test.each([
  ['fill and opacity', [{ ...flat(0), opacity: 0.6, fillOpacity: 0.6 }], [64, 64, 64, 64]],
  [
    'fill in linear dodge',
    [{ ...flat(250), blendMode: 'linear dodge', fillOpacity: 0.4 }],
    [200, 200, 200, 200],
  ],
  ['a mask that is black outside', [{ ...flat(200), mask }], [100, 100, 120, 100]],
  [
    'a white one on a layer that is moved',
    [{ ...flat(200), left: 1, mask: { ...mask, defaultColor: 255 } }],
    [100, 200, 120, 200],
  ],
  [
    "a mask's density",
    [{ ...flat(200), mask: { ...mask, userMaskDensity: 0.4 } }],
    [160, 160, 168, 160],
  ],
  ['a disabled mask', [{ ...flat(200), mask: { ...mask, disabled: true } }], [200, 200, 200, 200]],
  [
    'a hidden base',
    [
      { ...flat(0), hidden: true },
      { ...flat(9), clipping: true },
    ],
    [100, 100, 100, 100],
  ],
  ['an empty base', [{ name: 'empty' }, { ...flat(9), clipping: true }], [100, 100, 100, 100]],
  ['an isolated group', [{ blendMode: 'normal', children: [multiply] }], [51, 51, 51, 51]],
  [
    'nested pass-through groups with a mask',
    [
      {
        blendMode: 'pass through',
        mask,
        children: [{ blendMode: 'pass through', children: [multiply] }],
      },
    ],
    [100, 100, 84, 100],
  ],
  [
    'a group that is clipped to a group',
    [
      { blendMode: 'pass through', children: [{ left: 1, imageData: grays(200, 200) }] },
      { blendMode: 'multiply', clipping: true, children: [flat(51)] },
    ],
    [100, 40, 40, 100],
  ],
  [
    'a group that passes through, though layers are clipped to it',
    [
      {
        blendMode: 'pass through',
        children: [{ imageData: grays(50, 50, 50), blendMode: 'linear dodge' }],
      },
      { imageData: grays(9), clipping: true },
      { blendMode: 'multiply', clipping: true, children: [{ ...flat(51), left: 2 }] },
    ],
    [9, 150, 30, 100],
  ],
])('the example draws %s', (_, layers, expected) => {
  const warnings = [];
  expect(flatten(layers, (text) => warnings.push(text))).toEqual(expected);
  expect(warnings).toEqual([]);
});

test('the example names what it leaves out', () => {
  const warnings = [];
  const layers = [
    { name: 'Invert', adjustment: { type: 'invert' } },
    { name: 'Hidden', adjustment: { type: 'invert' }, hidden: true },
    { ...flat(0), name: 'Logo', effects: { dropShadow: [{ enabled: true }] } },
  ];
  flatten(layers, (text) => warnings.push(text));
  expect(warnings).toEqual([
    'The layer "Invert" has an adjustment, which is not drawn.',
    'The layer "Logo" has a layer style, which is not drawn.',
  ]);
});

describe('over transparency, Fill is alpha', () => {
  const dodge = { ...flat(250), name: 'Dodge', blendMode: 'linear dodge', fillOpacity: 0.4 };
  const half = { imageData: grays(100, 100) };
  const [dodged, faded] = [
    [200, 200, 200, 255],
    [250, 250, 250, 102],
  ];
  const draw = (children, warn) => {
    const psd = read(writePsd({ width: 4, height: 1, children }));
    const { data } = composite(createImage(4, 1), layersOf(psd, warn));
    return [[...data.subarray(0, 4)], [...data.subarray(12)]];
  };

  test.each([
    ['alone', [dodge], [faded, faded]],
    [
      'in a group that passes through',
      [{ blendMode: 'pass through', children: [dodge] }],
      [faded, faded],
    ],
    ['partly over a layer', [half, dodge], [dodged, faded]],
  ])('for a layer %s', (_, children, expected) => {
    expect(draw(children, expect.unreachable)).toEqual(expected);
  });

  test('or there is a warning', () => {
    const warnings = [];
    draw([half, { blendMode: 'pass through', children: [dodge] }], (text) => warnings.push(text));
    expect(warnings).toEqual([expect.stringContaining('"Dodge" has a Fill')]);
  });
});

test('a CMYK document gets a warning', () => {
  const warnings = [];
  layersOf({ width: 4, height: 1, colorMode: 4, children: [flat(0)] }, (text) =>
    warnings.push(text),
  );
  expect(warnings).toEqual([expect.stringContaining('CMYK')]);
});
