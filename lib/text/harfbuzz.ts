import type * as HarfBuzz from 'harfbuzzjs';

/**
 * harfbuzzjs awaits at its top level and looks for its WebAssembly itself, which bundles, Jest and
 * Electron's renderers cannot follow. So in dist/, scripts/steps/harfbuzz.js replaces this file
 * with that package's JavaScript, started from the given bytes.
 */
export function startHarfBuzz(_wasm: Uint8Array): Promise<typeof HarfBuzz> {
  return import('harfbuzzjs');
}
