// Each job runs in a process of its own, on the built library.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { LIMITS } from '../../lib/formats/codec/limits.js';
import { ROOT } from '../../scripts/steps/project.js';
import { folderWith, png } from '../helpers/files.js';
import { CASES, drawingOf } from './crowded-files.js';
import { heic, tile } from './heif-files.js';

const HEAP_MB = 384;
const MAX_CPU_SECONDS = 40;
const SCRIPT = `
  const [input, format] = process.argv.slice(1);
  require('overpaint/io').render({ input, layers: [], format, fast: true, keepMetadata: true })
    .then(({ warnings }) => ({ warnings }), ({ code, message, fault }) => ({ code, message, fault }))
    .then((outcome) => console.log(JSON.stringify(outcome)));`;

function outcomeOf(file, { flags = [], limit = `-t ${MAX_CPU_SECONDS}`, format = 'png' } = {}) {
  const input = folderWith({ file }).path('file');
  const node = [process.execPath, `--max-old-space-size=${HEAP_MB}`, ...flags, '-e', SCRIPT];
  const args = ['-c', `ulimit ${limit} && exec "$@"`, 'sh', ...node, input, format];
  const { status, stdout, stderr } = spawnSync('sh', args, { cwd: ROOT, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each(CASES)('$format is read up to its limit on $limit', async ({ limit, make }) => {
  expect(outcomeOf(await make(4 * Math.round(0.24 * LIMITS[limit]))).message).toBeUndefined();
  expect(
    outcomeOf(await make((limit.includes('profile') ? 4 : 2) * LIMITS[limit])).message,
  ).toContain(`${LIMITS[limit]} ${limit}`);
});

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const dot = (i) => png(1, 1, [i & 255, i >> 8, 0, 255]).toString('base64');

test.each([
  ['links', many(50_000, (i) => `<image display="none" href="${i}.png"/>`)],
  ['uses of missing ids', many(50_000, (i) => `<use id="a${i}" href="#b${i}"/>`)],
  ['embedded images', many(5000, (i) => `<image href="data:image/png;base64,${dot(i)}"/>`)],
  ['texts on paths', `<text display="none">${many(20_000, () => '<textPath>a</textPath>')}</text>`],
  ['variables', `<style>${many(25_000, (i) => `.a${i}{--a${i}:red;fill:var(--a${i})}`)}</style>`],
  [
    'fonts',
    `<style>${many(10_000, (i) => `@font-face{font-family:a${i};src:url(a)}.a{font:9px a${i}}`)}</style><text>a</text>`,
  ],
  [
    'unclosed CSS',
    `<style>${['@import url(', 'fill:url(', '--a', '@font-face ', '/* '].map((text) => text.repeat(100_000)).join(';')}</style>`,
  ],
])('an SVG with very many %s is drawn', (_, body) => {
  expect(outcomeOf(drawingOf(body)).message).toBeUndefined();
});

test.runIf(process.platform === 'linux').each([2, 4, 8, 11.5, 12, 16])(
  'under ulimit -v of %d GB, HEIC is read or the error names the flag',
  (gigabytes) => {
    const [file, limit] = [heic(tile(1, 8)), `-v ${gigabytes * 2 ** 20}`];
    const FLAG = '--disable-wasm-trap-handler';
    const refusal = {
      code: 'ERR_OUT_OF_MEMORY',
      fault: 'machine',
      message: expect.stringContaining(FLAG),
    };
    const either = expect.toBeOneOf([{}, refusal]);
    expect(outcomeOf(file, { limit })).toEqual(
      gigabytes <= 8 ? refusal : gigabytes < 16 ? either : {},
    );
    expect(outcomeOf(file, { limit, flags: [FLAG] })).toEqual(gigabytes > 2 ? {} : either);
  },
);
