import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/steps/project.js';

test('the folders of lib/io import in the order that the architecture page gives', () => {
  const page = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8');
  const order = Array.from(page.matchAll(/^\| `(\w+)\/` \|/gm), ([, folder]) => folder);
  const io = join(ROOT, 'lib/io');
  const wrong = globSync('*/**/*.ts', { cwd: io }).flatMap((file) => {
    const own = order.indexOf(file.split('/')[0]);
    const imports = readFileSync(join(io, file), 'utf8').matchAll(/from '(\.[^']*)'/g);
    return Array.from(imports, ([, path]) => relative(io, join(io, dirname(file), path)))
      .filter(
        (path) => !path.startsWith('..') && (own < 0 || order.indexOf(path.split(sep)[0]) < own),
      )
      .map((path) => `${file} imports ${path}`);
  });
  expect(wrong).toEqual([]);
});
