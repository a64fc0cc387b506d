import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { locateAddon } from '../../dist/backend/native/locate.js';
import { hostTarget } from '../../scripts/steps/targets.js';
import { project, temporaryFolder } from '../bundlers/bundle.js';
import { FALLBACKS } from '../helpers/suite.js';

/** A folder that holds this machine's addon and no other, as an install from git does. */
function prebuilds() {
  const folder = temporaryFolder();
  const file = join(folder, hostTarget().file);
  cpSync(locateAddon(process), file);
  return { folder, file };
}

function load(folder, { setup = '', env = {} } = {}) {
  const source = `${setup}; console.log(JSON.stringify(require('overpaint').info()));`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--eval', source], {
    cwd: project(),
    encoding: 'utf8',
    env: { ...process.env, OVERPAINT_BACKEND: '', OVERPAINT_PREBUILD: folder, ...env },
  });
  return { ...JSON.parse(stdout), warned: stderr.includes('OVERPAINT_FALLBACK') };
}

const fallback = (reason) => ({
  backend: FALLBACKS[0],
  warned: true,
  fallbackReason: expect.stringContaining(reason),
});

test.runIf(process.platform === 'linux')("the other libc's addon is passed over", () => {
  const { folder, file } = prebuilds();
  const other = hostTarget().libc === 'musl' ? 'glibc' : 'musl';
  writeFileSync(file.replace(/\w+\.node$/, `${other}.node`), 'no machine code');
  expect(load(folder).available).toContain('scalar');
});

test('a missing addon is explained', () => {
  expect(load(temporaryFolder())).toMatchObject(fallback('No native build was found'));
});

test('a damaged addon is explained', () => {
  const { folder, file } = prebuilds();
  writeFileSync(file, 'no machine code');
  expect(load(folder)).toMatchObject(fallback('the addon did not load'));
});

test('an addon of another revision is not used', () => {
  const setup = 'process.dlopen = (module) => { module.exports = { revision: 0 }; }';
  expect(load(prebuilds().folder, { setup })).toMatchObject(fallback('another version'));
});
