// An editor's loop, for any page with a canvas: drag to move the badge. Only the rectangle that
// holds its old and new bounds is repainted, which gives the bytes of a full repaint. A layer with
// `tile` or `unbounded` could change any pixel. The canvas must be shown at its own size.
import { composite, createImage } from 'overpaint';

const canvas = document.querySelector('canvas');
const context = canvas.getContext('2d');
const pixels = context.createImageData(canvas.width, canvas.height);

const badge = { image: createImage(96, 96, { fill: 'gold' }), transform: [1, 0, 0, 1, 40, 40] };
const layers = [
  { color: 'white', blend: 'copy' }, // Covers the last frame.
  badge,
  { color: 'teal', width: 320, blend: 'multiply', clip: true },
];

function cornersOf({ image: { width, height }, transform: [a, b, c, d, e, f] }) {
  return [0, width].flatMap((u) => [0, height].map((v) => [a * u + c * v + e, b * u + d * v + f]));
}

let dirty = [];

function invalidate(points) {
  if (dirty.length === 0) requestAnimationFrame(repaint);
  dirty.push(...points);
}

function repaint() {
  const [xs, ys] = [dirty.map(([x]) => x), dirty.map(([, y]) => y)];
  dirty = [];
  const [left, top] = [Math.floor(Math.min(...xs)), Math.floor(Math.min(...ys))];
  const [width, height] = [Math.ceil(Math.max(...xs)) - left, Math.ceil(Math.max(...ys)) - top];
  composite(pixels, layers, { region: { left, top, width, height } });
  context.putImageData(pixels, 0, 0, left, top, width, height);
}

canvas.addEventListener('pointermove', ({ buttons, offsetX, offsetY }) => {
  if (buttons !== 1) return;
  invalidate(cornersOf(badge));
  const { a, b, c, d, e, f } = new DOMMatrix().translate(offsetX, offsetY).rotate(offsetX / 4);
  badge.transform = [a, b, c, d, e, f];
  invalidate(cornersOf(badge));
});

invalidate([
  [0, 0],
  [canvas.width, canvas.height],
]);
