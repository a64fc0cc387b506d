import { defineConfig } from 'vitest/config';
import usual from './vitest.config.js';

// The tests of formats and text again, on the build of sharp that Electron on Linux gets.
export default defineConfig({
  resolve: usual.resolve,
  test: {
    ...usual.test,
    projects: undefined,
    include: ['test/{formats,text}/**/*.test.ts'],
    // These two test only our own coders.
    exclude: ['test/formats/jpeg/codec.test.ts', 'test/formats/png/writer.test.ts'],
    // resvg mixes the `hue` and `color` modes a few levels away from Skia.
    testNamePattern: /^(?!.*the paints of version 1)/,
    setupFiles: 'test/helpers/as-electron.js',
  },
});
