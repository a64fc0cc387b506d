import { CommanderError } from 'commander';
import { codeOf, failure } from '../engine/errors.js';

export const JOB_FAILED = 1;
export const WRONG_USAGE = 2;

/** Faults that only another command line can mend. */
const USAGE_CODES = new Set<string | undefined>([
  'ERR_USAGE',
  'ERR_INVALID_TYPE',
  'ERR_OUT_OF_RANGE',
  'ERR_UNKNOWN_NAME',
  'ERR_KEY_COMBINATION',
  'ERR_INVALID_COLOR',
  'ERR_UNKNOWN_FORMAT',
  'ERR_URL_UNSUPPORTED',
  'ERR_REDIS_URL',
  'ERR_DUPLICATE_OUTPUT',
  'ERR_OVERWRITES_INPUT',
  'ERR_READS_OUTPUT',
  'ERR_CANNOT_RESUME',
  'ERR_BAD_ROWS',
]);

export function usage(message: string): Error {
  return failure('ERR_USAGE', message);
}

export function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  return USAGE_CODES.has(codeOf(error)) ? WRONG_USAGE : JOB_FAILED;
}
