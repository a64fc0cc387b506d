// Electron itself is not run. Node is given the traits of it that have broken jobs.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { ROOT } from '../../scripts/steps/project.js';
import { heic, tile } from '../formats/heif-files.js';
import { CARD, installedApp, runIn, writeFiles } from './app.js';
import { project } from './bundle.js';

const RENDERER = join(ROOT, 'test/bundlers/renderer.cjs');
const plain = (background) => sharp({ create: { width: 32, height: 24, channels: 3, background } });
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const script = (body) => `
  const { readImage, render, renderAll } = require('overpaint/io');
  const hex = (bytes) => Buffer.from(bytes).toString('hex');
  (async () => { ${body} })().then((seen) => console.log(JSON.stringify(seen)));`;

test('a renderer loads every package that jobs need, and takes its own signals', async () => {
  const fontFile = join(ROOT, 'node_modules/@fontsource/lato/files/lato-latin-400-normal.woff2');
  const layers = [{ color: 'linear-gradient(gold, teal)' }, { text: 'Lato', fontFile }];
  const job = { ...CARD, layers: [...layers, ...CARD.layers], format: 'webp' };
  const photo = heic(tile(1, 8));
  const app = writeFiles(project(), {
    'photo.heic': photo,
    'page.cjs': script(`
      const { signal } = new AbortController();
      const results = [];
      for await (const { result, error } of renderAll([${JSON.stringify(job)}], { signal })) {
        results.push(error?.message ?? hex(result.data));
      }
      return [...results, hex((await readImage('photo.heic')).data)];`),
  });
  expect(runIn(app, ['-r', RENDERER, 'page.cjs'])).toMatchObject({
    stderr: '',
    seen: [hex((await render(job)).data), hex((await readImage(photo)).data)],
  });
});

test("the example app's own check passes in such a renderer", () => {
  const app = project();
  cpSync(join(ROOT, 'examples/electron'), app, { recursive: true });
  const args = ['-r', RENDERER, '-e', "require('./check.cjs')(['jpeg', 'png', 'webp'])"];
  expect(runIn(app, args)).toMatchObject({ status: 0, stderr: '' });
});

test('a layer in app.asar is read once, though each stat gives it a new inode', async () => {
  const app = writeFiles(project(), {
    'app.asar/logo.png': await plain('red').png().toBuffer(),
    'archive.cjs': `
      const fs = require('node:fs');
      const [{ statSync }, { readFile }] = [fs, fs.promises];
      const isPacked = (path) => String(path).includes('app.asar');
      let inode = 0;
      globalThis.reads = 0;
      fs.statSync = (path, ...rest) => {
        const stats = statSync(path, ...rest);
        return isPacked(path) ? Object.assign(stats, { ino: ++inode, ctimeMs: 0 }) : stats;
      };
      fs.promises.readFile = (path, ...rest) => {
        if (isPacked(path)) reads++;
        return readFile(path, ...rest);
      };`,
    'main.cjs': script(`
      const job = { canvas: { width: 64, height: 64, color: 'white' }, format: 'png', layers: [{ input: 'app.asar/logo.png' }] };
      const counts = [];
      for (let i = 0; i < 10; i++) counts.push((await render(job), reads));
      return counts;`),
  });
  // The addon cannot see into an archive, so Node does all the reading there.
  const env = { OVERPAINT_BACKEND: 'ts' };
  const { seen } = runIn(app, ['-r', './archive.cjs', 'main.cjs'], { env });
  expect(seen[0]).toBeGreaterThan(0);
  expect(seen.at(-1)).toBe(seen[2]);
});

const GTK = `/usr/lib/${process.arch === 'x64' ? 'x86_64' : 'aarch64'}-linux-gnu/libgtk-3.so.0`;
const hasGtk = process.platform === 'linux' && (existsSync(GTK) || process.env.CI === 'true');

describe.runIf(hasGtk)("beside the system's GLib, as in Electron on Linux", () => {
  const env = { LD_PRELOAD: GTK, G_DEBUG: 'fatal-criticals' };
  const ELECTRON = "process.versions.electron = '38.0.0';";
  const EVERY_FORMAT = script(`
    const colours = [];
    for (const format of ['webp', 'avif', 'tiff', 'gif']) {
      const { data } = await render({ ...${JSON.stringify(CARD)}, format });
      colours.push(Math.min(...(await readImage(data)).data.subarray(-4)) > 240);
    }
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><path d="M0 0h1v1H0z" fill="red"/></svg>';
    return [...colours, hex((await readImage(Buffer.from(svg))).data)];`);
  const DRAWN = [true, true, true, true, 'ff0000ff'];

  test("sharp's native build does collide with it", () => {
    const app = writeFiles(project(), { 'main.cjs': EVERY_FORMAT });
    expect(runIn(app, ['main.cjs'], { env })).toMatchObject({
      status: null,
      stderr: expect.stringContaining('GLib'),
    });
  });

  test('a JPEG with a PNG logo and a text needs no build of sharp', async () => {
    const layers = [{ input: 'logo.png', width: '50%' }, { text: 'A' }];
    const job = { input: 'photo.jpg', resize: { width: 24 }, layers };
    const app = writeFiles(project(), {
      'photo.jpg': await plain('teal').jpeg().toBuffer(),
      'logo.png': await plain('red').png().toBuffer(),
      'main.cjs': script(`return hex((await render(${JSON.stringify(job)})).data);`),
    });
    const seen = hex((await render(job, { root: app })).data);
    expect(runIn(app, ['main.cjs'], { env })).toEqual({ status: 0, stderr: '', seen });
  });

  test('other formats run on its WebAssembly build', () => {
    const app = writeFiles(project(), { 'main.cjs': ELECTRON + EVERY_FORMAT });
    expect(runIn(app, ['main.cjs'], { env })).toEqual({ status: 0, stderr: '', seen: DRAWN });
  });

  test("the app's own sharp stays native, with its own settings", () => {
    const app = writeFiles(project(), {
      'main.cjs': script(`${ELECTRON}
        const own = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
        const imported = (await import(own.resolve('sharp').replace('.cjs', '.mjs'))).default;
        imported.cache({ items: 7 });
        await render({ canvas: { width: 1, height: 1, color: 'red' }, layers: [], format: 'webp' });
        return [imported.cache().items.max, ...[imported, own('sharp')].map((each) => 'emscripten' in each.versions)];`),
    });
    expect(runIn(app, ['main.cjs']).seen).toEqual([7, false, false]);
  });

  test('without that build, or with another version of it, a warning gives the command', () => {
    const app = installedApp({ 'main.cjs': ELECTRON + EVERY_FORMAT });
    const { version } = JSON.parse(
      readFileSync(join(app, 'node_modules/sharp/package.json'), 'utf8'),
    );
    const expected = {
      seen: DRAWN,
      stderr: expect.stringContaining(`run "npm install @img/sharp-wasm32@${version}"`),
    };
    expect(runIn(app, ['main.cjs'])).toMatchObject(expected);
    writeFiles(app, { 'node_modules/@img/sharp-wasm32/package.json': '{ "version": "0.1.0" }' });
    expect(runIn(app, ['main.cjs'])).toMatchObject(expected);
  });
});
