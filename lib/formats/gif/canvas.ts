// In a browser, a GIF's canvas starts transparent and is cleared to transparent. libvips agrees
// only for frames that have a transparent index, and shrinks a canvas that has the size of an old
// screen to its first frame. Blank frames, added to the file, make it do as browsers do.
import type { Rectangle } from '../../image/view.js';
import { asBuffer } from '../../metadata/text.js';
import type { Size } from '../../support/area.js';
import { joinBytes } from '../codec/bytes.js';
import { contains, type PlacedFrame, showsCanvas } from '../codec/disposal.js';
import type { EncodedFile } from '../codec/image-file.js';
import { checkLimit } from '../codec/limits.js';
import { damaged } from '../refusals.js';
import { blocksOf, FRAME, headerEnd } from './blocks.js';

interface GifFrame extends PlacedFrame {
  readonly opaque: boolean;
  /** Where it ends in the file. */
  readonly end: number;
}

export interface LogicalScreen extends Size {
  readonly frames: readonly GifFrame[];
}

export interface PaddedGif {
  readonly bytes: Uint8Array;
  /** The indices of the file's own frames, counting from the frame after the first blank one. */
  readonly own: readonly number[];
}

const CONTROL = 0xf9;
// Some programs write 4 for 3.
const DISPOSALS = ['keep', 'keep', 'clear', 'restore', 'restore'] as const;

export function readCanvas({ label, bytes }: EncodedFile): LogicalScreen {
  const gif = asBuffer(bytes);
  const frames: GifFrame[] = [];
  let [width, height, flags, blocks] = [0, 0, 0, 0];
  for (const { start, end } of blocksOf(gif)) {
    // The codec would drop the rest of the frames in silence.
    if (end > gif.length) throw damaged(label, 'it is cut short');
    checkLimit(label, 'chunks', ++blocks);
    if (gif[start] !== FRAME) {
      if (gif[start + 1] === CONTROL) flags = gif[start + 3];
      continue;
    }
    const [left, top, across, down] = [1, 3, 5, 7].map((at) => gif.readUInt16LE(start + at));
    if (frames.length === 0) {
      width = Math.max(gif.readUInt16LE(6), left + across);
      height = Math.max(gif.readUInt16LE(8), top + down);
    }
    const area = {
      left,
      top,
      width: Math.max(Math.min(across, width - left), 0),
      height: Math.max(Math.min(down, height - top), 0),
    };
    const dispose = DISPOSALS[(flags >> 2) & 7] ?? 'keep';
    checkLimit(label, 'frames or pages', frames.push({ area, dispose, opaque: !(flags & 1), end }));
    flags = 0;
  }
  return { width, height, frames };
}

/** The file with the blank frames that it needs, if any. `seen` is what libvips makes of it. */
export function withBlanks(
  gif: Uint8Array,
  canvas: LogicalScreen,
  seen: Size & { readonly hasAlpha: boolean },
): PaddedGif | undefined {
  const { width, height, frames } = canvas;
  const needsWiping = ({ area, dispose, opaque }: GifFrame, i: number): boolean => {
    const next = frames.at(i + 1);
    if (!next || !opaque || dispose !== 'clear') return false;
    return !(next.opaque && next.dispose !== 'restore' && contains(next.area, area));
  };
  const agrees =
    seen.width === width &&
    seen.height === height &&
    (seen.hasAlpha || !showsCanvas(canvas, frames)) &&
    !frames.some(needsWiping);
  if (agrees || width * height === 0) return undefined;

  let from = headerEnd(gif);
  const parts = [gif.subarray(0, from), blank({ left: 0, top: 0, width, height })];
  let count = 0;
  const own = frames.map((frame, i) => {
    if (!needsWiping(frame, i)) return count++;
    parts.push(gif.subarray(from, frame.end), blank(frame.area));
    from = frame.end;
    count += 2;
    return count - 2;
  });
  return { bytes: joinBytes([...parts, gif.subarray(from)]), own };
}

/** A frame that draws one transparent pixel, and whose area is then cleared. */
function blank({ left, top, width, height }: Rectangle): Buffer {
  const frame = Buffer.from('21f9040900000000' + '2c000000000000000000' + '0202440100', 'hex');
  for (const [i, value] of [left, top, width, height].entries())
    frame.writeUInt16LE(Math.min(value, 0xffff), 9 + 2 * i);
  return frame;
}
