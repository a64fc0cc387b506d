// Turns a drawing with groups or detours into plans that any back end runs. Each is drawn a piece at
// a time on scratch memory, and each piece is then drawn as an image.
import { allocate, samplesOver } from '../backend/allocate.js';
import { filterWindow, type LineFilter } from '../backend/filter.js';
import { CHANNELS } from '../backend/format.js';
import { ignoresClearSource, Operator } from '../backend/operator.js';
import { isShared } from '../backend/overlap.js';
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
import { type Area, areaOf, intersection, isFilled, moved } from './area.js';
import {
  clearStep,
  type Detour,
  type Drawing,
  type Group,
  type GroupStep,
  isDetour,
  isGroup,
  isStep,
  type Part,
} from './drawing.js';
import { filtered } from './filtered.js';
import { changesOf, contextOf, inkOf, LARGEST_PIECE, marginOf, piecesOf } from './pieces.js';

/**
 * Plans to run in turn. All their memory is taken here, so that running out of it changes nothing.
 * With `keep`, no piece of a group that is drawn on the target shares its memory with a later one.
 * `scratch` holds memory to use again, and receives what is taken.
 */
export function stagesOf(drawing: Drawing, keep = false, scratch: ArrayBuffer[] = []): Plan[] {
  const { target, steps } = drawing;
  const stager = new Stager(drawing, keep, scratch);
  stager.draw({ target, window: areaOf(target), nesting: 0, steps: [] }, steps);
  return stager.stages;
}

/** Not to be run: it names the caller's memory that a drawing reads and writes. */
export function buffersOf({ target, steps, linear }: Drawing): Plan {
  return { target, steps: readsOf(steps), linear };
}

function readsOf(parts: readonly Part[]): Step[] {
  return parts.flatMap((part) => {
    if (isStep(part)) return part;
    if (isDetour(part)) {
      const selection = part.kind === 'mix' && part.selection;
      return readsOf(selection ? [...part.parts, selection] : part.parts);
    }
    const inner = readsOf(part.source.parts);
    return part.mask ? [...inner, { ...part, source: part.mask }] : inner;
  });
}

type Format = Pick<Surface, 'channels' | 'depth' | 'premultiplied'>;

/** A surface that is being drawn on. */
interface Sheet {
  readonly target: Surface;
  /** The area that the target shows, in the coordinates of the parts. */
  readonly window: Area;
  /** How many sheets wait for this one. */
  readonly nesting: number;
  /** Those that are in no stage yet. */
  readonly steps: Step[];
  /** For the colours that clipped layers are drawn on: the sheet that has their alpha. */
  readonly alpha?: Sheet;
}

class Stager {
  readonly stages: Plan[] = [];
  readonly #drawing: Drawing;
  readonly #keep: boolean;
  /** For each depth of nesting. */
  readonly #scratch: ArrayBuffer[];

  constructor(drawing: Drawing, keep: boolean, scratch: ArrayBuffer[]) {
    this.#drawing = drawing;
    this.#keep = keep;
    this.#scratch = scratch;
  }

  draw(sheet: Sheet, parts: readonly Part[]): void {
    for (const part of parts) {
      const shown = intersection(part, sheet.window);
      if (!isFilled(shown)) continue;
      if (isDetour(part)) this.#detour(sheet, part, shown);
      else if (part.filter) this.#filter(sheet, { ...part, ...shown }, part.filter);
      else if (isStep(part)) add(sheet, part);
      else this.#group(sheet, part, shown);
    }
    this.#flush(sheet);
  }

  #group(sheet: Sheet, part: GroupStep, shown: Area): void {
    const { source: group, mask, originX, originY, transform } = part;
    const most = this.#largestPiece(sheet, part, transform ? group.width : shown.width);
    if (transform) {
      for (const { window, ...tile } of tilesOf({ ...part, ...shown }, transform, group, most)) {
        add(sheet, { ...part, ...tile, source: this.#piece(sheet, window, group) });
      }
    } else if (group.tiled) {
      add(sheet, { ...part, source: this.#piece(sheet, areaOf(group), group) });
    } else {
      for (const piece of piecesOf(group.parts, moved(shown, -originX, -originY), most, inkOf)) {
        const area = moved(piece.area, originX, originY);
        if (piece.parts.length > 0) {
          const source = this.#piece(sheet, piece.area, { ...group, parts: piece.parts });
          const stencil = mask && cropped(mask, piece.area);
          add(sheet, coveringStep(area, part.operator, source, part.opacity, stencil));
        } else if (!ignoresClearSource(part.operator)) {
          add(sheet, clearStep(area));
        }
      }
    }
  }

  #filter(sheet: Sheet, step: Step | GroupStep, filter: LineFilter): void {
    const { window, ...part } = filterWindow(step, filter, step.source.height);
    const source = isGroup(step.source)
      ? this.#piece(sheet, window, step.source)
      : cropped(step.source, window);
    add(sheet, { ...step, ...part, source });
  }

  #detour(sheet: Sheet, part: Detour, shown: Area): void {
    const { target, window, nesting } = sheet;
    if (part.kind === 'backdrop') {
      const read = intersection(contextOf([part], shown), window);
      const mask = sheet.alpha && pixelsOf(sheet.alpha, read);
      const below = { ...read, source: pixelsOf(sheet, read), mask, deep: target.depth > 8 };
      const corner = { x: part.corner.x - read.x, y: part.corner.y - read.y };
      const result = filtered(below, part.filter, moved(shown, -read.x, -read.y), corner);
      add(sheet, coveringStep(shown, Operator.convert, this.#piece(sheet, areaOf(shown), result)));
      return;
    }
    const most = this.#largestPiece(sheet, part, shown.width);
    for (const { area, parts } of piecesOf(part.parts, shown, most, changesOf)) {
      if (parts.length === 0) continue;
      this.#flush(sheet);
      const context = intersection(contextOf(parts, area), window);
      const clips = part.kind === 'clip';
      const format = clips ? { ...target, channels: CHANNELS.rgb } : target;
      const inner = {
        target: this.#surface(context, format, nesting),
        window: context,
        nesting: nesting + 1,
        steps: [coveringStep(areaOf(context), Operator.convert, pixelsOf(sheet, context))],
        alpha: clips ? sheet : sheet.alpha,
      };
      this.draw(inner, parts);
      const copy = pixelsOf(inner, area);
      if (part.kind === 'mix') {
        const mask = part.selection && this.#piece(inner, area, { parts: [part.selection] });
        add(sheet, coveringStep(area, Operator.mix, copy, part.opacity, mask));
      } else {
        const mask = clips ? pixelsOf(sheet, area) : undefined;
        add(sheet, coveringStep(area, Operator.convert, copy, 1, mask));
      }
    }
  }

  /** Draws what a group shows in `area`, for `sheet` to use. */
  #piece(sheet: Sheet, area: Area, { parts, form }: Pick<Group, 'parts' | 'form'>): Surface {
    // The steps so far may read the last piece, and this one may read what they write.
    this.#flush(sheet);
    const { depth } = this.#drawing.target;
    const format = { channels: CHANNELS.rgba, depth, premultiplied: false, ...form };
    const window = contextOf(parts, area);
    const target = this.#surface(window, format, sheet.nesting);
    const steps = form ? [] : [clearStep(areaOf(target))];
    const inner = { target, window, nesting: sheet.nesting + 1, steps };
    this.draw(inner, parts);
    return window === area ? target : pixelsOf(inner, area);
  }

  /** In pixels. Each piece blurs its margins again, so it should be many times as tall as they are. */
  #largestPiece(sheet: Sheet, part: Part, width: number): number {
    if (this.#readsTarget(sheet, part)) return Number.POSITIVE_INFINITY;
    const margin = marginOf([part]);
    return Math.max(LARGEST_PIECE, 16 * margin * Math.min(width, 2 ** 14));
  }

  #flush({ target, steps }: Sheet): void {
    if (steps.length === 0) return;
    this.stages.push({ target, steps: steps.splice(0), linear: this.#drawing.linear });
  }

  /** If so, drawing one piece could change what the next one reads. */
  #readsTarget({ nesting }: Sheet, part: Part): boolean {
    const { buffer } = this.#drawing.target;
    const shares = (surface: Surface | undefined): boolean =>
      surface !== undefined &&
      (surface.buffer === buffer || (isShared(buffer) && isShared(surface.buffer)));
    return (
      nesting === 0 && readsOf([part]).some((step) => shares(step.source) || shares(step.mask))
    );
  }

  #surface({ width, height }: Area, format: Format, nesting: number): Surface {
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

function pixelsOf({ target, window }: Sheet, area: Area): Surface {
  return cropped(target, moved(area, -window.x, -window.y));
}

/** Adds the part of a step that is in the sheet's window, measured from the window's corner. */
function add({ window, steps }: Sheet, step: Step): void {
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
