import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { describe, expect, test } from 'vitest';
import { DEFAULT_CACHE_BYTES } from '../../lib/engine/cache.js';
import { render, setCacheSize } from '../../lib/io/index.js';
import { textArtwork } from '../../lib/layers/text/text-layer.js';
import { run, startProgram } from '../cli/helpers.js';
import {
  CLEAR,
  coded,
  expectNear,
  folderWith,
  GREEN,
  pixelsOf,
  png,
  RED,
  WHITE,
} from '../helpers/files.js';
import { expectSameBytes } from '../helpers/suite.js';
import { collectionOf, fontOf } from './fonts.js';

const BOLD = createRequire(import.meta.url).resolve(
  '@expo-google-fonts/inter/700Bold/Inter_700Bold.ttf',
);

const draw = async (width, height, layers, options) =>
  pixelsOf((await render({ canvas: { width, height }, layers }, options)).data);

// At 10 pixels, letter n is a bar that is 10 wide and n high, and a line is 10 high.
const LETTERS = 'ab1אב日本語';
// There is room for eight heights only, so these take those of 日 and 本.
const MARKED = 'ab1אב-…';
const fontFile = fontOf({ family: 'Bars', letters: LETTERS });

/** Reads the bars back as text, from left to right. */
async function linesOf(text, keys = {}, letters = LETTERS) {
  const fontFile = fontOf({ family: 'Bars', letters });
  const { at } = await draw(100, 50, { text, fontFile, fontSize: 10, ...keys });
  const letter = (column, row) => {
    const cell = Array.from({ length: 10 }, (_, y) => at(10 * column + 5, 10 * row + y)[3]);
    return letters[cell.filter((alpha) => alpha === 255).length - 1] ?? ' ';
  };
  const line = (_, row) => Array.from({ length: 10 }, (_, column) => letter(column, row)).join('');
  return Array.from({ length: 5 }, line)
    .map((each) => each.trimEnd())
    .join('|')
    .replace(/\|+$/, '');
}

describe('layout', () => {
  test.each([
    ['breaks at newlines', 'ab\r\n\nb', {}, 'ab||b'],
    ['wraps between words', 'ab ba aab', { width: 50 }, 'ab ba|aab'],
    ['breaks a word that is too long', 'a bbbbbbb a', { width: 30 }, 'a|bbb|bbb|b a'],
    ["wraps at the base's edge", 'aaaaaa bbbbbb', {}, 'aaaaaa|bbbbbb'],
    ['wraps before it when moved', 'aaaa bbbb', { left: 20 }, '  aaaa|  bbbb'],
    ['wraps Japanese anywhere', '日本語日本', { width: 30 }, '日本語|日本'],
    ['centres in the width', 'ab\nabab', { width: 60, align: 'Center' }, '  ab| abab'],
    ['aligns right', 'a\nabb', { align: 'right' }, '  a|abb'],
    ['is only as wide as it needs', 'ab', { width: 60, gravity: 'top-right' }, '        ab'],
    ['reverses Hebrew', 'ab אבב a', {}, 'ab בבא a'],
    ['orders a Hebrew paragraph', 'אב ab1 בב', {}, 'בב ab1 בא'],
    ['wraps Hebrew from its start', 'אבב אא', { width: 40 }, 'בבא| אא'],
    ['shrinks into a height', 'ab ba', { fontSize: 90, width: 50, height: 10 }, 'ab ba'],
    ['may be pushed off an edge', 'ab1', { left: -10 }, 'b1'],
    ['may be empty', '', {}, ''],
    ['may be an empty list', [], { maxLines: 1 }, ''],
    ['joins spans', ['ab', { text: ' אב' }, { text: 'ב\na' }], {}, 'ab בבא|a'],
    ['breaks at a soft hyphen', 'aa\u00adbb\u00adaa', { width: 50 }, 'aabb-|aa'],
    ['breaks where the hyphen fits', 'aa\u00adbbb\u00adaa', { width: 50 }, 'aa-|bbbaa'],
    ['takes a word to the next line to break it', 'b aaa\u00adbbb', { width: 50 }, 'b|aaa-|bbb'],
    ['hides a soft hyphen otherwise', 'aa\u00adbb', {}, 'aabb'],
    ['ends in an ellipsis', 'ab ba aab bb', { width: 50, maxLines: 2 }, 'ab ba|aab…'],
    ['makes room for it', 'ab bab a', { width: 60, maxLines: 1 }, 'ab ba…'],
    ['leaves no space before it', 'aaa b a', { width: 50, maxLines: 1 }, 'aaa…'],
    ['puts it at the end of Hebrew', 'אבב אא', { width: 40, maxLines: 1 }, '…בבא'],
    ['counts paragraphs as lines', 'a\n\nb', { maxLines: 2 }, 'a|…'],
    ['needs no ellipsis if all fits', 'ab\nba\n', { maxLines: 2 }, 'ab|ba'],
    ['spaces letters', 'ab1', { letterSpacing: '100%', gravity: 'top-right' }, '     a b 1'],
    ['wraps spaced letters', 'ab ab', { letterSpacing: 10, width: 30 }, 'a b|a b'],
    ['spaces lines', 'a\nb', { lineHeight: 2, top: -5 }, 'a||b'],
    ['wraps inside its padding', 'ab ba', { padding: [10, 0, 0, '200%'], width: 60 }, '|  ab|  ba'],
  ])('%s', async (_, text, keys, lines) => {
    expect(await linesOf(text, keys, /[-…]/.test(lines) ? MARKED : LETTERS)).toBe(lines);
  });

  test('the default size is 4% of the shorter side, in white', async () => {
    const { at } = await draw(900, 500, { text: '語', fontFile });
    expect([at(0, 0), at(19, 15), at(20, 15), at(19, 16)]).toEqual([WHITE, WHITE, CLEAR, CLEAR]);
  });

  test('an outline lies outside the letters, and is not cut', async () => {
    const layer = { text: '語', fontFile, fontSize: 80, color: '#00f8', outline: 'red' };
    const { at } = await draw(99, 99, layer);
    const blue = [0, 0, 255, 0x88];
    expect([0, 4, 5, 84, 85, 89, 90].map((x) => at(x, 30))).toEqual([
      RED,
      RED,
      blue,
      blue,
      RED,
      RED,
      CLEAR,
    ]);
  });

  test('turns clockwise, as outlines or as pixels', async () => {
    const layer = { text: 'a語', fontFile, fontSize: 20, rotate: 90 };
    const turned = await draw(20, 40, layer);
    expect([turned.at(5, 5), turned.at(15, 5), turned.at(15, 30)]).toEqual([WHITE, CLEAR, WHITE]);
    expectSameBytes(turned, await draw(20, 40, { ...layer, mask: png(1, 1, WHITE) }));
  });

  test.each([
    ['a\n'.repeat(6), {}],
    ['語\n語', { top: 35 }],
    ['a', { fontSize: 200 }],
  ])('%j is refused rather than cut off', async (text, keys) => {
    await expect(linesOf(text, keys)).rejects.toMatchObject(coded('ERR_TEXT_CLIPPED', '100×50'));
  });
});

/** The rectangle that holds the pixels of which `shows` is true. */
function inkOf({ width, height, at }, shows = (pixel) => pixel[3] > 0) {
  const ink = { left: width, top: height, right: 0, bottom: 0 };
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!shows(at(x, y))) continue;
      [ink.left, ink.right] = [Math.min(ink.left, x), Math.max(ink.right, x + 1)];
      [ink.top, ink.bottom] = [Math.min(ink.top, y), y + 1];
    }
  }
  return ink;
}

const isRed = ([red, green, , alpha]) => red > 200 && green < 50 && alpha > 200;

describe('the look', () => {
  const bar = { text: '語', fontFile, fontSize: 20 };

  test('spans have their own colours', async () => {
    const text = ['語', { text: '語', color: 'red' }, { text: '語', color: '#00f8' }];
    const { at } = await draw(60, 20, { ...bar, text, color: 'lime' });
    expect([at(19, 5), at(20, 5), at(40, 5)]).toEqual([GREEN, RED, [0, 0, 255, 0x88]]);
  });

  test('a gradient runs across the whole text', async () => {
    const { at } = await draw(60, 20, {
      ...bar,
      text: '語語語',
      color: 'linear-gradient(90deg, red, blue)',
    });
    expectNear(
      [at(0, 5), at(29, 5), at(59, 5)].flat(),
      [253, 0, 2, 255, 130, 0, 125, 255, 2, 0, 253, 255],
      2,
    );
    expect(at(30, 18)).toEqual(CLEAR);
  });

  test.each([
    [{}, { right: 40, bottom: 28 }],
    [{ padding: 3 }, { right: 26, bottom: 26 }],
    [{ padding: [1, '50%', 3] }, { right: 40, bottom: 24 }],
    [
      { padding: '10vmin', lineHeight: 2 },
      { right: 32, bottom: 52 },
    ],
    [
      { padding: 0, width: 70, align: 'center' },
      { right: 70, bottom: 20 },
    ],
  ])('the box of %j', async (keys, corner) => {
    const image = await draw(80, 60, { ...bar, background: 'red', ...keys });
    expect(inkOf(image, isRed)).toMatchObject(corner);
  });

  test.each(['', ' ', '\n', [], ['', { text: '' }]].map((text) => [text]))(
    '%j draws no box',
    async (text) => {
      const look = { background: 'red', radius: 3, shadow: true, width: 50, align: 'center' };
      expect(inkOf(await draw(80, 60, { ...bar, ...look, text })).right).toBe(0);
    },
  );

  test('radius rounds the box, and leaves the letters whole', async () => {
    const { at } = await draw(20, 20, { ...bar, background: 'red', padding: 0, radius: '50%' });
    expect([at(0, 0), at(0, 19), at(10, 18)]).toEqual([WHITE, CLEAR, RED]);
  });

  test.each([3, '15%'])('an outline is %j wide', async (outlineWidth) => {
    const image = await draw(40, 40, { ...bar, outline: 'red', outlineWidth });
    expect(inkOf(image, isRed)).toEqual({ left: 0, top: 0, right: 26, bottom: 22 });
  });
});

describe('where text lands', () => {
  const baseline = async (text, keys) => {
    const layer = { text: [{ text: 'H', color: 'red' }, text], fontSize: 100, ...keys };
    return inkOf(await draw(230, 200, layer), isRed).bottom;
  };

  test.each([{ top: 30 }, { gravity: 'left' }, { gravity: 'bottom', margin: 30 }])(
    'an accent does not move the line, with %j',
    async (keys) => {
      const plain = await baseline('A', keys);
      expect([await baseline('Ẫ', keys), await baseline('g\u0323\u0323', keys)]).toEqual([
        plain,
        plain,
      ]);
    },
  );

  test('an accent is not pushed over the edge either', async () => {
    const [atEdge, inside] = [0, 30].map((top) => draw(99, 170, { text: 'Ẫ', fontSize: 100, top }));
    const height = ({ top, bottom }) => bottom - top;
    expect(height(inkOf(await atEdge))).toBe(height(inkOf(await inside)));
  });

  test('a very long word is broken, where a long one shrinks the text', async () => {
    const box = { fontFile, fontSize: 40, width: 200, height: 100 };
    const long = await draw(200, 100, { ...box, text: '1'.repeat(10) });
    expect(inkOf(long).bottom).toBeLessThanOrEqual(20);
    // At 10 pixels, 200 letters fill the box exactly.
    const endless = await draw(200, 100, { ...box, text: '1'.repeat(200) });
    expect(inkOf(endless).bottom).toBeGreaterThan(90);
  });

  const word = { text: '語語', fontFile, fontSize: 20 };
  const group = { layers: word, width: 40, height: 20 };

  test.each([
    ['centred and nudged', { ...word, gravity: 'center', top: 20 }],
    ['centred and nudged back', { ...word, width: 40, gravity: 'top', left: -35 }],
    ['in a moved group', { layers: word, left: 70 }],
    ['in a turned group', { ...group, rotate: 90, top: 15 }],
    ['in a group in a moved group', { layers: { ...group, left: 40 }, left: 30 }],
    ['in a group that is pushed outward', { ...group, left: -10 }],
  ])('text is drawn with a warning if it is cut off %s', async (_, layers) => {
    const { data, warnings } = await render({ canvas: { width: 100, height: 50 }, layers });
    expect(inkOf(await pixelsOf(data)).right).toBeGreaterThan(0);
    expect(warnings).toMatchObject([coded('TEXT_CLIPPED', 'layers[0].text is cut off')]);
  });

  test.each([
    ['too tall, though nudged', { ...word, text: '語\n語\n語\n語', gravity: 'center', top: 2 }],
    ['too large for its group', { ...group, height: 9, rotate: 90 }],
  ])('text is refused if it is %s', async (_, layer) => {
    await expect(draw(100, 50, layer)).rejects.toMatchObject(coded('ERR_TEXT_CLIPPED'));
  });

  test.each([
    ['a group loses only empty room', { layers: word, left: 60, top: 34 }],
    [
      'its turned box is cut, and not its ink',
      { ...group, rotate: 180, gravity: 'center', top: -19 },
    ],
    ['its group is tiled', { ...group, tile: true, left: 70 }],
    ['it is pushed out of a group', { layers: { ...word, left: -10 } }],
  ])('text is drawn if %s', async (_, layers) => {
    const { data, warnings } = await render({ canvas: { width: 100, height: 50 }, layers });
    expect([inkOf(await pixelsOf(data)).right > 0, warnings]).toEqual([true, undefined]);
  });

  test('a cut is found, and memory is counted, before anything is drawn', async () => {
    const context = { base: { width: 9000, height: 9000 }, maxPixels: 2 ** 30, warn() {} };
    const set = (fontSize) =>
      textArtwork('it', { text: 'Hi', fontSize, rotate: 30 }, {}, 30, context);
    await expect(set(9000)).rejects.toMatchObject(coded('ERR_TEXT_CLIPPED'));
    const { width, height, bytes } = await (await set(4000)).art.measure();
    expect(bytes).toBeGreaterThan(1.2 * width * height);
  });
});

test.each([
  [{ text: [5] }, 'ERR_INVALID_TYPE', 'text[0]'],
  [{ text: [{ color: 'red' }] }, 'ERR_INVALID_TYPE', 'text[0].text'],
  [{ text: [{ text: 'a', bold: true }] }, 'ERR_UNKNOWN_KEY', 'bold'],
  [{ text: Array(1001).fill('') }, 'ERR_TEXT_TOO_LONG', '1000 spans'],
  [{ text: Array(2).fill('a'.repeat(5001)) }, 'ERR_TEXT_TOO_LONG', '10000 characters'],
  [{ font: [] }, 'ERR_OUT_OF_RANGE', 'font'],
  [{ font: ',' }, 'ERR_INVALID_TYPE', 'font'],
  [{ lineHeight: 24 }, 'ERR_OUT_OF_RANGE', 'a multiple of the font size'],
  [{ fontFeatures: ['tabular'] }, 'ERR_INVALID_TYPE', '"tabular"'],
  [{ fontFeatures: [1] }, 'ERR_INVALID_TYPE', 'fontFeatures'],
  [{ fontFeatures: Array(65).fill('tnum') }, 'ERR_OUT_OF_RANGE', '64 features'],
  [{ lang: 'zh_CN' }, 'ERR_INVALID_TYPE', 'BCP 47'],
  [{ maxLines: 0 }, 'ERR_OUT_OF_RANGE', 'maxLines'],
  [{ padding: [1, 2, 3, 4, 5] }, 'ERR_OUT_OF_RANGE', 'padding'],
  [{ outlineWidth: 2 }, 'ERR_KEY_COMBINATION', 'outline'],
])('key refusal %#', async (keys, code, message) => {
  await expect(draw(99, 99, { text: 'a', ...keys })).rejects.toMatchObject(coded(code, message));
});

test('markup comes out as typed, as Skia draws it', async () => {
  const text = `<b>AV &amp; "Tö" 'j'</b> © Привет`;
  const image = await draw(1400, 80, { text, font: 'inter-bold', fontSize: 64, left: 5 });
  GlobalFonts.registerFromPath(BOLD, 'Peer');
  const context = createCanvas(1400, 80).getContext('2d');
  context.font = '64px Peer';
  // Inter's ascent is 1984 of 2048 units.
  context.fillText(text, 5, 62);
  const peer = context.getImageData(0, 0, 1400, 80).data;
  let [ink, error] = [0, 0];
  for (let i = 3; i < peer.length; i += 4) {
    ink += peer[i];
    error += Math.abs(peer[i] - image.data[i]);
  }
  expect(error / ink).toBeLessThan(0.12);
});

test('a text is the same whatever is in the cache', async () => {
  const layer = { text: 'Quiet lakes', fontSize: 17.3, rotate: 7, outline: 'red' };
  setCacheSize(0);
  const alone = await draw(150, 60, layer);
  setCacheSize(DEFAULT_CACHE_BYTES);
  await draw(150, 60, { ...layer, text: 'Quite a lake, seal' });
  expectSameBytes(await draw(150, 60, layer), alone);
});

test('the size of the cache bounds the fonts that stay in memory', async () => {
  const io = fileURLToPath(new URL('../../dist/node/io.cjs', import.meta.url));
  const script = `
    const { renderLayer, setCacheSize } = require(${JSON.stringify(io)});
    const font = require('node:fs').readFileSync(${JSON.stringify(BOLD)});
    (async () => {
      setCacheSize(16 << 20);
      for (let i = 0; i < 20; i++) {
        const fontFile = Buffer.concat([font, Buffer.alloc(4 << 20, i)]);
        await renderLayer({ text: 'a', fontFile }, { width: 99, height: 99 });
      }
      for (let i = 0; i < 3; i++) await new Promise((done) => setTimeout(done, 10)).then(gc);
      console.log(process.memoryUsage().arrayBuffers / 2 ** 20);
    })();`;
  const { stdout } = await startProgram(process.execPath, ['--expose-gc', '-e', script], {}).ended;
  expect(Number.parseFloat(stdout)).toBeLessThan(30);
});

describe('fonts', () => {
  const thin = { family: 'Bars', style: 'Thin', letters: 'ba' };

  test('font picks among those of a collection', async () => {
    const file = collectionOf([thin, { family: 'Bars', letters: LETTERS }]);
    expect(await linesOf('aab', { fontFile: file })).toBe('aab');
    expect(await linesOf('aab', { fontFile: file, font: 'Bars Thin' })).toBe('bba');
  });

  test.each([
    [{ text: 'a\u{40000}' }, 'ERR_GLYPH_MISSING', '(U+40000), for which the font "Inter Regular"'],
    [{ text: 'a', font: 'Intr Bold' }, 'ERR_FONT_NOT_FOUND', '"Intr Bold"'],
    [{ text: 'a', font: 'Nowhere', fontFile }, 'ERR_FONT_NOT_FOUND', 'holds only "Bars Regular"'],
    [{ text: 'a', fontFile: 'missing.ttf' }, 'ERR_FILE_NOT_FOUND', 'missing.ttf'],
    [{ text: 'a', fontFile: BOLD }, 'ERR_OUTSIDE_ROOT', 'Inter_700Bold.ttf'],
    [{ text: 'a', fontFile: png(1, 1, RED) }, 'ERR_INVALID_FONT', 'not a TrueType'],
    [{ text: 'a', fontFile: Buffer.from('wOF2') }, 'ERR_INVALID_FONT', 'WOFF'],
    [{ text: 'a', fontFile: readFileSync(BOLD).subarray(0, -999) }, 'ERR_INVALID_FONT', 'damaged'],
  ])('refusal %#', async (layer, code, message) => {
    const { root } = folderWith();
    await expect(draw(99, 99, layer, { root })).rejects.toMatchObject(coded(code, message));
  });

  test.runIf(process.platform === 'linux')(
    'Inter needs no installed font, and others are found',
    async () => {
      const folder = folderWith({
        'share/fonts/x/bars.TTF': fontOf(thin),
        'share/fonts/bad.ttf': 'x',
      });
      const env = { HOME: folder.root, XDG_DATA_HOME: '', XDG_DATA_DIRS: folder.path('share') };
      const line = 'compose --canvas 200x40 -o - --text Hi --font-size 20 --text a --font BarsThin';
      const options = { env: { ...env, FONTCONFIG_FILE: folder.path('none.conf') } };
      const { bytes, stderr } = await run(folder, `${line} --font-size 20 --left 50%`, options);
      const layers = [
        { text: 'Hi', fontSize: 20 },
        { text: 'b', fontFile, fontSize: 20, left: 100 },
      ];
      expect(stderr).toBe('');
      expectSameBytes(await pixelsOf(bytes), await draw(200, 40, layers));
    },
  );
});

describe('the command line', () => {
  test('takes each flag as a job takes its key', async () => {
    const folder = folderWith({ 'a.png': png(4, 2, RED), 'bars.ttf': fontFile });
    const line = `compose --canvas 60x60 -o - a.png --width 9 --height 9 --fit Cover --filter nearest
      --radius 30% --rotate -20 --tile --gap 5% --opacity 60% --animate --blend Multiply
      --text ab\\na --font-file bars.ttf --font Bars --font-size 10 --text-color blue --outline lime
      --align right --gravity Bottom-Right --top -10%`;
    const { bytes } = await run(folder, line.split(/\s+/));
    const picture = { input: folder.path('a.png'), width: 9, height: 9, fit: 'cover' };
    const shape = { filter: 'nearest', radius: '30%', rotate: -20, tile: true, gap: '5%' };
    const text = { text: 'ab\na', fontFile, fontSize: 10, color: 'blue', outline: 'lime' };
    const layers = [
      { ...picture, ...shape, opacity: 0.6, blend: 'multiply' },
      { ...text, align: 'right', gravity: 'southeast', top: -6 },
    ];
    const image = await pixelsOf(bytes);
    expectSameBytes(image, await draw(60, 60, layers));
    expect(image.at(54, 50)).toEqual([0, 0, 255, 255]);
  });

  test('takes features and a language, as does a template', async () => {
    const layer = { text: '11ş', fontSize: 20, fontFeatures: ['tnum', 'ss01'], lang: 'ro' };
    const layers = { ...layer, fontFeatures: '{features}', lang: '{lang}' };
    const folder = folderWith({
      'job.json': JSON.stringify({ canvas: { width: 60, height: 30 }, layers, output: '{id}.png' }),
      'rows.csv': 'id,features,lang\nset,"tnum,ss01",ro\nunset,,\n',
    });
    const flags = '--text 11ş --font-size 20 --font-features tnum,ss01 --lang ro';
    const { bytes } = await run(folder, `compose --canvas 60x30 -o - ${flags}`);
    await run(folder, 'batch --template job.json --rows rows.csv');
    const expected = await draw(60, 30, layer);
    expectSameBytes(await pixelsOf(bytes), expected);
    expectSameBytes(await pixelsOf(readFileSync(folder.path('set.png'))), expected);
    const plain = await draw(60, 30, { text: '11ş', fontSize: 20 });
    expectSameBytes(await pixelsOf(readFileSync(folder.path('unset.png'))), plain);
  });

  test.each([
    ['--color red --gap 2', '--gap applies only to a layer with --tile'],
    ['--color red --text-color blue', '--text-color applies only to a layer with --text'],
    ['--color red --opacity 160%', 'from 0% to 100%'],
  ])('refuses %s', async (flags, message) => {
    const { status, stderr } = await run(folderWith(), `compose --canvas 9x9 -o o.png ${flags}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
