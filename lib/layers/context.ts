import type { Layer } from '../composite/layer.js';
import type { Matrix } from '../composite/matrix.js';
import type { CheckedInput, Source } from '../storage/source.js';
import type { Size } from '../support/area.js';
import { withCode } from '../support/errors.js';
import type { Image } from '../support/image.js';
import type { Warn } from '../support/warnings.js';

// Each job's own allowance covers a few layers of this size, which therefore never wait.
const MIN_RESERVED = 1 << 20;

/** A group, as the layers in it see it. */
export interface Enclosure {
  /** What the group is drawn on. */
  readonly base: Size;
  /** From the group's pixels to those of `base`. */
  readonly matrix: Matrix;
  /** The group's own gravity, margin and offsets. */
  readonly placed: Layer;
}

export interface LayerContext {
  /** The size of what the layer is drawn on: one frame of the base, or a group. */
  readonly base: Size;
  /** The groups around the layer, the innermost first, up to one that is tiled, warped or not placed. */
  readonly enclosures?: readonly Enclosure[];
  /** Set where the layer is wanted at its own size, so that no edge of `base` can cut it. */
  readonly unplaced?: boolean;
  readonly maxPixels: number;
  readonly linear: boolean;
  /** Whether the job's picture has 16 bits, which its gradients then have too. */
  readonly deep?: boolean;
  readonly writesJpeg?: boolean;
  readonly signal?: AbortSignal;
  open(name: string, input: CheckedInput): Promise<Source>;
  readonly warn: Warn;
  /**
   * Waits until the job may take this much more memory. It must not be called inside a `cached`
   * maker, which the very job that it waits for may be awaiting.
   */
  reserve(bytes: number): Promise<void>;
  /** Hears of each picture that is loaded, where several must stay in memory together. */
  readonly hold?: (image: Image) => void;
}

/** A context for layers that are held together, and whose pixels therefore count together. */
export function holding<T extends LayerContext>(what: string, context: T): T {
  if (context.hold) return context;
  const held = new Set<Image>();
  let pixels = 0;
  const hold = (image: Image): void => {
    if (held.has(image)) return;
    held.add(image);
    pixels += image.width * image.height;
    if (pixels <= context.maxPixels) return;
    const message = `${what} must have at most ${context.maxPixels} pixels together, but have more; maxPixels (--max-pixels) raises the limit`;
    throw withCode(new RangeError(message), 'ERR_PIXEL_LIMIT');
  };
  return { ...context, hold };
}

export async function reserve(context: LayerContext, bytes: number): Promise<void> {
  if (bytes >= MIN_RESERVED) await context.reserve(bytes);
}

export function shorterSide({ width, height }: Size): number {
  return Math.min(width, height);
}
