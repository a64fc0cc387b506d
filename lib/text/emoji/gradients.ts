// COLR's three gradients, as SVG. They take numbers and give markup that holds nothing else.
import type { Color, ColorLine, ColorStop } from 'harfbuzzjs';
import type { Point } from '../fonts/outline.js';

const SPREADS = ['pad', 'repeat', 'reflect'];
const WEDGES = 128;

export function colorOf({ red, green, blue }: Color, isForeground = false): string {
  return isForeground ? 'currentColor' : `rgb(${red},${green},${blue})`;
}

/** SVG's stops run from 0 to 1, so the gradient's ends move to the first and the last. */
function stretched({ colorStops, extend }: ColorLine) {
  const sorted = colorStops.toSorted((a, b) => a.offset - b.offset);
  const from = sorted[0].offset;
  const length = sorted[sorted.length - 1].offset - from || 1e-3;
  const stops = sorted.map((stop) => ({ ...stop, offset: (stop.offset - from) / length }));
  const elements = stops.map(
    ({ offset, color, isForeground }) =>
      `<stop offset="${offset}" stop-color="${colorOf(color, isForeground)}" stop-opacity="${color.alpha / 255}"/>`,
  );
  return {
    stops,
    ends: (a: number, b: number) => [a + from * (b - a), a + (from + length) * (b - a)],
    rest: `gradientUnits="userSpaceOnUse" spreadMethod="${SPREADS[extend] ?? 'pad'}">${elements.join('')}`,
  };
}

/** Lines of one colour are parallel to that from the first point to the third. */
export function linearGradient(keys: string, line: ColorLine, points: number[]): string {
  const [x0, y0, x1, y1, x2, y2] = points;
  const [alongX, alongY] = [x2 - x0, y2 - y0];
  const share = ((x1 - x0) * alongX + (y1 - y0) * alongY) / (alongX ** 2 + alongY ** 2) || 0;
  const { ends, rest } = stretched(line);
  const [x, y] = [ends(x0, x1 - share * alongX), ends(y0, y1 - share * alongY)];
  return `<linearGradient ${keys} x1="${x[0]}" y1="${y[0]}" x2="${x[1]}" y2="${y[1]}" ${rest}</linearGradient>`;
}

export function radialGradient(keys: string, line: ColorLine, circles: number[]): string {
  const { ends, rest } = stretched(line);
  const [x, y, r] = [0, 1, 2].map((i) => ends(circles[i], circles[i + 3]));
  const [inner, outer] = r.map((radius) => Math.max(radius, 0));
  return `<radialGradient ${keys} fx="${x[0]}" fy="${y[0]}" fr="${inner}" cx="${x[1]}" cy="${y[1]}" r="${outer}" ${rest}</radialGradient>`;
}

/** SVG has no such gradient, so it is a fan of wedges that reach `radius` from the centre. */
export function sweep(line: ColorLine, centre: Point, angles: number[], radius: number): string {
  const { stops, ends } = stretched(line);
  const [start, end] = ends(angles[0], angles[1]);
  const angleOf = (i: number): number => (2 * Math.PI * i) / WEDGES;
  const rim = (i: number): string =>
    `${centre.x + radius * Math.cos(angleOf(i))} ${centre.y + radius * Math.sin(angleOf(i))}`;
  const wedges = Array.from({ length: WEDGES }, (_, i) => {
    const place = (angleOf(i + 0.5) - start) / (end - start);
    const spread = [place, place - Math.floor(place), Math.abs(place - 2 * Math.round(place / 2))];
    const color = colorAt(stops, spread[line.extend] ?? place);
    return `<path d="M${centre.x} ${centre.y}L${rim(i)} ${rim(i + 1)}" fill="${colorOf(color)}" fill-opacity="${color.alpha / 255}"/>`;
  });
  // Smooth edges would leave a seam between two wedges.
  return `<g shape-rendering="crispEdges">${wedges.join('')}</g>`;
}

function colorAt(stops: readonly ColorStop[], offset: number): Color {
  const next = stops.findIndex((stop) => stop.offset > offset);
  if (next <= 0) return stops[next === 0 ? 0 : stops.length - 1].color;
  const [a, b] = [stops[next - 1], stops[next]];
  const share = (offset - a.offset) / (b.offset - a.offset);
  const mix = (key: 'red' | 'green' | 'blue' | 'alpha'): number =>
    Math.round(a.color[key] + share * (b.color[key] - a.color[key]));
  return { red: mix('red'), green: mix('green'), blue: mix('blue'), alpha: mix('alpha') };
}
