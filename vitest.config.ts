import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

// Most tests import lib/, where the WebAssembly module is empty. The build puts it in dist/.
const embedded = `${root}dist/backend/wasm/embedded-module.js`;

// Loading lib/ takes longer than most files' tests do, so files share a process. These get their
// own, because they replace a module, a global or the library's settings.
const ISOLATED = [
  'test/animation/animation-utils.test.ts',
  'test/backend/cpu-count.test.ts',
  'test/backend/large.test.ts',
  'test/backend/settings.test.ts',
  'test/backend/wasm.test.ts',
  'test/bundlers/server.test.ts',
  'test/cli/color.test.ts',
  'test/cli/rows.test.ts',
  'test/cli/shoot.test.ts',
  'test/color/color-utils.test.ts',
  'test/color/color.test.ts',
  'test/composite/async.test.ts',
  'test/composite/corners.test.ts',
  'test/composite/filters.test.ts',
  'test/composite/groups.test.ts',
  'test/composite/integer-kernels.test.ts',
  'test/composite/many-layers.test.ts',
  'test/composite/overlap.test.ts',
  'test/composite/property.test.ts',
  'test/composite/transform.test.ts',
  'test/engine/budget.test.ts',
  'test/engine/cache.test.ts',
  'test/engine/job-memory.test.ts',
  'test/formats/heic.test.ts',
  'test/formats/jpeg/codec.test.ts',
  'test/formats/limits.test.ts',
  'test/formats/out-of-memory.test.ts',
  'test/formats/png/writer.test.ts',
  'test/formats/tiff-pages.test.ts',
  'test/image/conversions.test.ts',
  'test/queue/connections.test.ts',
  'test/queue/queue.test.ts',
  'test/render/preserve-jpeg/addon.test.ts',
  'test/render/preserve-jpeg/kinds.test.ts',
  'test/render/preserve-jpeg/odd-files.test.ts',
  'test/s3/answers.test.ts',
  'test/s3/faults.test.ts',
  'test/s3/uploads.test.ts',
  'test/storage/full-disk.test.ts',
  'test/text/text-fonts.test.ts',
  'test/text/text.test.ts',
];

/** The configuration for the files that match `patterns`, each run after `setupFiles`. */
export function suiteOf(patterns: string[], setupFiles: string[] = []) {
  const files = globSync(patterns, { cwd: root });
  const alone = files.filter((file) => ISOLATED.includes(file));
  return defineConfig({
    resolve: { alias: { './embedded-module.js': embedded } },
    test: {
      testTimeout: 120_000,
      hookTimeout: 120_000,
      maxWorkers: availableParallelism(),
      // No test leaves the machine, and each process that a test starts would first read this file.
      env: { NODE_EXTRA_CA_CERTS: '' },
      projects: [
        { extends: true, test: { name: 'alone', include: alone, setupFiles } },
        {
          extends: true,
          test: {
            name: 'shared',
            include: files,
            exclude: alone,
            isolate: false,
            setupFiles: [...setupFiles, 'test/helpers/reset.js'],
          },
        },
      ],
    },
  });
}

export default suiteOf(['test/**/*.test.ts']);
