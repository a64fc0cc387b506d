// A GIF's pixel is opaque or transparent, and the encoder would drop all that is less than half
// opaque. An ordered dither shows that share of the pixels, and the same ones in every frame.
import type { Image } from '../../support/image.js';
import type { Picture } from '../codec/picture.js';
import { convertedCopy } from '../pixels/convert.js';
import { inStrips } from '../pixels/strips.js';

// Scaling leaves ripples of less than this beside an edge, which must not become specks.
const RIPPLE = 8;
const HALF = 128;
// In pixels. Enlarging a shape widens its edge.
const WIDEST_EDGE = 8;

// Bayer's matrix of 8×8: the bits of x ^ y and of y, interleaved and reversed.
const THRESHOLDS = Uint8Array.from({ length: 64 }, (_, i) => {
  const [x, y] = [i & 7, i >> 3];
  let rank = 0;
  for (let bit = 0; bit < 3; bit++) rank = 4 * rank + 2 * (((x ^ y) >> bit) & 1) + ((y >> bit) & 1);
  return Math.min(Math.max(4 * rank + 2, RIPPLE), 256 - RIPPLE);
});

/** Takes tight 8-bit pixels, and gives a copy if any is translucent. */
export async function ditheredAlpha({ image, frames }: Picture): Promise<Image> {
  const { data, width, layout } = image;
  if (layout !== 'rgba' && layout !== 'gray-alpha') return image;
  const step = layout === 'rgba' ? 4 : 2;
  const [row, height] = [width * step, image.height / frames];
  let translucent = false;
  await inStrips(image, (top, rows) => {
    for (let i = top * row + step - 1; i < (top + rows) * row && !translucent; i += step)
      translucent = data[i] > 0 && data[i] < 255;
  });
  if (!translucent) return image;

  const copy = await convertedCopy(image, layout, 8);
  // Whether alpha runs from clear to solid through sample `i`, the `at`th of `count` in its line.
  const isEdge = (i: number, stride: number, at: number, count: number): boolean => {
    const alphaAt = (offset: number): number =>
      data[i + stride * (Math.min(Math.max(at + offset, 0), count - 1) - at)];
    if ((data[i] - alphaAt(-1)) * (alphaAt(1) - data[i]) <= 0) return false;
    for (let reach = 1; reach <= WIDEST_EDGE; reach *= 2)
      if (Math.abs(alphaAt(reach) - alphaAt(-reach)) >= 255 - 4 * RIPPLE) return true;
    return false;
  };
  await inStrips(image, (top, rows) => {
    for (let line = top; line < top + rows; line++) {
      const y = line % height;
      for (let x = 0, i = line * row + step - 1; x < width; x++, i += step) {
        if (data[i] === 0 || data[i] === 255) continue;
        // The smoothed edge of a solid shape would fray.
        const edge = isEdge(i, step, x, width) || isEdge(i, row, y, height);
        copy.data[i] = data[i] >= (edge ? HALF : THRESHOLDS[8 * (y & 7) + (x & 7)]) ? 255 : 0;
      }
    }
  });
  return copy;
}
