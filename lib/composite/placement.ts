/** Which edge a layer keeps to on one axis: the first, neither, or the last. */
export type Side = -1 | 0 | 1;

export interface Anchor {
  readonly x: Side;
  readonly y: Side;
}

const ANCHORS = {
  northwest: { x: -1, y: -1 },
  north: { x: 0, y: -1 },
  northeast: { x: 1, y: -1 },
  west: { x: -1, y: 0 },
  center: { x: 0, y: 0 },
  centre: { x: 0, y: 0 },
  east: { x: 1, y: 0 },
  southwest: { x: -1, y: 1 },
  south: { x: 0, y: 1 },
  southeast: { x: 1, y: 1 },
  'top-left': { x: -1, y: -1 },
  top: { x: 0, y: -1 },
  'top-right': { x: 1, y: -1 },
  left: { x: -1, y: 0 },
  right: { x: 1, y: 0 },
  'bottom-left': { x: -1, y: 1 },
  bottom: { x: 0, y: 1 },
  'bottom-right': { x: 1, y: 1 },
} as const satisfies Record<string, Anchor>;

/** An edge, a corner or the centre, named by the compass or by the side. */
export type Gravity = keyof typeof ANCHORS;

export const DEFAULT_ANCHOR: Anchor = ANCHORS.northwest;

export const GRAVITIES: ReadonlyMap<string, Anchor> = /* @__PURE__ */ new Map(
  /* @__PURE__ */ Object.entries(ANCHORS),
);

/** Where a layer of length `size` starts on an axis of length `extent`. */
export function place(side: Side, extent: number, size: number, margin: number): number {
  if (side === 0) return (extent - size + 1) >> 1;
  return side < 0 ? margin : extent - size - margin;
}
