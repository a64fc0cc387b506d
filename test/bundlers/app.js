// An app with real copies of overpaint and its dependencies, and jobs that need each of them.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { locateAddon } from '../../dist/backend/native/locate.js';
import { ROOT, readJson } from '../../scripts/steps/project.js';
import { hostTarget } from '../../scripts/steps/targets.js';
import { temporaryFolder } from './bundle.js';

export const NATIVE = /^(avx|sse|neon|scalar)/;

/** Every package for text: a default font in two styles, wrapping and right-to-left letters. */
export const CARD = {
  canvas: { width: 300, height: 160, color: 'white' },
  layers: [
    {
      text: 'A title that has to wrap',
      font: 'Inter Bold',
      fontSize: 30,
      width: 200,
      color: 'navy',
    },
    { text: '\u202Eolleh', fontSize: 20, gravity: 'southeast', color: 'black' },
  ],
  format: 'png',
};

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The app's folder, as npm would leave it, with `files` in it and any `more` packages. */
export function installedApp(files, more = []) {
  const folder = writeFiles(temporaryFolder(), files);
  const copy = (from, to) =>
    cpSync(from, join(folder, 'node_modules', to), { recursive: true, dereference: true });
  const needsOf = (path) => {
    const { dependencies, optionalDependencies } = readJson(join(path, 'package.json'));
    return Object.keys({ ...dependencies, ...optionalDependencies });
  };
  for (const name of ['package.json', 'dist']) copy(join(ROOT, name), join('overpaint', name));
  copy(locateAddon(process), join('overpaint', hostTarget().file));
  const names = new Set([...needsOf(ROOT), ...more]);
  for (const name of names) {
    const path = join(ROOT, 'node_modules', name);
    if (!existsSync(path)) continue;
    copy(path, name);
    for (const needed of needsOf(path)) names.add(needed);
  }
  return folder;
}

/** Runs Node in a folder, and gives the JSON that it prints as `seen`. */
export function runIn(cwd, args, { env, ...options } = {}) {
  const own = { NODE_PATH: '', OVERPAINT_BACKEND: '', OVERPAINT_PREBUILD: '' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, ...own, ...env },
    timeout: 100_000,
    ...options,
  });
  return { status, stderr, seen: stdout ? JSON.parse(stdout) : undefined };
}
