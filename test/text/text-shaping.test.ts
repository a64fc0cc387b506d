import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { describe, expect, test } from 'vitest';
import { renderLayer } from '../../lib/io/index.js';
import { regionOf } from '../../lib/text/fonts/language.js';
import { expectSameBytes } from '../helpers/suite.js';
import { collectionOf, fontOf } from './fonts.js';

const { resolve } = createRequire(import.meta.url);
const INTER = resolve('@expo-google-fonts/inter/400Regular/Inter_400Regular.ttf');
const MONTSERRAT = resolve(
  '@fontsource-variable/montserrat/files/montserrat-latin-wght-normal.woff2',
);
const LATO = [300, 400, 700, 900].map((weight) =>
  resolve(`@fontsource/lato/files/lato-latin-${weight}-normal.woff2`),
);
const NOTO_CJK = '/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc';

const draw = (keys) => renderLayer({ fontSize: 40, ...keys }, { width: 900, height: 200 });
const expectSame = async (a, b) => expectSameBytes(await draw(a), await draw(b));
const differ = async (a, b) => Buffer.compare((await draw(a)).data, (await draw(b)).data) !== 0;
const inkOf = ({ data }) => data.reduce((sum, value, i) => sum + (i % 4 === 3 ? value : 0), 0);

describe('features', () => {
  test.each(['7x4k9', '1920 x 1080', '2X3', 'a->b', 'a<-b', 'a=>b', 'a<=>b', 'a-->b', '3*9'])(
    'the default font draws each character of %s as it does alone',
    async (text) => {
      const alone = await Promise.all([...text].map((each) => draw({ text: each })));
      const expected = alone.reduce((sum, image) => sum + inkOf(image), 0);
      expect(Math.abs(inkOf(await draw({ text })) / expected - 1)).toBeLessThan(0.003);
    },
  );

  test("a user's own copy of Inter keeps its defaults, which calt brings back", async () => {
    await expectSame({ text: 'a->b', fontFile: INTER }, { text: 'a→b' });
    await expectSame({ text: 'a->b', fontFeatures: ['calt'] }, { text: 'a→b' });
    await expectSame({ text: 'a->b', fontFile: INTER, fontFeatures: '-calt' }, { text: 'a->b' });
  });

  test('tnum gives all digits one width', async () => {
    const widths = async (fontFeatures) => {
      const images = ['11:11', '40:08', '27:63'].map((text) => draw({ text, fontFeatures }));
      return new Set((await Promise.all(images)).map(({ width }) => width)).size;
    };
    expect([await widths([]), await widths(['tnum']), await widths('zero, tnum=1')]).toEqual([
      3, 1, 1,
    ]);
  });

  test('ligatures are turned off, and on again in spaced letters', async () => {
    const fi = { text: 'fi', fontFile: LATO[1] };
    expect(await differ(fi, { ...fi, fontFeatures: ['-liga'] })).toBe(true);
    await expectSame({ ...fi, letterSpacing: 9, fontFeatures: ['+liga'] }, fi);
  });
});

describe('numeric weights', () => {
  test.each([
    ['Inter 700', 'Inter Bold'],
    ['inter-620 italic', 'Inter SemiBold Italic'],
    ['Inter Italic 1000', 'Inter Black Italic'],
    ['Inter 350', 'Inter Light'],
    ['sans-serif 650', 'Inter Bold'],
    ['Lato 600', 'Lato Bold', LATO],
    ['Lato 500', 'Lato Regular', LATO],
    ['800', 'Lato Black', LATO],
    ['Montserrat 700', 'Montserrat Bold', MONTSERRAT],
    ['Montserrat 1', 'Montserrat Thin', MONTSERRAT],
  ])('%s is %s', (font, named, fontFile) =>
    expectSame({ text: 'Hag', font, fontFile }, { text: 'Hag', font: named, fontFile }),
  );

  test('a variable font takes a weight exactly, as in Skia', async () => {
    GlobalFonts.registerFromPath(MONTSERRAT, 'Variable');
    for (const weight of [650, 430]) {
      const context = createCanvas(400, 200).getContext('2d');
      context.font = '150px Variable';
      context.fontVariationSettings = `"wght" ${weight}`;
      context.fillText('HE', 0, 150);
      const text = [{ text: 'HE', font: `${weight}` }];
      const ours = inkOf(await draw({ text, fontFile: MONTSERRAT, fontSize: 150 }));
      expect(Math.abs(ours / inkOf(context.getImageData(0, 0, 400, 200)) - 1)).toBeLessThan(0.015);
    }
  });

  test('a name that ends in a number is a name first', async () => {
    const fontFile = [
      fontOf({ family: 'Bars', letters: 'ab' }),
      fontOf({ family: 'Bars 93', letters: 'ba' }),
    ];
    await expectSame({ text: 'a', fontFile, font: 'Bars 93' }, { text: 'b', fontFile });
  });

  test('each name that an error lists can be typed', async () => {
    const layer = { text: 'a', fontFile: MONTSERRAT };
    const { message } = await draw({ ...layer, font: 'Montserrat Fat' }).catch((error) => error);
    const names = Array.from(message.split('holds')[1].matchAll(/"(.+?)"/g), (match) => match[1]);
    expect(names.slice(0, 2)).toEqual(['Montserrat Thin', 'Montserrat ExtraLight']);
    const images = await Promise.all(names.map((font) => draw({ ...layer, font })));
    expect(new Set(images.map(inkOf)).size).toBe(9);
  });
});

describe('lang', () => {
  test.each([
    ['ja-JP', 'JP'],
    ['ko', 'KR'],
    ['zh', 'SC'],
    ['zh-Hans-HK', 'SC'],
    ['zh-tw', 'TC'],
    ['zh-Hant-HK', 'HK'],
    ['jam', undefined],
    ['en-HK', undefined],
  ])('%s takes the forms of %s', (lang, region) => expect(regionOf(lang)).toBe(region));

  test('reaches the rules of a font', async () => {
    // Romanian writes a comma where Turkish writes a cedilla.
    await expectSame({ text: 'aş', lang: 'ro' }, { text: 'aș' });
    expect(await differ({ text: 'aş', lang: 'tr' }, { text: 'aș' })).toBe(true);
  });

  test('chooses among files, and among the fonts of a collection', async () => {
    const [jp, sc] = [
      { family: 'Bars JP', letters: '直门' },
      { family: 'Bars SC', letters: '门直' },
    ];
    for (const fontFile of [[fontOf(jp), fontOf(sc)], collectionOf([jp, sc])]) {
      const text = '直';
      await expectSame({ text, fontFile, lang: 'zh-CN' }, { text, fontFile: fontOf(sc) });
      await expectSame({ text, fontFile, lang: '' }, { text, fontFile: fontOf(jp) });
    }
  });

  test.runIf(existsSync(NOTO_CJK)).each([
    ['直角门复关', 'zh-Hans', 'SC'],
    ['骨直角', 'zh-TW', 'TC'],
    ['骨直角の', undefined, 'JP'],
    ['骨直角海한', undefined, 'KR'],
  ])('%s in %s takes the installed font for %s', async (text, lang, region) => {
    const font = `Inter, Noto Sans CJK ${region}`;
    // With a language that the font has no rules for, it draws its own forms.
    await expectSame({ text, lang }, { text, font, lang: 'en' });
  });
});
