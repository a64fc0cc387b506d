// The same choice as the addon's, from filters in TypeScript and zlib's strategies.
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw } from 'node:zlib';
import { yieldToEventLoop } from '../../../engine/event-loop.js';
import { asBuffer } from '../../../metadata/text.js';
import { adler32, type Band, type DeflatedBand } from './band.js';

const { Z_DEFAULT_STRATEGY, Z_FINISH, Z_RLE, Z_SYNC_FLUSH } = constants;
const [UP, PAETH] = [2, 4];
const SAMPLES = 4;
const SAMPLE_BYTES = 1 << 14;
// Few enough trips to the thread pool and back.
const OUTPUT_STEP = 1 << 18;

export async function deflateWithZlib(band: Band): Promise<DeflatedBand> {
  const stride = band.rowBytes + 1;
  const staged = stage(band);
  const [plain, filtered] = [staged.subarray(stride), await filterRows(staged, band)];
  const deflate = async (lines: Buffer, strategy: number = Z_DEFAULT_STRATEGY) => ({
    lines,
    blocks: await promisify(deflateRaw)(lines, {
      strategy,
      level: band.fast ? 3 : 6,
      chunkSize: OUTPUT_STEP,
      finishFlush: band.last ? Z_FINISH : Z_SYNC_FLUSH,
    }),
  });

  const sample = sampleOf(filtered);
  const [runs, ofFiltered, ofPlain] = (
    await Promise.all([deflate(sample, Z_RLE), deflate(sample), deflate(sampleOf(plain))])
  ).map(({ blocks }) => blocks.length);
  const matches = Math.min(ofFiltered, ofPlain);
  // Samples say little of a band that is mostly flat, but such a band is quickly tried whole.
  const busy = 8 * matches > sample.length;
  const tries =
    busy && matches > (band.fast ? 0.6 : 0.92) * runs
      ? [deflate(filtered, Z_RLE)]
      : busy || band.fast
        ? [deflate(ofFiltered < ofPlain ? filtered : plain)]
        : [deflate(filtered), deflate(plain)];
  const [best] = (await Promise.all(tries)).sort((a, b) => a.blocks.length - b.blocks.length);
  // A copy, since a short result is a view of a whole step.
  return {
    blocks: Buffer.from(best.blocks),
    adler: adler32(best.lines),
    crc: crc32(best.blocks, band.crc),
  };
}

/** The row above and then the band, each row after a 0, so that it is the unfiltered form too. */
function stage({ samples, rows, rowBytes, first }: Band): Buffer {
  const bytes = asBuffer(samples);
  const staged = Buffer.alloc((rows + 1) * (rowBytes + 1));
  for (let from = 0, to = first ? rowBytes + 2 : 1; to < staged.length; to += rowBytes + 1) {
    from += bytes.copy(staged, to, from, from + rowBytes);
    if (samples.BYTES_PER_ELEMENT === 2) staged.subarray(to, to + rowBytes).swap16();
  }
  return staged;
}

async function filterRows(staged: Buffer, { rowBytes, pixelBytes }: Band): Promise<Buffer> {
  const stride = rowBytes + 1;
  const filtered = Buffer.alloc(staged.length - stride);
  for (let at = 0; at < filtered.length; at += stride) {
    const turn = yieldToEventLoop();
    if (turn) await turn;
    const repeated = staged.compare(staged, at, at + stride, at + stride, at + 2 * stride) === 0;
    filtered[at] = repeated ? UP : PAETH;
    if (!repeated) paethRow(staged, filtered, at + 1, stride, pixelBytes);
  }
  return filtered;
}

/** A byte's place in `filtered` is that of the byte above it in `staged`. */
function paethRow(
  staged: Buffer,
  filtered: Buffer,
  from: number,
  stride: number,
  back: number,
): void {
  for (let at = from; at < from + back; at++) filtered[at] = staged[at + stride] - staged[at];
  for (let at = from + back, end = from + stride - 1; at < end; at++) {
    const left = staged[at + stride - back];
    const above = staged[at];
    const corner = staged[at - back];
    const toLeft = Math.abs(above - corner);
    const toAbove = Math.abs(left - corner);
    const toCorner = Math.abs(left + above - 2 * corner);
    // Masks, since the branches of a photo cannot be foreseen.
    const other = above ^ ((above ^ corner) & ((toCorner - toAbove) >> 31));
    const nearest = left ^ ((left ^ other) & (((toAbove - toLeft) | (toCorner - toLeft)) >> 31));
    filtered[at] = staged[at + stride] - nearest;
  }
}

function sampleOf(lines: Buffer): Buffer {
  const part = Math.ceil(lines.length / SAMPLES);
  const bytes = Math.min(part, SAMPLE_BYTES);
  return Buffer.concat(
    Array.from({ length: SAMPLES }, (_, i) => lines.subarray(i * part, i * part + bytes)),
  );
}
