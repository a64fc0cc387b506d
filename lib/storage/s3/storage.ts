import { LRUCache } from 'lru-cache';
import { borrow } from '../../engine/buffer-pool.js';
import { checkAborted, codeOf, quote, toError } from '../../engine/errors.js';
import { bytesOf } from '../content.js';
import { asFolder, checkAllowed, isObjectUrl } from '../object-url.js';
import type { Storage } from '../storage.js';
import { connect } from './client.js';
import { ListingCache } from './listing-cache.js';
import { get, head, listPage, type ObjectFacts, type Page, put, remove } from './requests.js';
import { getShared, isCached, versionOf } from './shared-objects.js';

// How long a batch goes on with a layer before it asks whether that has changed.
const TRUSTED_MS = 5000;
const MAX_HEADS = 1024;

const HIDDEN = /(?:^|\/)\.(?!\.?\/)/;

/** `batch` says that all its jobs exist already, so that what one learns may serve the others. */
export function s3Storage(buckets: readonly string[], batch: boolean): Storage {
  const s3 = connect();
  const listings = batch ? new ListingCache(s3) : undefined;
  const heads = new LRUCache<string, { asked: number; facts: Promise<ObjectFacts | undefined> }>({
    max: MAX_HEADS,
  });

  function factsOf(url: string, signal?: AbortSignal): Promise<ObjectFacts | undefined> {
    const [known, asked] = [heads.get(url), performance.now()];
    if (batch && known && asked - known.asked < TRUSTED_MS) return known.facts;
    const facts = head(s3, url, signal);
    heads.set(url, { asked, facts });
    facts.catch(() => heads.delete(url));
    return facts;
  }

  /** Whether this storage has opened the object as a shared one, and the cache still holds it. */
  async function wasShared(url: string): Promise<boolean> {
    return isCached(url, await heads.get(url)?.facts.catch(() => undefined));
  }

  return {
    remote: true,

    locate(path) {
      checkAllowed(path, buckets);
      return { path, real: path };
    },

    async stat({ real: url }, signal, uncached) {
      if (uncached) return head(s3, url, signal);
      const prefix = buckets.map(asFolder).find((each) => url.startsWith(each));
      const listed = prefix && (await listings?.find(prefix, url, signal));
      return listed ? listed.facts : factsOf(url, signal);
    },

    async open({ path, real: url }, reading = {}) {
      const shared = reading.shared || (await wasShared(url));
      const { facts, bytes } = await (shared
        ? getShared(s3, url, await factsOf(url, reading.signal), reading)
        : get(s3, url, reading, borrow));
      return {
        label: quote(path),
        version: versionOf(url, facts),
        modified: facts.modified,
        ...(!shared && { fresh: true }),
        read: async () => bytes,
      };
    },

    write: async ({ real }, content, writing = {}) =>
      put(s3, real, await bytesOf(content), writing),

    remove: ({ real }) => remove(s3, real),

    async *list(folder, { signal, except } = {}) {
      const prefix = asFolder(folder);
      const outside = except && isObjectUrl(except) && !prefix.startsWith(asFolder(except));
      const isWanted = (url: string): boolean =>
        !url.endsWith('/') &&
        !HIDDEN.test(url.slice(prefix.length)) &&
        !(outside && url.startsWith(asFolder(except)));
      try {
        checkAllowed(prefix, buckets);
        let next: Promise<Page> | undefined = listPage(s3, prefix, { signal });
        for (let after = ''; next; ) {
          const page: Page = await next;
          // The next page comes while this one's jobs run.
          next = page.token ? listPage(s3, prefix, { token: page.token, signal }) : undefined;
          next?.catch(() => {});
          listings?.note(prefix, after, page);
          for (const url of page.objects.keys()) {
            after = url;
            if (isWanted(url)) yield { path: url };
          }
        }
      } catch (error) {
        checkAborted(signal);
        yield { error: toError(error) };
      }
    },
  };
}

/** Throws now what would fail every job in these buckets: no SDK, or credentials that are no good. */
export async function checkAccess(buckets: readonly string[]): Promise<void> {
  if (buckets.length === 0) return;
  try {
    await listPage(connect(), asFolder(buckets[0]), { most: 1, attempts: 1 });
  } catch (error) {
    // An outage may end, and a worker needs no right to list.
    if (codeOf(error) === 'ERR_S3_AUTH' || codeOf(error) === 'ERR_AWS_SDK_MISSING') throw error;
  }
}
