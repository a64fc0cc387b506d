// Makes GIFs, and plays them by a browser's rules, without any codec.
import fc from 'fast-check';

const COLORS = [
  [250, 60, 0],
  [0, 0, 200],
  [20, 180, 90],
  [255, 255, 255],
];
const words = (...values) => values.flatMap((value) => [value & 255, value >> 8]);

/** A frame has `left`, `top`, `width`, `height`, `dispose`, `clear` (an index) and `index(x, y)`. */
export function gifOf({ width, height, frames }) {
  const palette = Array.from({ length: 128 }, (_, i) => COLORS[i % 4]).flat();
  const blocks = frames.flatMap(({ left = 0, top = 0, dispose = 0, clear, index, ...size }) => [
    ...[0x21, 0xf9, 4, (dispose << 2) | (clear === undefined ? 0 : 1), 10, 0, clear ?? 0, 0],
    ...[0x2c, ...words(left, top, size.width, size.height), 0, 7],
    // Codes are bytes, and a reset before each keeps them so.
    ...Array.from({ length: size.width * size.height }, (_, i) => [
      ...[2, 128, index(i % size.width, Math.floor(i / size.width))],
    ]).flat(),
    ...[1, 129, 0],
  ]);
  const head = [...Buffer.from('GIF89a'), ...words(width, height), 0x86, 0, 0];
  return Buffer.from([...head, ...palette, ...blocks, 0x3b]);
}

/** The RGBA of each frame. */
export function played({ width, height, frames }) {
  let canvas = Buffer.alloc(4 * width * height);
  return frames.map(({ left = 0, top = 0, dispose, clear, index, ...size }) => {
    const [shown, wiped] = [Buffer.from(canvas), Buffer.from(canvas)];
    for (let y = 0; y < Math.min(size.height, height - top); y++) {
      for (let x = 0; x < Math.min(size.width, width - left); x++) {
        const at = 4 * ((top + y) * width + left + x);
        if (index(x, y) !== clear) shown.set([...COLORS[index(x, y)], 255], at);
        wiped.fill(0, at, at + 4);
      }
    }
    if (dispose !== 3) canvas = dispose === 2 ? wiped : shown;
    return shown;
  });
}

const upTo = (min, max) => fc.integer({ min, max });
const area = (most) =>
  fc.oneof(
    fc.constant({ left: 0, top: 0, width: 8, height: 8 }),
    fc.record({ left: upTo(0, 3), top: upTo(0, 3), width: upTo(1, most), height: upTo(1, most) }),
  );
const frame = (most) =>
  fc
    .tuple(area(most), upTo(0, 3), fc.constantFrom(undefined, undefined, 1), upTo(0, 3))
    .map(([place, dispose, clear, shift]) => ({
      ...place,
      dispose,
      clear,
      index: (x, y) => (shift + (x >> 1) + y) % 4,
    }));

/** Any animation of 8×8. Frames after the first may reach over the edge. */
export const anyAnimation = fc
  .tuple(frame(5), fc.array(frame(8), { maxLength: 4 }))
  .map(([first, rest]) => ({ width: 8, height: 8, frames: [first, ...rest] }));
