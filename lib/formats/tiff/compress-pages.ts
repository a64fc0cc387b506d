import { type Coding, Compression, Predictor } from './coding.js';
import { type Compressed, compress, pagesAtOnce } from './libtiff.js';
import type { Packed } from './pack.js';

/** Compresses a document's pages in order. Small ones that are alike wait to share a call. */
export class PageCompressor {
  readonly #done: Compressed[] = [];
  #waiting: Packed[] = [];
  #mayChange = false;
  // libvips reads all of a document's pages at once only if they have one compression, so the
  // first pages choose for the rest.
  readonly #chosen = new Map<number, Pick<Coding, 'compression' | 'predictor'>>();

  /** With `mayChange`, a compression that would make the page larger gives way to another. */
  async add(page: Packed, mayChange: boolean): Promise<void> {
    const [first] = this.#waiting;
    if (first && (mayChange !== this.#mayChange || formOf(first) !== formOf(page)))
      await this.#flush();
    this.#mayChange = mayChange;
    if (this.#waiting.push(page) >= pagesAtOnce(page)) await this.#flush();
  }

  async finish(): Promise<Compressed[]> {
    if (this.#waiting.length > 0) await this.#flush();
    return this.#done;
  }

  async #flush(): Promise<void> {
    const pages = this.#waiting;
    this.#waiting = [];
    this.#done.push(...(await (this.#mayChange ? this.#withoutGrowing(pages) : compress(pages))));
  }

  /** Noise grows under LZW and PackBits. LZW gives way to Deflate, and the others to none. */
  async #withoutGrowing(pages: readonly Packed[]): Promise<Compressed[]> {
    const [{ coding, data }] = pages;
    const known = this.#chosen.get(coding.compression);
    let way = known ?? { compression: coding.compression, predictor: coding.predictor };
    for (;;) {
      const coded = await compress(
        pages.map((page) => ({ ...page, coding: { ...page.coding, ...way } })),
      );
      const size = coded
        .flatMap(({ strips }) => strips)
        .reduce((sum, { length }) => sum + length, 0);
      if (known || way.compression === Compression.none || size <= pages.length * data.byteLength) {
        this.#chosen.set(coding.compression, way);
        return coded;
      }
      way =
        way.compression === Compression.lzw
          ? { ...way, compression: Compression.deflate }
          : { compression: Compression.none, predictor: Predictor.none };
    }
  }
}

function formOf({
  width,
  height,
  coding: { bits, samples, compression, predictor },
}: Packed): string {
  return `${[width, height, bits, samples, compression, predictor]}`;
}
