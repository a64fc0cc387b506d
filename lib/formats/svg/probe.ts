// Small drawings that show what librsvg makes of something.
import { loadSharp } from '../sharp/load.js';
import type { SourceRange } from './markup.js';

export interface Edit extends SourceRange {
  readonly text: string;
}

const KINDS = ['lost', 'font', 'doubtful', 'missing'] as const;

/** A part of an SVG that is not drawn, or may not be. */
export interface Finding {
  /** Such as "the linked file …". */
  readonly what: string;
  /**
   * `lost` surely changes the picture, and `font` does on this machine. `doubtful` may change it.
   * `missing` is a reference to an id that the file lacks.
   */
  readonly kind: (typeof KINDS)[number];
}

/** A part that becomes a finding only if drawing its stand-in changes the picture. */
export interface Suspect extends Finding {
  readonly standIn: Edit;
}

export const STAND_IN_COLOR = '#f1e';

const SIDE = 256;
// A small file may be drawn more often than a large one.
const [MIN_DRAWINGS, MAX_DRAWINGS, DRAWN_BYTES] = [8, 64, 2 ** 24];

const FLOOD = `<rect x="-9999" y="-9999" width="19999" height="19999" fill="${STAND_IN_COLOR}"`;
// Definitions for edits to refer to. Each visibly changes the element that uses it.
const STAND_INS = `<defs xmlns="http://www.w3.org/2000/svg">
${FLOOD} id="overpaint-shape"/>
<linearGradient id="overpaint-gradient"><stop stop-color="${STAND_IN_COLOR}"/></linearGradient>
<pattern id="overpaint-pattern" width="1" height="1">${FLOOD}/></pattern>
<clipPath id="overpaint-clip-path"/><mask id="overpaint-mask"/>
<filter id="overpaint-filter"><feFlood flood-color="${STAND_IN_COLOR}"/></filter></defs>`;

/** Thrown when an SVG has been drawn as often as its checks may. */
export class TooManyDrawings extends Error {}

/** Learns whether a part of an SVG shows, by drawing it with something else in its place. */
export class Probe {
  #plain?: Promise<Buffer>;
  #left: number;

  /** `rootEnd` is where the root's closing tag starts. */
  constructor(
    readonly svg: string,
    private readonly rootEnd: number,
  ) {
    this.#left = Math.min(MIN_DRAWINGS + DRAWN_BYTES / svg.length, MAX_DRAWINGS);
  }

  plain(): Promise<Buffer> {
    this.#plain ??= this.rasterize([]);
    return this.#plain;
  }

  async changedBy(edits: readonly Edit[]): Promise<boolean> {
    return edits.length > 0 && !(await this.rasterize(edits)).equals(await this.plain());
  }

  /** For each kind, the first suspect whose stand-in shows, found by bisection. */
  async *shown(suspects: readonly Suspect[]): AsyncGenerator<Finding> {
    const shows = (some: readonly Suspect[]) => this.changedBy(some.map(({ standIn }) => standIn));
    for (const kind of KINDS) {
      let left = suspects.filter((each) => each.kind === kind);
      if (!(await shows(left))) continue;
      if (left.length > 1 && this.#left >= 1 && (await shows([left[0]]))) left = [left[0]];
      while (left.length > 1 && this.#left >= MIN_DRAWINGS) {
        const half = left.slice(0, left.length >> 1);
        left = (await shows(half)) ? half : left.slice(half.length);
      }
      yield {
        kind,
        what: left.length > 1 ? `${left[0].what}, or another such part` : left[0].what,
      };
    }
  }

  /** An edit inside an earlier one is left out. Edits may refer to the `STAND_INS`. */
  async rasterize(edits: readonly Edit[]): Promise<Buffer> {
    if (this.#left-- < 1) throw new TooManyDrawings();
    const { svg } = this;
    const defs = {
      start: this.rootEnd,
      end: this.rootEnd,
      text: edits.length > 0 ? STAND_INS : '',
    };
    const pieces: string[] = [];
    let at = 0;
    for (const { start, end, text } of [...edits, defs].sort((a, b) => a.start - b.start)) {
      if (start < at) continue;
      pieces.push(svg.slice(at, start), text);
      at = end;
    }
    return rasterize([...pieces, svg.slice(at)]);
  }
}

export function svgOf(width: number, height: number, body: string): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${body}</svg>`;
}

/** Gives RGBA. The pieces are joined outside the heap, for they may be large. */
export async function rasterize(pieces: readonly string[]): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => at + bytes.write(piece, at, 'latin1'), 0);
  return (await loadSharp())(bytes, { limitInputPixels: false })
    .resize(SIDE, SIDE, { fit: 'inside' })
    .raw()
    .toBuffer();
}

export async function differ(one: string, other: string): Promise<boolean> {
  return !(await rasterize([one])).equals(await rasterize([other]));
}

export function isBlank(rgba: Uint8Array, faintest = 0): boolean {
  for (let i = 3; i < rgba.length; i += 4) if (rgba[i] > faintest) return false;
  return true;
}
