// Each package loads with the first text that needs it, so that other jobs do not wait for it.
import type { Bidi } from 'bidi-js';
import type * as HarfBuzz from 'harfbuzzjs';
import type { LineBreaker } from 'linebreak';
import { importDependency } from '../backend/import-dependency.js';
import { resolveDependency } from '../backend/installed.js';
import { machineFailure, toError } from '../engine/errors.js';
import { checkWasmRoom } from '../formats/sharp/wasm-room.js';

const UNAVAILABLE = 'ERR_TEXT_UNAVAILABLE';
const INTER = '@expo-google-fonts/inter';
export const EMOJI_PACKAGE = '@expo-google-fonts/noto-color-emoji';

export const loadHarfBuzz = lazily(() => loadWasm<typeof HarfBuzz>('harfbuzzjs', 'drawing text'));

export const loadBidi = lazily(async () =>
  (await load<{ default: () => Bidi }>('bidi-js', 'right-to-left text')).default(),
);

export const loadLineBreaker = lazily(
  async () =>
    (await load<{ LineBreaker: typeof LineBreaker }>('linebreak', 'wrapping text')).LineBreaker,
);

export const loadWoff2 = lazily(async () => {
  type Decoder = { default(packed: Uint8Array): Promise<Uint8Array> };
  return (await loadWasm<Decoder>('woff2-encoder/decompress', 'reading WOFF2')).default;
});

/** The file of a style of Inter, such as `700Bold_Italic`. */
export function interFile(style: string): string {
  const path = resolveDependency(`${INTER}/${style}/Inter_${style}.ttf`);
  if (path !== undefined) return path;
  const message = `the font Inter is missing: run "npm install ${INTER}", or give a fontFile (--font-file)`;
  throw machineFailure('ERR_FONT_NOT_FOUND', message);
}

export function emojiFile(): string | undefined {
  return resolveDependency(`${EMOJI_PACKAGE}/400Regular/NotoColorEmoji_400Regular.ttf`);
}

function lazily<T>(start: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => (loading ??= start());
}

async function loadWasm<Module>(specifier: string, activity: string): Promise<Module> {
  checkWasmRoom(UNAVAILABLE, activity);
  return load(specifier, activity);
}

function load<Module>(specifier: string, activity: string): Promise<Module> {
  return importDependency<Module>(specifier).catch((cause) => {
    const reason = toError(cause).message.trim().split('\n')[0];
    const message = `${activity} needs ${specifier.split('/')[0]}, which cannot be loaded: ${reason}`;
    throw machineFailure(UNAVAILABLE, message, cause);
  });
}
