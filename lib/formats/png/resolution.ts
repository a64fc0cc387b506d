import type { Traits } from '../codec/picture.js';
import { type Chunks, chunk, type Parts, words } from './chunks.js';

const METRE = 1;
const METRES_PER_INCH = 0.0254;
const LARGEST_NUMBER = 2 ** 31 - 1;
// What libvips writes for a picture that has no resolution. Word processors would believe it.
const PLACEHOLDER = 1000;

/** `inExif` counts where the chunk gives none. */
export function readDensity(chunks: Chunks, inExif: Traits['density']): Traits['density'] {
  const isPlaceholder = (value: number) => Math.round(value / METRES_PER_INCH) === PLACEHOLDER;
  return (
    densityIn(chunks.leading('pHYs')) ?? (inExif && !isPlaceholder(inExif.x) ? inExif : undefined)
  );
}

function densityIn(data: Buffer | undefined): Traits['density'] {
  if (data?.length !== 9 || data[8] !== METRE) return undefined;
  const [x, y] = [data.readUInt32BE(0), data.readUInt32BE(4)];
  if (!x || !y || (x === PLACEHOLDER && y === PLACEHOLDER)) return undefined;
  return { x: perInch(x), y: perInch(y) };
}

export function densityChunk(density: Traits['density']): Parts {
  if (!density) return [];
  const both = [density.x, density.y].map((value) => Math.round(value / METRES_PER_INCH));
  if (!both.every((value) => value >= 1 && value <= LARGEST_NUMBER)) return [];
  return chunk('pHYs', words(...both), Buffer.of(METRE));
}

/** 11811 per metre was meant as 300 per inch, and not as 299.9994. */
function perInch(perMetre: number): number {
  const whole = Math.round(perMetre * METRES_PER_INCH);
  return Math.abs(whole / METRES_PER_INCH - perMetre) < 1 ? whole : perMetre * METRES_PER_INCH;
}
