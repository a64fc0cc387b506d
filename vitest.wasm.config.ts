// The tests of formats and text again, on the build of sharp that Electron on Linux gets.
import { mergeConfig } from 'vitest/config';
import { suiteOf } from './vitest.config.js';

const OUR_OWN_CODERS = ['!test/formats/jpeg/codec.test.ts', '!test/formats/png/writer.test.ts'];

export default mergeConfig(
  suiteOf(['test/{formats,text}/**/*.test.ts', ...OUR_OWN_CODERS], ['test/helpers/as-electron.js']),
  // resvg mixes the `hue` and `color` modes a few levels away from Skia.
  { test: { testNamePattern: /^(?!.*the paints of version 1)/ } },
);
