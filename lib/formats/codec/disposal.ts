// The frames of a GIF or an animated PNG are rectangles, drawn on a canvas that starts transparent.
import type { Rectangle } from '../../image/view.js';
import type { Size } from '../../support/area.js';

export interface PlacedFrame {
  readonly area: Rectangle;
  /** What becomes of its area once it has been shown. */
  readonly dispose: 'keep' | 'clear' | 'restore';
}

/** Whether the canvas can show, even if every frame is opaque. */
export function showsCanvas({ width, height }: Size, frames: readonly PlacedFrame[]): boolean {
  let bare: Rectangle | undefined = { left: 0, top: 0, width, height };
  for (const { area, dispose } of frames) {
    if (bare && !contains(area, bare)) return true;
    if (dispose !== 'restore') bare = dispose === 'clear' ? area : undefined;
  }
  return false;
}

export function contains(outer: Rectangle, inner: Rectangle): boolean {
  return (
    inner.left >= outer.left &&
    inner.top >= outer.top &&
    inner.left + inner.width <= outer.left + outer.width &&
    inner.top + inner.height <= outer.top + outer.height
  );
}
