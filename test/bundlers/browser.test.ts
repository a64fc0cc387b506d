import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { FALLBACKS } from '../helpers/suite.js';
import { BUNDLERS } from './bundle.js';

/** Runs a module with none of Node's globals, and gives what it passes to `report`. */
function runBare(code) {
  const host = `
    const vm = require('node:vm');
    const context = vm.createContext({ report: (value) => console.log(JSON.stringify(value)) });
    const bundle = new vm.SourceTextModule(require('node:fs').readFileSync(0, 'utf8'), { context });
    bundle.link((name) => { throw new Error('it imports ' + name); }).then(() => bundle.evaluate());`;
  const args = ['--experimental-vm-modules', '--no-warnings', '--eval', host];
  return JSON.parse(execFileSync(process.execPath, args, { input: code, encoding: 'utf8' }));
}

describe.each(Object.entries(BUNDLERS))('%s, for a browser', (_, bundle) => {
  test('needs no shim and no setting', async () => {
    const { code, modules, warnings } = await bundle(`
      import * as overpaint from 'overpaint';
      const { composite, createImage, info } = (globalThis.everything = overpaint);
      const image = composite(createImage(1, 1, { fill: 'black' }), { color: '#ff000080' });
      report({ pixel: [...image.data], backend: info().backend });`);
    expect(warnings).toEqual([]);
    expect(modules.join('\n')).toMatch(/dist\/composite\//);
    expect(modules.join('\n')).not.toMatch(/node:|browser-external|sharp/);
    expect(runBare(code)).toEqual({ pixel: [128, 0, 0, 255], backend: FALLBACKS[0] });
  });

  test('leaves the compositor out when only ColorUtils is imported', async () => {
    const { code, modules } = await bundle(`
      import { ColorUtils } from 'overpaint';
      report(ColorUtils.multiplyAllAlpha([Uint32Array.of(200)], 0.5)[0][0]);`);
    expect(modules.join('\n')).toMatch(/color-utils/);
    expect(modules.join('\n')).not.toMatch(/dist\/(composite|image|backend\/(ts|wasm))\//);
    expect(runBare(code)).toBe(100);
  });
});
