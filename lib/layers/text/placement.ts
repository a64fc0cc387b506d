// Where a block of text lands, and whether an edge would cut it there. No pixel is needed to tell.
import type { Layer } from '../../composite/layer.js';
import { product } from '../../composite/matrix.js';
import { type Anchor, GRAVITIES, place, type Side } from '../../composite/placement.js';
import type { Size } from '../../support/area.js';
import { withCode } from '../../support/errors.js';
import type { Warning } from '../../support/warnings.js';
import { cornersOf, flatten, type Point } from '../../text/fonts/outline.js';
import type { TextBlock } from '../../text/layout.js';
import type { Enclosure, LayerContext } from '../context.js';
import { matrixOf } from '../placement.js';
import { rotatedSize, turning } from '../rotate.js';

// Glyphs are drawn to the nearest quarter of a pixel, so less than this may lose nothing.
const TOLERANCE = 0.25;
// For each curve. The size is not checked yet, so their number must not grow with it.
const CHORDS = 8;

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
 * Looks for ink that an edge of the base or of a group would cut. That is an error, unless the text
 * or its group was moved there. `asked` has the offsets as the job gave them, and `placed` as they
 * will be used.
 */
export function checkUnclipped(
  name: string,
  block: TextBlock,
  degrees: number,
  { asked, placed }: { asked: Layer; placed: Layer },
  { base, enclosures = [], unplaced }: LayerContext,
): Warning[] {
  if (placed.tile || unplaced) return [];
  const own = { base, placed: asked, matrix: matrixOf(placed, block, degrees, base) };
  const frames: Enclosure[] = [own];
  for (const { matrix, ...frame } of enclosures) {
    frames.push({ ...frame, matrix: product(matrix, frames[frames.length - 1].matrix) });
  }
  const isInside = (points: Point[], reach: number): boolean =>
    frames.every((frame) => points.every((point) => !crossing(point, reach, frame)));
  const { width, height, fontSize } = block;
  if (isInside(cornersOf({ left: 0, top: 0, right: width, bottom: height }), 0)) return [];

  let cause: string | undefined;
  for (const { drawing, x, y } of block.glyphs) {
    const scale = fontSize / drawing.unitsPerEm;
    const reach = drawing.picture ? 0 : block.outline;
    const box = cornersOf(drawing.ink).map((at) => ({ x: x + at.x * scale, y: y + at.y * scale }));
    if (isInside(box, reach)) continue;
    const edge = drawing.picture
      ? box
      : flatten(drawing, [scale, 0, 0, scale, x, y], CHORDS).flat();
    for (const point of edge) {
      // What one edge has cut is not there for the next.
      const frame = frames.find((each) => crossing(point, reach, each));
      const how = frame && crossing(point, reach, frame);
      if (frame && frame !== own) cause ??= 'its group crosses an edge';
      else if (how === 'moved') cause ??= 'left or top moves it over an edge';
      else if (how === 'overflowing') throw clipped(name, rotatedSize(block, degrees), base);
    }
  }
  return cause ? [{ code: 'TEXT_CLIPPED', message: `${name} is cut off where ${cause}` }] : [];
}

/**
 * How a point with `reach` around it came to be over an edge, if it is. It was pushed if `left` or
 * `top` leads out over the edge that the gravity names, and moved if it leads there from the centre.
 */
function crossing(
  { x, y }: Point,
  reach: number,
  { matrix: [a, b, c, d, e, f], base, placed }: Enclosure,
): 'pushed' | 'moved' | 'overflowing' | undefined {
  const beyond = (at: number, room: number): number =>
    Number(at + reach > room + TOLERANCE) - Number(at - reach < -TOLERANCE);
  const across = beyond(a * x + c * y + e, base.width);
  const down = beyond(b * x + d * y + f, base.height);
  if (!across && !down) return undefined;
  const { left = 0, top = 0 } = placed;
  const anchor = anchorOf(placed);
  const leadsOver = (sideX: number, sideY: number): boolean =>
    (across * left > 0 && anchor.x === sideX) || (down * top > 0 && anchor.y === sideY);
  if (leadsOver(across, down)) return 'pushed';
  return leadsOver(0, 0) ? 'moved' : 'overflowing';
}

function clipped(name: string, size: Size, base: Size): Error {
  const message = `${name} is ${size.width}×${size.height}, and would be cut off where it is placed on ${base.width}×${base.height}; give it a smaller fontSize (--font-size), or a width and height to shrink into`;
  return withCode(new RangeError(message), 'ERR_TEXT_CLIPPED');
}
