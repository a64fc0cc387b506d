// Where a block of text lands, and whether an edge would cut it there. No pixel is needed to tell.
import type { Layer } from '../../composite/layer.js';
import { type Matrix, product, translation } from '../../composite/matrix.js';
import { type Anchor, GRAVITIES, place, type Side } from '../../composite/placement.js';
import type { Size } from '../../formats/pixels/strips.js';
import { withCode } from '../../support/errors.js';
import { cornersOf, type Point } from '../../text/fonts/outline.js';
import type { PlacedGlyph, TextBlock } from '../../text/layout.js';
import type { Enclosure, LayerContext } from '../context.js';
import { rotatedSize, turning } from '../rotate.js';

// Glyphs are drawn to the nearest quarter of a pixel, so less than this may lose nothing.
const TOLERANCE = 0.25;

function anchorOf({ gravity = 'northwest' }: Layer): Anchor {
  return GRAVITIES.get(gravity) as Anchor;
}

/** How wide a line can be between the margins. Tiles, and text moved off an edge, have no limit. */
export function roomAcross(placed: Layer, { width }: Size): number | undefined {
  const { margin = 0, left = 0, tile } = placed;
  const side = anchorOf(placed).x;
  if (tile || side * left > margin) return undefined;
  const taken = side === 0 ? 2 * Math.max(margin, Math.abs(left)) : 2 * margin + Math.abs(left);
  return Math.max(1, width - taken);
}

/**
 * Moves a block so that its lines are what is placed, and a tall accent does not move them. It
 * stops short where that would push the accent over an edge.
 */
export function placeByLines(block: TextBlock, degrees: number, placed: Layer, base: Size): Layer {
  const { top: above, bottom: below } = block.overhang;
  if (placed.tile || above + below === 0) return placed;
  const { margin = 0, left = 0, top = 0 } = placed;
  const whole = rotatedSize(block, degrees);
  const lines = rotatedSize({ width: block.width, height: block.height - above - below }, degrees);
  const apart = turning(degrees)(0, (below - above) / 2);
  const moved = (axis: 'x' | 'y', length: 'width' | 'height', offset: number): number => {
    const [side, room] = [anchorOf(placed)[axis], base[length]];
    const start = place(side, room, whole[length], margin);
    const centre = place(side, room, lines[length], margin) + lines[length] / 2 + apart[axis];
    const wanted = Math.round(centre - whole[length] / 2) + offset;
    if (isPushedOut(side, offset)) return wanted - start;
    const [first, last] = [
      Math.min(0, start + offset),
      Math.max(room - whole[length], start + offset),
    ];
    return Math.min(Math.max(wanted, first), last) - start;
  };
  return { ...placed, left: moved('x', 'width', left), top: moved('y', 'height', top) };
}

function isPushedOut(side: Side, offset: number): boolean {
  return side * offset > 0;
}

/**
 * Refuses text that an edge of the base or of a group would cut, unless `left` or `top` pushes it
 * over that edge. `asked` has the offsets as the job gave them, and `placed` as they will be used.
 */
export function checkUnclipped(
  name: string,
  block: TextBlock,
  degrees: number,
  { asked, placed }: { asked: Layer; placed: Layer },
  { base, enclosures = [], unplaced, warn }: LayerContext,
): void {
  if (placed.tile || unplaced) return;
  const size = rotatedSize(block, degrees);
  const own = { base, placed: asked, matrix: matrixOf(block, size, degrees, placed, base) };
  const frames: Enclosure[] = [own];
  for (const { matrix, ...frame } of enclosures) {
    frames.push({ ...frame, matrix: product(matrix, frames[frames.length - 1].matrix) });
  }
  const isInside = (points: Point[], reach: number): boolean =>
    frames.every((frame) => points.every((point) => crossing(point, reach, frame) === undefined));
  const { width, height } = block;
  if (isInside(cornersOf({ left: 0, top: 0, right: width, bottom: height }), 0)) return;

  let cutWithGroup = false;
  for (const glyph of block.glyphs) {
    const { ink, picture } = glyph.font.drawing(glyph.id);
    const reach = picture ? 0 : block.outline;
    if (isInside(inBlock(cornersOf(ink), glyph, block), reach)) continue;
    for (const point of inBlock(glyph.font.edgeOf(glyph.id), glyph, block)) {
      // What one edge has cut is not there for the next.
      const frame = frames.find((each) => crossing(point, reach, each) !== undefined);
      if (!frame) continue;
      if (crossing(point, reach, frame) === 'unasked')
        throw clipped(name, size, frame, frame !== own);
      cutWithGroup ||= frame !== own;
    }
  }
  if (!cutWithGroup) return;
  const message = `${name} is cut off where left or top pushes its group over an edge`;
  warn({ code: 'TEXT_CLIPPED', message });
}

/** From the block's pixels to the base's. */
function matrixOf(block: Size, size: Size, degrees: number, placed: Layer, base: Size): Matrix {
  const { margin = 0, left = 0, top = 0 } = placed;
  const { x: cos, y: sin } = turning(degrees)(1, 0);
  const x = place(anchorOf(placed).x, base.width, size.width, margin) + left + size.width / 2;
  const y = place(anchorOf(placed).y, base.height, size.height, margin) + top + size.height / 2;
  return product([cos, sin, -sin, cos, x, y], translation(-block.width / 2, -block.height / 2));
}

function inBlock(points: readonly Point[], glyph: PlacedGlyph, { fontSize }: TextBlock): Point[] {
  const scale = fontSize / glyph.font.unitsPerEm;
  return points.map(({ x, y }) => ({ x: glyph.x + x * scale, y: glyph.y + y * scale }));
}

/** Whether a point with `reach` around it is over an edge, and if so, whether the job asked for that. */
function crossing(
  { x, y }: Point,
  reach: number,
  { matrix: [a, b, c, d, e, f], base, placed }: Enclosure,
): 'asked' | 'unasked' | undefined {
  const beyond = (at: number, room: number): number =>
    Number(at + reach > room + TOLERANCE) - Number(at - reach < -TOLERANCE);
  const across = beyond(a * x + c * y + e, base.width);
  const down = beyond(b * x + d * y + f, base.height);
  if (!across && !down) return undefined;
  const { left = 0, top = 0 } = placed;
  const anchor = anchorOf(placed);
  const asked =
    (across === anchor.x && isPushedOut(anchor.x, left)) ||
    (down === anchor.y && isPushedOut(anchor.y, top));
  return asked ? 'asked' : 'unasked';
}

function clipped(name: string, size: Size, { base }: Enclosure, withGroup: boolean): Error {
  const [what, advice] = withGroup
    ? ['its group is', 'move the group, or give the text']
    : ['it is', 'give it'];
  const message = `${name} is ${size.width}×${size.height}, and would be cut off where ${what} placed on ${base.width}×${base.height}; ${advice} a smaller fontSize (--font-size), or a width and height to shrink into`;
  return withCode(new RangeError(message), 'ERR_TEXT_CLIPPED');
}
