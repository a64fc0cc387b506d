import { callJpegAddon, hasJpegAddon } from './addon.js';
import type { Frame } from './header.js';
import { hasBadCodes } from './mend.js';

export async function lacksBlocks(jpeg: Uint8Array, frame: Frame): Promise<boolean> {
  // A progressive file is read to its end before sharp gets a row.
  if (frame.progressive || (await passesNativeWalk(jpeg))) return false;
  return hasBadCodes(jpeg, frame);
}

/** The addon walks the codes on the pool, and far sooner than we can here. */
async function passesNativeWalk(file: Uint8Array): Promise<boolean> {
  if (!hasJpegAddon()) return false;
  return callJpegAddon('checkJpeg', { file }).then(
    () => true,
    () => false,
  );
}
