// A whole process that draws one card, from a bundle as docs/deploying.md makes it. The target is to
// start no more slowly than sharp with SVG text.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import sharp from 'sharp';
import { ROOT } from '../scripts/steps/project.js';
import { median } from './timing.js';

const ROUNDS = 21;
const LINES = ['A title for a card, which is long', 'enough to need a second line'];
const text = { text: LINES.join(' '), font: 'Inter Bold', fontSize: 64, width: 1080 };
const job = { input: 'photo.jpg', layers: { ...text, gravity: 'bottom-left', margin: 60 } };
const spans = LINES.map((line, i) => `<text x="60" y="${480 + 77 * i}">${line}</text>`).join('');
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="630" font-family="sans-serif" font-weight="bold" font-size="64" fill="white">${spans}</svg>`;

const HANDLERS = {
  overpaint: `import { render } from 'overpaint/io';
    render(${JSON.stringify(job)});`,
  sharp: `import sharp from 'sharp';
    sharp('photo.jpg').composite([{ input: Buffer.from('${svg}') }]).jpeg({ quality: 90 }).toBuffer();`,
  'bare Node': '',
};

const folder = mkdtempSync(join(tmpdir(), 'overpaint-bench-'));

function millisecondsOf(name) {
  const started = performance.now();
  execFileSync(process.execPath, [`${name}.cjs`], { cwd: folder });
  return performance.now() - started;
}

try {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/overpaint'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/sharp'), join(folder, 'node_modules/sharp'), 'junction');
  await sharp(join(ROOT, 'examples/art/photo.svg'))
    .resize(1200, 630)
    .toFile(join(folder, 'photo.jpg'));
  for (const [name, contents] of Object.entries(HANDLERS)) {
    await build({
      stdin: { contents, resolveDir: folder },
      outfile: join(folder, `${name}.cjs`),
      platform: 'node',
      external: ['sharp'],
      bundle: true,
      minify: true,
      logLevel: 'error',
    });
  }
  const names = Object.keys(HANDLERS);
  const rounds = Array.from({ length: ROUNDS }, () => names.map(millisecondsOf));
  const row = (name, i) => [
    name,
    {
      ms: Math.round(median(rounds.map((round) => round[i]))),
      '÷ ours': +median(rounds.map((round) => round[i] / round[0])).toFixed(2),
    },
  ];
  console.table(Object.fromEntries(names.map(row)));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
