import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writePsdBuffer } from 'ag-psd';
import { build } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import { PNG } from 'pngjs';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { Color } from '../../dist/index.js';
import { launchChromium } from '../platforms/chromium.js';
import { servePlayground } from './serve.js';

let server: Awaited<ReturnType<typeof servePlayground>>;
let browser: Browser;
let page: Page;
let faults: string[];
let requests: string[];
let questions: string[];
let agrees: boolean;

beforeAll(async () => {
  server = await servePlayground();
  browser = await launchChromium();
  page = await browser.newPage({ hasTouch: true });
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('dialog', (dialog) => {
    if (dialog.type() === 'beforeunload') return dialog.accept();
    questions.push(dialog.message());
    return agrees ? dialog.accept() : dialog.dismiss();
  });
  page.on('request', (request) => requests.push(request.url()));
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

beforeEach(async () => {
  [faults, requests, questions, agrees] = [[], [], [], true];
  await page.setViewportSize({ width: 1280, height: 720 });
  await page.goto(server.url);
  await page.getByText('on the wasm back end').waitFor();
});

afterEach(() => expect(faults).toEqual([]));

const BASE = [200, 100, 50, 255];
const LAYER = [100, 200, 250, 255];
const PRODUCT = [78, 78, 49, 255];
const NOTHING = [0, 0, 0, 0];

const filled = (width, height, rgba) => ({
  width,
  height,
  data: new Uint8ClampedArray(Buffer.alloc(width * height * 4, Buffer.from(rgba))),
});

const png = (width, height, rgba) =>
  PNG.sync.write(Object.assign(new PNG({ width, height }), filled(width, height, rgba)));

async function drop(name, content) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    [name, [...content]],
  );
  await page.dispatchEvent('#stage', 'drop', { dataTransfer });
}

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const choose = (name) => page.getByTitle(name, { exact: true }).click();
const names = () => page.locator('#layers b').allTextContents();
const selected = () => page.locator('#layers [aria-pressed="true"] b').allTextContents();
const painted = () => page.waitForSelector('#picture[aria-busy="false"]');

const pixel = (x, y) =>
  expect.poll(() =>
    page.$eval('#picture', (c, at) => [...c.getContext('2d').getImageData(...at, 1, 1).data], [
      x,
      y,
    ]),
  );

async function digest(selector = '#picture') {
  if (selector === '#picture') await painted();
  return page.$eval(selector, async (canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return new Uint8Array(await crypto.subtle.digest('SHA-1', data)).join();
  });
}

/** Runs an edit, which must change the picture, and leave it as a full repaint would. */
async function expectRepaint(edit) {
  const before = await digest();
  await edit();
  const after = await digest();
  const status = await page.textContent('#status');
  expect(after).not.toBe(before);
  await page.dispatchEvent('#repaint', 'click');
  expect(await digest()).toBe(after);
  return status;
}

/** Where a point of the picture is on the screen. */
const onScreen = (x, y) =>
  page.$eval(
    '#picture',
    (canvas, [x, y]) => {
      const { left, top, width } = canvas.getBoundingClientRect();
      return { x: left + (x * width) / canvas.width, y: top + (y * width) / canvas.width };
    },
    [x, y],
  );

async function handle(selector) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

const corner = (index) => handle(`.corner >> nth=${index}`);

async function drag(from, to) {
  const [start, end] = [await from, await to];
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 3 });
  await page.mouse.up();
}

async function expectTransform(expected) {
  const [, shown] = (await page.textContent('code')).match(/transform: (\[.*?\])/);
  expect(JSON.parse(shown)).toEqual(expected.map((value) => expect.closeTo(value, 1)));
}

/** A page of 200×100, with a layer of 40×20 at (80, 40). */
async function openTwo() {
  await press('New');
  await drop('base.png', png(200, 100, BASE));
  await pixel(0, 0).toEqual(BASE);
  await drop('layer.png', png(40, 20, LAYER));
  await pixel(80, 40).toEqual(LAYER);
}

test('it opens on a scene that either back end draws alike, and says which and how long', async () => {
  expect(await names()).toEqual(['Stripes', 'Title', 'Print', 'Portrait', 'Paper', 'Logo', 'Lake']);
  const byWasm = await digest();
  await page.getByLabel('Back end').selectOption('ts');
  await expect
    .poll(() => page.textContent('#status'))
    .toMatch(/^Repainted 1280×800 of 1280×800 in [\d.]+ ms on the ts back end$/);
  expect(await digest()).toBe(byWasm);
  await page.getByLabel('Linear light').check();
  expect(await digest()).not.toBe(byWasm);
});

test('edits of the scene repaint a region, and leave the bytes of a full repaint', async () => {
  for (const edit of [
    () => drag(corner(2), onScreen(900, 330)),
    () => drag(handle('#turn'), onScreen(560, 60)),
    () => drag(onScreen(1080, 200), onScreen(1230, 60)),
    () => page.getByLabel('Blend').selectOption('vivid-light'),
    () => page.getByLabel('Show Stripes').uncheck(),
    () => choose('Print').then(() => drag(onScreen(1050, 560), onScreen(700, 500))),
    () => drag(handle('#turn'), onScreen(500, 400)),
    () => drag(corner(0), onScreen(660, 460)),
    () => page.keyboard.press('Shift+ArrowDown'),
  ]) {
    expect(await expectRepaint(edit)).not.toContain('Repainted 1280×800');
  }
});

test('the pointer selects, moves, scales and turns, and the keys nudge', async () => {
  await openTwo();
  await drag(onScreen(10, 10), onScreen(10, 10));
  expect(await selected()).toEqual(['base.png']);
  await drag(onScreen(100, 50), onScreen(100, 50));
  await drag(onScreen(100, 50), onScreen(70, 40));
  await expectTransform([1, 0, 0, 1, 50, 30]);
  await pixel(50, 30).toEqual(LAYER);
  await pixel(119, 59).toEqual(BASE);

  await drag(corner(2), onScreen(130, 70));
  await expectTransform([2, 0, 0, 2, 50, 30]);
  await page.keyboard.down('Shift');
  await drag(handle('#turn'), onScreen(150, 53));
  await page.keyboard.up('Shift');
  await expectTransform([0, 2, -2, 0, 110, 10]);
  await pixel(90, 85).toEqual(LAYER);
  await pixel(55, 50).toEqual(BASE);

  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('Shift+ArrowDown');
  await expectTransform([0, 2, -2, 0, 109, 20]);
  await page.keyboard.press('Delete');
  await pixel(90, 85).toEqual(BASE);
});

test('a finger drags a layer on a narrow screen', async () => {
  await page.setViewportSize({ width: 375, height: 700 });
  await openTwo();
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) =>
    session.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', await onScreen(100, 50));
  await touch('touchMove', await onScreen(120, 35));
  await touch('touchMove', await onScreen(140, 20));
  await touch('touchEnd');
  await pixel(120, 10).toEqual(LAYER);
  await expectTransform([1, 0, 0, 1, 120, 10]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});

test('the controls change the picture and the code', async () => {
  await openTwo();
  await page.getByLabel('Blend').selectOption('multiply');
  await pixel(80, 40).toEqual(PRODUCT);
  await page.getByLabel('Blend').selectOption('difference');
  await page.getByLabel('Opacity').fill('0.2');
  await pixel(80, 40).toEqual([180, 100, 80, 255]);
  expect((await page.textContent('code')).split('\n')).toEqual([
    'const layer = { name: "layer.png", image, transform: [1, 0, 0, 1, 80, 40], blend: "difference", opacity: 0.2 };',
    'composite(pixels, layers, { region: { left: 80, top: 40, width: 40, height: 20 } });',
    'context.putImageData(pixels, 0, 0, 80, 40, 40, 20);',
  ]);
  await page.getByLabel('Tile').check();
  await pixel(0, 0).toEqual([180, 100, 80, 255]);
  await page.getByLabel('Tile').uncheck();
  await pixel(0, 0).toEqual(BASE);
  await page.getByLabel('Blend').selectOption('destination-in');
  await page.getByLabel('Unbounded').check();
  await pixel(0, 0).toEqual(NOTHING);
});

test('every operator on offer draws', async () => {
  await openTwo();
  const operators = await page.locator('#blend option:enabled').allTextContents();
  expect(new Set(operators).size).toBe(38);
  for (const name of operators) {
    await page.getByLabel('Blend').selectOption(name);
    await painted();
  }
  expect(await page.textContent('#notice p')).toBe('');
});

test('a colour is clipped, reordered and released', async () => {
  await openTwo();
  const teal = Color.parse('dark rich teal');
  await press('Add colour');
  await pixel(50, 25).toEqual([teal.getRed(), teal.getGreen(), teal.getBlue(), 255]);
  await page.getByLabel('Colour', { exact: true }).fill('rgb(200 100 50)');
  await page.getByLabel('Colour', { exact: true }).fill('dark taell');
  expect(await page.textContent('#color-error')).toMatch(/taell/);
  await page.getByLabel('Blend').selectOption('multiply');
  await page.getByLabel('Clip').check();
  await pixel(80, 40).toEqual(PRODUCT);
  await pixel(50, 25).toEqual(BASE);

  await choose('layer.png');
  await press('Delete');
  await pixel(50, 25).toEqual([157, 39, 10, 255]);
  await choose('Colour');
  expect(await page.getByLabel('Clip').isChecked()).toBe(false);
  await page.getByLabel('Clip').check();
  await press('Lower');
  expect(await names()).toEqual(['base.png', 'Colour']);
  await pixel(50, 25).toEqual(BASE);
  await page.getByLabel('Show base.png').uncheck();
  await pixel(0, 0).toEqual(NOTHING);
  await pixel(50, 25).toEqual(BASE);
});

const PSD = writePsdBuffer({
  width: 200,
  height: 100,
  children: [
    { name: 'Paper', imageData: filled(200, 100, BASE) },
    {
      name: '<b>Set</b>',
      blendMode: 'pass through',
      mask: { left: 0, top: 0, imageData: filled(50, 100, [255, 255, 255, 255]) },
      children: [
        { name: 'Ink', left: 20, top: 20, blendMode: 'multiply', imageData: filled(60, 40, LAYER) },
      ],
    },
    { name: 'Shape', left: 120, top: 20, imageData: filled(40, 40, LAYER) },
    { name: 'Tint', clipping: true, blendMode: 'multiply', imageData: filled(140, 100, BASE) },
    { name: 'Draft', hidden: true, imageData: filled(200, 100, LAYER) },
    { name: 'Negative', adjustment: { type: 'invert' } },
  ],
});

test('a PSD opens with its groups, masks and clipping, and can be edited', async () => {
  const askedForReader = () => requests.some((url) => url.includes('ag-psd'));
  expect(askedForReader()).toBe(false);
  await drop('poster.psd', PSD);
  await pixel(30, 30).toEqual(PRODUCT);
  expect(askedForReader()).toBe(true);
  expect((await names()).join()).toBe('Negative,Draft,Tint,Shape,<b>Set</b>,Ink,Paper');
  expect(await page.textContent('#notice p')).toContain('"Negative" has an adjustment');
  await press('Dismiss');
  await pixel(60, 30).toEqual(BASE);
  await pixel(130, 30).toEqual(PRODUCT);
  await pixel(150, 30).toEqual(LAYER);

  await choose('<b>Set</b>');
  await expectRepaint(() => drag(onScreen(30, 30), onScreen(70, 50)));
  await pixel(89, 79).toEqual(PRODUCT);
  await pixel(90, 79).toEqual(BASE);
  await expectRepaint(() => page.getByLabel('Blend').selectOption('normal'));
  await pixel(89, 79).toEqual(LAYER);
  await expectRepaint(() => drag(corner(2), onScreen(190, 95)));
  await choose('Ink');
  await expectRepaint(() => drag(handle('#turn'), onScreen(150, 30)));
});

test('each edit is one step to undo and to redo', async () => {
  const states = [await digest()];
  for (const edit of [
    () => drag(onScreen(400, 200), onScreen(500, 300)),
    () => handle('#opacity').then(({ x, y }) => drag({ x, y }, { x: x + 30, y })),
    () => page.getByLabel('Blend').selectOption('difference'),
    () => choose('Paper').then(() => press('Raise')),
    () => press('Delete'),
    () => press('Add colour'),
    () => page.keyboard.type('dark red'),
    () => press('New'),
    () => drop('base.png', png(200, 100, BASE)).then(() => pixel(0, 0).toEqual(BASE)),
  ]) {
    await edit();
    states.push(await digest());
  }
  expect(states.filter((state, i) => state === states[i - 1])).toEqual([]);
  for (const state of states.toReversed().slice(1)) {
    await page.keyboard.press('Control+z');
    expect(await digest()).toBe(state);
  }
  expect(await page.isDisabled('#undo')).toBe(true);
  for (const state of states.slice(1)) {
    await press('Redo');
    expect(await digest()).toBe(state);
  }
});

test('New and a PSD ask before they discard edits, and only then', async () => {
  await openTwo();
  expect(questions).toEqual([]);
  agrees = false;
  await press('New');
  await drop('poster.psd', PSD);
  await expect.poll(() => questions.length).toBe(2);
  expect(await names()).toEqual(['layer.png', 'base.png']);
  agrees = true;
  await drop('poster.psd', PSD);
  await pixel(30, 30).toEqual(PRODUCT);
  await press('New');
  expect([questions.length, await names()]).toEqual([3, []]);
});

test('typing after Add colour names the colour, and a refused one leaves the old', async () => {
  await openTwo();
  await press('Add colour');
  await page.keyboard.type('rgb(1 2 3)x');
  await page.keyboard.press('Backspace');
  await page.keyboard.press('Enter');
  await pixel(50, 25).toEqual([1, 2, 3, 255]);
  expect(await names()).toEqual(['Colour', 'layer.png', 'base.png']);
  await page.getByLabel('Colour', { exact: true }).selectText();
  await page.keyboard.type('#ff000');
  await painted();
  await pixel(50, 25).toEqual([1, 2, 3, 255]);
  expect(await page.textContent('#color-error')).toContain('#ff000');
  await press('Undo');
  expect(await page.inputValue('#color')).toBe('dark rich teal');
});

test('a drag inside the frame moves the selected layer, even from under another', async () => {
  await openTwo();
  await drag(onScreen(10, 10), onScreen(10, 10));
  await drag(onScreen(100, 50), onScreen(110, 50));
  expect(await selected()).toEqual(['base.png']);
  await pixel(5, 50).toEqual(NOTHING);
  await pixel(80, 40).toEqual(LAYER);
});

test('the first picture sizes a page that has only colours', async () => {
  await press('New');
  await press('Add colour');
  await page.keyboard.type('red');
  await drop('glass.png', png(200, 100, NOTHING));
  await expect.poll(() => page.$eval('#picture', (c) => [c.width, c.height])).toEqual([200, 100]);
  await pixel(50, 25).toEqual([255, 0, 0, 255]);
  await pixel(49, 25).toEqual(NOTHING);
});

test('a bad file is explained, as text, and the picture stays', async () => {
  const before = await digest();
  const notice = expect.poll(() => page.textContent('#notice p'));
  await drop('<i>notes.png', Buffer.from('no pixels'));
  await notice.toContain('Cannot open <i>notes.png: it is neither a PSD nor a picture');
  await drop('cut.psd', PSD.subarray(0, PSD.length / 2));
  await notice.toContain('Cannot open cut.psd: the PSD is damaged');
  expect(await digest()).toBe(before);
});

test('a chosen file is saved with its exact bytes, even where it is translucent', async () => {
  await press('New');
  const file = { name: 'a.png', mimeType: 'image/png', buffer: png(8, 6, BASE) };
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Open…')]);
  await chooser.setFiles(file);
  await pixel(0, 0).toEqual(BASE);
  await page.getByLabel('Opacity').fill('0.04');
  const [download] = await Promise.all([page.waitForEvent('download'), press('Save as PNG')]);
  expect(PNG.sync.read(readFileSync(await download.path())).data).toEqual(
    Buffer.from(filled(8, 6, [200, 100, 50, 10]).data),
  );
});

test("the renderer's loop in examples/electron leaves the bytes of a full repaint", async () => {
  const code = readFileSync(new URL('../../examples/electron/editor.js', import.meta.url), 'utf8');
  const { outputFiles } = await build({
    stdin: {
      contents: `${code}; window.repaintAll = () => context.putImageData(composite(pixels, layers), 0, 0);`,
      resolveDir: fileURLToPath(new URL('.', import.meta.url)),
    },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const nextFrame = () => page.evaluate(() => new Promise(requestAnimationFrame));
  await page.setContent('<canvas width="640" height="360"></canvas>');
  await page.addScriptTag({ content: outputFiles[0].text, type: 'module' });
  await page.waitForFunction('window.repaintAll !== undefined');
  await nextFrame();
  const before = await digest('canvas');
  await drag({ x: 20, y: 20 }, { x: 330, y: 320 });
  await nextFrame();
  const after = await digest('canvas');
  expect(after).not.toBe(before);
  await page.evaluate('repaintAll()');
  expect(await digest('canvas')).toBe(after);
});
