import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { runNode } from '../helpers/child.js';
import { folderWith, pngOf } from '../helpers/files.js';
import { latin1, list, xmpOf } from './blocks.js';

function withAncestors(count) {
  const ancestors = `<photoshop:DocumentAncestors><rdf:Bag>${'<rdf:li>0</rdf:li>'.repeat(count)}</rdf:Bag></photoshop:DocumentAncestors>`;
  const xmp = xmpOf(ancestors + list('dc:title', 'Alt', 'Dawn'), 'photoshop:Credit="Me"');
  const iTXt = Buffer.concat([
    latin1('XML:com.adobe.xmp\0\x01\0\0\0'),
    deflateSync(xmp, { level: 1 }),
  ]);
  return pngOf({ width: 1, height: 1, type: 0, depth: 8, rows: [[0]], chunks: { iTXt } });
}

test('a list of 30 MB costs only itself, in a heap of 64 MB', async () => {
  const { path } = folderWith({ 'a.png': withAncestors(1_700_000) });
  const source = `
    import { render } from 'overpaint/io';
    for (const keepMetadata of [true, 'copyright']) {
      const { data, warnings = [] } = await render({ input: process.argv[1], layers: [], keepMetadata });
      console.log(String(Buffer.from(data).toString().match(/>Me<|Dawn|Ancestors/g)), ...warnings.map(({ code }) => code));
    }`;
  const options = ['--max-old-space-size=64', '--input-type=module', '--eval', source];
  expect(await runNode([...options, path('a.png')])).toBe('>Me<,Dawn DROPPED_METADATA\n>Me<');
});

test('a list as long as Photoshop commonly writes is kept whole', async () => {
  const { data, warnings } = await render({
    input: withAncestors(100_000),
    layers: [],
    keepMetadata: true,
  });
  expect([Buffer.from(data).includes('<rdf:li>0</rdf:li>'.repeat(100_000)), warnings]).toEqual([
    true,
    undefined,
  ]);
});
