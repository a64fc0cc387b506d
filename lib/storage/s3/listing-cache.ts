import { checkAborted } from '../../engine/errors.js';
import { splitUrl } from '../object-url.js';
import type { Facts } from '../storage.js';
import type { Connection } from './client.js';
import { listPage, type Page } from './requests.js';

/** A page, and the URLs whose absence from it shows that they do not exist. */
interface KeyRange {
  readonly objects: Page['objects'];
  covers(url: string): boolean;
}

const KEPT_PAGES = 32;

// Jobs in no order, in a large bucket, would each wait for a page of their own.
const TRIAL_PAGES = 8;
const MIN_ANSWERS_PER_PAGE = 8;

/**
 * Answers a batch's questions about objects from listings. Keys are listed in order and jobs mostly
 * come in order, so the page that starts at one job's output serves the next thousand.
 */
export class ListingCache {
  readonly #s3: Connection;
  /** The latest comes first. */
  readonly #ranges: KeyRange[] = [];
  readonly #listing = new Map<string, Promise<void>>();
  readonly #unlistable = new Set<string>();
  #pages = 0;
  #answers = 0;

  constructor(s3: Connection) {
    this.#s3 = s3;
  }

  /** Keeps a page of `prefix` that starts after the URL `after`. */
  note(prefix: string, after: string, { objects, token }: Page): void {
    const last = [...objects.keys()].at(-1) ?? after;
    // A directory bucket lists its keys in no order.
    const sorted = !splitUrl(prefix).Bucket.endsWith('--x-s3');
    const covers = (url: string): boolean =>
      sorted && url.startsWith(prefix) && precedes(after, url) && (!token || precedes(url, last));
    this.#ranges.unshift({ objects, covers });
    this.#ranges.splice(KEPT_PAGES);
  }

  /** Gives nothing if a listing of `prefix` cannot tell, and no `facts` if there is no such object. */
  async find(
    prefix: string,
    url: string,
    signal?: AbortSignal,
  ): Promise<{ facts?: Facts } | undefined> {
    for (let asked = false; ; ) {
      const known = this.#ranges.find((each) => each.objects.has(url) || each.covers(url));
      if (known) {
        this.#answers++;
        return { facts: known.objects.get(url) };
      }
      const pays = this.#pages < TRIAL_PAGES + this.#answers / MIN_ANSWERS_PER_PAGE;
      if (asked || !pays || this.#unlistable.has(prefix)) return undefined;
      if (!this.#listing.has(prefix)) {
        asked = true;
        this.#listing.set(prefix, this.#listFrom(prefix, url, signal));
      }
      await this.#listing.get(prefix);
      checkAborted(signal);
    }
  }

  async #listFrom(prefix: string, url: string, signal?: AbortSignal): Promise<void> {
    this.#pages++;
    // A listing starts after a key, and the start of a key comes before it.
    const after = Array.from(url).slice(0, -1).join('');
    try {
      const request = { after: splitUrl(after).Key || undefined, signal };
      this.note(prefix, after, await listPage(this.#s3, prefix, request));
    } catch {
      // RequestOptions for the object itself will work, or report why.
      this.#unlistable.add(prefix);
    } finally {
      this.#listing.delete(prefix);
    }
  }
}

/** S3 sorts keys by their UTF-8, which for emoji is not JavaScript's order. */
function precedes(a: string, b: string): boolean {
  return Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;
}
