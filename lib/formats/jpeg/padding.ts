import { BadCodes, type Bits } from './scan-walker.js';

export class BlankTail extends BadCodes {}

const FEWEST_FOR_HABIT = 4;

/**
 * Tells padding from damage. Huffman codes fall back into step after damage, so bytes left over
 * before a marker may be the only sign of it. They are padding if they are plainly so, or if the
 * encoder leaves some before most of its markers.
 */
export class Padding {
  #intervals = 0;
  #padded = 0;
  #doubt: BadCodes | undefined;

  /** Takes an interval whose codes have all been read, and says if what is left is plainly padding. */
  note({ bytes, next, isFilled }: Bits): boolean {
    this.#intervals++;
    const rest = bytes.subarray(next);
    if (rest.length === 0) return true;
    this.#padded++;
    const repeats = (byte: number): boolean => byte === rest[0];
    // Where a file's tail was overwritten with one value, the codes themselves end in that value.
    if (next >= 2 && bytes.subarray(next - 2).every(repeats)) this.#doubt = new BlankTail();
    else if (rest.every((byte) => byte === 0 || byte === 0xff)) return true;
    else if (!isFilled) throw new BadCodes();
    else if (rest.length > 2 && rest.every(repeats)) return true;
    this.#doubt ??= new BadCodes();
    return false;
  }

  /** Throws unless all that was left over is padding. */
  judge(): void {
    const isHabit = this.#padded >= FEWEST_FOR_HABIT && 2 * this.#padded > this.#intervals;
    if (this.#doubt && !isHabit) throw this.#doubt;
  }
}
