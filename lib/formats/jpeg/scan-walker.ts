// Steps over the Huffman codes of a scan (ITU-T T.81, annexes F and G) to find where they end.
//
// native/jpeg has a far quicker walker, which is tried first. This one must stay: it is the only one
// without the addon, it reads CMYK, and it says where each interval's codes end in the file's own
// bytes, which mend.ts needs to cut out padding that the addon refuses.
import type { Frame } from './header.js';

/** How many codes have each length from 1 to 16, and then their symbols. */
export type HuffmanTable = Uint8Array;

export interface ScanPart {
  /** The component's place in the frame. */
  readonly index: number;
  readonly dc?: HuffmanTable;
  readonly ac?: HuffmanTable;
}

export interface Scan {
  readonly parts: readonly ScanPart[];
  /** The first and last coefficient. */
  readonly first: number;
  readonly last: number;
  /** Adds one bit to coefficients that an earlier scan began. */
  readonly refines: boolean;
}

export class BadCodes extends Error {}

/** Reads the bytes between two markers. */
export class Bits {
  /** The first byte that has not been begun. */
  next = 0;
  #byte = 0;
  #left = 0;

  constructor(readonly bytes: Uint8Array) {}

  take(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      if (this.#left === 0) {
        if (this.next >= this.bytes.length) throw new BadCodes();
        this.#byte = this.bytes[this.next];
        this.next += this.#byte === 0xff ? 2 : 1;
        this.#left = 8;
      }
      value = (value << 1) | ((this.#byte >> --this.#left) & 1);
    }
    return value;
  }

  symbol(table: HuffmanTable | undefined): number {
    for (let length = 0, code = 0, index = 16; table && length < 16; length++) {
      code = (code << 1) | this.take(1);
      if (code < table[length]) return table[index + code];
      code -= table[length];
      index += table[length];
    }
    throw new BadCodes();
  }

  /** Whether the rest of this byte is ones, as an encoder leaves it when it stops. */
  get isFilled(): boolean {
    return (~this.#byte & ((1 << this.#left) - 1)) === 0;
  }
}

export class ScanWalker {
  readonly #frame: Frame;
  /** For each component, a bit for each coefficient that earlier scans have made non-zero. */
  readonly #known: Uint8Array[] = [];
  #emptyBlocks = 0;

  constructor(frame: Frame) {
    this.#frame = frame;
  }

  /** A scan of one component has a unit for each block, and others one for each group of them. */
  unitsIn({ parts }: Scan): number {
    const { width, height, components } = this.#frame;
    const own = parts.length === 1 ? components[parts[0].index] : { across: 1, down: 1 };
    const across = Math.max(...components.map((each) => each.across)) / own.across;
    const down = Math.max(...components.map((each) => each.down)) / own.down;
    return Math.ceil(width / (8 * across)) * Math.ceil(height / (8 * down));
  }

  restart(): void {
    this.#emptyBlocks = 0;
  }

  /** Throws `BadCodes` if the units from `from` up to `to` are not all there. */
  walk(bits: Bits, scan: Scan, from: number, to: number): void {
    const { parts, first, refines } = scan;
    if (first > 0) {
      this.#known[parts[0].index] ??= new Uint8Array(8 * this.unitsIn(scan));
      for (let block = from; block < to; block++) this.#walkBand(bits, scan, block);
      return;
    }
    for (let unit = from; unit < to; unit++) {
      for (const { index, dc, ac } of parts) {
        const { across, down } = this.#frame.components[index];
        for (let blocks = parts.length === 1 ? 1 : across * down; blocks > 0; blocks--) {
          bits.take(refines ? 1 : bits.symbol(dc));
          if (!this.#frame.progressive) walkSequential(bits, ac);
        }
      }
    }
  }

  #walkBand(
    bits: Bits,
    { parts: [{ index, ac }], first, last, refines }: Scan,
    block: number,
  ): void {
    const known = this.#known[index];
    const isKnown = (k: number): boolean => (known[8 * block + (k >> 3)] & (1 << (k & 7))) !== 0;
    let k = first;
    for (; k <= last && this.#emptyBlocks === 0; k++) {
      const symbol = bits.symbol(ac);
      const size = symbol & 15;
      let zeros = symbol >> 4;
      if (size === 0 && zeros < 15) {
        this.#emptyBlocks = (1 << zeros) + bits.take(zeros);
        break;
      }
      bits.take(size);
      // A known coefficient is not counted among the zeros, and has a bit of its own.
      for (; k <= last; k++) {
        if (refines && isKnown(k)) bits.take(1);
        else if (zeros-- === 0) break;
      }
      if (k > last) throw new BadCodes();
      if (size > 0) known[8 * block + (k >> 3)] |= 1 << (k & 7);
    }
    if (this.#emptyBlocks === 0) return;
    this.#emptyBlocks--;
    for (; refines && k <= last; k++) if (isKnown(k)) bits.take(1);
  }
}

function walkSequential(bits: Bits, ac: HuffmanTable | undefined): void {
  for (let k = 1; k < 64; k++) {
    const symbol = bits.symbol(ac);
    if (symbol === 0) return;
    k += symbol >> 4;
    if (k > 63) throw new BadCodes();
    bits.take(symbol & 15);
  }
}
