// Each package loads with the first text that needs it, so that other jobs do not wait for it.
import { readFileSync } from 'node:fs';
import type { Bidi } from 'bidi-js';
import { howToGet, resolveDependency } from '../backend/installed.js';
import { machineFailure } from '../engine/errors.js';
import { checkWasmRoom } from '../formats/sharp/wasm-room.js';
import { once } from '../support/once.js';

const UNAVAILABLE = 'ERR_TEXT_UNAVAILABLE';
const INTER = '@expo-google-fonts/inter';
export const EMOJI_PACKAGE = '@expo-google-fonts/noto-color-emoji';

export const loadHarfBuzz = once(async () => {
  checkWasmRoom(UNAVAILABLE, 'drawing text');
  const path = resolveDependency('harfbuzzjs/dist/harfbuzz.wasm');
  if (path === undefined) {
    throw machineFailure(UNAVAILABLE, `drawing text needs harfbuzzjs: ${howToGet('harfbuzzjs')}`);
  }
  return (await import('./harfbuzz.js')).startHarfBuzz(readFileSync(path));
});

export const loadBidi = once(async () => {
  // Its types are written for an ES module, and its code is CommonJS.
  const bidi: { default: unknown } = await import('bidi-js');
  return (bidi.default as () => Bidi)();
});

export const loadLineBreaker = once(async () => (await import('linebreak')).LineBreaker);

export const loadWoff2 = once(async () => {
  checkWasmRoom(UNAVAILABLE, 'reading WOFF2');
  return (await import('woff2-encoder/decompress')).default;
});

/** The file of a style of Inter, such as `700Bold_Italic`. */
export function interFile(style: string): string {
  const path = resolveDependency(`${INTER}/${style}/Inter_${style}.ttf`);
  if (path !== undefined) return path;
  const message = `the font Inter (${style}) is missing: ${howToGet(INTER)}, or give a fontFile (--font-file)`;
  throw machineFailure('ERR_FONT_NOT_FOUND', message);
}

export function emojiFile(): string | undefined {
  return resolveDependency(`${EMOJI_PACKAGE}/400Regular/NotoColorEmoji_400Regular.ttf`);
}
