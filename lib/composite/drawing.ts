// The display list of a call: steps that a back end runs as they are, and groups and save-layers,
// which groups.ts must first turn into steps.
import type { LineFilter } from '../backend/filter.js';
import { Operator } from '../backend/operator.js';
import { coveringStep, type Step, type Surface } from '../backend/plan.js';
import { pixelSurface } from '../image/color-surface.js';
import type { Area } from '../support/area.js';

/** A group's layers, in the group's own coordinates. */
export interface Group {
  readonly width: number;
  readonly height: number;
  readonly ops: readonly DrawOp[];
  readonly tiled: boolean;
  /**
   * The pixel format of a group that only prepares a source for sampling or filtering. Its one op
   * writes every pixel. Any other group is straight RGBA of the destination's depth.
   */
  readonly format?: Pick<Surface, 'depth' | 'premultiplied'> & Partial<Pick<Surface, 'channels'>>;
}

/** A step whose source has yet to be drawn. */
export interface GroupStep extends Omit<Step, 'source'> {
  readonly source: Group;
}

/**
 * Ops that are drawn on a copy of what lies below them, in the same coordinates, as Skia's
 * `saveLayer` can. `kind` says how the copy is written back.
 */
export type SaveLayer = Area & { readonly ops: readonly DrawOp[] } & (
    | {
        /** A clipping mask: the copy has no alpha, and only its colours are written back. */
        readonly kind: 'clip';
      }
    | {
        /** The copy is mixed with what was there, by `opacity` and the alpha of `selection`. */
        readonly kind: 'mix';
        readonly opacity: number;
        readonly selection: DrawOp | undefined;
      }
    | {
        /** The copy is as large as the ops' backdrops need, and only the area is written back. */
        readonly kind: 'region';
      }
    | {
        /**
         * There are no ops. The copy is filtered, with the cells of a pixelation starting at
         * `corner`.
         */
        readonly kind: 'backdrop';
        readonly filter: LineFilter;
        readonly corner: Pick<Area, 'x' | 'y'>;
      }
  );

export type DrawOp = Step | GroupStep | SaveLayer;

/** A validated call. One that has only steps is a plan as it stands. */
export interface Drawing {
  readonly target: Surface;
  readonly steps: readonly DrawOp[];
  readonly linear: boolean;
}

export function isGroup(source: Surface | Group): source is Group {
  return 'ops' in source;
}

export function isSaveLayer(op: DrawOp): op is SaveLayer {
  return 'kind' in op;
}

export function isStep(op: DrawOp): op is Step {
  return !isSaveLayer(op) && !isGroup(op.source);
}

export function clearStep(area: Area): Step {
  return coveringStep(area, Operator.clear, pixelSurface(new Uint8Array(4)));
}
