// Runs the commands of docs/deploying.md, and then their folder alone, as a user who cannot write.
import { execFileSync } from 'node:child_process';
import { cpSync, statSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { globSync } from 'tinyglobby';
import { describe, expect, onTestFinished, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { ROOT } from '../../scripts/steps/project.js';
import { hostTarget } from '../../scripts/steps/targets.js';
import { blocksIn } from '../docs/pages.js';
import { CARD, installedApp, NATIVE, runIn, writeFiles } from './app.js';
import { temporaryFolder } from './bundle.js';

const RECIPE = blocksIn('sh')
  .find(({ code }) => code.startsWith('npx esbuild handler.js'))
  .code.replace('npx esbuild', '"$ESBUILD"')
  .replace(/prebuilds\/\S+/, hostTarget().file);
const [WITHOUT_TEXT] = RECIPE.split('# Only for text');
const NOBODY = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

const HANDLER = `
  import { info } from 'overpaint';
  import { render } from 'overpaint/io';
  render(JSON.parse(process.argv[2]))
    .then(({ data }) => ({ ...info(), file: Buffer.from(data).toString('hex') }))
    .catch(({ message }) => ({ message }))
    .then((seen) => console.log(JSON.stringify(seen)));`;

function deploy(recipe, files = {}) {
  const app = installedApp({ 'handler.js': HANDLER });
  const env = { ...process.env, ESBUILD: join(ROOT, 'node_modules/.bin/esbuild') };
  execFileSync('bash', ['-ec', recipe], { cwd: app, env, stdio: 'pipe' });
  const folder = writeFiles(temporaryFolder(), files);
  cpSync(join(app, 'out'), folder, { recursive: true });
  execFileSync('chmod', ['-R', 'a=rX', folder]);
  onTestFinished(() => void execFileSync('chmod', ['-R', 'u+w', folder]));
  const run = (job) => runIn(folder, ['index.cjs', JSON.stringify(job)], NOBODY);
  return { folder, run };
}

const drawn = async (job, options) => ({
  stderr: '',
  seen: {
    backend: expect.stringMatching(NATIVE),
    file: Buffer.from((await render(job, options)).data).toString('hex'),
  },
});

describe.runIf(process.platform === 'linux')('the folder for a serverless function', () => {
  test('puts a PNG logo on a JPEG, in under 5 MB', async () => {
    const plain = (width, background) =>
      sharp({ create: { width, height: width, channels: 4, background } });
    const { folder, run } = deploy(WITHOUT_TEXT, {
      'photo.jpg': await plain(64, 'teal').jpeg().toBuffer(),
      'logo.png': await plain(32, '#ff000080').png().toBuffer(),
    });
    const job = { input: 'photo.jpg', layers: { input: 'logo.png', width: '25%' } };
    const sizes = globSync('**', { cwd: folder, absolute: true }).map((f) => statSync(f).size);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(5e6);
    expect(run(job)).toMatchObject(await drawn(job, { root: folder }));
  });

  test('draws a card', async () => {
    const card = { ...CARD, format: 'jpeg' };
    expect(deploy(RECIPE).run(card)).toMatchObject(await drawn(card));
  });

  test.each([
    ['sharp', { canvas: CARD.canvas, layers: [], format: 'webp' }],
    ['@expo-google-fonts/inter', CARD],
  ])('says that it was bundled without %s', (name, job) => {
    const { message } = deploy(WITHOUT_TEXT).run(job).seen;
    expect(message).toContain(`bundled without ${name}`);
    expect(message).not.toContain('npm install');
  });
});
