// A rectangle is `{ left, top, width, height }`, as `region` takes it.

export const matrixOf = (layer) => new DOMMatrix(layer.transform);

export const toTransform = ({ a, b, c, d, e, f }) => [a, b, c, d, e, f];

export const shift = (x, y) => new DOMMatrix().translate(x, y);

/** `matrix`, with `point` as its origin. */
export const about = ({ x, y }, matrix) => shift(x, y).multiply(matrix).translate(-x, -y);

export const midpoint = (p, q) => ({ x: (p.x + q.x) / 2, y: (p.y + q.y) / 2 });

/** Clockwise from the top left. */
export const cornersOf = ({ left = 0, top = 0, width, height }, matrix = new DOMMatrix()) =>
  [
    { x: left, y: top },
    { x: left + width, y: top },
    { x: left + width, y: top + height },
    { x: left, y: top + height },
  ].map((point) => matrix.transformPoint(point));

/** Whether `point` lies in the convex shape that has these corners. */
export function encloses(corners, point) {
  const sides = corners.map((from, index) => {
    const to = corners[(index + 1) % corners.length];
    return (to.x - from.x) * (point.y - from.y) > (to.y - from.y) * (point.x - from.x);
  });
  return new Set(sides).size === 1;
}

/** The whole pixels that the bounds of `points` touch. */
export function boundsOf(points) {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, top] = [xs, ys].map((values) => Math.floor(Math.min(...values)));
  const [right, bottom] = [xs, ys].map((values) => Math.ceil(Math.max(...values)));
  return { left, top, width: right - left, height: bottom - top };
}

export const union = (...rectangles) => boundsOf(rectangles.flatMap((each) => cornersOf(each)));

/** The part of `rectangle` that lies on `page`, if any does. */
export function within(page, rectangle) {
  const [left, top] = [Math.max(rectangle.left, 0), Math.max(rectangle.top, 0)];
  const width = Math.min(rectangle.left + rectangle.width, page.width) - left;
  const height = Math.min(rectangle.top + rectangle.height, page.height) - top;
  return width > 0 && height > 0 ? { left, top, width, height } : undefined;
}

/** Centres something of `size` in `room`, and shrinks it if it does not fit. */
export function fitted(size, room) {
  const scale = Math.min(1, room.width / size.width, room.height / size.height);
  const centred = (side) => Math.round((room[side] - size[side] * scale) / 2);
  return shift(centred('width'), centred('height')).scale(scale);
}
