// Electron itself is not run. A folder plays the archive, in which an unpacked file is listed but
// has no bytes, and a hook sends `process.dlopen` to app.asar.unpacked as Electron's does.
import { execFileSync } from 'node:child_process';
import { cpSync, renameSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import forge from '../../examples/electron/forge.config.js';
import { ROOT, readJson } from '../../scripts/steps/project.js';
import { installedApp } from './app.js';
import { temporaryFolder } from './bundle.js';

const MAIN = `
  const { dlopen } = process;
  process.dlopen = (module, file) => dlopen(module, file.replace('app.asar', 'app.asar.unpacked'));
  console.log(require('overpaint').info().fallbackReason ?? 'native');`;

function packagedApp(unpack) {
  const archive = join(temporaryFolder(), 'app.asar');
  renameSync(installedApp({ 'main.cjs': MAIN }), archive);
  for (const file of globSync(unpack, { cwd: archive })) {
    cpSync(join(archive, file), join(`${archive}.unpacked`, file));
    truncateSync(join(archive, file));
  }
  return join(archive, 'main.cjs');
}

test.each([
  ['electron-builder', readJson(join(ROOT, 'examples/electron/electron-builder.json')).asarUnpack],
  ['Forge', forge.packagerConfig.asar.unpack],
])("the addon loads from app.asar.unpacked with the example's pattern for %s", (_, unpack) => {
  const env = { ...process.env, OVERPAINT_PREBUILD: '' };
  const output = execFileSync(process.execPath, [packagedApp(unpack)], { encoding: 'utf8', env });
  expect(output.trim()).toBe('native');
});
