// Next.js's standalone output and Vercel deploy only the files that a tracer finds.
import { cpSync } from 'node:fs';
import { join, sep } from 'node:path';
import { nodeFileTrace } from '@vercel/nft';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { hostTarget } from '../../scripts/steps/targets.js';
import { CARD, installedApp, NATIVE, runIn, writeFiles } from './app.js';
import { temporaryFolder } from './bundle.js';

const FOREIGN = 'node_modules/overpaint/prebuilds/aix-ppc64/overpaint.node';

async function deploy(app, entry) {
  const { fileList } = await nodeFileTrace([join(app, entry)], { base: app, processCwd: app });
  const folder = temporaryFolder();
  for (const file of fileList) cpSync(join(app, file), join(folder, file));
  return { folder, files: [...fileList].map((file) => file.replaceAll(sep, '/')) };
}

test('a traced route has the native core, text and sharp, and a traced `composite` only the core', async () => {
  const sources = {
    'route.mjs': `
      import { info } from 'overpaint';
      import { render } from 'overpaint/io';
      const card = ${JSON.stringify(CARD)};
      const [png, webp] = [await render(card), await render({ ...card, format: 'webp' })];
      const kind = Buffer.from(webp.data).toString('latin1', 8, 12);
      console.log(JSON.stringify({ ...info(), png: Buffer.from(png.data).toString('hex'), kind }));`,
    'core.cjs': "console.log(JSON.stringify(require('overpaint').info()));",
  };
  const app = writeFiles(installedApp(sources, ['libheif-js']), { [FOREIGN]: '' });
  const backend = expect.stringMatching(NATIVE);

  const route = await deploy(app, 'route.mjs');
  const png = Buffer.from((await render(CARD)).data).toString('hex');
  expect(runIn(route.folder, ['route.mjs'])).toMatchObject({
    stderr: '',
    seen: { backend, png, kind: 'WEBP' },
  });
  expect(route.files.filter((file) => file.includes('/prebuilds/'))).toEqual([
    `node_modules/overpaint/${hostTarget().file}`,
  ]);
  expect(route.files.filter((file) => file.endsWith('.ttf'))).toHaveLength(18);
  expect(route.files).toContain('node_modules/libheif-js/libheif-wasm/libheif-bundle.js');

  const core = await deploy(app, 'core.cjs');
  expect(runIn(core.folder, ['core.cjs'])).toMatchObject({ stderr: '', seen: { backend } });
  expect(core.files.join()).not.toMatch(/sharp|\.ttf/);
});
