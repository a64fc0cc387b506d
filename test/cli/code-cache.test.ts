import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/steps/project.js';
import { folderWith } from '../helpers/files.js';

const LOADER = join(ROOT, 'dist/cli/code-cache.cjs');
const CACHE = `tmp/overpaint-code-cache-${process.getuid?.()}`;

function program() {
  const folder = folderWith({
    'tmp/.keep': '',
    'main.cjs': "#!/usr/bin/env node\nconsole.log(require('./word.cjs')());",
    'word.cjs': "module.exports = () => 'one';",
  });
  const run = (TMPDIR = folder.path('tmp')) => {
    const source = `require(${JSON.stringify(LOADER)})(process.argv[1])`;
    const args = ['-e', source, folder.path('main.cjs')];
    const { stdout, stderr } = spawnSync(process.execPath, args, { env: { TMPDIR } });
    return `${stdout}${stderr}`.trim();
  };
  const cached = () => readdirSync(folder.path(CACHE)).map((name) => join(CACHE, name));
  return { ...folder, run, cached };
}

describe.skipIf(process.platform === 'win32')("the command's code cache", () => {
  test('is written once, and never outlives an edit of the same length', () => {
    const { run, cached, path, write } = program();
    expect(run()).toBe('one');
    expect(cached()).toHaveLength(2);
    for (const file of cached()) utimesSync(path(file), 1, 1);
    expect(run()).toBe('one');
    expect(cached().map((file) => statSync(path(file)).mtimeMs)).toEqual([1000, 1000]);
    write('word.cjs', "module.exports = () => 'two';");
    expect(run()).toBe('two');
  });

  test('is replaced when it has been cut short', () => {
    const { run, cached, path, write } = program();
    run();
    const [file] = cached();
    const whole = readFileSync(path(file));
    write(file, whole.subarray(0, -40));
    expect(run()).toBe('one');
    expect(statSync(path(file)).size).toBe(whole.length);
  });

  test('is not used in a folder that others can write, or where there is no folder', () => {
    const { run, cached, path } = program();
    mkdirSync(path(CACHE));
    chmodSync(path(CACHE), 0o777);
    expect([run(), cached(), run(path('absent'))]).toEqual(['one', [], 'one']);
  });
});
