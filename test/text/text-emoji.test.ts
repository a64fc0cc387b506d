import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { describe, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { BLUE, CLEAR, expectNear, GREEN, pixelsOf, png, RED, WHITE } from '../helpers/files.js';
import { expectSameBytes } from '../helpers/suite.js';
import { fontOf, longs, words } from './fonts.js';

const NOTO = createRequire(import.meta.url).resolve(
  '@expo-google-fonts/noto-color-emoji/400Regular/NotoColorEmoji_400Regular.ttf',
);
const DEBIAN = '/usr/share/fonts/truetype/noto/NotoColorEmoji.ttf';

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const draw = async (layer, width = 60) =>
  pixelsOf((await render({ canvas: { width, height: 70 }, layers: layer })).data);

let registered = 0;

/** How far each text is from Skia's, in levels of premultiplied colour for each sample. */
async function errorsAgainstSkia(fontFile, texts, ascent) {
  const family = `Peer${registered++}`;
  if (typeof fontFile === 'string') GlobalFonts.registerFromPath(fontFile, family);
  else GlobalFonts.register(fontFile, family);
  const errorOf = async (text) => {
    const context = createCanvas(130, 70).getContext('2d');
    context.font = `50px ${family}`;
    context.fillStyle = 'white';
    context.fillText(text, 0, 5 + ascent);
    const peer = context.getImageData(0, 0, 130, 70).data;
    const { data } = await draw({ text, fontFile, fontSize: 50, top: 5 }, 130);
    const seen = (pixels, i) => (i % 4 === 3 ? pixels[i] : (pixels[i] * pixels[i | 3]) / 255);
    const error = data.reduce((sum, _, i) => sum + Math.abs(seen(data, i) - seen(peer, i)), 0);
    return [text, error / (4 * 50 * 50)];
  };
  return Promise.all(texts.map(errorOf));
}

async function expectAsSkia(fontFile, texts, ascent, tolerance) {
  const errors = await errorsAgainstSkia(fontFile, texts, ascent);
  expect(errors.filter(([, error]) => !(error < tolerance))).toEqual([]);
}

// Red, green and blue.
const CPAL = join(
  words(0, 3, 1, 3),
  longs(14),
  words(0),
  [0, 0, 255, 255, 0, 255, 0, 255, 255, 0, 0, 255],
);
// The last is a bar that fills the em down to the baseline.
const LETTERS = '🚀bcdefgh';
const [LOW, HIGH] = [5, 9];

describe('COLR', () => {
  const layers = words(HIGH, 0, LOW, 0xffff);
  const COLR = join(words(0, 1), longs(14, 20), words(2), words(2, 0, 2), layers);
  const fontFile = fontOf({ family: 'Layers', letters: LETTERS, more: { COLR, CPAL } });
  const rocket = { text: '🚀', fontFile, fontSize: 50 };

  test("layers have their own colours, or the text's", async () => {
    const { at } = await draw({ ...rocket, color: 'blue', outline: 'lime', outlineWidth: 2 });
    expect([at(9, 9), at(9, 30), at(0, 9)]).toEqual([RED, BLUE, CLEAR]);
    expect((await draw(rocket)).at(9, 30)).toEqual(WHITE);
  });

  test('they fade and turn with the text', async () => {
    expect((await draw({ ...rocket, color: '#fff8' })).at(9, 9)).toEqual([255, 0, 0, 0x88]);
    expect((await draw({ ...rocket, rotate: 90 })).at(45, 9)).toEqual(RED);
  });

  const ONE = 0x4000;
  const offset = (value) => [0, value >> 8, value & 255];
  const wrap = (format, fields, child) => join([format], offset(4 + fields.length), fields, child);
  const solid = (color, alpha = 1) => join([2], words(color, alpha * ONE));
  const stops = (extend) => join([extend], words(3, ONE / 4, 0, ONE, ONE / 2, 1, ONE, ONE, 2, ONE));
  const inBar = (glyph, paint) => wrap(10, words(glyph), paint);
  const moved = (x, y, paint) => wrap(14, words(x, y), paint);
  const mixed = (mode, source, backdrop) =>
    join([32], offset(8), [mode], offset(8 + source.length), source, backdrop);

  test('the paints of version 1 look as they do in Skia', async () => {
    const gradients = [0, 1, 2].flatMap((extend) => [
      wrap(4, words(100, 100, 600, 300, 200, 700), stops(extend)),
      wrap(6, words(400, 400, 50, 500, 400, 400), stops(extend)),
      wrap(8, words(500, 400, -ONE, ONE / 2), stops(extend)),
    ]);
    const [source, backdrop] = [
      moved(0, 200, inBar(LOW + 2, solid(0, 0.75))),
      inBar(LOW, solid(2)),
    ];
    // SVG has no exact form of "destination atop" under a translucent source, nor of "plus".
    const modes = Array.from({ length: 28 }, (_, mode) => mode).filter(
      (mode) => mode !== 10 && mode !== 12,
    );
    const paints = [
      ...gradients.map((paint) => inBar(HIGH, paint)),
      ...modes.map((mode) => mixed(3, mixed(mode, source, backdrop), inBar(HIGH, solid(1, 0.25)))),
    ];
    const characters = paints.map((_, i) => String.fromCodePoint(0x1f400 + i));
    let at = 4 + 6 * paints.length;
    const records = paints.map(({ length }, i) => {
      at += length;
      return join(words(10 + i), longs(at - length));
    });
    const header = join(words(1, 0), longs(0, 0), words(0), longs(34, 0, 0, 0, 0));
    const more = { COLR: join(header, longs(paints.length), ...records, ...paints), CPAL };
    const font = fontOf({ family: 'Paints', letters: LETTERS + characters.join(''), more });
    await expectAsSkia(font, characters, 40, 2.5);
  });
});

describe('bitmaps', () => {
  const picture = (side) =>
    png(side, side, (x, y) => (2 * y >= side ? BLUE : 2 * x < side ? RED : GREEN));
  const [small, large] = [png(10, 10, WHITE), picture(50)];
  const corners = async (more, text = '🚀') => {
    const fontFile = fontOf({ family: 'Pictures', letters: LETTERS, more });
    const { at } = await draw({ text, fontFile, fontSize: 50 });
    return [at(0, 0), at(49, 0), at(0, 49), at(50, 0), at(0, 50)];
  };
  // With no outline, as in the fonts that exist.
  const loca = words(...Array(11).fill(0));

  test.each([
    [1, 17, (length) => longs(0, length)],
    [3, 18, (length) => words(0, length)],
    [2, 19, (length) => join(longs(length), [50, 50, 0, 40, 50, 0, 0, 0])],
    [4, 17, (length) => join(longs(1), words(2, 0, 3, length))],
    [5, 19, (length) => join(longs(length), [50, 50, 0, 40, 50, 0, 0, 0], longs(1), words(2))],
  ])('CBDT with index %i and image %i', async (index, image, rest) => {
    const metrics = [50, 50, 0, 40, 50, 0, 0, 0].slice(0, { 17: 5, 18: 8, 19: 0 }[image]);
    const record = join(metrics, longs(large.length), large);
    const strike = join(longs(56, 0, 1, 0), Buffer.alloc(24), words(2, 2), [50, 50, 32, 1]);
    const ranges = join(words(2, 2), longs(8), words(index, image), longs(4), rest(record.length));
    const more = {
      loca,
      CBLC: join(words(3, 0), longs(1), strike, ranges),
      CBDT: join(words(3, 0), record),
    };
    expect(await corners(more)).toEqual([RED, GREEN, BLUE, CLEAR, CLEAR]);
  });

  function strikeOf(side, file) {
    const place = words(0, -side / 5);
    const records = [
      [],
      [],
      join(place, 'png ', file),
      join(place, 'dupe', words(2)),
      join(place, 'flip', words(2)),
    ];
    const ends = [4 + 4 * 11];
    for (let i = 0; i < 10; i++) ends.push(ends[i] + (records[i]?.length ?? 0));
    return join(words(side, 72), longs(...ends), ...records);
  }

  test('sbix, from its largest strike', async () => {
    const strikes = [strikeOf(10, small), strikeOf(50, large)];
    const sbix = join(words(1, 1), longs(2, 16, 16 + strikes[0].length), ...strikes);
    expect(await corners({ loca, sbix })).toEqual([RED, GREEN, BLUE, CLEAR, CLEAR]);
    expect(await corners({ loca, sbix }, 'b')).toEqual([RED, GREEN, BLUE, CLEAR, CLEAR]);
    expect(await corners({ loca, sbix }, 'c')).toEqual([GREEN, RED, BLUE, CLEAR, CLEAR]);
    // A font that has lost its pictures gives way to the next, whose ascent is 9 pixels more.
    const more = { loca, sbix: sbix.subarray(0, 20) };
    const fontFile = fontOf({ family: 'Pictures', letters: LETTERS, more });
    const letter = { text: 'b', fontSize: 50 };
    expectSameBytes(await draw({ ...letter, fontFile, top: 9 }), await draw(letter));
  });

  test.runIf(existsSync(DEBIAN))("Debian's font looks as it does in Skia", () =>
    expectAsSkia(DEBIAN, ['🚀', '👍🏽', '🇯🇵', '👩🏿‍💻'], 47, 5),
  );
});

test("Apple's rules join a sequence, as they do in Skia", async () => {
  const [THUMB, LAPTOP, BOX] = [2, 5, 6];
  const subtable = (type, body) => join(longs(12 + body.length, 0x20000000 + type, 1), body);
  const machine = (...parts) => {
    const starts = parts.map((_, i) => 4 + 4 * parts.length + join(...parts.slice(0, i)).length);
    return join(longs(7, ...starts), ...parts);
  };
  const classes = words(8, THUMB, 4, 4, 5, 6, 5, 0);
  const states = (...rows) => words(...rows.flatMap((row) => [0, 0, 0, 0, ...row]), 0, 0, 0);
  // The thumb and the tone make glyph 7, and with a joiner and the laptop, glyph 8.
  const ligatures = machine(
    classes,
    states([1, 0, 0], [1, 0, 0], [1, 2, 3], [1, 4, 0]),
    words(0, 0, 0, 2, 0x8000, 0, 0, 0xa000, 0, 3, 0x8000, 0, 0, 0xa000, 2, 0),
    longs(0, 0x80000000, 0, 0, 0x80000000),
    words(0, 0, 0, 0, 0, 1, 0, 0),
    words(7, 8),
  );
  // The laptop becomes the box before a joiner, and otherwise glyph 9.
  const context = machine(
    classes,
    states([0, 1, 0], [0, 1, 0], [0, 1, 2]),
    words(0, 0, -1, -1, 2, 0x8000, -1, -1, 0, 0, 0, -1),
    join(longs(4), words(6, 4, 1, 4, 0, 0, LAPTOP, BOX)),
  );
  const swap = words(2, 6, 1, 6, 0, 0, LAPTOP, LAPTOP, 9);
  const subtables = join(subtable(2, ligatures), subtable(1, context), subtable(4, swap));
  const morx = join(words(2, 0), longs(1, 1, 16 + subtables.length, 0, 3), subtables);
  const COLR = join(words(0, 1), longs(14, 20), words(1), words(7, 0, 1), words(7, 0));
  const fontFile = fontOf({
    family: 'Apple',
    letters: '👍🏽\u200d💻abcd',
    more: { morx, COLR, CPAL },
  });

  const alone = (text) => draw({ text, fontFile, fontSize: 20 });
  for (const [sequence, glyph] of [
    ['👍🏽', 'b'],
    ['👍\u200d💻', 'c'],
    ['💻\u200d💻', 'ad'],
    ['💻', 'd'],
  ]) {
    expectSameBytes(await alone(sequence), await alone(glyph));
  }
  expect((await alone('👍🏽')).at(5, 10)).toEqual(RED);
  await expectAsSkia(fontFile, ['👍🏽👍', '👍\u200d💻', '💻\u200d💻', '💻'], 40, 1);
});

describe('the emoji package', () => {
  const SEQUENCES = ['🚀', '👍🏽', '🇧🇷', '👩🏿‍💻', '1️⃣', '❤️', '🏴󠁧󠁢󠁳󠁣󠁴󠁿'];

  test('draws skin tones, flags and joined sequences as Skia does', () =>
    expectAsSkia(NOTO, SEQUENCES, 47, 5));

  test('serves a text with no font given, and gives no warning', async () => {
    const layers = { text: SEQUENCES.join(''), fontSize: 16, top: 4 };
    const { data, warnings } = await render({ canvas: { width: 170, height: 70 }, layers });
    // Inter sets the line, and its ascent is a pixel more.
    expectSameBytes(await pixelsOf(data), await draw({ ...layers, fontFile: NOTO, top: 5 }, 170));
    expect(warnings).toBeUndefined();
  });

  test('a text of several colours looks the same as one picture and in pieces', async () => {
    const text = ['a🚀', { text: 'fj🎉', color: '#f008' }];
    const layer = { text, fontSize: 24, color: 'blue', rotate: 9, gravity: 'center' };
    const canvas = { width: 130, height: 70, color: 'gold' };
    // Any key that does more than place the text makes it one picture.
    const [pieces, whole] = await Promise.all(
      [layer, { ...layer, opacity: 1 }].map(async (layers) =>
        pixelsOf((await render({ canvas, layers })).data),
      ),
    );
    expectNear([...pieces.data], [...whole.data], 1);
  });

  const inColor = async (text, keys) => {
    const { data } = await draw({ text, fontSize: 30, color: 'blue', ...keys }, 130);
    return data.some((red, i) => i % 4 === 0 && red > 9 && data[i + 3] > 99);
  };

  test.each(['⬜', '😀', '⚡', '☕', '©\ufe0f', '❤\u200d🔥', '☝🏽'])(
    'draws %s, though a font of letters has it',
    async (text) => {
      const fontFile = fontOf({ family: 'Bars', letters: 'a😀⚡☕©❤☝' });
      expect([await inColor(text), await inColor(text, { fontFile })]).toEqual([true, true]);
    },
  );

  test.each(['©', '®', '™', '↔', '▶', '❤', '‼', '⬜\ufe0e'])(
    'leaves %s to a font of letters, though it comes first',
    async (text) => expect(await inColor(text, { fontFile: NOTO })).toBe(false),
  );

  test('leaves digits, spaces and the heart that is a letter to other fonts', async () => {
    const layer = { text: '1 ❤\ufe0e', fontSize: 16, top: 4 };
    expectSameBytes(await draw({ ...layer, fontFile: NOTO, top: 5 }), await draw(layer));
  });
});
