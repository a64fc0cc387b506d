import { promisify } from 'node:util';
import { deflate, inflate } from 'node:zlib';
import { decodeSrgb } from '../../color/colorimetry.js';
import { codeOf } from '../../engine/errors.js';
import { spaceOf } from '../../metadata/icc/icc.js';
import { cicpProfile, powerCurve, profileOf } from '../../metadata/icc/named.js';
import { type Chromaticity, type Primaries, SRGB_PRIMARIES } from '../../metadata/icc/primaries.js';
import { colorProfile } from '../../metadata/icc/write-icc.js';
import { beyondLimit, LIMITS } from '../codec/limits.js';
import { type Chunks, chunk, type Parts } from './chunks.js';
import { type Form, isGray, readForm } from './form.js';

export interface Colors {
  /** Absent for sRGB. */
  readonly profile?: Uint8Array;
  /** A feature that keeps us from showing the colours. */
  readonly unsupported?: string;
}

const UNIT = 100_000;
const SRGB_GAMMA = 1 / 2.2;
// Both are wider than the ways in which programs round sRGB's numbers.
const GAMMA_TOLERANCE = 0.01;
const CHROMATICITY_TOLERANCE = 0.002;
// A file that gives less, or more than its inverse, is mistaken.
const MIN_GAMMA = 0.1;

/** libpng skips a profile that is far over our limit, and says nothing. */
export async function checkSkippedProfile(label: string, chunks: Chunks): Promise<void> {
  const [data, limit] = [chunks.leading('iCCP'), 'bytes of colour profile' as const];
  if (!data) return;
  const stream = data.subarray(data.indexOf(0) + 2);
  await promisify(inflate)(stream, { maxOutputLength: LIMITS[limit] }).catch((error) => {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw beyondLimit(label, limit);
  });
}

/** The first that a file has counts: cICP, iCCP (given as `icc`), sRGB, and gAMA with cHRM. */
export function readColors(chunks: Chunks, icc: Uint8Array | undefined): Colors {
  const cicp = chunks.leading('cICP');
  if (cicp?.length === 4) {
    const [primaries, transfer, matrix, fullRange] = cicp;
    const named = cicpProfile(primaries, transfer);
    const unsupported =
      named.unsupported ??
      (matrix ? `colour matrix number ${matrix}` : fullRange ? undefined : 'narrow-range colour');
    // The profile is there for readers that cannot follow cICP. An HDR one would need tone mapping.
    if (unsupported && (!icc || unsupported.startsWith('HDR'))) return { unsupported };
    if (!unsupported) return named;
  }
  if (icc || chunks.leading('sRGB')) return { profile: icc };

  const gamma = readGamma(chunks);
  const primaries = isGray(readForm(chunks)) ? undefined : readPrimaries(chunks);
  // Countless sRGB files give 1/2.2, which taken at its word would darken their shadows.
  if (!primaries && Math.abs((gamma ?? SRGB_GAMMA) - SRGB_GAMMA) < GAMMA_TOLERANCE) return {};
  const curve = gamma ? powerCurve(1 / gamma) : decodeSrgb;
  return { profile: profileOf('PNG gamma and chromaticities', primaries ?? SRGB_PRIMARIES, curve) };
}

function readGamma(chunks: Chunks): number | undefined {
  const data = chunks.leading('gAMA');
  const gamma = data?.length === 4 ? data.readUInt32BE() / UNIT : 0;
  return gamma >= MIN_GAMMA && gamma <= 1 / MIN_GAMMA ? gamma : undefined;
}

/** Gives nothing for those of sRGB, or for numbers that describe no display. */
function readPrimaries(chunks: Chunks): Primaries | undefined {
  const data = chunks.leading('cHRM');
  if (data?.length !== 32) return undefined;
  const [white, red, green, blue] = [0, 8, 16, 24].map(
    (at): Chromaticity => [data.readInt32BE(at) / UNIT, data.readInt32BE(at + 4) / UNIT],
  );
  const side = ([ax, ay]: Chromaticity, [bx, by]: Chromaticity): number =>
    Math.sign((bx - ax) * (white[1] - ay) - (by - ay) * (white[0] - ax));
  const surroundWhite = Math.abs(side(red, green) + side(green, blue) + side(blue, red)) === 3;
  const primaries = { white, red, green, blue };
  const isSrgb = (['white', 'red', 'green', 'blue'] as const).every((name) =>
    primaries[name].every((v, i) => Math.abs(v - SRGB_PRIMARIES[name][i]) < CHROMATICITY_TOLERANCE),
  );
  return surroundWhite && white[1] > 0 && !isSrgb ? primaries : undefined;
}

/** A PNG in colour may not have a grey profile, nor a grey one any other. */
export async function profileChunk(icc: Uint8Array | undefined, form: Form): Promise<Parts> {
  const fitting = !isGray(form) ? colorProfile(icc) : icc && spaceOf(icc) === 'gray' && icc;
  if (!fitting) return [];
  return chunk('iCCP', Buffer.from('ICC profile\0\0'), await promisify(deflate)(fitting));
}

/** The chunks with which `original` named its colours, for the same values in `form`. */
export async function keptColorChunks(
  original: Chunks,
  icc: Uint8Array | undefined,
  form: Form,
): Promise<Parts> {
  const named = original.copy(['cICP', 'mDCV', 'cLLI', 'sRGB', 'gAMA']);
  if (isGray(form) || !isGray(readForm(original))) {
    return [...named, ...original.copy(['cHRM', 'iCCP'])];
  }
  // Chromaticities did not count while the picture was grey, and the layers were drawn without them.
  return [...named, ...(original.leading('iCCP') ? await profileChunk(icc, form) : [])];
}
