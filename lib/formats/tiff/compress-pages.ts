import { type Coding, Compression, Predictor } from './coding.js';
import { type CompressedPage, compress, pagesAtOnce } from './libtiff.js';
import type { PackedPage } from './pack.js';

/** Compresses a document's pages in order, and batches small, alike ones into one call. */
export class PageCompressor {
  readonly #done: CompressedPage[] = [];
  #waiting: PackedPage[] = [];
  #mayChange = false;
  // libvips reads all of a document's pages at once only if they have one compression, so the
  // first pages choose for the rest.
  readonly #chosen = new Map<number, Pick<Coding, 'compression' | 'predictor'>>();

  /** With `mayChange`, another compression is used if this one would make the page larger. */
  async add(page: PackedPage, mayChange: boolean): Promise<void> {
    const [first] = this.#waiting;
    if (first && (mayChange !== this.#mayChange || batchKey(first) !== batchKey(page)))
      await this.#flush();
    this.#mayChange = mayChange;
    if (this.#waiting.push(page) >= pagesAtOnce(page)) await this.#flush();
  }

  async finish(): Promise<CompressedPage[]> {
    if (this.#waiting.length > 0) await this.#flush();
    return this.#done;
  }

  async #flush(): Promise<void> {
    const pages = this.#waiting;
    this.#waiting = [];
    this.#done.push(...(await (this.#mayChange ? this.#withoutGrowing(pages) : compress(pages))));
  }

  /** Noise grows under LZW and PackBits. LZW then falls back to Deflate, and the others to none. */
  async #withoutGrowing(pages: readonly PackedPage[]): Promise<CompressedPage[]> {
    const [{ coding, data }] = pages;
    const known = this.#chosen.get(coding.compression);
    let method = known ?? { compression: coding.compression, predictor: coding.predictor };
    for (;;) {
      const coded = await compress(
        pages.map((page) => ({ ...page, coding: { ...page.coding, ...method } })),
      );
      const size = coded
        .flatMap(({ strips }) => strips)
        .reduce((sum, { length }) => sum + length, 0);
      if (
        known ||
        method.compression === Compression.none ||
        size <= pages.length * data.byteLength
      ) {
        this.#chosen.set(coding.compression, method);
        return coded;
      }
      method =
        method.compression === Compression.lzw
          ? { ...method, compression: Compression.deflate }
          : { compression: Compression.none, predictor: Predictor.none };
    }
  }
}

function batchKey({ width, height, coding }: PackedPage): string {
  const { bits, samples, compression, predictor } = coding;
  return `${[width, height, bits, samples, compression, predictor]}`;
}
