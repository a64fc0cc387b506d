// Turns a drawing with groups or save-layers into plans that any back end runs. Each group is drawn
// a piece at a time on scratch memory, and each piece is then drawn as an image.
import { allocate, samplesOver } from '../backend/allocate.js';
import { filterWindow, type LineFilter } from '../backend/filter.js';
import { CHANNELS } from '../backend/format.js';
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { mayShareMemory } from '../backend/overlap.js';
import {
  coveringStep,
  cropped,
  type Plan,
  pixelBytes,
  type Step,
  type Surface,
} from '../backend/plan.js';
import { tilesOf } from '../backend/transform.js';
import { checkSize } from '../image/surface.js';
import { type Area, areaOf, intersection, isFilled, moved } from '../support/area.js';
import {
  clearStep,
  type Drawing,
  type DrawOp,
  type Group,
  type GroupStep,
  isGroup,
  isSaveLayer,
  isStep,
  type SaveLayer,
} from './drawing.js';
import { filtered } from './filtered.js';
import { changesOf, inkOf, inputAreaOf, LARGEST_PIECE, marginOf, piecesOf } from './pieces.js';

/**
 * Plans to run in turn. All their memory is taken here, so that running out of it changes nothing.
 * With `keep`, no piece of a group that is drawn on the target shares its memory with a later one.
 * `scratch` holds memory to use again, and receives what is taken.
 */
export function stagesOf(drawing: Drawing, keep = false, scratch: ArrayBuffer[] = []): Plan[] {
  const { target, steps } = drawing;
  const builder = new StageBuilder(drawing, keep, scratch);
  builder.draw({ target, window: areaOf(target), nesting: 0, steps: [] }, steps);
  return builder.stages;
}

/** A plan that is never run. It lists the caller's buffers that a drawing reads and writes. */
export function buffersOf({ target, steps, linear }: Drawing): Plan {
  return { target, steps: readsOf(steps), linear };
}

function readsOf(ops: readonly DrawOp[]): Step[] {
  return ops.flatMap((op) => {
    if (isStep(op)) return op;
    if (isSaveLayer(op)) {
      const selection = op.kind === 'mix' && op.selection;
      return readsOf(selection ? [...op.ops, selection] : op.ops);
    }
    const inner = readsOf(op.source.ops);
    return op.mask ? [...inner, { ...op, source: op.mask }] : inner;
  });
}

type SurfaceFormat = Pick<Surface, 'channels' | 'depth' | 'premultiplied'>;

/** A surface that is being drawn on: the destination, or a piece of scratch memory. */
interface Device {
  readonly target: Surface;
  /** The area that the target covers, in the coordinates of the ops. */
  readonly window: Area;
  /** 0 for the destination, and one more for each group or save-layer around this one. */
  readonly nesting: number;
  /** The steps that have not been flushed into a stage yet. */
  readonly steps: Step[];
  /** Inside a clipping mask, whose copy has no alpha: the device that has that alpha. */
  readonly alpha?: Device;
}

class StageBuilder {
  readonly stages: Plan[] = [];
  readonly #drawing: Drawing;
  readonly #keep: boolean;
  /** One buffer for each depth of nesting. */
  readonly #scratch: ArrayBuffer[];

  constructor(drawing: Drawing, keep: boolean, scratch: ArrayBuffer[]) {
    this.#drawing = drawing;
    this.#keep = keep;
    this.#scratch = scratch;
  }

  draw(device: Device, ops: readonly DrawOp[]): void {
    for (const op of ops) {
      const shown = intersection(op, device.window);
      if (!isFilled(shown)) continue;
      if (isSaveLayer(op)) this.#saveLayer(device, op, shown);
      else if (op.filter) this.#filter(device, { ...op, ...shown }, op.filter);
      else if (isStep(op)) add(device, op);
      else this.#group(device, op, shown);
    }
    this.#flush(device);
  }

  #group(device: Device, op: GroupStep, shown: Area): void {
    const { source: group, mask, originX, originY, transform } = op;
    const most = this.#largestPiece(device, op, transform ? group.width : shown.width);
    if (transform) {
      for (const { window, ...tile } of tilesOf({ ...op, ...shown }, transform, group, most)) {
        add(device, { ...op, ...tile, source: this.#piece(device, window, group) });
      }
    } else if (group.tiled) {
      add(device, { ...op, source: this.#piece(device, areaOf(group), group) });
    } else {
      for (const piece of piecesOf(group.ops, moved(shown, -originX, -originY), most, inkOf)) {
        const area = moved(piece.area, originX, originY);
        if (piece.ops.length > 0) {
          const source = this.#piece(device, piece.area, { ...group, ops: piece.ops });
          const stencil = mask && cropped(mask, piece.area);
          add(device, coveringStep(area, op.operator, source, op.opacity, stencil));
        } else if (!ignoresClearSource(op.operator)) {
          add(device, clearStep(area));
        }
      }
    }
  }

  #filter(device: Device, step: Step | GroupStep, filter: LineFilter): void {
    const { window, ...part } = filterWindow(step, filter, step.source.height);
    const source = isGroup(step.source)
      ? this.#piece(device, window, step.source)
      : cropped(step.source, window);
    add(device, { ...step, ...part, source });
  }

  #saveLayer(device: Device, op: SaveLayer, shown: Area): void {
    const { target, window, nesting } = device;
    if (op.kind === 'backdrop') {
      const read = intersection(inputAreaOf([op], shown), window);
      const mask = device.alpha && pixelsOf(device.alpha, read);
      const below = { ...read, source: pixelsOf(device, read), mask, deep: target.depth > 8 };
      const corner = { x: op.corner.x - read.x, y: op.corner.y - read.y };
      const result = filtered(below, op.filter, moved(shown, -read.x, -read.y), corner);
      const source = this.#piece(device, areaOf(shown), result);
      add(device, coveringStep(shown, Operator.convert, source));
      return;
    }
    const most = this.#largestPiece(device, op, shown.width);
    for (const { area, ops } of piecesOf(op.ops, shown, most, changesOf)) {
      if (ops.length === 0) continue;
      this.#flush(device);
      const context = intersection(inputAreaOf(ops, area), window);
      const clips = op.kind === 'clip';
      const format = clips ? { ...target, channels: CHANNELS.rgb } : target;
      const inner = {
        target: this.#surface(context, format, nesting),
        window: context,
        nesting: nesting + 1,
        steps: [coveringStep(areaOf(context), Operator.convert, pixelsOf(device, context))],
        alpha: clips ? device : device.alpha,
      };
      this.draw(inner, ops);
      const copy = pixelsOf(inner, area);
      if (op.kind === 'mix') {
        const mask = op.selection && this.#piece(inner, area, { ops: [op.selection] });
        add(device, coveringStep(area, Operator.mix, copy, op.opacity, mask));
      } else {
        const mask = clips ? pixelsOf(device, area) : undefined;
        add(device, coveringStep(area, Operator.convert, copy, 1, mask));
      }
    }
  }

  /** Draws an area of a group on scratch memory, for a step of `device` to read. */
  #piece(device: Device, area: Area, { ops, format }: Pick<Group, 'ops' | 'format'>): Surface {
    // The steps so far may read the last piece, and this one may read what they write.
    this.#flush(device);
    const { depth } = this.#drawing.target;
    const full = { channels: CHANNELS.rgba, depth, premultiplied: false, ...format };
    const window = inputAreaOf(ops, area);
    const target = this.#surface(window, full, device.nesting);
    const steps = format ? [] : [clearStep(areaOf(target))];
    const inner = { target, window, nesting: device.nesting + 1, steps };
    this.draw(inner, ops);
    return window === area ? target : pixelsOf(inner, area);
  }

  /** The most pixels in a piece. A blur redoes its margins for each, so it needs tall ones. */
  #largestPiece(device: Device, op: DrawOp, width: number): number {
    if (this.#readsTarget(device, op)) return Number.POSITIVE_INFINITY;
    const margin = marginOf([op]);
    return Math.max(LARGEST_PIECE, 16 * margin * Math.min(width, 2 ** 14));
  }

  #flush({ target, steps }: Device): void {
    if (steps.length === 0) return;
    this.stages.push({ target, steps: steps.splice(0), linear: this.#drawing.linear });
  }

  /** Such an op is not cut into pieces, as one piece could change what the next one reads. */
  #readsTarget({ nesting }: Device, op: DrawOp): boolean {
    const shares = (surface?: Surface) => surface && mayShareMemory(surface, this.#drawing.target);
    return nesting === 0 && readsOf([op]).some((step) => shares(step.source) || shares(step.mask));
  }

  #surface({ width, height }: Area, format: SurfaceFormat, nesting: number): Surface {
    const { channels, depth, premultiplied } = format;
    const stride = width * pixelBytes(format);
    const bytes = stride * height;
    checkSize('a group', width, height, bytes);
    let buffer = this.#scratch[nesting];
    if (!buffer || (this.#keep && nesting === 0)) buffer = allocate(bytes);
    // Earlier stages hold on to the smaller buffers, so doubling bounds their sum.
    else if (buffer.byteLength < bytes) buffer = allocate(Math.max(bytes, 2 * buffer.byteLength));
    this.#scratch[nesting] = buffer;
    const data = samplesOver(buffer, depth, 0, bytes);
    return { data, buffer, width, height, stride, channels, depth, premultiplied };
  }
}

function pixelsOf({ target, window }: Device, area: Area): Surface {
  return cropped(target, moved(area, -window.x, -window.y));
}

/** Clips a step to the device's window, moves it into the window's coordinates, and queues it. */
function add({ window, steps }: Device, step: Step): void {
  const area = moved(intersection(step, window), -window.x, -window.y);
  let originX = step.originX - window.x;
  let originY = step.originY - window.y;
  if (!step.transform) {
    // A source repeats, so its origin can move by whole copies to stay near.
    const { width, height } = step.mask ?? step.source;
    originX = area.x - ((area.x - originX) % width);
    originY = area.y - ((area.y - originY) % height);
  }
  steps.push({ ...step, ...area, originX, originY });
}
