import { inStrips } from '../formats/pixels/strips.js';
import type { Image } from '../support/image.js';

/** Fades the corners of tight, straight RGBA in place. `radius` is at most half the shorter side. */
export function roundCorners(image: Image, radius: number): Promise<void> {
  const { data, width, height } = image;
  // How far a pixel's centre lies beyond the centre of the nearer corner's circle.
  const beyond = (i: number, length: number): number =>
    Math.max(0, radius - Math.min(i + 0.5, length - i - 0.5));
  return inStrips(image, (top, rows) => {
    for (let y = top; y < top + rows; y++) {
      const down = beyond(y, height);
      for (let x = 0; down > 0 && 2 * x < width; x++) {
        const across = beyond(x, width);
        // An edge is nearly straight within a pixel, so its distance gives the share that is inside.
        const inside = radius + 0.5 - Math.sqrt(across * across + down * down);
        if (inside >= 1 || across === 0) break;
        const [first, last] = [4 * (y * width + x) + 3, 4 * (y * width + width - 1 - x) + 3];
        data[first] = Math.round(data[first] * Math.max(inside, 0));
        data[last] = Math.round(data[last] * Math.max(inside, 0));
      }
    }
  });
}
