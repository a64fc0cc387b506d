// The frames that an animated PNG declares.

import { yieldToEventLoop } from '../../../engine/event-loop.js';
import type { Size } from '../../../support/area.js';
import { contains, type PlacedFrame } from '../../codec/disposal.js';
import { checkLimit } from '../../codec/limits.js';
import { damaged } from '../../refusals.js';
import type { Chunks, Parts } from '../chunks.js';

export interface Frame extends PlacedFrame {
  /** Milliseconds. */
  readonly delay: number;
  readonly blend: (typeof BLENDS)[number];
  /** Its zlib stream. */
  readonly data: Parts;
}

export interface Animation extends Size {
  readonly frames: readonly Frame[];
  readonly loop: number;
}

const DISPOSALS = ['keep', 'clear', 'restore'] as const;
const BLENDS = ['copy', 'source-over'] as const;
const CONTROL_BYTES = 26;

/** Gives nothing for a still picture. */
export async function readAnimation(
  label: string,
  chunks: Chunks,
  { width, height }: Size,
): Promise<Animation | undefined> {
  const declared = chunks.leading('acTL');
  if (declared?.length !== 8 || declared.readUInt32BE(0) === 0) return undefined;
  const frames: Frame[] = [];
  let sequence = 0;
  for (const chunk of chunks.all) {
    const { type } = chunk;
    // Pixels ahead of the first frame's control chunk are only for readers that cannot animate.
    if (type !== 'fcTL' && type !== 'fdAT' && (type !== 'IDAT' || frames.length === 0)) continue;
    await yieldToEventLoop();
    const data = chunks.data(chunk);
    if (!data) throw damaged(label, `a ${type} chunk has a wrong checksum`);
    if (type !== 'IDAT' && (data.length < 4 || data.readUInt32BE(0) !== sequence++)) {
      throw damaged(label, 'its frames are out of sequence');
    }
    if (type === 'fcTL') {
      const frame = parseControl(data);
      if (!frame || !contains({ left: 0, top: 0, width, height }, frame.area)) {
        throw damaged(
          label,
          `frame ${frames.length + 1} has an impossible size, place or operation`,
        );
      }
      checkLimit(label, 'frames or pages', frames.push(frame));
    } else {
      frames.at(-1)?.data.push(type === 'IDAT' ? data : data.subarray(4));
    }
  }
  const [count, whole] = [declared.readUInt32BE(0), frames.filter(({ data }) => data.length > 0)];
  if (whole.length < Math.max(count, frames.length)) {
    throw damaged(
      label,
      `it holds only ${whole.length} of its ${Math.max(count, frames.length)} frames`,
    );
  }
  return { width, height, frames: frames.slice(0, count), loop: declared.readUInt32BE(4) };
}

function parseControl(data: Buffer): Frame | undefined {
  if (data.length !== CONTROL_BYTES) return undefined;
  const [width, height, left, top] = [4, 8, 12, 16].map((at) => data.readUInt32BE(at));
  const [dispose, blend] = [DISPOSALS[data[24]], BLENDS[data[25]]];
  if (!width || !height || !dispose || !blend) return undefined;
  const delay = Math.round((1000 * data.readUInt16BE(20)) / (data.readUInt16BE(22) || 100));
  return { area: { left, top, width, height }, delay, dispose, blend, data: [] };
}
