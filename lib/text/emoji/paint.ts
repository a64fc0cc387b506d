// Emoji that are layers of shapes: COLR, versions 0 and 1. HarfBuzz walks a glyph's paints, and they
// are written down as SVG. Only numbers come from the font.
import type * as HarfBuzz from 'harfbuzzjs';
import { type Matrix, product } from '../../composite/matrix.js';
import { type Bounds, type ColorGlyph, cornersOf } from '../fonts/outline.js';
import { colorOf, linearGradient, radialGradient, sweep } from './gradients.js';

/** COLR's modes from 12 on. SVG cannot add, and `screen` is the nearest. */
const COLR_BLENDS =
  `screen screen overlay darken lighten color-dodge color-burn hard-light soft-light
  difference exclusion multiply hue saturation color luminosity`.split(/\s+/);

/** The Porter-Duff modes before them, as what shows of the source and the backdrop, lowest first. */
const COLR_RULES = [
  [],
  ['source'],
  ['backdrop'],
  ['backdrop', 'source'],
  ['source', 'backdrop'],
  ['source in'],
  ['backdrop in'],
  ['source out'],
  ['backdrop out'],
  ['backdrop', 'source in'],
  ['source', 'backdrop in'],
  ['backdrop out', 'source out'],
];
const SOURCE_OVER = 3;

/** The markup of one glyph, with y pointing up as the font has it. */
class Painting {
  readonly font: HarfBuzz.Font;
  readonly matrices: Matrix[] = [[1, 0, 0, 1, 0, 0]];
  readonly #ink: Bounds;
  /** The attributes of a rectangle that covers the glyph. */
  readonly #whole: string;
  /** The clips and groups that are open, the innermost last. */
  readonly #open: { clip?: string; body: string }[] = [{ body: '' }];
  #definitions = '';
  #ids = 0;

  constructor(font: HarfBuzz.Font, ink: Bounds) {
    const { left, top, right, bottom } = ink;
    // With room for the part of an edge's pixels that lies outside the box.
    const [width, height] = [right - left, bottom - top];
    this.font = font;
    this.#ink = ink;
    this.#whole = `x="${left - width / 4}" y="${-bottom - height / 4}" width="${1.5 * width}" height="${1.5 * height}"`;
  }

  get markup(): string {
    return `<defs>${this.#definitions}</defs>${this.#open[0].body}`;
  }

  get matrix(): Matrix {
    return this.matrices[this.matrices.length - 1];
  }

  get #transform(): string {
    return `matrix(${this.matrix.join(' ')})`;
  }

  push(path?: string): void {
    const shape = `<path transform="${this.#transform}" d="${path}"/>`;
    const clip =
      path === undefined ? undefined : this.#define((id) => `<clipPath ${id}>${shape}</clipPath>`);
    this.#open.push({ clip, body: '' });
  }

  pop(mode = SOURCE_OVER): void {
    const { clip, body } = this.#open.pop() as { clip?: string; body: string };
    const under = this.#open[this.#open.length - 1];
    if (clip) under.body += `<g clip-path="url(${clip})">${body}</g>`;
    else if (mode === SOURCE_OVER) under.body += body;
    else under.body = this.#combined(body, under.body, mode);
  }

  fill(paint: string, opacity = 1): void {
    this.#add(`<rect ${this.#whole} fill="${paint}" fill-opacity="${opacity}"/>`);
  }

  gradient(write: typeof linearGradient, line: HarfBuzz.ColorLine, numbers: number[]): void {
    if (line.colorStops.length === 0) return;
    const keys = (id: string) => `${id} gradientTransform="${this.#transform}"`;
    this.fill(`url(${this.#define((id) => write(keys(id), line, numbers))})`);
  }

  sweep(line: HarfBuzz.ColorLine, x: number, y: number, angles: number[]): void {
    const [a, b, c, d, e, f] = this.matrix;
    const determinant = a * d - b * c;
    if (line.colorStops.length === 0 || determinant === 0) return;
    const distances = cornersOf(this.#ink).map((corner) => {
      const [u, v] = [corner.x - e, -corner.y - f];
      return Math.hypot((d * u - c * v) / determinant - x, (a * v - b * u) / determinant - y);
    });
    const fan = sweep(line, { x, y }, angles, 1.1 * Math.max(...distances));
    this.#add(`<g transform="${this.#transform}">${fan}</g>`);
  }

  #add(element: string): void {
    this.#open[this.#open.length - 1].body += element;
  }

  /** Gives the element's address. */
  #define(write: (id: string) => string): string {
    const id = `p${this.#ids++}`;
    this.#definitions += write(`id="${id}"`);
    return `#${id}`;
  }

  #combined(source: string, backdrop: string, mode: number): string {
    if (mode >= COLR_RULES.length) {
      const blend = COLR_BLENDS[mode - COLR_RULES.length] ?? 'normal';
      return `<g style="isolation:isolate">${backdrop}<g style="mix-blend-mode:${blend}">${source}</g></g>`;
    }
    const [above, below] = [source, backdrop].map(
      (body) => `<use href="${this.#define((id) => `<g ${id}>${body}</g>`)}"/>`,
    );
    const terms = COLR_RULES[mode].map((term) => {
      const [own, other] = term.startsWith('source') ? [above, below] : [below, above];
      if (!term.includes(' ')) return own;
      return `<g mask="url(${this.#mask(other, term.endsWith('out'))})">${own}</g>`;
    });
    return terms.join('');
  }

  /** A mask of an element's alpha, or of what that leaves. */
  #mask(element: string, inverse: boolean): string {
    const alpha = inverse ? '-1 1' : '1 0';
    const white = `<feColorMatrix values="${'0 0 0 0 1 '.repeat(3)}0 0 0 ${alpha}"/>`;
    const filter = this.#define(
      (id) => `<filter ${id} filterUnits="userSpaceOnUse" ${this.#whole}>${white}</filter>`,
    );
    const content = `<g filter="url(${filter})"><rect ${this.#whole} fill-opacity="0"/>${element}</g>`;
    return this.#define(
      (id) => `<mask ${id} maskUnits="userSpaceOnUse" ${this.#whole}>${content}</mask>`,
    );
  }
}

// HarfBuzz keeps the callbacks for good, and calls them only while `paintedGlyph` runs.
let callbacks: HarfBuzz.PaintFuncs | undefined;
let painting: Painting;

export function paintedGlyph(
  harfBuzz: typeof HarfBuzz,
  font: HarfBuzz.Font,
  id: number,
): ColorGlyph | undefined {
  if (!font.face.glyphHasColorPaint(id) && font.face.getGlyphColorLayers(id).length === 0) {
    return undefined;
  }
  const { xBearing = 0, yBearing = 0, width = 0, height = 0 } = font.glyphExtents(id) ?? {};
  const ink = {
    left: xBearing,
    top: -yBearing,
    right: xBearing + width,
    bottom: -yBearing - height,
  };
  if (!(ink.right > ink.left && ink.bottom > ink.top)) return undefined;
  callbacks ??= makeCallbacks(harfBuzz);
  painting = new Painting(font, ink);
  if (!font.paintGlyphOrFail(id, callbacks)) return undefined;
  const markup = `<g transform="scale(1 -1)">${painting.markup}</g>`;
  return { ink, markup, tinted: markup.includes('currentColor') };
}

function makeCallbacks({ PaintFuncs }: typeof HarfBuzz): HarfBuzz.PaintFuncs {
  const on = new PaintFuncs();
  on.setPushTransformFunc((a, b, c, d, e, f) => {
    painting.matrices.push(product(painting.matrix, [a, b, c, d, e, f]));
  });
  on.setPopTransformFunc(() => painting.matrices.pop());
  on.setPushClipGlyphFunc((glyph) => painting.push(painting.font.glyphToPath(glyph)));
  on.setPushClipRectangleFunc((x0, y0, x1, y1) => painting.push(`M${x0} ${y0}H${x1}V${y1}H${x0}Z`));
  on.setPopClipFunc(() => painting.pop());
  on.setPushGroupFunc(() => painting.push());
  on.setPopGroupFunc((mode) => painting.pop(mode));
  on.setColorFunc((isForeground, color) => {
    painting.fill(colorOf(color, isForeground), color.alpha / 255);
  });
  on.setLinearGradientFunc((line, x0, y0, x1, y1, x2, y2) => {
    painting.gradient(linearGradient, line, [x0, y0, x1, y1, x2, y2]);
  });
  on.setRadialGradientFunc((line, x0, y0, r0, x1, y1, r1) => {
    painting.gradient(radialGradient, line, [x0, y0, r0, x1, y1, r1]);
  });
  on.setSweepGradientFunc((line, x, y, start, end) => painting.sweep(line, x, y, [start, end]));
  return on;
}
