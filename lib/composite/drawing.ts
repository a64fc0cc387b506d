import type { LineFilter } from '../backend/filter.js';
import { Operator } from '../backend/operator.js';
import { coveringStep, type Step, type Surface } from '../backend/plan.js';
import { pixelSurface } from '../image/color-surface.js';
import type { Area } from './area.js';

/** A group's layers, in the group's own coordinates. */
export interface Group {
  readonly width: number;
  readonly height: number;
  readonly parts: readonly Part[];
  readonly tiled: boolean;
  /**
   * For a group that prepares a source to be sampled or filtered, whose one part writes all its
   * pixels. Any other is straight, and has the destination's depth.
   */
  readonly form?: Pick<Surface, 'depth' | 'premultiplied'> & Partial<Pick<Surface, 'channels'>>;
}

/** A step whose source has yet to be drawn. */
export interface GroupStep extends Omit<Step, 'source'> {
  readonly source: Group;
}

/** Parts that are drawn on a copy of what lies below them, and in the same coordinates. */
export type Detour = Area & { readonly parts: readonly Part[] } & (
    | {
        /** The copy has no alpha, and only its colours come back. */
        readonly kind: 'clip';
      }
    | {
        /** The copy is mixed with what was there, by `opacity` and the alpha of `selection`. */
        readonly kind: 'mix';
        readonly opacity: number;
        readonly selection: Part | undefined;
      }
    | {
        /** The copy is as large as the parts' backdrops need, and only the area comes back. */
        readonly kind: 'region';
      }
    | {
        /** There are no parts. The copy is filtered, with its cells starting at `corner`. */
        readonly kind: 'backdrop';
        readonly filter: LineFilter;
        readonly corner: Pick<Area, 'x' | 'y'>;
      }
  );

export type Part = Step | GroupStep | Detour;

/** A validated call. One that has only steps is a plan as it stands. */
export interface Drawing {
  readonly target: Surface;
  readonly steps: readonly Part[];
  readonly linear: boolean;
}

export function isGroup(source: Surface | Group): source is Group {
  return 'parts' in source;
}

export function isDetour(part: Part): part is Detour {
  return 'kind' in part;
}

export function isStep(part: Part): part is Step {
  return !isDetour(part) && !isGroup(part.source);
}

export function clearStep(area: Area): Step {
  return coveringStep(area, Operator.clear, pixelSurface(new Uint8Array(4)));
}
