import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/steps/project.js';

test('the folders of lib import in the order that the architecture page gives', () => {
  const page = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8');
  const order = Array.from(page.matchAll(/^\| `(?!lib)(\w+)\/` \|/gm), ([, folder]) => folder);
  const lib = join(ROOT, 'lib');
  const wrong = globSync('*/**/*.ts', { cwd: lib }).flatMap((file) => {
    const own = order.indexOf(file.split('/')[0]);
    const imports = readFileSync(join(lib, file), 'utf8').matchAll(/from '(\.[^']*)'/g);
    return Array.from(imports, ([, path]) => relative(lib, join(lib, dirname(file), path)))
      .filter(
        (path) => !path.startsWith('..') && (own < 0 || order.indexOf(path.split(sep)[0]) < own),
      )
      .map((path) => `${file} imports ${path}`);
  });
  expect(wrong).toEqual([]);
});
