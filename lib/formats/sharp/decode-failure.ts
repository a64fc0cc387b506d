import { codeOf, failure, machineFailure } from '../../engine/errors.js';
import { codecReason, isOutOfMemory } from './load.js';

export const READABLE = 'JPEG, PNG, WebP, AVIF, HEIC, TIFF, GIF, BMP or SVG';

let started = 0;
let running = 0;

/**
 * Runs a decoder, and turns its failure into an error that names the file. libvips keeps one error
 * text for all threads, so its words are quoted only if no other file was being decoded.
 */
export async function decoding<T>(label: string, run: () => Promise<T>): Promise<T> {
  const turn = ++started;
  const first = running++ === 0;
  try {
    return await run();
  } catch (cause) {
    if (codeOf(cause)?.startsWith('ERR_')) throw cause;
    throw decodeFailure(label, cause, first && started === turn);
  } finally {
    running--;
  }
}

function decodeFailure(label: string, cause: unknown, alone: boolean): Error {
  const reason = codecReason(cause);
  const detail = alone ? `: ${reason}` : '';
  if (isOutOfMemory(cause)) {
    return machineFailure('ERR_OUT_OF_MEMORY', `there is no memory to decode ${label}`, cause);
  }
  if (/unsupported image format/.test(reason)) {
    return failure('ERR_UNSUPPORTED_IMAGE', `${label} is not a ${READABLE} image`, cause);
  }
  if (
    /page \d+ differs|not supported for multi-page|exceeds? .*limit|limit exceeded/.test(reason)
  ) {
    return failure('ERR_UNSUPPORTED_IMAGE', `${label} is not supported${detail}`, cause);
  }
  return failure('ERR_DAMAGED_IMAGE', `${label} is damaged${detail}`, cause);
}
