import { subtle } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { render } from '../../lib/io/index.js';
import { startProgram } from '../cli/helpers.js';
import { coded, folderWith, pixelsOf } from '../helpers/files.js';
import { expectSameBytes } from '../helpers/suite.js';
import { fontOf, woffOf } from './fonts.js';

const { resolve } = createRequire(import.meta.url);
const lato = (name, type = 'woff2') =>
  resolve(`@fontsource/lato/files/lato-${name}-normal.${type}`);
const LATO = ['latin-400', 'latin-700', 'latin-ext-700', 'latin-ext-400'].map((name) => lato(name));
const onLinux = test.runIf(process.platform === 'linux');

const canvas = { width: 160, height: 50 };
const draw = async (keys) =>
  pixelsOf((await render({ canvas, layers: { fontSize: 20, top: 10, ...keys } })).data);
const expectSame = async (a, b) => expectSameBytes(await draw(a), await draw(b));
const differ = async (a, b) => !(await draw(a)).data.equals((await draw(b)).data);
const bars = (letters, family = 'Bars') => fontOf({ family, letters });

describe('fallback', () => {
  test('each character comes from the first file that has it, and all share a baseline', async () => {
    const fontFile = [bars('a'), bars('ab山')];
    await expectSame({ text: '山ab', fontFile }, { text: '山ab', fontFile: fontFile[1] });
    expect(
      await differ({ text: 'a', fontFile: [bars('ba'), bars('a')] }, { text: 'a', fontFile }),
    ).toBe(true);
  });

  test('then from Inter, with no warning', async () => {
    const fontFile = bars('山');
    // The first font sets the line, and its ascent is 4 pixels less than Inter's.
    await expectSame({ text: '©26', fontFile, top: 14 }, { text: '©26' });
    const { warnings } = await render({ canvas, layers: { text: '© 2026 山', fontFile } });
    expect(warnings).toBeUndefined();
  });

  test('a font that is named first is used first, and the files come after the names', async () => {
    const [text, fontFile] = ['ab', bars('ab山')];
    for (const font of ['Inter Bold', 'Inter Bold, Bars']) {
      await expectSame({ text, font, fontFile }, { text, font: 'Inter Bold' });
      await expectSame({ text: '山', font, fontFile }, { text: '山', fontFile, top: 14 });
    }
    await expectSame({ text, font: 'Bars, Inter Bold', fontFile }, { text, fontFile });
  });

  test('a letter and its accent come from one font', async () => {
    await expectSame({ text: 'e\u0301', fontFile: bars('e'), top: 14 }, { text: 'é' });
  });

  test('right-to-left order holds across fonts', async () => {
    const whole = { text: 'אב a1 בג', fontFile: bars('אבגa1') };
    await expectSame({ ...whole, fontFile: [bars('א'), bars('xבy'), bars('xyגa1')] }, whole);
  });

  test('a missing name in a list is passed over, with a warning', async () => {
    const layers = { text: 'a', font: '"No, where", Inter Bold, Nor here' };
    await expectSame(layers, { text: 'a', font: 'Inter Bold' });
    const { warnings } = await render({ canvas, layers });
    expect(warnings).toMatchObject([coded('FONT_SUBSTITUTED', '"No, where"')]);
  });

  test.each([{ font: ['Nowhere', 'Nor here'] }, { text: '\u{40000}' }])(
    'another machine may have what %j lacks',
    async (keys) => {
      await expect(draw({ text: 'a', ...keys })).rejects.toMatchObject({ fault: 'machine' });
    },
  );
});

describe('web fonts', () => {
  const font = { family: 'Bars', letters: 'ab' };

  test('WOFF and WOFF2 draw what the font in them does', async () => {
    await expectSame(
      { text: 'ab', fontFile: woffOf(font) },
      { text: 'ab', fontFile: fontOf(font) },
    );
    const inter = readFileSync(resolve('@expo-google-fonts/inter/400Regular/Inter_400Regular.ttf'));
    const text = 'Tö fine';
    await expectSame(
      { text, fontFile: lato('latin-400') },
      { text, fontFile: lato('latin-400', 'woff') },
    );
    expect(await differ({ text, fontFile: lato('latin-400') }, { text, fontFile: inter })).toBe(
      true,
    );
  });

  test('subsets join into one font, at the weight that is asked for', async () => {
    const [regular, bold] = [400, 700].map((weight) => ({
      text: 'Łódź',
      fontFile: [lato(`latin-${weight}`), lato(`latin-ext-${weight}`)],
    }));
    await expectSame({ text: 'Łódź', fontFile: LATO }, regular);
    await expectSame({ text: 'Łódź', fontFile: LATO, font: 'Lato Bold' }, bold);
    await expectSame({ text: [{ text: 'Łódź', font: 'Bold' }], fontFile: LATO }, bold);
    expect(await differ(regular, bold)).toBe(true);
  });

  test("a span's style carries over to the fonts that it falls back on", async () => {
    const span = (font) => ({ text: [{ text: 'Ж', font }], fontFile: LATO });
    await expectSame(span('Bold'), span('Inter Bold'));
  });

  test('a variable web font is regular by default, though its own default is thin', async () => {
    const name = '@fontsource-variable/montserrat/files/montserrat-latin-wght-normal.woff2';
    const inkOf = async (font) => {
      const { data } = await draw({ text: 'H', fontFile: resolve(name), font });
      return data.reduce((sum, value, i) => sum + (i % 4 === 3 ? value : 0), 0);
    };
    const fonts = ['Thin', undefined, 'Montserrat', 'Montserrat Bold'];
    const [thin, usual, named, bold] = await Promise.all(fonts.map(inkOf));
    expect([2 * thin < usual, usual === named, 1.5 * usual < bold]).toEqual([true, true, true]);
  });

  test('bytes that change are read again', async () => {
    const fontFile = bars('ab');
    await draw({ text: 'a', fontFile });
    bars('ba').copy(fontFile);
    await expectSame({ text: 'a', fontFile }, { text: 'b', fontFile: bars('ab') });
  });

  test('large bytes are read once, until another font is put in their place', async () => {
    const large = (letters) => fontOf({ ...font, letters, more: { zzzz: Buffer.alloc(1 << 20) } });
    const fontFile = large('ab');
    const digest = vi.spyOn(subtle, 'digest');
    onTestFinished(() => digest.mockRestore());
    for (const text of ['a', 'b', 'ab']) await draw({ text, fontFile });
    expect(digest).toHaveBeenCalledTimes(1);
    large('ba').copy(fontFile);
    await expectSame({ text: 'a', fontFile }, { text: 'b', fontFile: bars('ab') });
  });

  test('a file that is cut short, or would unpack to too much, is refused', async () => {
    const huge = woffOf({ ...font, more: { junk: Buffer.alloc(31 * 2 ** 20) } });
    const understated = Buffer.from(huge).fill(0, 16, 20);
    const garbled = readFileSync(LATO[0]).fill(7, 300, 900);
    // The first table's length becomes 2²⁸.
    const swollen = readFileSync(LATO[0]);
    swollen.set([0x81, 0x80, 0x80, 0x80, 0], 49);
    for (const [fontFile, message] of [
      [swollen, 'at most 31457280 bytes'],
      [huge, 'at most 31457280 bytes'],
      [understated, 'at most 31457280 bytes'],
      [woffOf(font).subarray(0, -9), 'damaged'],
      [readFileSync(LATO[0]).subarray(0, -9), 'damaged'],
      [garbled, 'damaged'],
    ]) {
      await expect(draw({ text: 'a', fontFile })).rejects.toMatchObject(
        coded('ERR_INVALID_FONT', message),
      );
    }
  });
});

describe('a machine that lacks something', () => {
  const io = fileURLToPath(new URL('../../dist/node/io.cjs', import.meta.url));
  const script = (text, hidden) => `
    const Module = require('node:module');
    const resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) =>
      resolve.call(Module, name.includes(${JSON.stringify(hidden)}) ? 'absent' : name, ...rest);
    require(${JSON.stringify(io)})
      .render({ canvas: { width: 99, height: 99 }, layers: { text: ${JSON.stringify(text)} } })
      .then(({ warnings }) => ({ warnings }), ({ code, message, fault }) => ({ code, message, fault }))
      .then((outcome) => console.log(JSON.stringify(outcome)));`;
  const outcomeOf = async (text, hidden, { limit = 'unlimited', flag = '', files = {} } = {}) => {
    const { root } = folderWith({ ...files, 'job.cjs': script(text, hidden) });
    const env = { HOME: root, XDG_DATA_HOME: '', XDG_DATA_DIRS: root };
    const line = `ulimit -v ${limit} && exec "$0" ${flag} job.cjs`;
    const { ended } = startProgram('sh', ['-c', line, process.execPath], { cwd: root, env });
    return JSON.parse((await ended).stdout);
  };
  const blamed = (code, message) => ({ ...coded(code, message), fault: 'machine' });

  onLinux('takes the installed font with the most of a script, and warns', async () => {
    const files = { 'fonts/a.ttf': bars('山', 'Few'), 'fonts/b.ttf': bars('田山', 'Many') };
    expect(await outcomeOf('山田', '?', { files })).toEqual({
      warnings: [coded('FONT_SUBSTITUTED', '"Many Regular"')],
    });
  });

  onLinux.each([
    ['a', 'harfbuzzjs', 'ERR_TEXT_UNAVAILABLE', 'harfbuzzjs'],
    ['🚀', 'noto-color-emoji', 'ERR_GLYPH_MISSING', 'install @expo-google-fonts/noto-color-emoji'],
  ])('says that %s needs %s', async (text, hidden, code, message) => {
    expect(await outcomeOf(text, hidden)).toEqual(blamed(code, message));
  });

  test.runIf(process.platform === 'linux' && process.arch === 'x64')(
    'names the flag that lets text work in little address space',
    async () => {
      const [limit, flag] = [8 * 2 ** 20, '--disable-wasm-trap-handler'];
      expect(await outcomeOf('a', '?', { limit })).toEqual(blamed('ERR_TEXT_UNAVAILABLE', flag));
      expect(await outcomeOf('a', '?', { limit, flag })).toEqual({});
    },
  );
});
