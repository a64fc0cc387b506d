// The most that a reader takes of each thing that it parses. docs/formats.md lists them.
import { failure } from '../../engine/errors.js';

const MIB = 2 ** 20;

export const LIMITS = {
  'frames or pages': 100_000,
  chunks: 500_000,
  'strips or tiles': 1_000_000,
  'HEIF boxes or entries of one kind': 250_000,
  'bytes of colour profile': 16 * MIB,
  'bytes of SVG text': 128 * MIB,
  'SVG elements': 1_000_000,
} as const;

export type Limited = keyof typeof LIMITS;

export function checkLimit(label: string, what: Limited, count: number): void {
  if (count > LIMITS[what]) throw beyondLimit(label, what);
}

export function beyondLimit(label: string, what: Limited): Error {
  const message = `${label} is not supported: it has more than ${LIMITS[what]} ${what}`;
  return failure('ERR_UNSUPPORTED_IMAGE', message);
}
