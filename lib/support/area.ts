/** A rectangle of pixels. It is empty if a side is not positive. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export type Size = Readonly<Pick<Area, 'width' | 'height'>>;

export function areaOf({ width, height }: Size): Area {
  return { x: 0, y: 0, width, height };
}

export function isFilled({ width, height }: Area): boolean {
  return width > 0 && height > 0;
}

export function intersection(a: Area, b: Area): Area {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.min(a.y + a.height, b.y + b.height) - y };
}

export function moved({ x, y, width, height }: Area, right: number, down: number): Area {
  return { x: x + right, y: y + down, width, height };
}

export function grown({ x, y, width, height }: Area, margin: number): Area {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

/** The smallest area that holds them all. There is at least one. */
export function bounds(areas: readonly Area[]): Area {
  let { x, y } = areas[0];
  let [right, bottom] = [x, y];
  for (const area of areas) {
    x = Math.min(x, area.x);
    y = Math.min(y, area.y);
    right = Math.max(right, area.x + area.width);
    bottom = Math.max(bottom, area.y + area.height);
  }
  return { x, y, width: right - x, height: bottom - y };
}

/** What is left of `outer` without `inner`, which lies in it. */
export function around(outer: Area, inner: Area): Area[] {
  const [right, bottom] = [inner.x + inner.width, inner.y + inner.height];
  return [
    { x: outer.x, y: outer.y, width: outer.width, height: inner.y - outer.y },
    { x: outer.x, y: inner.y, width: inner.x - outer.x, height: inner.height },
    { x: right, y: inner.y, width: outer.x + outer.width - right, height: inner.height },
    { x: outer.x, y: bottom, width: outer.width, height: outer.y + outer.height - bottom },
  ].filter(isFilled);
}

/** Cuts between two rows, or else between two columns. */
export function halves({ x, y, width, height }: Area, betweenRows: boolean): [Area, Area] {
  const half = (betweenRows ? height : width) >> 1;
  return betweenRows
    ? [
        { x, y, width, height: half },
        { x, y: y + half, width, height: height - half },
      ]
    : [
        { x, y, width: half, height },
        { x: x + half, y, width: width - half, height },
      ];
}
