// libheif-js is optional, for its size and its licence. A libvips built with HEVC needs none.
import { resolveDependency } from '../../../backend/installed.js';
import { loadSharp } from '../../sharp/load.js';

export function findLibheif(): string | undefined {
  return resolveDependency('libheif-js/wasm-bundle.js');
}

export async function sharpReadsHeic(): Promise<boolean> {
  return (await loadSharp()).format.heif.input.fileSuffix?.includes('.heic') === true;
}

/** Whether this machine has a decoder for HEIC. It loads none. */
export async function canReadHeic(): Promise<boolean> {
  return findLibheif() !== undefined || sharpReadsHeic();
}
