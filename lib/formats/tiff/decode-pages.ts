// Decodes the pages that libvips reads correctly. unpack.ts has the others.
import type { Image } from '../../support/image.js';
import { finishPicture } from '../codec/finish.js';
import type { EncodedFile, ImageFile, ReadRequest } from '../codec/image-file.js';
import type { Picture, Traits } from '../codec/picture.js';
import { type Header, readHeader, readWithSharp, sharpFile } from '../codec/sharp-reader.js';
import { convertedCopy } from '../pixels/convert.js';
import { framesOf } from '../pixels/frames.js';
import { decoding } from '../sharp/decode-failure.js';
import { loadSharp } from '../sharp/load.js';
import { areCodedAlike, extractPages } from './excerpt.js';
import { pagesAtOnce } from './libtiff.js';
import { type PageEntry, readPage, type TiffPage } from './page.js';

const MAX_BATCHES = 32;

/** Consecutive pages that are decoded in one call. `images` is absent if any of them fails. */
interface PageBatch {
  readonly first: number;
  readonly end: number;
  readonly ownColors?: boolean;
  readonly images: Promise<Image[] | undefined>;
}

/** A call to sharp costs more than a small page does, so pages that are alike share their calls. */
export class PageDecoder {
  #known?: { readonly page: TiffPage; readonly header: Header };
  // Jobs that find the file in the cache share this, and each may be at another page.
  #batches: PageBatch[] = [];

  constructor(private readonly places: readonly PageEntry[]) {}

  /** `named` is the profile for a page that embeds none. */
  async open(
    file: EncodedFile,
    page: TiffPage,
    index: number,
    named?: Uint8Array,
  ): Promise<ImageFile> {
    const source = (): { bytes: Uint8Array; page: number } => {
      const alone = this.places.length > 1 && extractPages([page]);
      return alone
        ? { bytes: alone, page: 0 }
        : { bytes: file.bytes, page: this.places[index].index };
    };
    let known = this.#known;
    if (!known || !areCodedAlike(known.page.directory, page.directory)) {
      const { bytes, page: number } = source();
      known = { page, header: await readHeader({ ...file, bytes }, { page: number }) };
      this.#known = known;
    }
    const { header } = known;
    const traits = { ...page.traits, profile: header.icc ?? named };
    const read = async (request: ReadRequest): Promise<Picture> => {
      // The first page is often the only one wanted.
      const shares = index > 0 && !named && isStackable(page);
      const image = shares && (await this.#fromBatch(file.label, page, index, header, request));
      if (image) return finishPicture({ image, frames: 1 }, { orientation: 1 }, request);
      return readTolerantly(source(), header, traits, request);
    };
    return {
      ...sharpFile(file, 'tiff', header, traits),
      read: (request) => decoding(file.label, () => read(request)),
    };
  }

  async #fromBatch(
    label: string,
    page: TiffPage,
    index: number,
    header: Header,
    { ownColors }: ReadRequest,
  ): Promise<Image | undefined> {
    let batch = this.#batches.find(
      (each) => each.ownColors === ownColors && index >= each.first && index < each.end,
    );
    if (!batch) {
      const pages = [page];
      for (const { directory } of this.places.slice(index + 1, index + pagesAtOnce(page))) {
        if (!areCodedAlike(page.directory, directory)) break;
        pages.push(readPage(label, directory));
      }
      if (pages.length === 1) return undefined;
      const images = decodeTogether(pages, header, ownColors);
      batch = { first: index, end: index + pages.length, ownColors, images };
      this.#batches = [batch, ...this.#batches].slice(0, MAX_BATCHES);
    }
    if (index === batch.end - 1) this.#batches = this.#batches.filter((each) => each !== batch);
    const image = (await batch.images)?.[index - batch.first];
    return image && convertedCopy(image);
  }
}

/** libvips turns several pages as one picture, and mixes up the planes of all but the first. */
function isStackable({ traits, planar }: TiffPage): boolean {
  return traits.orientation === 1 && !planar;
}

async function decodeTogether(
  pages: readonly TiffPage[],
  header: Header,
  ownColors?: boolean,
): Promise<Image[] | undefined> {
  const bytes = extractPages(pages);
  if (!bytes) return undefined;
  const traits = { orientation: 1, profile: header.icc };
  const all = { ...header, pages: pages.length };
  return readWithSharp(bytes, all, traits, { allFrames: true, ownColors }).then(
    framesOf,
    () => undefined,
  );
}

/** Fails on libtiff's warnings, unless reading just one pixel warns too, as odd tags make it. */
async function readTolerantly(
  { bytes, page }: { bytes: Uint8Array; page: number },
  header: Header,
  traits: Traits,
  request: ReadRequest,
): Promise<Picture> {
  try {
    return await readWithSharp(bytes, header, traits, request, { page });
  } catch (error) {
    const hasOddTags = await (await loadSharp())(bytes, {
      failOn: 'warning',
      limitInputPixels: false,
      page,
    })
      .extract({ left: 0, top: 0, width: 1, height: 1 })
      .raw()
      .toBuffer()
      .then(
        () => false,
        () => true,
      );
    if (!hasOddTags) throw error;
    return readWithSharp(bytes, header, traits, request, { failOn: 'error', page });
  }
}
