// Requires one digest from every back end on every runtime: npm run test:platforms [-- CHECK…]
//   --gcc            use g++ and its arm64 cross compiler, and leave out the checks that need zig
//   --expect DIGEST  also require the digest that another machine printed
// Nothing is skipped: a check whose tools are missing fails.
import assert from 'node:assert/strict';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as library from '../../dist/index.js';
import { readJson } from '../../scripts/steps/project.js';
import { TARGETS } from '../../scripts/steps/targets.js';
import { fromGcc, GCC_TARGETS, released } from './addons.js';
import { inspect } from './binaries.js';
import { probeBrowser } from './browser.js';
import { digest } from './digest.js';
import { RUNTIMES } from './runtimes.js';
import { run } from './tools.js';

const { values, positionals } = parseArgs({
  options: { gcc: { type: 'boolean' }, expect: { type: 'string' } },
  allowPositionals: true,
});

function requireSame(backend, { value, parts }) {
  const wrong = Object.keys(expected.parts).filter((part) => parts[part] !== expected.parts[part]);
  assert.ok(value === expected.value, `${backend} differs in ${wrong.join(', ')}`);
}

function probe(command, env, backends = []) {
  const folder = mkdtempSync(join(tmpdir(), 'overpaint-'));
  const [report, log] = ['report.json', 'log.txt'].map((name) => join(folder, name));
  const output = openSync(log, 'w');
  try {
    const stdio = ['ignore', output, output];
    run([...command, 'test/platforms/probe.js', report, ...backends], { env, stdio });
    return readJson(report);
  } catch (error) {
    throw new Error(`${error.message}\n${readFileSync(log, 'utf8')}`);
  } finally {
    closeSync(output);
    rmSync(folder, { recursive: true });
  }
}

const addons = new Map();
// Jobs have no TypeScript form with the same bytes, so the first back end stands for all.
let firstJobs;

async function checkRuntime({ target, launch, available, backends, reference }) {
  if (!addons.has(target)) addons.set(target, await (values.gcc ? fromGcc : released)(target));
  const addon = addons.get(target);
  const { command, env: ownEnv } = launch();
  const env = { ...ownEnv, ...addon.env };

  const report = probe(command, env, backends);
  assert.ok(target.startsWith(report.system), `it ran on ${report.system}`);
  assert.ok(report.addon.replaceAll('\\', '/').endsWith(addon.file), `it loaded ${report.addon}`);
  if (available) assert.deepEqual(report.available, available);
  assert.equal(report.refusal, 'ERR_INVALID_PLAN');
  assert.ok(report.worker === expected.parts.large, 'a worker thread differs');
  for (const [backend, found] of Object.entries(report.digests)) requireSame(backend, found);
  for (const [backend, found] of Object.entries(report.jobs)) {
    firstJobs ??= found;
    assert.ok(found === firstJobs, `${backend} writes other files than the first back end did`);
  }
  if (reference) run([...command, 'test/reference/check.js', reference], { env });
  return `${Object.keys(report.digests).join(', ')}${reference ? '; exact reference' : ''}`;
}

async function checkBrowser() {
  const [allowed, forbidden] = await probeBrowser([
    { policy: "script-src 'self' 'wasm-unsafe-eval'", backends: ['wasm'] },
    { policy: "script-src 'self'", backends: ['ts'] },
  ]);
  assert.deepEqual([allowed.backend, allowed.available], ['wasm', ['wasm', 'ts']]);
  assert.deepEqual([forbidden.backend, forbidden.available], ['ts', ['ts']]);
  assert.match(forbidden.fallbackReason, /Content Security Policy/i);
  requireSame('wasm', allowed.digests.wasm);
  requireSame('ts', forbidden.digests.ts);
  return 'wasm; ts where a policy forbids it';
}

async function checkBinary(target) {
  await released(target.name);
  return inspect(target);
}

const CHECKS = [
  ...TARGETS.map((target) => ({ name: target.name, zig: true, run: () => checkBinary(target) })),
  ...Object.entries(RUNTIMES).map(([name, runtime]) => ({
    name,
    zig: !GCC_TARGETS.includes(runtime.target),
    run: () => checkRuntime(runtime),
  })),
  { name: 'chromium', zig: false, run: checkBrowser },
];

const names = CHECKS.map(({ name }) => name);
const unknown = positionals.find((name) => !names.includes(name));
if (unknown) {
  console.error(`There is no check ${unknown}. The checks are ${names.join(', ')}.`);
  process.exit(2);
}
const chosen = CHECKS.filter(({ name, zig }) =>
  positionals.length > 0 ? positionals.includes(name) : !(zig && values.gcc),
);

library.configure({ backend: 'ts' });
const expected = await digest(library);
console.log(`digest ${expected.value}`);
if (values.expect !== undefined) assert.equal(expected.value, values.expect);

let failed = 0;
for (const check of chosen) {
  const start = performance.now();
  try {
    const summary = await check.run();
    const seconds = Math.round((performance.now() - start) / 1000);
    console.log(`ok    ${check.name.padEnd(18)} ${summary} (${seconds} s)`);
  } catch (error) {
    failed++;
    console.log(`FAIL  ${check.name.padEnd(18)} ${error.message}`);
  }
}
console.log(`${chosen.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
