// Reads the range flag of an AV1 stream, which the container does not always repeat.
import type { Item } from './container.js';

const SEQUENCE_HEADER = 1;
// Only a delimiter and small units of metadata come before the header.
const SEARCHED_BYTES = 1024;

/** Whether a monochrome item's black and white are 16 and 235, and not 0 and 255. */
export function hasLimitedRange({ type, extents }: Item): boolean {
  if (type !== 'av01') return false;
  const stream = Buffer.concat(extents, SEARCHED_BYTES);
  let at = 0;
  const read = (bits: number): number => {
    let value = 0;
    for (const end = at + bits; at < end; at++)
      value = 2 * value + ((stream[at >> 3] >> (7 - (at & 7))) & 1);
    return value;
  };
  while (at < 8 * SEARCHED_BYTES) {
    const [, kind, extended, sized] = [1, 4, 1, 1, 1].map(read);
    read(8 * extended);
    let size = 0;
    for (let more = sized, shift = 0; more; shift += 7) {
      more = read(1);
      size += read(7) * 2 ** shift;
    }
    if (kind === SEQUENCE_HEADER) return readRange(read) === 0;
    at += 8 * size;
  }
  return false;
}

/** Passes over the fields before `color_range`, in the order of section 5.5 of AV1. */
function readRange(read: (bits: number) => number): number {
  const [profile, , reduced] = [3, 1, 1].map(read);
  if (reduced) read(5);
  else skipOperatingPoints(read);
  read(read(4) + read(4) + 2);
  if (!reduced && read(1)) read(7);
  read(3);
  if (!reduced) {
    read(4);
    const hasOrderHints = read(1);
    read(2 * hasOrderHints);
    const mayBeScreenContent = read(1) || read(1);
    if (mayBeScreenContent && !read(1)) read(1);
    read(3 * hasOrderHints);
  }
  read(3);
  if (read(1) && profile === 2) read(1);
  if (profile !== 1) read(1);
  if (read(1)) read(24);
  return read(1);
}

function skipOperatingPoints(read: (bits: number) => number): void {
  let delayBits = 0;
  if (read(1)) {
    read(64);
    if (read(1)) {
      let zeros = 0;
      while (zeros < 32 && !read(1)) zeros++;
      read(zeros);
    }
    if (read(1)) [delayBits] = [read(5) + 1, read(42)];
  }
  const hasDisplayDelays = read(1);
  for (let left = read(5) + 1; left > 0; left--) {
    read(12);
    if (read(5) > 7) read(1);
    if (delayBits && read(1)) read(2 * delayBits + 1);
    if (hasDisplayDelays && read(1)) read(4);
  }
}
