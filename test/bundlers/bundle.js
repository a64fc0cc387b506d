import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/steps/project.js';

export function temporaryFolder() {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'overpaint-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A project that has overpaint installed, and `source` as its main.js. */
export function project(source = '') {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/overpaint'), 'junction');
  writeFileSync(join(folder, 'main.js'), source);
  return folder;
}

/** Each gives a bundle's `code`, the `modules` with code in it, and its `warnings`. */
export const BUNDLERS = {
  async esbuild(source, { server = false, format = 'esm', external = [] } = {}) {
    const { outputFiles, metafile, warnings } = await esbuild.build({
      absWorkingDir: project(source),
      entryPoints: ['main.js'],
      platform: server ? 'node' : 'browser',
      format,
      external,
      bundle: true,
      metafile: true,
      write: false,
      logLevel: 'silent',
    });
    const [{ inputs }] = Object.values(metafile.outputs);
    return { code: outputFiles[0].text, modules: Object.keys(inputs), warnings };
  },

  async vite(source, { server = false, format = 'esm', external = [] } = {}) {
    const root = project(source);
    const warnings = [];
    const warn = (message) => warnings.push(message);
    const { output } = await vite.build({
      root,
      configFile: false,
      logLevel: 'warn',
      customLogger: { ...vite.createLogger('silent'), warn, warnOnce: warn },
      ssr: { noExternal: true, external },
      build: {
        ssr: server,
        write: false,
        rolldownOptions: { input: join(root, 'main.js'), output: { format } },
      },
    });
    const [{ code, modules }] = output;
    const kept = Object.keys(modules).filter((id) => modules[id].renderedLength > 0);
    return { code, modules: kept.map((id) => id.replaceAll('\\', '/')), warnings };
  },
};
