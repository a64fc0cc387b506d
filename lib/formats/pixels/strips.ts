import { yieldToEventLoop } from '../../engine/event-loop.js';
import { view } from '../../image/view.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';

const STRIP_PIXELS = 1 << 16;

/** Works through a picture a few rows at a time, and lets the event loop turn in between. */
export async function inStrips(
  { width, height }: Size,
  work: (top: number, rows: number) => void,
): Promise<void> {
  const rows = Math.max(1, Math.floor(STRIP_PIXELS / width));
  for (let top = 0; top < height; top += rows) {
    await yieldToEventLoop();
    work(top, Math.min(rows, height - top));
  }
}

export function strip(image: Image, top: number, rows: number): Image {
  return view(image, { left: 0, top, width: image.width, height: rows });
}
