import { failure } from '../engine/errors.js';

export function damaged(label: string, reason: string, cause?: unknown): Error {
  return failure('ERR_DAMAGED_IMAGE', `${label} is damaged: ${reason}`, cause);
}

/** For a sound file with a feature that we cannot do justice to. */
export function unsupported(label: string, feature: string, cause?: unknown): Error {
  return failure('ERR_UNSUPPORTED_IMAGE', `${label} is not supported: ${feature}`, cause);
}
